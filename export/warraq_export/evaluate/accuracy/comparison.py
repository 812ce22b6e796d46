"""Whether a site is better off with the models that `adapt` made for it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from warraq.forms.schema.template import DEFAULT_RISK
from warraq.inference.library import Library
from warraq_export.evaluate.accuracy.measuring_forms import measuring_form
from warraq_export.evaluate.accuracy.outcomes import LOOKED_AT, STAY_WRONG, work_left
from warraq_export.evaluate.accuracy.trial import Setting, Trial
from warraq_export.evaluate.figures.groups import Figure

BEFORE, AFTER = "the models in use", "the new ones"


def before_and_after(
    data: Path, models: list[Path], kinds: tuple[str, ...], sheets: int, held_out: bool = True, source: str = ""
) -> Iterator[Figure]:
    """On the very same simulated sheets."""
    with tempfile.TemporaryDirectory() as folder:
        for row, files in ((BEFORE, []), (AFTER, models)):
            library = Library(Path(folder))
            for file in files:
                library.install(file)
            trial = Trial(data, held_out, 6, library=library)
            tally = trial.run(measuring_form(kinds, trial.corpus), sheets, [DEFAULT_RISK], Setting(source=source))
            yield from work_left(row, tally.outcomes, DEFAULT_RISK)


def advice(figures: list[Figure]) -> str:
    (looked, wrong), (new_looked, new_wrong) = (
        [next(it.value for it in figures if (it.row, it.column) == (row, column)) for column in (LOOKED_AT, STAY_WRONG)]
        for row in (BEFORE, AFTER)
    )
    if new_wrong > max(wrong, DEFAULT_RISK):
        return "Do not install the new models: more fields would stay wrong than the risk allows."
    if new_looked <= looked:
        return "Install the new models: they leave less to check."
    if wrong > DEFAULT_RISK and new_wrong < wrong:
        return "Install the new models: they leave more to check, but those in use let too many errors through."
    return "Do not install the new models: they leave more to check. Collect from more writers, and try again."
