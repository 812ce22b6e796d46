"""Models that were fitted to others, and hold only beside those very weights."""

from collections.abc import Iterable

from warraq.inference.library import Library
from warraq.inference.model import Model


def unfitted(verdict: Model, readers: Iterable[Model]) -> list[str]:
    """The names of those readers that the verdict was not fitted to. Its risks say nothing of what they read."""
    fitted_to = verdict.card.calibration.get("fitted_to", {})
    return [model.card.name for model in readers if fitted_to.get(model.card.name) != model.version]


def misfits(library: Library) -> list[str]:
    """What is amiss among the models in use, in sentences that say what to do."""
    verdict, faults = library.load("verdict"), []
    if names := unfitted(verdict, map(library.load, verdict.card.calibration.get("fitted_to", {}))):
        faults.append(
            f"`verdict` was not fitted to the {', '.join(f'`{name}`' for name in names)} in use, so nothing that they "
            "read is accepted; refit it with `warraq-export train verdict`, or undo the change with "
            "`warraq models rollback`"
        )
    return faults
