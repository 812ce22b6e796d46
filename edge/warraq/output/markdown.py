"""A page as Markdown, with its tables as tables."""

import re

from warraq.results import Page, Table

_MARKUP = re.compile(r"[\\`*_\[\]<>|&#~$]")
_LIST_MARK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)](?= |$))")


def markdown_page(page: Page) -> str:
    """Each line is a paragraph. Codes follow as quotations, and what could not be read is noted in a comment."""
    parts = [_LIST_MARK.sub(r"\1\\\2", _escaped(line.text)) for line in page.lines]
    for table in reversed(page.tables):
        parts[table.first_line : table.first_line + len(table.rows)] = [_table(table)]
    parts += [f"> {code.format}: {_escaped(' '.join(code.text.split()))}" for code in page.codes]
    parts += [f"<!-- unread: {' '.join(map(str, box))} -->" for box in page.unread]
    return "".join(f"{part}\n\n" for part in parts)


def _table(table: Table) -> str:
    heading, *body = ([_escaped(cell) for cell in row] for row in table.rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in (heading, ["---"] * len(heading), *body))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
