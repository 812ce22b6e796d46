"""A form's rules: as its template gives them, and with every name resolved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from warraq.forms.expressions.syntax import Expression

if TYPE_CHECKING:
    from warraq.forms.registers.register import Register
    from warraq.forms.schema.template import FieldSpec


class Logic(NamedTuple):
    """The keys of a field, a section or a table that hold its rules."""

    relevant: str = ""
    relevant_message: str = ""
    relevant_message_en: str = ""
    constraint: str = ""
    constraint_message: str = ""
    constraint_message_en: str = ""
    calculation: str = ""
    unique: bool = False
    register: str = ""  # NAME.COLUMN


class Target(NamedTuple):
    """What ${name} stands for: one field, a table's column, or with no `column` its rows."""

    field: str = ""
    table: str = ""
    column: str = ""


@dataclass(frozen=True)
class Bound:
    """An expression in the place where it stands."""

    expression: Expression
    targets: Mapping[str, Target]


@dataclass(frozen=True)
class Rule:
    """Of one field."""

    spec: FieldSpec
    relevant: tuple[Bound, ...] = ()  # those of its sections and its table, and its own
    constraint: Bound | None = None
    calculation: Bound | None = None
    counts_rows: Bound | None = None  # its table's `relevant`, if that says how many rows are to be filled


@dataclass(frozen=True)
class Rulebook:
    rules: Mapping[str, Rule] = field(default_factory=dict)  # of every field, in the template's order
    order: tuple[str, ...] = ()  # in which each comes after those that its relevance or its value rests on
    registers: Mapping[str, Register] = field(default_factory=dict)
