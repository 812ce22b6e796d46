"""Latin capitals and digits, one a cell."""

from dataclasses import replace
from functools import cache

import numpy as np

from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.cell_rows import EMPTY, lattice_of, read_row
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.params import RULES
from warraq.forms.schema.template import FieldSpec
from warraq.forms.values.patterns import may_come_to_fit
from warraq.recognize.decoding.beam import beam_search
from warraq.support.arrays import Array

# How far each counts as the other, whatever the network has learnt of its sets.
_LOOK_ALIKES = {"O0": 1.0, "I1": 0.3}
_NEARLY_ALIKE = dict.fromkeys(("Z2", "S5", "B8", "G6", "D0"), 0.3)  # for a pattern to decide, where it must


def read_code(spec: FieldSpec, scores: CellScores, weights: list[float]) -> Hypothesis:
    """`weights` are the two readers' say on digits. The second knows no capitals."""
    is_digit = np.array([label.isdigit() for label in scores.labels])
    both = scores.first[:, is_digit] ** weights[0] * scores.second[:, is_digit] ** weights[1]
    table = scores.first.copy()
    table[:, is_digit] = both / both.sum(axis=1, keepdims=True) * table[:, is_digit].sum(axis=1, keepdims=True)
    read = _read(spec, scores, table, _LOOK_ALIKES)
    return _read(spec, scores, table, _NEARLY_ALIKE | _LOOK_ALIKES) if read.problem == "pattern" else read


def _read(spec: FieldSpec, scores: CellScores, table: Array, look_alikes: dict[str, float]) -> Hypothesis:
    alike = table.copy()
    for pair, share in look_alikes.items():
        members = [scores.labels.index(symbol) for symbol in pair]
        alike[:, members] = np.maximum(alike[:, members], share * table[:, members].sum(axis=1, keepdims=True))
    second = np.where([label.isdigit() for label in scores.labels], scores.second, alike)
    lattice = replace(lattice_of(replace(scores, first=alike), [1, 0]), first=alike, second=second)

    @cache
    def odds(cells: str) -> float:
        return 1 if not spec.pattern or may_come_to_fit(spec.pattern, cells.replace(EMPTY, "")) else RULES.invalid

    def prior(before: str, symbol: str) -> float:
        last = before.rstrip()[-1:]
        changes = not spec.pattern and last and symbol != EMPTY and last.isdigit() != symbol.isdigit()
        return odds(before + symbol) / odds(before) * (RULES.change_of_class if changes else 1)

    # The pattern only steers the search here, since `choose` weighs it.
    found = beam_search(lattice.table, lattice.symbols, prior)
    paths = {path: chance / odds("".join(lattice.symbols[at] for at in path)) for path, chance in found.items()}
    total = sum(paths.values())
    paths = {path: chance / total for path, chance in paths.items()}
    return read_row("code", spec, scores, lattice, paths)
