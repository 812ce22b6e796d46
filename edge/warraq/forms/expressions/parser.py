"""From an expression's text to its tree, by recursive descent."""

import difflib
import re
from functools import lru_cache
from typing import NamedTuple, NoReturn

from warraq.errors import UsageError
from warraq.forms.expressions.functions import FUNCTIONS
from warraq.forms.expressions.syntax import Call, Constant, Expression, Operation, Own, Position, Reference
from warraq.forms.values.patterns import pattern_fault
from warraq.support.script import western_digits

LONGEST = 4000  # characters
DEEPEST = 30  # brackets and calls inside one another
_TALLEST = 150  # levels of the tree, where each term of a sum is one
_PRECEDENCE = (("or",), ("and",), ("=", "!="), ("<", "<=", ">", ">="), ("+", "-"), ("*", "div", "mod"))
# Word processors curl quotation marks, and leave direction marks among Arabic.
_SPACE = re.compile(r"[\s\u200b-\u200f\u202a-\u202e\u2066-\u2069]*")
_TOKEN = re.compile(
    r"""(?P<number>[0-9٠-٩]+(?:\.[0-9٠-٩]*)?|\.[0-9٠-٩]+)
    | (?P<text>'[^']*'|"[^"]*"|[‘’][^‘’']*[‘’']|[“”][^“”"]*[“”"]|'[^'’]*’|"[^"”]*”)
    | (?P<reference>\$\{[^{}]*\})
    | (?P<word>[a-zA-Z]+(?:[-:][a-zA-Z]+)*)
    | (?P<sign>\.\.|!=|<=|>=|[-+*=<>(),.])""",
    re.VERBOSE,
)


class ExpressionError(UsageError):
    """`at` is the character at fault, from 1."""

    def __init__(self, cause: str, at: int) -> None:
        super().__init__(f"at character {at}, {cause}")
        self.at = at


class _Token(NamedTuple):
    kind: str  # a group of _TOKEN, or "end"
    text: str
    at: int


@lru_cache(4096)
def parse_expression(text: str) -> Expression:
    """Raises ExpressionError."""
    if len(text) > LONGEST:
        raise ExpressionError(f"it passes the limit of {LONGEST} characters; work a part out in a 'calculate'", LONGEST)
    expression = _Parser(_tokens(text)).whole()
    if _height(expression) > _TALLEST:
        raise ExpressionError("it has too many terms; work a part out in a 'calculate'", 1)
    return expression


def _tokens(text: str) -> list[_Token]:
    tokens: list[_Token] = []
    at = 0
    while (space := _SPACE.match(text, at)) and (at := space.end()) < len(text):
        match = _TOKEN.match(text, at)
        if not match:
            raise ExpressionError(_why_no_token(text[at]), at + 1)
        tokens.append(_Token(str(match.lastgroup), match[0], at + 1))
        at = match.end()
    return [*tokens, _Token("end", "", len(text) + 1)]


def _why_no_token(character: str) -> str:
    if character in "'\"‘’“”":
        return "this quotation is never closed"
    if character in "/[]@|":
        return "paths and predicates are not supported; name a field as ${name}"
    return f"{character!r} has no meaning here; put text in quotes, and name a field as ${{name}}"


def _height(expression: Expression) -> int:
    level, height = [expression], 0
    while level:
        level = [operand for node in level if isinstance(node, Operation | Call) for operand in node.operands]
        height += 1
    return height


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._waiting, self._depth = tokens[::-1], 0

    def whole(self) -> Expression:
        expression = self._operation()
        if self._waiting[-1].kind != "end":
            self._expected("an operator, such as 'and' or '='")
        return expression

    def _operation(self, level: int = 0) -> Expression:
        if level == len(_PRECEDENCE):
            return self._nested()
        operands = [self._operation(level + 1)]
        while operator := self._take(*_PRECEDENCE[level]):
            operands.append(self._operation(level + 1))
            if operator not in ("and", "or"):
                operands = [Operation(operator, tuple(operands))]
        return operands[0] if len(operands) == 1 else Operation(_PRECEDENCE[level][0], tuple(operands))

    def _nested(self) -> Expression:
        if self._depth > DEEPEST:
            raise ExpressionError(f"it is nested over {DEEPEST} deep", self._waiting[-1].at)
        self._depth += 1
        value = self._value()
        self._depth -= 1
        return value

    def _value(self) -> Expression:
        if self._take("-"):
            return Operation("-", (Constant(0.0), self._nested()))
        if self._take("."):
            return Own()
        if self._take("("):
            inner = self._operation()
            self._need(")")
            return inner
        if self._waiting[-1].kind in ("sign", "end"):
            self._expected("a value")
        kind, text, at = self._waiting.pop()
        if kind == "number":
            return Constant(float(western_digits(text)))
        if kind == "text":
            return Constant(text[1:-1])
        return Reference(text[2:-1].strip(), at) if kind == "reference" else self._call(text, at)

    def _call(self, name: str, at: int) -> Expression:
        if not self._take("("):
            raise ExpressionError(f"{name} should be '{name}' if it is text, or ${{{name}}} if it is a field", at)
        if name == "position":
            self._need("..")
            self._need(")")
            return Position()
        if name not in FUNCTIONS:
            close = "".join(
                f"; did you mean {other}()?" for other in difflib.get_close_matches(name, FUNCTIONS, 1, 0.8)
            )
            raise ExpressionError(f"the function {name}() is not supported{close}", at)
        operands: list[Expression] = []
        while not self._take(")"):
            if operands and not self._take(","):
                self._expected("',' or ')'")
            operands.append(self._operation())
        function = FUNCTIONS[name]
        if not function.fewest <= len(operands) <= function.most:
            raise ExpressionError(f"{name}() cannot take {len(operands)} arguments", at)
        if name == "regex" and isinstance(operands[1], Constant) and (fault := pattern_fault(str(operands[1].value))):
            raise ExpressionError(f"the pattern {fault}", at)
        return Call(name, tuple(operands))

    def _take(self, *texts: str) -> str:
        return self._waiting.pop().text if self._waiting[-1].text in texts else ""

    def _need(self, text: str) -> None:
        if not self._take(text):
            self._expected(f"'{text}'")

    def _expected(self, what: str) -> NoReturn:
        token = self._waiting[-1]
        found = "it ends" if token.kind == "end" else f"{token.text} stands"
        raise ExpressionError(f"{found} where there should be {what}", token.at)
