"""What digits, letters and codes in cells share: from the ways to read a row, to one reading and its evidence."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warraq.features.field_evidence import Support
from warraq.features.verdict_evidence import Character
from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.choosing import choose
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.schema.template import FieldSpec
from warraq.recognize.decoding.beam import Path
from warraq.support.arrays import Array
from warraq.support.script import bare_alef

EMPTY = " "


@dataclass(frozen=True)
class Lattice:
    """The probability of each symbol in each cell. The last symbol is EMPTY."""

    symbols: Sequence[str]
    table: Array  # (cells, symbols), each row summing to 1
    spoiled: Array  # (cells,) that it holds none of them
    first: Array  # (cells, symbols but the last): what each reader alone makes of a written cell
    second: Array


def read_row(
    family: str, spec: FieldSpec, scores: CellScores, lattice: Lattice, paths: dict[Path, float]
) -> Hypothesis:
    texts = {path: spec.from_cells("".join(lattice.symbols[symbol] for symbol in path)) for path in paths}
    readings: dict[str, float] = defaultdict(float)
    for path, text in texts.items():
        readings[text] += paths[path]
    choice = choose(spec, readings)
    best = np.array(max((path for path in paths if texts[path] == choice.text), key=paths.__getitem__))
    posteriors = np.array([choice.shares[text] * paths[path] / (readings[text] or 1) for path, text in texts.items()])

    # Writers add and omit an alef's hamza freely, so doubt about that is no doubt about the name.
    bare = np.array([bare_alef(symbol) for symbol in lattice.symbols])
    every, read_as = np.array(list(paths)), bare[best, None] == bare
    agrees, is_written = bare[every] == bare[best], bare[best] != EMPTY
    first, second = ((table * read_as[:, :-1]).sum(axis=1) for table in (lattice.first, lattice.second))
    plain = (lattice.table * read_as).sum(axis=1)
    marginals = posteriors @ agrees / posteriors.sum()
    columns = np.column_stack([marginals, plain, first, second, lattice.spoiled, scores.empty])
    characters, start = [], 0
    for cell in np.flatnonzero(is_written):
        symbol = lattice.symbols[best[cell]]
        start = choice.text.index(symbol, start) + len(symbol)
        characters.append(Character(range(start - len(symbol), start), *columns[cell].tolist()))
    support = Support(
        max(choice.posterior, float(posteriors[agrees.all(axis=1)].sum())),
        float(np.where(is_written, first, scores.empty).min()),
        float(second[is_written].min(initial=1)),
        float(1 - (1 - lattice.spoiled).prod()),
        len(characters),
        aligned=float(posteriors[((bare[every] != EMPTY) == is_written).all(axis=1)].sum() / posteriors.sum()),
        is_full=bool(is_written.all()),
    )
    used = tuple(is_written.tolist())
    problem = "scribble" if lattice.spoiled.max() > 0.5 else choice.problem
    evidence = used, scores.samples(used), tuple(characters), choice.values
    return Hypothesis(family, choice.value, choice.text, support, problem, choice.alternatives, *evidence)


def lattice_of(scores: CellScores, weights: list[float]) -> Lattice:
    """Where each of the readers' labels is a symbol."""
    table = np.column_stack([scores.together(weights), scores.empty]) + 1e-9
    table /= table.sum(axis=1, keepdims=True)
    return Lattice((*scores.labels, EMPTY), table, scores.spoiled, scores.first, scores.second)
