"""Everyone who may fill in a simulated form: the writers that train, or those who are kept out to judge."""

from random import Random

from warraq.imaging.ink import to_ink
from warraq.recognize.line import LineRecognizer
from warraq.support.arrays import Ink
from warraq.support.bidi import to_logical
from warraq.support.script import plain
from warraq_export.data.corpus import Corpus
from warraq_export.data.labels import transcribed
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.synth.forms.field_samples import SheetContext
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.alignment import words_of_line
from warraq_export.synth.handwriting.latin import latin_characters
from warraq_export.synth.handwriting.writers import Writer, Writers
from warraq_export.synth.text.fonts import (
    VALIDATION_FAMILIES,
    Font,
    find_fonts,
    latin_fonts,
    shipped_font,
    training_fonts,
)

ARABIC_SHARE = 0.7  # of writers, who use Arabic-Indic digits
_SLASHED_ZEROS = 0.12
_NO_JUDGES = ("madbase_pool", "hijja", "dhad")
_FALLBACK_NAMES = ["محمد", "فاطمة", "خالد", "سلمى", "عمر", "نور", "عبد الله", "زينب"]


class WriterPool:
    def __init__(self, writers: Writers, words: Words, latin: Writers | None = None) -> None:
        """`latin` write codes."""
        self.writers, self.words, self.latin, self.rng = writers, words, latin, writers.rng

    @classmethod
    def for_training(cls, corpus: Corpus, fonts: list[Font], rng: Random, shaped: bool = False) -> "WriterPool":
        fonts = training_fonts(find_fonts(corpus.font_folders())) + fonts
        written = corpus.public("cursive", ("khatt_fragments", "ahdb_words"))
        written += hold_out(corpus.own("lines"), HELD_OUT["own"])[0] if corpus.has_parts else []
        words = Words(names_in(corpus), [(to_ink(sample.image), sample.text) for sample in written], fonts, rng)
        return cls(Writers(_characters(corpus, held_out=False), fonts, rng, shaped), words)

    @classmethod
    def held_out(
        cls, corpus: Corpus, written: list[tuple[Ink, str]], rng: Random, shaped: bool = False
    ) -> "WriterPool":
        """Writers and fonts that no network has seen. Neither a model-labelled set nor children can judge."""
        every = find_fonts(corpus.font_folders())
        fonts = [font for font in every if font.family in VALIDATION_FAMILIES] or training_fonts(every)
        samples = [sample for sample in _characters(corpus, held_out=True) if sample.source not in _NO_JUDGES]
        return cls(Writers(samples, fonts, rng, shaped), Words(names_in(corpus), written, fonts, rng))

    def person(self) -> Person:
        return Person(self.writers.writer(self.rng.random() < ARABIC_SHARE), self.words, self.latin_writer())

    def latin_writer(self) -> Writer | None:
        if not self.latin:
            return None
        writer = self.latin.writer(arabic=False)
        writer.slashes_zero = self.rng.random() < _SLASHED_ZEROS
        return writer

    def context(self, is_tidy: bool = False) -> SheetContext:
        return SheetContext(self.person(), is_tidy)


def latin_writers(corpus: Corpus, rng: Random, held_out: bool) -> Writers:
    """Those that train, or those who are kept out."""

    def load(kind: str, name: str) -> list[Sample]:
        return hold_out(corpus.public(kind, (name,)), HELD_OUT["latin"])[held_out]

    own = [sample for sample in hold_out(corpus.own("codes"), HELD_OUT["own"])[held_out] if sample.text.isascii()]
    mnist = hold_out(corpus.public("characters", ("mnist",)), HELD_OUT["characters"])[held_out]
    fonts = [font for font in latin_fonts() if font.family in VALIDATION_FAMILIES] if held_out else latin_fonts()
    fonts = fonts if held_out else training_fonts(fonts)
    return Writers(latin_characters(load) + mnist + own, fonts or [shipped_font()], rng)


def words_in(lines: list[Sample], reader: LineRecognizer) -> list[tuple[Ink, str]]:
    """The words of handwritten lines, cut where the line reader aligns them."""
    labelled = (line for sample in lines if (line := transcribed(sample)))
    words = (word for line in labelled for word in words_of_line(reader, line.ink, line.glyphs))
    return [(word.ink, to_logical(word.glyphs)) for word in words if len(word.glyphs) > 1 and word.glyphs.isalpha()]


def names_in(corpus: Corpus) -> list[str]:
    return [plain(name) for name in corpus.text_lines("names_*.txt")] or _FALLBACK_NAMES


def _characters(corpus: Corpus, held_out: bool) -> list[Sample]:
    public, own = corpus.public("characters"), corpus.own("cells")
    return hold_out(public, HELD_OUT["characters"])[held_out] + hold_out(own, HELD_OUT["own"])[held_out]
