"""The figures for numbers and dates that are written freely."""

from collections.abc import Callable, Iterator
from random import Random

from warraq.reader import Reader
from warraq.support.bidi import to_logical
from warraq.support.script import western_digits
from warraq_export.data.corpus import STRANGERS
from warraq_export.data.samples import Sample, hold_out, load_samples
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.figures.groups import Figure, group, share
from warraq_export.synth.datasets.numbers import CHEQUES, HELD_OUT_CHEQUES, NumberMix, NumberPicture
from warraq_export.synth.handwriting.writers import Writers

_SOURCES = ("hmbd", "adbase", "mnist")
_EACH = 400


@group("numbers", "numbers", ("numbers", "text"))
def number_figures(material: Material) -> Iterator[Figure]:
    """Through `warraq read --unit line --only digits`."""
    reader, folder = Reader(unit="line", only="digits", threads=1), material.data / "cursive" / CHEQUES
    cheques = load_samples(folder, "train" if material.held_out else "test")
    cheques = hold_out(cheques, HELD_OUT_CHEQUES)[1] if material.held_out else cheques
    yield _exact("real cheque amounts of ORAND-CAR, digits alone", reader, cheques, _digits)
    samples = [sample for source in _SOURCES for sample in material.samples(f"characters/{source}")]
    mix = _mix(material, samples)
    written = [mix.handwritten(mix.writers.writer(it != "mnist", it)) for it in _SOURCES for _ in range(_EACH)]
    yield _exact("composed from unseen writers' digits, with dates and amounts", reader, _samples(written))
    if not material.held_out:
        hoda = _mix(material, samples + material.samples(f"characters/{STRANGERS}"))
        written = [hoda.handwritten(hoda.writers.writer(True, STRANGERS)) for _ in range(_EACH)]
        yield _exact("composed with Hoda's digits", reader, _samples(written))
    yield _exact("printed in unseen fonts", reader, _samples([mix.printed() for _ in range(_EACH)]))


def _mix(material: Material, samples: list[Sample]) -> NumberMix:
    writers = Writers(samples, material.unseen_fonts, Random(0), font_writers=False)
    return NumberMix(writers, material.unseen_fonts, material.samples("cursive/khatt_lines"), hasty=False)


def _samples(pictures: list[NumberPicture]) -> list[Sample]:
    return [Sample(picture.grey, to_logical(picture.text)) for picture in pictures]


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, western_digits(text)))


def _exact(row: str, reader: Reader, samples: list[Sample], fold: Callable[[str], str] = str) -> Figure:
    return share(row, "exact", sum(fold(reader.read(it.image).text) == fold(it.text) for it in samples), len(samples))
