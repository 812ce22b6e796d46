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

_LOOK_ALIKES = {"O0": 1.0, "I1": 0.3}  # how far each counts as the other, whatever the network has learnt of its sets


def read_code(spec: FieldSpec, scores: CellScores) -> Hypothesis:
    alike = scores.first.copy()
    for pair, share in _LOOK_ALIKES.items():
        members = [scores.labels.index(symbol) for symbol in pair]
        alike[:, members] = np.maximum(alike[:, members], share * alike[:, members].sum(axis=1, keepdims=True))
    lattice = replace(lattice_of(replace(scores, first=alike), [1, 0]), first=alike.clip(max=1))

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
    return read_row("code", spec, scores, lattice, paths, RULES.close_in_a_code)
