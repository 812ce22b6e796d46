"""Numbers, dates and times written a digit a cell. One sheet has one writer, so all its digits are weighed together."""

from collections import defaultdict

import numpy as np

from warraq.features.field_evidence import Support
from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.number_rules import choose, from_cells
from warraq.forms.schema.template import FieldSpec
from warraq.inference.card import Card
from warraq.recognize.decoding.beam import beam_search
from warraq.recognize.writer_style import SHAPES, twos_and_threes
from warraq.support.arrays import Array
from warraq.support.script import ARABIC_DIGITS, WESTERN_DIGITS, arabic_digits, western_digits

# How often a writer changes digit system between two fields, and within one.
_BETWEEN_FIELDS, _WITHIN_A_FIELD = 0.03, 0.002
_SYMBOLS = WESTERN_DIGITS + " "


def read_numbers(fields: list[tuple[FieldSpec, CellScores]], weights: list[float], card: Card) -> list[Hypothesis]:
    """All the boxed numbers of one sheet. `card` is that of `cells`."""
    if not fields:
        return []
    labels = fields[0][1].labels
    together = np.vstack([opinions.together(weights) for _, opinions in fields])
    digits = np.zeros((len(together), 2, 10))  # Arabic-Indic, then Western
    for system, characters in enumerate((ARABIC_DIGITS, WESTERN_DIGITS)):
        named = [value for value, digit in enumerate(characters) if digit in labels]
        digits[:, system, named] = together[:, [labels.index(characters[value]) for value in named]]
    lean = weights[2] * np.concatenate([opinions.lean for _, opinions in fields])
    shapes = together[:, [labels.index(shape) for shape in SHAPES]]
    digits[:, 0, 2:4] = twos_and_threes(shapes, card.calibration["hands"], lean)
    # How common each system was in training says nothing about this writer.
    digits /= np.array([card.calibration["arabic_share"], 1 - card.calibration["arabic_share"]])[:, None]

    parts = np.split(digits, np.cumsum([len(opinions.empty) for _, opinions in fields])[:-1])
    tables, fits = zip(*(_by_system(part, o) for part, (_, o) in zip(parts, fields, strict=True)), strict=True)
    systems = _systems(np.array(fits))
    return [_number(*field, table, shares) for field, table, shares in zip(fields, tables, systems, strict=True)]


def _by_system(digits: Array, opinions: CellScores) -> tuple[Array, Array]:
    """Given each system: (2, cells, symbols), short of 1 where a cell fits nothing; and the field's log-likelihood."""
    tables = np.stack([np.column_stack([digits[:, system], opinions.empty]) for system in (0, 1)]) + 1e-9
    totals = tables.sum(axis=2) + opinions.spoiled + _WITHIN_A_FIELD * digits.sum(axis=2).T[::-1]
    return tables / totals[..., None], np.log(totals).sum(axis=1)


def _systems(fits: Array) -> Array:
    """(fields, 2) probabilities of each system, from each field's log-likelihoods and those of the others."""
    own = np.exp(fits - fits.max(axis=1, keepdims=True))
    keeping = np.array([[1 - _BETWEEN_FIELDS, _BETWEEN_FIELDS], [_BETWEEN_FIELDS, 1 - _BETWEEN_FIELDS]])
    votes = np.log(own @ keeping)
    others = votes.sum(axis=0) - votes
    found = own * (np.exp(others - others.max(axis=1, keepdims=True)) @ keeping)
    return np.asarray(found / found.sum(axis=1, keepdims=True))


def _number(spec: FieldSpec, opinions: CellScores, tables: Array, systems: Array) -> Hypothesis:
    # Which digits these are, and whether they are digits at all, are separate evidence.
    fits = tables.sum(axis=2)
    tables = tables / fits[..., None]
    ways = [
        (share * probability, system, cells)
        for system, share in enumerate(systems)
        for cells, probability in (beam_search(tables[system], _SYMBOLS).items() if share > 1e-6 else ())
    ]
    readings: dict[str, float] = defaultdict(float)
    for probability, _, cells in ways:
        readings[from_cells(spec, cells)] += probability
    choice = choose(spec, readings)
    _, system, cells = max(way for way in ways if from_cells(spec, way[2]) == choice.digits)
    read_as = np.array([[digit in western_digits(label) for label in opinions.labels] for digit in cells])
    # That a 9 might be ٩, or a 0 might be ٥, is no doubt once the writer's system is known.
    of_the_system = np.array([label.isascii() == system for label in opinions.labels])
    used = tuple(digit != " " for digit in cells)
    sure = tables[system] * fits[system, :, None]
    chances = (float(row[int(digit)]) for row, digit in zip(sure, cells, strict=True) if digit != " ")
    return Hypothesis(
        choice.value,
        choice.digits if system else arabic_digits(choice.digits),
        Support(choice.posterior, *opinions.weakest(read_as, of_the_system), float(1 - fits[system].prod()), sum(used)),
        "scribble" if fits[system].min() < 0.5 else choice.reason,
        choice.alternatives,
        used,
        opinions.samples(used),
        tuple(next(chances) if sign.isdigit() else float(sign != " ") for sign in choice.digits),
    )
