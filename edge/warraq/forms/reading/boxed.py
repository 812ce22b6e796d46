"""From the scores of a row of cells to a number, a date or a name. Rules and lists act here, on the scores."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from rapidfuzz import fuzz, process

from warraq.arrays import Array
from warraq.forms.design.rules import broken_rule, date_value
from warraq.forms.design.template import FieldSpec
from warraq.forms.reading.cells import Cell
from warraq.recognize.lexicon import SPELLING_VARIANTS, Lexicon
from warraq.results import Value
from warraq.script import ARABIC_DIGITS, LAM_ALEFS, LETTERS, WESTERN_DIGITS, arabic_digits, glyphs

_BEAM = 40
# How often people do these things, against filling the field in rightly.
_INVALID, _GAP, _MIXED_DIGITS, _UNLISTED = 0.03, 0.003, 0.003, 0.0015
_CLOSE = 0.4  # a rule may prefer a reading that is at least this likely beside the plainest
# One writer's ٢ is another's ٣, and no context tells them apart, so a real rival to a digit counts for more than the
# model says; the even floor that it gives every class counts for nothing. Chosen on held-out writers.
_RIVAL_FLOOR, _RIVAL_POWER = 0.002, 0.7
_LETTERS = (*LETTERS, *LAM_ALEFS)
_LOOK_ALIKES = (
    ("ا", "١"),
    ("ا", "1"),
    ("١", "1"),
    ("ه", "٥"),
    ("ه", "0"),
    ("٥", "0"),
    ("ع", "٤"),
    ("٩", "9"),
    ("و", "9"),
)


@dataclass(frozen=True)
class Guess:
    value: Value
    text: str
    confidence: float
    reason: str = ""  # a key of REASONS, if it needs review whatever its confidence
    alternatives: tuple[str, ...] = ()


class Scores:
    """The character model's view of a field's cells."""

    def __init__(self, cells: list[Cell], probabilities: Array, labels: list[str]) -> None:
        self.cells = cells
        self._raw, self._index = probabilities.astype(np.float64), {label: i for i, label in enumerate(labels)}
        self.filled = np.array([cell.filled for cell in cells])

    def shift(self, cell: int, source: str, target: str, share: float) -> None:
        """Move a share of one label's probability to another."""
        moved = share * self._raw[cell, self._index[source]]
        self._raw[cell, [self._index[source], self._index[target]]] += -moved, moved

    def with_rivals_raised(self) -> "Scores":
        raised = np.maximum(self._raw - _RIVAL_FLOOR, 1e-9) ** _RIVAL_POWER
        return Scores(self.cells, raised / raised.sum(axis=1, keepdims=True), list(self._index))

    def of(self, wanted: tuple[str, ...] | str) -> Array:
        """(cells, wanted). A digit that looks just like a wanted letter, or the reverse, counts towards it."""
        table = self._columns(wanted)
        for pair in _LOOK_ALIKES:
            for own, other in (pair, pair[::-1]):
                if own in wanted and other not in wanted:
                    table[:, wanted.index(own)] += 0.1 * self._columns((other,))[:, 0]
        return table

    def scribbled(self) -> bool:
        not_a_character = self._columns(("",))[:, 0]
        return any(
            p > 0.5 and cell.filled > 0.5 and not cell.is_dot
            for p, cell in zip(not_a_character, self.cells, strict=True)
        )

    def normalised(self, wanted: tuple[str, ...] | str) -> Array:
        """(cells, wanted + 1), with the empty cell last. Rows fall short of 1 where the ink looks like none of them."""
        table = self.of(wanted) + 1e-7
        doubt = self._columns(("",)) + 0.004
        table = table / (table.sum(axis=1, keepdims=True) + doubt * (1 - table.sum(axis=1, keepdims=True)).clip(0))
        for row, cell in zip(table, self.cells, strict=True):
            if cell.is_dot and "٠" in wanted:
                row *= 0.02
                row[wanted.index("٠")] += 0.98
            elif cell.is_dot:
                row *= 0.01
        return np.column_stack([table * self.filled[:, None], 1 - self.filled + 1e-7])

    def _columns(self, labels: tuple[str, ...] | str) -> Array:
        padded = np.pad(self._raw, ((0, 0), (0, 1)))
        return padded[:, [self._index.get(label, -1) for label in labels]]


def digit_tables(scores: Scores) -> tuple[Array, Array]:
    """(cells, 11) for Arabic-Indic and for Western digits."""
    both = scores.normalised(ARABIC_DIGITS + WESTERN_DIGITS)
    arabic, western = both[:, [*range(10), 20]], both[:, 10:]
    for digit in (1, 9):  # the same shape and the same value
        arabic[:, digit], western[:, digit] = (
            arabic[:, digit] + 0.3 * western[:, digit],
            western[:, digit] + 0.3 * arabic[:, digit],
        )
    return arabic, western


def system_evidence(scores: Scores) -> float:
    """Log-odds that a field is in Arabic-Indic digits."""
    arabic, western = digit_tables(scores)
    return float(np.log(arabic.sum(axis=1)).sum() - np.log(western.sum(axis=1)).sum())


