"""Reading filled-in forms."""

import os
from collections.abc import Iterator
from itertools import islice

from warraq.errors import InputError
from warraq.forms.collating import Collator
from warraq.forms.registration.refusals import PROBLEMS
from warraq.forms.rules.batch import BatchRules
from warraq.forms.sheets import Sheet, SheetReader
from warraq.forms.template_file import checked_risk, load_template
from warraq.inputs.files import Source, load_pages, source_name
from warraq.results import Form


class FormReader:
    """Reads sheets of any of the given templates, and tells which it sees.

    `risk` is the share of accepted fields that may be wrong; by default each template's own, or 1%.
    """

    def __init__(self, *templates: str | os.PathLike[str], risk: float | None = None) -> None:
        risk = checked_risk(risk)
        self._sheets = SheetReader([load_template(path) for path in templates], risk)

    def read(self, source: Source) -> Form:
        """Read one form: a sheet, or a file of all its pages.

        Raises InputError, saying what to do, if it is of another form or cannot be made out.
        """
        forms = list(islice(self.read_pages(source), 2))
        if len(forms) > 1:
            raise InputError("it has several pages, where one form is expected", source_name(source))
        return forms[0]

    def read_pages(self, *sources: Source) -> Iterator[Form]:
        """Each form in turn. The pages of one come together, also from several sources; blank backs are passed over."""
        collator, rules = Collator(), BatchRules()
        for source in sources:
            name, is_blank = source_name(source), True
            for picture in load_pages(source):
                try:
                    side = self._sheets.read_side(picture.grey, name, picture.number)
                except InputError as error:
                    raise InputError(error.cause, name) from error
                if isinstance(side, Sheet):
                    is_blank &= not side.fields
                    yield from (rules.applied(whole.template, whole.form) for whole in collator.add(side))
            if is_blank and len(sources) == 1:
                raise InputError(PROBLEMS["no_form"], name)
        yield from (rules.applied(whole.template, whole.form) for whole in collator.finish())
