"""What `warraq records accuracy` prints."""

from collections.abc import Iterator

from warraq.records.events import Json

_PLOT_WIDTH = 30
_LEAST_SPAN, _MOST_SPAN = 0.02, 0.2  # of the plot, as shares wrong


def accuracy_lines(rows: list[Json]) -> Iterator[str]:
    if not rows:
        yield "there are no records yet"
        return
    span = min(_MOST_SPAN, max([_LEAST_SPAN, *(row["interval"][1] for row in rows if row["checked"])]))
    yield f"{'':28}{'accepted':>9}{'checks':>8}{'wrong':>7}  {'95% interval':16}0{f'{span:.0%}':>{_PLOT_WIDTH - 1}}"
    for row in rows:
        yield _line(f"  {row['field']}" if row["field"] else row["form"], row, span, row["risk"])
        for by in ("months", "devices"):
            if len(row[by]) > 1 or not row["field"]:
                yield from (_line(f"    {name}", part, span, row["risk"]) for name, part in row[by].items())
        if (unshown := row["unshown"])["checked"]:
            figures = f"{unshown['wrong']} of {unshown['checked']}"
            yield f"    of those handed back by characters, {figures} were wrong in one that was not shown"
        yield f"    {'WARNING: ' * (row['standing'] == 'above')}{row['advice']}"
    yield "In the plot, o is the share wrong among the accepted fields that were checked, and | is the risk."
    if not any(row["checked"] or row["unshown"]["checked"] for row in rows):
        yield "There are too few checks to tell. Set `spot_check` in the configuration, and do them at /operator."


def _line(name: str, figures: Json, span: float, risk: float | None) -> str:
    start = f"{name:28}{figures['accepted_share'] or 0:9.1%}{figures['checked']:8}"
    if not figures["checked"]:
        return start

    def at(share: float) -> int:
        return min(_PLOT_WIDTH - 1, round(share / span * (_PLOT_WIDTH - 1)))

    low, high = figures["interval"]
    plot = ["-" if at(low) <= place <= at(high) else " " for place in range(_PLOT_WIDTH)]
    plot[at(risk or 0)] = "|"
    plot[at(figures["wrong_share"])] = "o"
    return f"{start}{figures['wrong_share']:7.1%}  {f'{low:.1%} to {high:.1%}':16}{''.join(plot).rstrip()}"
