"""A figure, and the groups of them that are measured together. Each group is one table of the manual."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

FIELD_MODELS = ("ink", "cells", "characters", "codes", "marks", "numbers", "text", "verdict")
PAGE_MODELS = ("lines", "print", "text")


@dataclass(frozen=True)
class Figure:
    row: str
    column: str
    value: float
    n: int  # how many things it was measured on
    format: str = "{:.1%}"

    def __str__(self) -> str:
        return self.format.format(self.value)


def share(row: str, column: str, count: float, n: int, format: str = "{:.1%}") -> Figure:
    return Figure(row, column, count / max(1, n), n, format)


Measure = Callable[[Any], Iterable[Figure]]  # of a Material


@dataclass(frozen=True)
class Group:
    heading: str  # of its table's first column
    models: tuple[str, ...]  # a change to any of these outdates it
    measure: Measure
    is_slow: bool  # so measured only when it is named


GROUPS: dict[str, Group] = {}


def group(name: str, heading: str, models: tuple[str, ...] = (), slow: bool = False) -> Callable[[Measure], Measure]:
    """Makes a function in `evaluate/accuracy` or `evaluate/system` a group."""

    def register(measure: Measure) -> Measure:
        GROUPS[name] = Group(heading, models, measure, slow)
        return measure

    return register
