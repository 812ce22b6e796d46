"""An XLSForm's simple constraints, as a field's rules."""

import math
import re
from decimal import Decimal

from warraq.forms.drafting.document import Values
from warraq.forms.values.patterns import pattern_fault

_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"
_TURNED = str.maketrans("<>", "><")
_AND = re.compile(r"""\s+and\s+(?=(?:[^'"]|'[^']*'|"[^"]*")*$)""")
_MOST_CELLS = 20


def rules_for(field: Values, constraint: str) -> tuple[Values, list[str]]:
    """The keys that say the same, and the parts that no key can say."""
    if re.search(r"\sor\s", re.sub(r"""'[^']*'|"[^"]*\"""", "", constraint)):
        return {}, [constraint]
    rules: Values = {}
    unmet = []
    for part in filter(None, _AND.split(constraint.strip())):
        bare = part.lstrip("( ")
        bare = bare.rstrip(") ") + ")" * bare.startswith("regex")
        found = _bound(field, bare) or _pattern(field, bare) or _length(field | rules, bare)
        rules |= found
        unmet += [part] * (not found)
    if "max" in rules:
        rules["cells"] = min(_MOST_CELLS, len(str(int(rules["max"])))) + field.get("decimals", 0)
    if rules.get("min", 0) > rules.get("max", math.inf):
        return {}, [constraint]
    return rules, unmet


def _bound(field: Values, part: str) -> Values:
    if turned := re.fullmatch(rf"({_NUMBER})\s*([<>]=?)\s*\.", part):
        part = f".{turned[2].translate(_TURNED)}{turned[1]}"
    match = re.fullmatch(rf"\.\s*([<>])(=?)\s*({_NUMBER})", part)
    if not match or field["kind"] != "digits" or Decimal(match[3]) < 0:  # cells hold no sign
        return {}
    is_least, decimals = match[1] == ">", field.get("decimals", 0)
    steps = Decimal(match[3]).scaleb(decimals) * (1 if is_least else -1)
    steps = Decimal(math.ceil(steps) if match[2] else math.floor(steps) + 1)
    limit = steps.scaleb(-decimals) * (1 if is_least else -1)
    return {"min" if is_least else "max": float(limit) if decimals else int(limit)}


def _pattern(field: Values, part: str) -> Values:
    match = re.fullmatch(r"""regex\(\s*\.\s*,\s*(['"])(.*)\1\s*\)""", part)
    if not match or field["kind"] not in ("digits", "text") or pattern_fault(match[2]):
        return {}
    pattern = match[2].removeprefix("^").removesuffix("$") if "|" not in match[2] else match[2]
    count = _digit_count(pattern)
    return {"pattern": pattern} | ({"kind": "digits", "cells": count} if count and "lines" not in field else {})


def _digit_count(pattern: str) -> int:
    """The most digits that a pattern of digits alone takes, such as 07[789][0-9]{7}; 0 for any other."""
    item = r"(?:\\d|[0-9]|\[[0-9-]+\])(?:\{(?:[0-9]+,)?([0-9]+)\})?"
    count = sum(int(times or 1) for times in re.findall(item, pattern)) if re.fullmatch(f"(?:{item})+", pattern) else 0
    return count * (count <= _MOST_CELLS)


def _length(field: Values, part: str) -> Values:
    match = re.fullmatch(r"string-length\(\s*\.\s*\)\s*(<=?|=)\s*([0-9]{1,3})", part)
    if not match or field["kind"] not in ("digits", "text") or "pattern" in field or "decimals" in field:
        return {}
    most = max(1, int(match[2]) - (match[1] == "<"))
    cells = {"cells": most} if field["kind"] == "digits" and most <= _MOST_CELLS else {}
    return cells | {"pattern": f".{{{most}}}" if match[1] == "=" else f".{{1,{most}}}"}
