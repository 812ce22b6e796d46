"""Names written a letter a cell, alone or against a list."""

from collections import defaultdict
from weakref import WeakKeyDictionary

import numpy as np
from rapidfuzz import fuzz, process

from warraq.features.field_evidence import Support
from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.hypothesis import ALTERNATIVES, Hypothesis, certainties_of
from warraq.forms.schema.template import FieldSpec
from warraq.recognize.decoding.beam import beam_search
from warraq.recognize.decoding.lexicon import SPELLING_VARIANTS, Lexicon
from warraq.recognize.decoding.names import Names
from warraq.support.arrays import Array
from warraq.support.script import LAM_ALEFS, bare_alef, glyphs

_UNLISTED = 0.0015  # how often a name that is not in the list comes this close to one that is
_TOO_FAR = 0.02  # an entry less likely than this, beside the plainest reading, is not what was written
_VARIANT = 0.4  # how far a letter counts as another way of spelling it
_spellings: WeakKeyDictionary[Lexicon, dict[int, tuple[Array, Array]]] = WeakKeyDictionary()


def read_letters(spec: FieldSpec, opinions: CellScores, weights: list[float], names: Names | None) -> Hypothesis:
    table = np.column_stack([opinions.together(weights), opinions.empty]) + 1e-9
    table /= table.sum(axis=1, keepdims=True)
    weigh = names.weigher() if names and not spec.lexicon else None
    readings: dict[str, float] = defaultdict(float)
    for cells, probability in beam_search(table, (*opinions.labels, " "), weigh).items():
        readings[" ".join(cells.split())] += probability
    text, *others = sorted(readings, key=lambda reading: -readings[reading])[: 1 + ALTERNATIVES]
    # Writers add and omit an alef's hamza freely, so doubt about that is no doubt about the name.
    alike = sum(chance for reading, chance in readings.items() if bare_alef(reading) == bare_alef(text))
    value, posterior, reason = text or None, alike / sum(readings.values()), ""
    if spec.lexicon and text:
        lexicon = spec.lexicon.near(text)
        entry, share, closeness = _best_entry(lexicon, table, opinions.labels)
        nearest = [match[0] for match in process.extract(text, lexicon.entries, scorer=fuzz.ratio, limit=ALTERNATIVES)]
        value = entry or nearest[0]
        others = [match for match in nearest if match != value]
        posterior = share * closeness / (closeness + _UNLISTED * (1 - closeness))
        reason = "unlisted" if closeness < _TOO_FAR else ""
    read_as, spoiled = table[:, :-1] == table.max(axis=1, keepdims=True), float(1 - (1 - opinions.spoiled).prod())
    used, bare = tuple(read_as.any(axis=1).tolist()), np.array([bare_alef(label) for label in opinions.labels])
    read_as = read_as @ (bare[:, None] == bare)
    support = Support(posterior, *opinions.weakest(read_as), spoiled, sum(used))
    reason = "scribble" if opinions.spoiled.max() > 0.5 else reason
    certainties = certainties_of(text, readings.items())
    return Hypothesis(
        value, text, support, reason, tuple(filter(None, others)), used, opinions.samples(used), certainties
    )


def _best_entry(lexicon: Lexicon, table: Array, labels: list[str]) -> tuple[str | None, float, float]:
    """The likeliest entry, its share of the list, and its likelihood beside that of the plainest reading."""
    written = table[table[:, -1] < 0.5, :-1]
    if lexicon not in _spellings:
        _spellings[lexicon] = _spelled(lexicon, labels)
    if len(written) not in _spellings[lexicon]:
        return None, 0.0, 0.0
    lenient = written.copy()
    for variants in (*SPELLING_VARIANTS, LAM_ALEFS):
        members = [labels.index(variant) for variant in variants]
        lenient[:, members] = np.maximum(written[:, members], _VARIANT * written[:, members].sum(axis=1, keepdims=True))
    owners, spellings = _spellings[lexicon][len(written)]
    relative = (lenient / written.max(axis=1, keepdims=True))[np.arange(len(written)), spellings].prod(axis=1)
    best = int(relative.argmax())
    share = relative[owners == owners[best]].sum() / (relative.sum() + 1e-300)
    return lexicon.entries[owners[best]], float(share), min(1.0, float(relative[best]))


def _spelled(lexicon: Lexicon, labels: list[str]) -> dict[int, tuple[Array, Array]]:
    """By number of letters: which entry, and its letters. Spaces are passed over; لا takes one cell or two."""
    found, index = defaultdict(list), {label: at for at, label in enumerate(labels)}
    for number, entry in enumerate(lexicon.entries):
        for shapes in {tuple(entry), tuple(glyphs(entry))}:
            letters = [index[shape] for shape in shapes if shape in index]
            found[len(letters)].append((number, letters))
    return {n: (np.array([o for o, _ in rows]), np.array([s for _, s in rows])) for n, rows in found.items() if n}
