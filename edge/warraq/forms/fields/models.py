"""The models that read fields, each loaded when a field first needs it."""

from functools import cached_property
from weakref import WeakKeyDictionary

from warraq.forms.fields.cell_ensemble import CellEnsemble
from warraq.forms.fields.joined_text import TextReader
from warraq.forms.fields.verdict import Verdict
from warraq.inference.compatibility import unfitted
from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.decoding.names import SETTING, Names
from warraq.recognize.decoding.vocabulary import Vocabulary
from warraq.recognize.line import LineRecognizer
from warraq.recognize.numbers import NumberRecognizer
from warraq.recognize.patch_classifier import Head

# For each way of reading a field, the models on whose weights its risk depends.
READERS: dict[str | None, tuple[str, ...]] = {
    "digits": ("ink", "cells", "characters"),
    "letters": ("ink", "cells", "characters", "text"),
    "code": ("ink", "codes", "characters"),
    "number": ("ink", "numbers"),
    "text": ("ink", "text", "numbers"),
    "marks": ("ink", "marks"),
    "signature": ("ink", "marks"),
    "barcode": (),
}


class FieldModels:
    def __init__(self, library: Library) -> None:
        self._library = library
        self.models: dict[str, Model] = {}
        self._ensembles: dict[str, CellEnsemble] = {}
        self._vocabularies: WeakKeyDictionary[Lexicon, Vocabulary] = WeakKeyDictionary()

    def model(self, name: str) -> Model:
        if name not in self.models:
            self.models[name] = self._library.load(name)
        return self.models[name]

    def is_fitted(self, read_as: str | None) -> bool:
        return not unfitted(self.verdict.model, map(self.model, READERS[read_as]))

    @cached_property
    def lines(self) -> LineRecognizer:
        return LineRecognizer(self.model("text"))

    @cached_property
    def names(self) -> Names | None:
        card = self.model("text").card
        return Names.unpacked(self.lines.language, card.settings.get(SETTING, "")) if card.language_model else None

    @cached_property
    def numbers(self) -> NumberRecognizer:
        return NumberRecognizer(self.model("numbers"))

    @cached_property
    def text(self) -> TextReader:
        return TextReader(self.lines, self.numbers)

    @cached_property
    def verdict(self) -> Verdict:
        return Verdict(self.model("verdict"))

    def ensemble(self, read_as: str) -> CellEnsemble:
        """For "digits", "letters" or "code"."""
        if read_as not in self._ensembles:
            first = Head(self.model("codes" if read_as == "code" else "cells"), read_as)
            self._ensembles[read_as] = CellEnsemble(first, CharacterRecognizer(self.model("characters")))
        return self._ensembles[read_as]

    def vocabulary(self, words: Lexicon | None) -> Vocabulary | None:
        if words and words not in self._vocabularies and self.model("text").card.language_model:
            self._vocabularies[words] = Vocabulary(words.entries, self.lines.language)
        return self._vocabularies.get(words) if words else None
