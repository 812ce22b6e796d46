"""What `--only digits` reads a line with: `numbers`, and for print also `text`, which knows far more typefaces."""

from dataclasses import replace

from warraq.inference.model import Model
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.line import LineRecognizer
from warraq.recognize.number_labels import SEPARATORS
from warraq.recognize.numbers import NumberRecognizer
from warraq.recognize.reading import Reading
from warraq.support.arrays import Ink
from warraq.support.script import DIGITS

_MAY_BE_PRINT = 0.2


class AnyNumberRecognizer:
    def __init__(self, numbers: Model, text: Model) -> None:
        self._numbers, self._text = NumberRecognizer(numbers), LineRecognizer(text, DIGITS + SEPARATORS)

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        frames = self._numbers.look(ink)
        written = self._numbers.interpret(frames, lexicon)
        if frames is None or frames.printed < _MAY_BE_PRINT:
            return written
        printed = self._text.read(ink, lexicon, explain)
        if not any(map(str.isdigit, printed.text)):
            return written
        if written.text == printed.text.replace(" ", ""):  # only `text` keeps the spaces between groups
            return printed if len(printed.words) > 1 or printed.confidence > written.confidence else written
        best, other = sorted((printed, written), key=lambda reading: -reading.confidence)
        return _doubted(best, other)


def _doubted(best: Reading, other: Reading) -> Reading:
    """One reading, with the confidence that remains to it when the other reader disagrees."""
    mine, theirs = best.confidence * (1 - other.confidence), other.confidence * (1 - best.confidence)
    kept = min(1.0, (1 - other.confidence) / max(1e-9, mine + theirs + (1 - best.confidence) * (1 - other.confidence)))
    words = [word._replace(confidence=word.confidence * kept) for word in best.words]
    alternatives = list(dict.fromkeys(filter(None, [other.text, *best.alternatives])))
    return replace(best, words=words, confidence=best.confidence * kept, alternatives=alternatives)
