"""Reading filled-in forms."""

import os
from collections.abc import Iterator

from warraq.errors import InputError
from warraq.forms.design.parse import checked_risk, load_template
from warraq.forms.reading.sheets import SheetReader
from warraq.inputs.files import Source, load_pages, only_page, source_name
from warraq.inputs.picture import Picture
from warraq.results import Form


class FormReader:
    """Reads sheets of any of the given templates, and tells which it sees.

    `risk` is the share of accepted fields that may be wrong; by default each template's own, or 1%.
    """

    def __init__(self, *templates: str | os.PathLike[str], risk: float | None = None) -> None:
        risk = checked_risk(risk)
        self._sheets = SheetReader([load_template(path) for path in templates], risk)

    def read(self, source: Source) -> Form:
        """Read one sheet. Raises InputError, saying what to do, if it is of another form or cannot be made out."""
        return self._form(only_page(source), source_name(source))

    def read_pages(self, source: Source) -> Iterator[Form]:
        for picture in load_pages(source):
            yield self._form(picture, source_name(source))

    def _form(self, picture: Picture, name: str) -> Form:
        try:
            return self._sheets.read(picture.grey, name, picture.number).form
        except InputError as error:
            raise InputError(error.cause, name) from error
