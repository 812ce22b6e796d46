"""Names written a letter a cell: alone, leaning towards a vocabulary, or against a list."""

from collections import defaultdict
from weakref import WeakKeyDictionary

import numpy as np

from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.cell_rows import lattice_of, read_row
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.listed import against_unlisted, as_entry, as_unlisted
from warraq.forms.fields.params import LISTS, REVIEW
from warraq.forms.schema.template import FieldSpec
from warraq.recognize.decoding.beam import Prior, beam_search
from warraq.recognize.decoding.lexicon import SPELLING_VARIANTS, Lexicon
from warraq.support.arrays import Array
from warraq.support.script import LAM_ALEFS, glyphs

_spellings: WeakKeyDictionary[Lexicon, dict[int, tuple[Array, Array]]] = WeakKeyDictionary()


def read_letters(spec: FieldSpec, scores: CellScores, weights: list[float], prior: Prior | None) -> Hypothesis:
    lattice = lattice_of(scores, weights)
    paths = beam_search(lattice.table, lattice.symbols, prior)
    total = sum(paths.values())
    free = read_row("letters", spec, scores, lattice, {path: chance / total for path, chance in paths.items()})
    if not spec.lexicon or not free.text:
        return free
    lexicon = spec.lexicon.near(free.text)
    entry, share, closeness = _best_entry(lexicon, lattice.table, scores.labels)
    nearest = list(dict.fromkeys(filter(None, (entry, *lexicon.nearest(free.text, REVIEW.alternatives)))))
    if closeness < LISTS.too_far[spec.other]:
        return as_unlisted(free, nearest, spec.other)
    return as_entry(free, nearest[0], share * against_unlisted(closeness, spec.other), nearest[1:])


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
        either = written[:, members].sum(axis=1, keepdims=True)
        lenient[:, members] = np.maximum(written[:, members], LISTS.variant * either)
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
