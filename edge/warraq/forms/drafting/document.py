"""Writing a template's TOML, and changing it without disturbing what a person wrote there.

A comment belongs to the line that it ends, or else to what it stands directly above, or else to what it stands
directly under. One with empty lines on both sides, such as a banner, moves with the next field and outlives it.
"""

import datetime
import math
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from warraq.forms.drafting.toml_values import (
    OPTION_ORIGINS,
    ORIGIN,
    Values,
    bare,
    changed_pair,
    key_of,
    switched_off,
    tokens,
    written,
    written_pair,
)

__all__ = ["Values", "as_toml", "bare", "for_the_page", "from_the_page"]

_LITERAL = "_literal"  # holds, as TOML, a value that JavaScript would spoil
_LARGEST_EXACT = 2**53
_LISTS = ("register", "field", "column")  # of tables


def for_the_page(value: Any) -> Any:
    """As JSON, with each field and option marked with its place in the text."""
    if isinstance(value, dict):
        marks = {OPTION_ORIGINS: list(range(len(value["options"])))} if isinstance(value.get("options"), list) else {}
        return {key: for_the_page(item) for key, item in value.items()} | marks
    if isinstance(value, list):
        return [
            for_the_page(it) | {ORIGIN: at} if isinstance(it, dict) else for_the_page(it) for at, it in enumerate(value)
        ]
    is_inexact = isinstance(value, int | float) and (not math.isfinite(value) or abs(value) >= _LARGEST_EXACT)
    return {_LITERAL: written(value)} if is_inexact or isinstance(value, datetime.date | datetime.time) else value


def from_the_page(value: Any) -> Any:
    if isinstance(value, dict) and _LITERAL in value:
        return tomllib.loads(f"value = {value[_LITERAL]}")["value"]
    if isinstance(value, dict):
        return {key: from_the_page(item) for key, item in value.items() if item not in (None, [])}
    return [from_the_page(item) for item in value] if isinstance(value, list) else value


def as_toml(values: Values, before: str = "") -> str:
    """`before` is the text that the origins in `values` refer to."""
    top, ending = _parsed(before if before.endswith("\n") or not before else before + "\n")
    text = _written_block(top, values, "") + ending
    return before if text == before + "\n" else text


@dataclass
class _Block:
    """The top of the file, or a [[table]] with all that is under it."""

    key: str = ""
    apart: str = ""  # empty lines, and the comments among them
    head: str = ""  # its header, and the comments directly above
    lines: list[str] = field(default_factory=list)  # pairs, comments and empty lines
    children: list["_Block"] = field(default_factory=list)


def _statements(text: str) -> Iterator[str]:
    statement = ""
    for token, depth in tokens(text):
        statement += token
        if token == "\n" and not depth:
            yield statement
            statement = ""


def _is_pair(line: str) -> bool:
    return bool(line.strip()) and not _is_comment(line)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _parsed(text: str) -> tuple[_Block, str]:
    """And the comments that end the file."""
    top = block = _Block()
    for statement in _statements(text):
        if not statement.lstrip().startswith("["):
            block.lines.append(statement)
            continue
        *path, key = re.findall(r"[\w-]+", statement.partition("]")[0])
        above = ""
        while block.lines and _is_comment(block.lines[-1]):
            above = block.lines.pop() + above
        block, parent = _Block(key, _take_loose_end(block), above + statement), top
        for step in path:
            parent = next((it for it in parent.children[::-1] if it.key == step), parent)
        parent.children.append(block)
    return top, _take_loose_end(block) if top.children else ""


def _take_loose_end(block: _Block) -> str:
    """From the first empty line after its last pair."""
    last = max((at for at, line in enumerate(block.lines) if _is_pair(line)), default=-1)
    end = next((at for at, line in enumerate(block.lines) if at > last and not line.strip()), len(block.lines))
    loose, block.lines = "".join(block.lines[end:]), block.lines[:end]
    return loose


def _written_block(block: _Block, values: Values, path: str) -> str:
    old_keys = {key_of(line) for line in block.lines if _is_pair(line)}
    lists = {key: values[key] for key in _LISTS if key not in old_keys and isinstance(values.get(key), list)}
    lists |= {it.key: [values[it.key] | {ORIGIN: 0}] for it in block.children if isinstance(values.get(it.key), dict)}
    lines = [
        line if not _is_pair(line) else changed_pair(line, values) if key_of(line) in values else switched_off(line)
        for line in block.lines
    ]
    indent = re.findall(r"(?m)^[ \t]*", block.head.rstrip())[-1]
    added = [f"{indent}{written_pair(key, it)}\n" for key, it in bare(values).items() if key not in {*old_keys, *lists}]
    # After the last pair that has no comment under it, so that nothing comes between the two.
    ends = [
        at
        for at, (line, after) in enumerate(pairwise([*block.lines, ""]), 1)
        if _is_pair(line) and not _is_comment(after)
    ]
    at = max(ends, default=len(lines))
    lines[at:at] = added
    return block.head + "".join(lines) + _written_children(block.children, lists, path)


def _written_children(children: list[_Block], lists: dict[str, list[Values]], path: str) -> str:
    """The tables of one list keep the places that it had among those of the others."""
    places = [child.key for child in children]
    for key, items in lists.items():
        after = max((at for at, it in enumerate(places, 1) if it == key), default=len(places) * (key != "register"))
        places[after:after] = [key] * (len(items) - places.count(key))
    queues = {
        key: _written_list([it for it in children if it.key == key], lists.get(key, []), path, key) for key in places
    }
    text = "".join(queues[key].pop(0) for key in places if queues[key])
    return text + "".join(rest for queue in queues.values() for rest in queue)


def _written_list(olds: list[_Block], items: list[Values], path: str, key: str) -> list[str]:
    origins = [item.get(ORIGIN, len(olds)) for item in items]
    banners, waiting = dict[int, str](), ""
    for at, old in enumerate(olds):
        if at in origins:
            banners[at], waiting = waiting, ""
        elif old.apart.strip():
            waiting += old.apart.rstrip() + "\n"
    texts, previous = [], -1
    for at, item in zip(origins, items, strict=True):
        if at in banners:
            # Without an empty line, comments under its new neighbour would seem to be its own.
            block, above = olds[at], banners.pop(at) + (olds[at].apart or "\n" * (at != previous + 1))
        else:
            block, above = _Block(key, head=f"[[{path}{key}]]\n"), "\n"
        texts.append(above + _written_block(block, item, f"{path}{key}."))
        previous = at
    return [*texts, waiting] if waiting else texts
