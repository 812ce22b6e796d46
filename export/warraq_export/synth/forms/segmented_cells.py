"""Cells as the second reader meets them on a form: written with any pen, photographed, and lifted off the print."""

from collections.abc import Iterator

from warraq.forms.fields.crops import FieldTensors
from warraq.forms.fields.ink_segmentation import FieldInk
from warraq.inference.model import Model
from warraq.support.arrays import Grey
from warraq_export.data.labels import LABELS
from warraq_export.synth.forms.field_samples import training_sample
from warraq_export.synth.forms.writer_pool import WriterPool

_CELLS_A_ROW = 12


def segmented_cells(pool: WriterPool, ink: Model) -> Iterator[tuple[Grey, tuple[str, ...]]]:
    """Each with its label, as CellMix gives them."""
    rng = pool.rng
    while True:
        context = pool.context(is_tidy=rng.random() < 0.5)
        sample = training_sample(context, context.spec(rng.choice(("digits", "letters")), _CELLS_A_ROW), 0, rng)
        pictures = FieldInk(FieldTensors(sample.entry.view), ink, sample.neighbours).cells()
        for picture, label in zip(pictures, sample.entry.labels, strict=True):
            if picture is not None and label in LABELS:
                yield picture, (label,)
