"""What the figures are measured on."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random

from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.support.script import LETTERS, plain
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import HELD_OUT, Sample, hold_out, load_samples
from warraq_export.scoring.evaluation import Evaluation, evaluate
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.prose import prose_page
from warraq_export.synth.text.fonts import TEST_FAMILIES, VALIDATION_FAMILIES, Font, find_fonts, latin_fonts
from warraq_export.synth.text.phrases import Phrases


@dataclass
class Material:
    """What is measured on. With `held_out`, nothing from a test split, so that the results may guide choices."""

    data: Path
    held_out: bool = False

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
        return Library().load(name)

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
