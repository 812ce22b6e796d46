"""Print and joined handwriting, read by `print` and `text`."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from warraq.inference.model import Model
from warraq.support.bidi import to_display, to_logical
from warraq.support.script import plain
from warraq_export.data.samples import Sample
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.figures.groups import PAGE_MODELS, Figure, group, share
from warraq_export.scoring.evaluation import Evaluation, evaluate
from warraq_export.scoring.metrics import calibration_error
from warraq_export.synth.text.fonts import Font
from warraq_export.synth.text.office import OfficePhrases


@group("print", "print", PAGE_MODELS)
def print_figures(material: Material) -> Iterator[Figure]:
    model, rng = material.model("text"), material.phrases.rng
    yield from _row("lines of unseen OpenITI books", evaluate(model, material.samples("printed/openiti_books"), "line"))
    if pages := material.samples("printed/pages"):
        yield from _row("scanned and photographed pages", material.read_pages(pages, modernised=True), exact=False)
    yield from _row("simulated photographs, unseen fonts", material.read_pages(material.photographs(14)), exact=False)
    office = seeded_office(material, 3)
    records = _drawn(office, material.phrases.record, material.unseen_fonts)
    yield from _row("IDs, dates and amounts, unseen fonts", replace(evaluate(model, records, "line"), fold=plain))
    latin = _drawn(seeded_office(material, 5), office.latin_line, material.unseen_latin_fonts)
    yield from _row("Latin lines and codes, unseen fonts", replace(evaluate(model, latin, "line"), fold=plain))
    font = material.font("ae_Tholoth")
    thuluth = [rendered(word, font, rng.randint(36, 60)) for word in material.words(400)]
    yield from _row("words in a Thuluth font that training saw", evaluate(model, thuluth, "word"))


@group("handwriting", "joined handwriting", PAGE_MODELS)
def handwriting_figures(material: Material) -> Iterator[Figure]:
    model = material.model("text")
    yield from _row("KHATT lines, unseen writers", evaluate(model, material.samples("cursive/khatt_lines"), "line"))
    if not (words := material.samples("cursive/ahawp_words")):
        return
    yield from _row("Muharaf lines, in fast Ruqaa", evaluate(model, material.samples("cursive/muharaf_sample"), "line"))
    yield from _row("AHAWP words (10 distinct)", evaluate(model, words, "word"))
    yield from _row("the same, with place names as the list", among_places(model, words, material))
    unlisted = evaluate(model, words[::8], "word", lexicon=material.places).confidence
    yield share("the same, with a list that lacks them", "confidence over 0.5", (unlisted > 0.5).sum(), len(unlisted))
    paragraphs = material.read_pages(material.samples("cursive/ahawp_paragraphs"))
    yield from _row("AHAWP paragraphs, whole", paragraphs, exact=False)
    yield from _row("Calliar pen traces: stacked calligraphy", evaluate(model, material.samples("ink/calliar"), "line"))


def rendered(text: str, font: Font, size: int) -> Sample:
    return Sample(255 - np.pad(font.draw(text, size), 8), text, source=font.family)


def among_places(model: Model, words: list[Sample], material: Material) -> Evaluation:
    return evaluate(model, words, "word", lexicon=material.places + sorted({word.text for word in words}))


def seeded_office(material: Material, seed: int) -> OfficePhrases:
    material.phrases.rng.seed(seed)
    return OfficePhrases(material.phrases, "train" if material.held_out else "test")


def _drawn(office: OfficePhrases, phrase: Callable[[], str], fonts: list[Font], count: int = 600) -> list[Sample]:
    samples = list[Sample]()
    while len(samples) < count:
        text, font = phrase(), office.rng.choice(fonts)
        if font.covers(text) and to_logical(to_display(text)) == text:
            samples.append(rendered(text, font, office.rng.randint(28, 56)))
    return samples


def _row(row: str, result: Evaluation, exact: bool = True) -> Iterator[Figure]:
    count = len(result.samples)
    yield Figure(row, "CER", result.error, count, "{:.2%}")
    if exact:
        yield share(row, "exact", result.right.sum(), count)
    yield Figure(row, "calibration error, by word", calibration_error(*result.judged()), count)
