"""The accuracy tables of docs/benchmarks.md."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from random import Random

import numpy as np

from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.support.bidi import to_display, to_logical
from warraq.support.script import LETTERS, bare_alef, plain
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import HELD_OUT, Sample, hold_out, load_samples
from warraq_export.scoring.evaluation import Evaluation, evaluate
from warraq_export.scoring.metrics import accuracy_of_surest, calibration_error
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.prose import prose_page
from warraq_export.synth.text.fonts import TEST_FAMILIES, VALIDATION_FAMILIES, Font, find_fonts, latin_fonts
from warraq_export.synth.text.phrases import Phrases

Row = tuple[str, str]


@dataclass
class Material:
    """What is measured on. With `held_out`, nothing from a test split, so that the results may guide choices."""

    data: Path
    held_out: bool = False
    models: Path | None = None  # a folder of NAME.onnx to measure in place of the shipped ones

    @cached_property
    def corpus(self) -> Corpus:
        return Corpus([self.data])

    @cached_property
    def phrases(self) -> Phrases:
        return Phrases(self.corpus, Random(0), "train" if self.held_out else "test")

    @cached_property
    def places(self) -> list[str]:
        return self.corpus.text_lines("places.tsv")

    def model(self, name: str) -> Model:
        given = self.models / f"{name}.onnx" if self.models else None
        return Library().load(given if given and given.exists() else name)

    def read_pages(self, samples: list[Sample], modernised: bool = False) -> Evaluation:
        return evaluate(self.model("text"), samples, "page", modernised=modernised, finder=self.model("lines"))

    def samples(self, name: str) -> list[Sample]:
        if not self.held_out:
            return load_samples(self.data / name, "test")
        if not any((self.data / name).glob("train*")):
            return []
        return hold_out(load_samples(self.data / name, "train"), HELD_OUT[name.partition("/")[0]])[1]

    @cached_property
    def unseen_fonts(self) -> list[Font]:
        families = VALIDATION_FAMILIES if self.held_out else TEST_FAMILIES
        return [font for font in find_fonts(self.corpus.font_folders()) if font.family in families]

    @cached_property
    def unseen_latin_fonts(self) -> list[Font]:
        return [f for f in latin_fonts() if f.family in (VALIDATION_FAMILIES if self.held_out else TEST_FAMILIES)]

    def font(self, stem: str) -> Font:
        return find_fonts(self.corpus.font_folders(), (stem,))[0]

    def photographs(self, count: int) -> list[Sample]:
        rng = self.phrases.rng
        rng.seed(1)
        pages = (prose_page(self.phrases, self.unseen_fonts[index % len(self.unseen_fonts)]) for index in range(count))
        return [Sample(photograph_sheet(page, rng, turns=0), "\n".join(lines)) for page, lines in pages]

    def words(self, count: int) -> list[str]:
        """Running words, each once."""
        text = plain(" ".join(Random(2).sample(self.phrases.sentences, min(400, len(self.phrases.sentences)))))
        return [word for word in dict.fromkeys(text.split()) if len(word) > 1 and set(word) <= set(LETTERS)][:count]


def rendered(text: str, font: Font, size: int) -> Sample:
    return Sample(255 - np.pad(font.draw(text, size), 8), text, source=font.family)


def text_figures(material: Material) -> Iterator[Row]:
    model = material.model("text")
    if books := material.samples("printed/openiti_books"):
        yield "openiti_books", evaluate(model, books, "line").summary()
    if pages := material.samples("printed/pages"):
        yield "printed/pages", material.read_pages(pages, modernised=True).summary()
    yield "5 MP photographs, unseen fonts", material.read_pages(material.photographs(14)).summary()
    rng, records = material.phrases.rng, list[Sample]()
    rng.seed(3)
    while len(records) < 600:
        text, font = material.phrases.record(), rng.choice(material.unseen_fonts)
        if font.covers(text) and to_logical(to_display(text)) == text:
            records.append(rendered(text, font, rng.randint(28, 56)))
    yield (
        "IDs, dates and amounts, unseen fonts, digit system included",
        replace(evaluate(model, records, "line"), fold=plain).summary(),
    )
    thuluth = material.font("ae_Tholoth")
    yield (
        "Thuluth words",
        evaluate(
            model, [rendered(word, thuluth, rng.randint(36, 60)) for word in material.words(400)], "word"
        ).summary(),
    )


def handwriting_figures(material: Material) -> Iterator[Row]:
    model = material.model("text")
    yield "khatt_lines", evaluate(model, material.samples("cursive/khatt_lines"), "line").summary()
    if words := material.samples("cursive/ahawp_words"):
        yield "ahawp_words", evaluate(model, words, "word").summary()
        yield "ahawp_words among the places", among_places(model, words, material).summary()
        unlisted = evaluate(model, words[::8], "word", lexicon=material.places).confidence
        yield "ahawp_words against a list without them", f"{np.mean(unlisted > 0.5):.1%} get a confidence over 0.5"
        long_list = material.corpus.text_lines("word_freq.tsv*")[:10_000]
        timed = evaluate(model, words[::8], "word", lexicon=long_list)
        yield f"a list of {len(long_list)} entries", f"{1000 * timed.seconds / len(timed.samples):.0f} ms a word"
        yield "ahawp_paragraphs", material.read_pages(material.samples("cursive/ahawp_paragraphs")).summary()
        yield "calliar", evaluate(model, material.samples("ink/calliar"), "line").summary()


def among_places(model: Model, words: list[Sample], material: Material) -> Evaluation:
    return evaluate(model, words, "word", lexicon=material.places + sorted({word.text for word in words}))


def character_figures(material: Material) -> Iterator[Row]:
    from warraq_export.train.classic.cell_tables import ALPHABET_28  # which needs scikit-learn

    model, hmbd = material.model("characters"), material.samples("characters/hmbd")
    sets = {
        "AHCD": material.samples("characters/ahcd"),
        "HMBD, 28 isolated letters": [
            s for s in hmbd if s.form == "isolated" and len(s.text) == 1 and s.text in ALPHABET_28
        ],
        "HMBD digits": [sample for sample in hmbd if sample.text.isdigit()],
        "MADBase": material.samples("characters/madbase"),
        "MNIST": material.samples("characters/mnist"),
        "Mendeley digits": material.samples("characters/mendeley_digits"),
        "HMBD, all 115 shapes": hmbd,
        "Hijja (children)": material.samples("characters/hijja"),
    }
    results = {name: evaluate(model, samples, "char") for name, samples in sets.items()}
    yield from ((name, result.summary()) for name, result in results.items())
    confidence, right = map(
        np.concatenate, zip(*(results[name].judged() for name in ("HMBD, all 115 shapes", "MADBase")), strict=True)
    )
    yield (
        "unseen adult writers (HMBD and MADBase)",
        (
            f"calibration error {calibration_error(confidence, right):.2%}; "
            f"surest 80% {accuracy_of_surest(confidence, right, 0.8):.2%} right"
        ),
    )


def quick_figures(material: Material) -> Iterator[Row]:
    samples = [replace(sample, text=bare_alef(sample.text)) for sample in material.samples("characters/ahcd")]
    for name in ("gradient-svm", "gradient-mlp"):
        yield f"{name}, AHCD", evaluate(material.model(name), samples, "char").summary()
        yield f"{name}, AHCD, no --only", evaluate(material.model(name), samples, "char", only="").summary()
