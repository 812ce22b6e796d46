"""Cells as the second reader meets them on a form: written with any pen, photographed, and lifted off the print."""

from collections.abc import Iterator

from warraq.forms.fields.crops import Sight
from warraq.forms.fields.ink_segmentation import Writing
from warraq.inference.model import Model
from warraq.support.arrays import Grey
from warraq_export.data.labels import LABELS
from warraq_export.synth.forms.field_samples import taught_slip
from warraq_export.synth.forms.writer_pool import Crowd

_CELLS_A_ROW = 12


def lifted_cells(crowd: Crowd, ink: Model) -> Iterator[tuple[Grey, tuple[str, ...]]]:
    """Each with its label, as CellMix gives them."""
    rng = crowd.rng
    while True:
        sitting = crowd.sitting(is_tidy=rng.random() < 0.5)
        slip = taught_slip(sitting, sitting.spec(rng.choice(("digits", "letters")), _CELLS_A_ROW), 0, rng)
        pictures = Writing(Sight(slip.entry.view), ink, slip.neighbours).cells()
        for picture, label in zip(pictures, slip.entry.labels, strict=True):
            if picture is not None and label in LABELS:
                yield picture, (label,)
