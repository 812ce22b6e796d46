"""A field's `pattern`: Python's regular expressions, with a bound on their time and memory."""

import re
from functools import lru_cache

import regex

_MATCH_SECONDS = 0.02  # an ordinary match takes microseconds
_LONGEST_UNROLLED = 20_000  # the compiler writes each counted repeat out, at some 300 bytes a step
_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\{([0-9]+),?[0-9]*\}|.", re.DOTALL)


def pattern_fault(pattern: str) -> str:
    """Why a template may not have this pattern; "" if it may."""
    try:
        re.compile(pattern)
        if _unrolled_length(pattern) > _LONGEST_UNROLLED:
            return "repeats more than any field can hold"
        _compiled(pattern)
    except (re.error, regex.error, OverflowError, RecursionError) as error:
        return f"is not a regular expression ({error})"
    return ""


def fits_pattern(pattern: str, text: str) -> bool:
    """A text that cannot be shown to fit in time does not fit, so a person is asked."""
    return bool(match_in_time(pattern, text))


def may_come_to_fit(pattern: str, start: str) -> bool:
    """Whether some text that begins so may fit."""
    return match_in_time(pattern, start, partial=True) is not False


def match_in_time(pattern: str, text: str, partial: bool = False) -> bool | None:
    """None if the time ran out."""
    try:
        return bool(_compiled(pattern).fullmatch(text, partial=partial, concurrent=False, timeout=_MATCH_SECONDS))
    except TimeoutError:
        return None


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> "regex.Pattern[str]":
    return regex.compile(pattern)


def _unrolled_length(pattern: str) -> int:
    groups = [[0]]  # for each open group, the length of each of its items
    for token in _TOKEN.finditer(pattern):
        if token[1]:
            groups[-1][-1] *= max(1, int(token[1]))
        elif token[0] == "(":
            groups.append([0])
        elif token[0] == ")" and len(groups) > 1:
            length = sum(groups.pop())
            groups[-1].append(length)
        else:
            groups[-1].append(1)
    return sum(map(sum, groups))
