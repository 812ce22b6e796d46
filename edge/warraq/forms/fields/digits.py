"""Numbers, dates and times written a digit a cell. One sheet has one writer, so all its digits are weighed together."""

from dataclasses import replace

import numpy as np

from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.cell_rows import EMPTY, Lattice, read_row
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.params import RULES
from warraq.forms.schema.template import FieldSpec
from warraq.inference.card import Card
from warraq.recognize.decoding.beam import Path, beam_search
from warraq.recognize.writer_style import SHAPES, twos_and_threes
from warraq.support.arrays import Array
from warraq.support.script import ARABIC_DIGITS, WESTERN_DIGITS, arabic_digits, western_digits

_SYMBOLS = WESTERN_DIGITS + EMPTY


def read_numbers(fields: list[tuple[FieldSpec, CellScores]], weights: list[float], card: Card) -> list[Hypothesis]:
    """All the boxed numbers of one sheet. `card` is that of `cells`."""
    if not fields:
        return []
    labels = fields[0][1].labels
    together = np.vstack([scores.together(weights) for _, scores in fields])
    digits = np.zeros((len(together), 2, 10))  # Arabic-Indic, then Western
    for system, characters in enumerate((ARABIC_DIGITS, WESTERN_DIGITS)):
        named = [value for value, digit in enumerate(characters) if digit in labels]
        digits[:, system, named] = together[:, [labels.index(characters[value]) for value in named]]
    lean = weights[2] * np.concatenate([scores.lean for _, scores in fields])
    shapes = shapes_written([scores for _, scores in fields], weights)
    digits[:, 0, 2:4] = twos_and_threes(shapes, card.calibration["hands"], lean)
    # How common each system was in training says nothing about this writer.
    digits /= np.array([card.calibration["arabic_share"], 1 - card.calibration["arabic_share"]])[:, None]

    parts = np.split(digits, np.cumsum([len(scores.empty) for _, scores in fields])[:-1])
    tables, fits = zip(*(_by_system(part, o) for part, (_, o) in zip(parts, fields, strict=True)), strict=True)
    systems = _systems(np.array(fits))
    return [_number(*field, table, shares) for field, table, shares in zip(fields, tables, systems, strict=True)]


def shapes_written(rows: list[CellScores], weights: list[float]) -> Array:
    """(cells, SHAPES) probabilities, which show the writer's way with ٢ and ٣."""
    tables = [scores.together(weights)[:, [scores.labels.index(shape) for shape in SHAPES]] for scores in rows]
    return np.vstack([np.zeros((0, len(SHAPES))), *tables])


def _by_system(digits: Array, scores: CellScores) -> tuple[Array, Array]:
    """Given each system: (2, cells, symbols), short of 1 where a cell fits nothing; and the field's log-likelihood."""
    tables = np.stack([np.column_stack([digits[:, system], scores.empty]) for system in (0, 1)]) + 1e-9
    totals = tables.sum(axis=2) + scores.spoiled + RULES.mixed_systems * digits.sum(axis=2).T[::-1]
    return tables / totals[..., None], np.log(totals).sum(axis=1)


def _systems(fits: Array) -> Array:
    """(fields, 2) probabilities of each system, from each field's log-likelihoods and those of the others."""
    own = np.exp(fits - fits.max(axis=1, keepdims=True))
    keeping = np.where(np.eye(2), 1 - RULES.other_system, RULES.other_system)
    votes = np.log(own @ keeping)
    others = votes.sum(axis=0) - votes
    found = own * (np.exp(others - others.max(axis=1, keepdims=True)) @ keeping)
    return np.asarray(found / found.sum(axis=1, keepdims=True))


def _number(spec: FieldSpec, scores: CellScores, tables: Array, systems: Array) -> Hypothesis:
    # Which digits these are, and whether they are digits at all, are separate evidence.
    fits, system = tables.sum(axis=2), int(systems.argmax())
    tables = tables / fits[..., None]
    paths: dict[Path, float] = {}
    for table, share in zip(tables, systems.tolist(), strict=True):
        for path, chance in beam_search(table, _SYMBOLS).items() if share > 1e-6 else ():
            paths[path] = paths.get(path, 0) + share * chance
    # That a 9 might be ٩, or a 0 might be ٥, is no doubt once the writer's system is known.
    own = np.array([label.isascii() == system for label in scores.labels])
    means = np.array([[digit in western_digits(label) for digit in WESTERN_DIGITS] for label in scores.labels])
    first, second = ((each * own) @ means / (each @ own)[:, None] for each in (scores.first, scores.second))
    lattice = Lattice(_SYMBOLS, np.tensordot(systems, tables, 1), 1 - fits[system], first, second)
    read = read_row("digits", spec, scores, lattice, paths)
    return read if system else replace(read, text=arabic_digits(read.text))
