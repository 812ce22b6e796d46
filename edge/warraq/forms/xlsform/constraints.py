"""What an XLSForm's constraint says about the cells that its question needs, and about the field's own keys."""

import math
import re
from itertools import product
from typing import Any

from warraq.forms.expressions.bounds import LENGTH, bounds_of
from warraq.forms.expressions.parser import ExpressionError, parse_expression
from warraq.forms.expressions.syntax import Call, Constant, Expression, Own, joined_by, nodes_of
from warraq.forms.values.patterns import fits_pattern

Values = dict[str, Any]
_INTEGER_CELLS, _MOST_CELLS = 9, 20  # ODK's integers have at most nine digits
_WHOLE_CELLS, _DECIMALS, _MOST_DECIMALS = 7, 2, 6
_MOST_CODE_CELLS = 34
_NUMBER_AS_TEXT = 14  # cells
_DIGIT = r"\\d|[0-9]|\[(?:[0-9](?:-[0-9])?|\\d)+\]"
_CAPITAL_OR_DIGIT = r"\\d|[0-9A-Z]|\[(?:[0-9A-Z](?:-[0-9A-Z])?|\\d)+\]"


def integer_keys(constraint: str) -> Values:
    expression = _parsed(constraint)
    low, high = bounds_of(expression)
    pattern = _pattern_in(expression)
    fewest = max(bounds_of(expression, LENGTH).low, _digits_in(low) if low > 0 else 1)
    most = min(bounds_of(expression, LENGTH).high, _digits_in(high), _cells_for(pattern, _DIGIT) or math.inf)
    cells = most if math.isfinite(most) else max(_INTEGER_CELLS, fewest + 2)
    keys = {"kind": "digits", "cells": int(max(1, min(_MOST_CELLS, cells)))}
    return keys | ({"pattern": pattern} if pattern else {}) | _range_keys(low, high, int)


def decimal_keys(constraint: str) -> Values:
    """A pattern tells how many cells there are on each side of the mark, and stays in the constraint."""
    expression = _parsed(constraint)
    pattern = _pattern_in(expression)
    shapes = product(range(1, _MOST_CELLS - _MOST_DECIMALS), range(1, _MOST_DECIMALS + 2), "159")
    fitting = [(w, d) for w, d, digit in shapes if pattern and fits_pattern(pattern, f"{digit * w}.{digit * d}")]
    numbers = (node.value for node in nodes_of(expression) if isinstance(node, Constant))
    places = [len(f"{number:f}".rstrip("0").partition(".")[2]) for number in numbers if isinstance(number, float)]
    decimals = max((d for _, d in fitting), default=_MOST_DECIMALS + 1)
    decimals = decimals if decimals <= _MOST_DECIMALS else max([_DECIMALS, *places])
    low, high = bounds_of(expression, step=10**-decimals)
    whole = min(_digits_in(high), max((w for w, _ in fitting), default=math.inf))
    whole = whole if whole < _MOST_CELLS - _MOST_DECIMALS - 1 else max(_WHOLE_CELLS, _digits_in(max(0, low)) + 2)
    return {"kind": "digits", "cells": int(whole) + decimals, "decimals": decimals} | _range_keys(low, high, float)


def text_keys(constraint: str, is_number: bool) -> Values:
    """Text that can only be digits, or capitals and digits, is written in cells, where it reads far better."""
    expression = _parsed(constraint)
    pattern, longest = _pattern_in(expression), bounds_of(expression, LENGTH).high
    if 0 < (cells := _cells_for(pattern, _DIGIT)) <= _MOST_CELLS:
        return {"kind": "digits", "cells": cells, "pattern": pattern}
    if 0 < (cells := _cells_for(pattern, _CAPITAL_OR_DIGIT)) <= _MOST_CODE_CELLS:
        return {"kind": "code", "cells": cells, "pattern": pattern}
    if is_number:
        return {"kind": "digits", "cells": int(longest) if 0 < longest <= _MOST_CELLS else _NUMBER_AS_TEXT}
    return {"kind": "text"}


def allows_a_sign(constraint: str) -> bool:
    return -math.inf < bounds_of(_parsed(constraint)).low < 0


def most_of(constraint: str) -> float:
    return bounds_of(_parsed(constraint)).high


def _parsed(constraint: str) -> Expression:
    try:
        return parse_expression(constraint)
    except ExpressionError:  # there is none, or loading the template will say what is wrong with it
        return Call("true", ())


def _digits_in(number: float) -> float:
    return len(str(abs(int(number)))) if math.isfinite(number) else math.inf


def _range_keys(low: float, high: float, number: type) -> Values:
    """Cells hold no sign, so there is always a `min`, which also marks the field as a quantity."""
    low = max(0, low)
    return {"min": number(low)} | ({"max": number(high)} if low <= high < math.inf else {})


def _pattern_in(constraint: Expression) -> str:
    for term in joined_by("and", constraint):
        match term:
            case Call("regex", (Own(), Constant(str(pattern)))):
                return pattern if "|" in pattern else pattern.removeprefix("^").removesuffix("$")
    return ""


def _cells_for(pattern: str, character: str) -> int:
    """The longest text that fits, if the pattern has only such characters, as 07[789][0-9]{7} has digits; else 0."""
    lengths: list[list[int]] = [[0]]  # for each open bracket, of each of its alternatives
    tokens = rf"(?:(?P<one>{character})|(?P<close>\)))(?:\{{(?:[0-9]*,)?(?P<times>[0-9]+)\}}|\?)?|\(\?:|."
    for token in re.finditer(tokens, pattern, re.DOTALL):
        if token["one"] or (token["close"] and len(lengths) > 1):
            length = 1 if token["one"] else max(lengths.pop())
            lengths[-1][-1] += length * int(token["times"] or 1)
        elif token[0] in ("(", "(?:"):
            lengths.append([0])
        elif token[0] == "|":
            lengths[-1].append(0)
        elif token[0] not in "^$":
            return 0
    return max(lengths[0])