def read_number(spec: FieldSpec, scores: Scores, arabic_odds: float) -> Guess:
    """`arabic_odds` is what the sheet's other numbers say about the writer's digits."""
    scores = scores.with_rivals_raised()
    tables = digit_tables(scores)
    priors = np.array([arabic_odds, 1]) / (arabic_odds + 1)
    by_system = [_search(table, WESTERN_DIGITS + " ") for table in tables]
    readings: dict[str, float] = defaultdict(float)
    for prior, found in zip(priors, by_system, strict=True):
        for cells, probability in found.items():
            readings[cells.strip()] += prior * probability

    def fault(written: str) -> str:
        return "gap" if " " in written else broken_rule(spec, written) if written else ""

    faults = {written: fault(written) for written in readings}
    weights = {w: p * {"": 1, "gap": _GAP}.get(faults[w], _INVALID) for w, p in readings.items()}
    plainest, best = max(readings, key=readings.__getitem__), max(weights, key=weights.__getitem__)
    if readings[best] < _CLOSE * readings[plainest]:
        best = plainest
    masses = [table.sum(axis=1).prod() for table in tables]
    unexplored = max(0.0, float(priors @ masses) - sum(readings.values()))
    # What is left once every cell is allowed any digit of either system, or to be no digit at all.
    elsewhere = _MIXED_DIGITS * max(0.0, 1 - sum(masses))
    confidence = weights[best] / (sum(weights.values()) + unexplored + elsewhere + 1e-300)
    confidence *= _legibility(scores.normalised(ARABIC_DIGITS + WESTERN_DIGITS), scores)
    support = [
        prior * sum(p for cells, p in found.items() if cells.strip() == best)
        for prior, found in zip(priors, by_system, strict=True)
    ]
    text = arabic_digits(best) if support[0] >= support[1] else best
    others = [
        _number_value(spec, w) for w in sorted(weights, key=lambda w: -weights[w])[:5] if w != best and not faults[w]
    ]
    reason = "scribble" if scores.scribbled() else faults[best]
    return Guess(_number_value(spec, best), text, float(confidence), reason, tuple(filter(None, others)))


def _number_value(spec: FieldSpec, written: str) -> str | None:
    digits = written.replace(" ", "")
    if spec.kind == "date":
        return date_value(spec, digits) if len(digits) == 8 else None
    return digits or None


def read_letters(spec: FieldSpec, scores: Scores, plausibility: Callable[[str, str], float]) -> Guess:
    """`plausibility` weighs a character after some text, for names that are in no list."""
    table = scores.normalised(_LETTERS)
    legibility = _legibility(table, scores)
    table = table / table.sum(axis=1, keepdims=True)
    reason = "scribble" if scores.scribbled() else ""
    readings: dict[str, float] = defaultdict(float)
    for cells, probability in _search(table, (*_LETTERS, " "), None if spec.lexicon else plausibility).items():
        readings[" ".join(cells.split())] += probability
    text, *others = sorted(readings, key=lambda reading: -readings[reading])[:5]
    if spec.lexicon is None or not text:
        confidence = legibility * readings[text] / sum(readings.values())
        return Guess(text or None, text, confidence, reason, tuple(filter(None, others)))
    entry, share, closeness = _best_entry(spec.lexicon, table)
    nearest = tuple(
        match
        for match, _, _ in process.extract(text, spec.lexicon.entries, scorer=fuzz.ratio, limit=4)
        if match != entry
    )
    if entry is None:
        return Guess(nearest[0], text, 0.0, reason or "unlisted", nearest[1:])
    confidence = share * closeness / (closeness + _UNLISTED * (1 - closeness))
    return Guess(entry, text, confidence, reason or ("unlisted" if closeness < 0.02 else ""), nearest)


def _legibility(table: Array, scores: Scores) -> float:
    """The probability that every stroke is one of the expected characters."""
    is_stroke = np.array([not cell.is_dot for cell in scores.cells])
    return float(table.sum(axis=1)[is_stroke].clip(0, 1).prod())


def _search(
    table: Array, symbols: tuple[str, ...] | str, weigh: Callable[[str, str], float] | None = None
) -> dict[str, float]:
    """The likeliest ways to read a row of cells."""
    beams = {"": 1.0}
    for row in table:
        likely = [(symbols[i], float(row[i])) for i in np.argsort(-row)[:5] if row[i] >= 3e-4 * row.max()]
        grown: dict[str, float] = defaultdict(float)
        for text, so_far in beams.items():
            for symbol, probability in likely:
                grown[text + symbol] += so_far * probability * (weigh(text, symbol) if weigh else 1)
        beams = dict(sorted(grown.items(), key=lambda item: -item[1])[:_BEAM])
    return {text: p * (weigh(text, " ") if weigh else 1) for text, p in beams.items()}


def _best_entry(lexicon: Lexicon, table: Array) -> tuple[str | None, float, float]:
    """The likeliest entry, its share of the list, and its likelihood beside that of the plainest reading."""
    written = table[table[:, -1] < 0.5, :-1]
    if len(written) not in _spellings(lexicon):
        return None, 0.0, 0.0
    lenient = written.copy()
    for variants in (*SPELLING_VARIANTS, LAM_ALEFS):
        members = [_LETTERS.index(variant) for variant in variants]
        lenient[:, members] = np.maximum(written[:, members], 0.4 * written[:, members].sum(axis=1, keepdims=True))
    owners, spellings = _spellings(lexicon)[len(written)]
    relative = (lenient / written.max(axis=1, keepdims=True))[np.arange(len(written)), spellings].prod(axis=1)
    best = int(relative.argmax())
    share = relative[owners == owners[best]].sum() / (relative.sum() + 1e-300)
    return lexicon.entries[owners[best]], float(share), min(1.0, float(relative[best]))


@cache
def _spellings(lexicon: Lexicon) -> dict[int, tuple[Array, Array]]:
    """By number of letters: which entry, and its letters. Spaces are passed over; لا takes one cell or two."""
    found = defaultdict(list)
    for number, entry in enumerate(lexicon.entries):
        for shapes in {tuple(entry), tuple(glyphs(entry))}:
            letters = [_LETTERS.index(shape) for shape in shapes if shape in _LETTERS]
            found[len(letters)].append((number, letters))
    return {n: (np.array([o for o, _ in rows]), np.array([s for _, s in rows])) for n, rows in found.items() if n}
