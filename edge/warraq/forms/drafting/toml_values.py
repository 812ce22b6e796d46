"""Changing one TOML value in its own text, so that the comments inside it stay with what they describe."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import tomlkit

Values = dict[str, Any]
ORIGIN = "_origin"  # of a field, a column or a register: its index in the text that was opened
OPTION_ORIGINS = "_options"  # the same for each option of a choice, with None for a new one
_MARKS = (ORIGIN, OPTION_ORIGINS, "_isNew", "_known", "_pitch")  # the rest are the page's own
_BY_OPTION = ("options", "option_labels", "option_labels_en", "boxes")
_LONGEST_LINE = 100
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[^"'#\[\]{},=\n]+|.''', re.DOTALL
)


def tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each with the number of brackets that are open around it."""
    depth = 0
    for token in _TOKEN.findall(text):
        depth -= token in ("]", "}")
        yield token, depth
        depth += token in ("[", "{")


def bare(value: Any) -> Any:
    """Without the keys that only the designer uses."""
    if isinstance(value, dict):
        return {key: bare(item) for key, item in value.items() if key not in _MARKS}
    return [bare(item) for item in value] if isinstance(value, list | tuple) else value


def written(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(written_pair(*pair) for pair in bare(value).items()) + " }"
    if not isinstance(value, list | tuple):
        return str(tomlkit.item(value).as_string())
    items = [written(item) for item in value]
    is_short = sum(map(len, items)) < _LONGEST_LINE and not any(isinstance(item, dict) for item in value)
    return f"[{', '.join(items)}]" if is_short else "[\n" + "".join(f"  {item},\n" for item in items) + "]"


def written_pair(key: str, value: Any) -> str:
    return f"{tomlkit.key(key).as_string()} = {written(value)}"


def switched_off(text: str) -> str:
    """What is left of something that is removed: nothing, unless it bears a comment, which needs it to make sense."""
    has_comment = any(token.startswith("#") for token, _ in tokens(text))
    return re.sub(r"(?m)^([ \t]*)(?=[^#\s])", r"\1# ", text) if has_comment else ""


def key_of(pair: str) -> str:
    return next(iter(tomllib.loads(pair.strip())))


def changed_pair(pair: str, owner: Values) -> str:
    """`key = value  # comment`, with the value that `owner` now has."""
    key, parts = key_of(pair), [token for token, _ in tokens(pair)]
    start = parts.index("=") + 1
    stop = max(at for at, token in enumerate(parts) if token.strip() and not token.startswith("#")) + 1
    text = "".join(parts[start:stop])
    origins = owner.get(OPTION_ORIGINS) if key in _BY_OPTION else None
    value = _changed(text.strip(), owner[key], origins)
    return "".join([*parts[:start], text.replace(text.strip(), value, 1), *parts[stop:]])


def _changed(text: str, value: Any, origins: list[int | None] | None = None) -> str:
    old = tomllib.loads(f"value = {text}")["value"]
    if isinstance(old, list) and isinstance(value, list):
        return _changed_array(text, old, value, origins)
    if isinstance(old, dict) and isinstance(value, dict):
        return _changed_inline_table(text, old, value)
    return text if old == value and isinstance(old, bool) == isinstance(value, bool) else written(value)


def _changed_inline_table(text: str, old: Values, value: Values) -> str:
    pairs = [""]
    for token, depth in tokens(text[1:-1]):
        pairs = [*pairs, ""] if (token, depth) == (",", 0) else [*pairs[:-1], pairs[-1] + token]
    kept = [changed_pair(pair, value) for pair in pairs if pair.strip() and key_of(pair) in value]
    added = [f" {written_pair(key, item)}" for key, item in bare(value).items() if key not in old]
    inside = ",".join([*kept[:-1], *(pair.rstrip() if added else pair for pair in kept[-1:]), *added])
    lost = [token for pair in pairs if pair.strip() and key_of(pair) not in value for token, _ in tokens(pair)]
    return "{" + inside + "}" + "".join(f"\0{token}" for token in lost if token.startswith("#"))


@dataclass
class _Element:
    above: str = ""  # whole lines of comment
    text: str = ""
    beside: str = ""  # the comment that ends its line


def _changed_array(text: str, old: list[Any], items: list[Any], origins: list[int | None] | None) -> str:
    opening, elements, closing = _elements(text)
    sources = origins if origins and len(origins) == len(items) else _sources(old, items)
    sources = [at if at is not None and at < len(old) else None for at in sources]
    fresh = [
        _Element(text=written(item)) if at is None else _changed_element(elements[at], item)
        for at, item in zip(sources, items, strict=True)
    ]
    if sources == list(range(len(old))) and fresh == elements:
        return text
    if "\n" not in text:
        return f"[{', '.join(element.text for element in fresh)}]"
    indent = next(iter(re.findall(r"\n([ \t]*)[^\s\]]", text)), "  ")
    lines = [f"{it.above}{indent}{it.text},{it.beside}\n" for it in fresh]
    for at, gone in reversed(list(enumerate(elements))):
        if at not in sources and not isinstance(old[at], dict):  # a field's comments go with it
            line = f"{indent}{gone.text},{gone.beside}\n"
            # It stays, switched off, under any comment above it, which would else seem to be the next one's.
            left = switched_off(line) or f"{indent}# {' '.join(line.split())}\n" * bool(gone.above)
            lines.insert(min(at, len(fresh)), gone.above + left)
    return f"[{opening}\n{''.join(lines)}{closing}]"


def _changed_element(element: _Element, item: Any) -> _Element:
    text, *lost = _changed(element.text, item).split("\0")  # an inline table has no room for a removed key's comments
    return _Element(element.above + "".join(f"{comment}\n" for comment in lost), text, element.beside)


def _sources(old: list[Any], items: list[Any]) -> list[int | None]:
    """For each item, the old one that it is: by its origin, by its value, or else by its place."""
    if any(isinstance(item, dict) for item in items):
        return [item.get(ORIGIN) if isinstance(item, dict) else None for item in items]
    if len(old) == len(items) and sorted(map(str, old)) != sorted(map(str, items)):
        return list(range(len(old)))
    sources: list[int | None] = []
    for item in items:
        sources.append(next((at for at, it in enumerate(old) if it == item and at not in sources), None))
    return sources


def _elements(array: str) -> tuple[str, list[_Element], str]:
    """The comment after the opening bracket, the elements, and all that stands between the last and the closing one."""
    elements, opening, pending = [_Element()], "", ""
    is_line_used, space = True, ""
    for token, depth in tokens(array[1:-1]):
        last = elements[-1]
        if depth or (token.strip() not in ("", ",") and not token.startswith("#")):
            last.above, pending = last.above + pending, ""
            last.text, is_line_used = last.text + token, True
            space = token[len(token.rstrip()) :]
        elif token == ",":
            elements.append(_Element())
            space = ""
        elif token == "\n":
            is_line_used, space = False, ""
        elif not token.startswith("#"):
            space = token
        elif not is_line_used:
            pending += f"{space}{token}\n"
        elif owner := next((it for it in elements[::-1] if it.text), None):
            owner.beside += space + token
        else:
            opening = space + token
    found = [_Element(it.above, it.text.strip(), it.beside) for it in elements if it.text]
    return opening, found, pending + space
