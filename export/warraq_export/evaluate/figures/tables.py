"""The manual's tables. A page asks for one with two comments, and whatever stands between them is written anew.

    <!-- figures: GROUP -->
    <!-- end -->

In place of a group's name, the first comment may hold Markdown of its own, in which `{GROUP; ROW; COLUMN}` is a figure.
"""

import re
from pathlib import Path

from warraq_export.evaluate.figures.groups import Figure
from warraq_export.evaluate.figures.record import Measured

_PLACE = re.compile(r"(<!-- figures:(.*?)-->\n).*?(<!-- end -->)", re.DOTALL)
_REFERENCE = re.compile(r"\{([^;{}]+); ([^;{}]+); ([^;{}]+)\}")
NOT_MEASURED = "not measured"


def manual_of(project: Path) -> list[Path]:
    return [*project.glob("README.md"), *sorted(project.glob("docs/*.md"))]


def with_figures(page: str, groups: dict[str, Measured]) -> str:
    def figure(reference: re.Match[str]) -> str:
        name, *place = reference.groups()
        figures = groups[name].figures if name in groups else []
        return next((str(figure) for figure in figures if [figure.row, figure.column] == place), NOT_MEASURED)

    def filled(place: re.Match[str]) -> str:
        asked = place[2].strip()
        if _REFERENCE.search(asked):
            text = _REFERENCE.sub(figure, asked)
        else:
            text = (
                table(groups[asked].heading, groups[asked].figures)
                if asked in groups
                else f"`{asked}`: {NOT_MEASURED} on these weights."
            )
        return f"{place[1]}\n{text}\n\n{place[3]}"

    return _PLACE.sub(filled, page)


def table(heading: str, figures: list[Figure]) -> str:
    """A row's n is that of its first figure."""
    columns = list(dict.fromkeys(figure.column for figure in figures))
    rows: dict[str, dict[str, str]] = {}
    for figure in figures:
        rows.setdefault(figure.row, {"n": f"{figure.n:,}"})[figure.column] = str(figure)
    lines = [[heading, "n", *columns]]
    lines += [[row, *(cells.get(column, "") for column in ("n", *columns))] for row, cells in rows.items()]
    top, *body = ("| " + " | ".join(line) + " |" for line in lines)
    return "\n".join([top, "|---" * len(lines[0]) + "|", *body])
