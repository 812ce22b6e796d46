"""An expression as a tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Constant:
    value: str | float


@dataclass(frozen=True)
class Reference:
    """${name}"""

    name: str
    at: int = 0  # its first character in the expression, from 1


@dataclass(frozen=True)
class Own:
    """The dot: the value of the field that has the rule."""


@dataclass(frozen=True)
class Position:
    """position(..): the number of the table's row."""


@dataclass(frozen=True)
class Operation:
    """`and` and `or` have any number of operands, and every other operator two."""

    operator: str
    operands: tuple["Expression", ...]


@dataclass(frozen=True)
class Call:
    function: str
    operands: tuple["Expression", ...]


Expression: TypeAlias = Constant | Reference | Own | Position | Operation | Call


def nodes_of(expression: Expression) -> Iterator[Expression]:
    waiting = [expression]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, Operation | Call):
            waiting += reversed(node.operands)


def joined_by(operator: str, expression: Expression) -> list[Expression]:
    """The terms of an `and` or an `or`, however they are bracketed; any other expression is its own one term."""
    if isinstance(expression, Operation) and expression.operator == operator:
        return [term for operand in expression.operands for term in joined_by(operator, operand)]
    return [expression]
