"""What spot checks have measured."""

import re
from collections import defaultdict

from warraq.forms.kinds import FieldLayout
from warraq.records.events import Json
from warraq.records.intervals import interval
from warraq.records.selection import folded
from warraq.records.store.database import Database
from warraq.records.store.tallies import Check, all_tallies, made_checks
from warraq.records.types import StoredField
from warraq.results import Value

RIGHT, WRONG, UNCLEAR = "right", "wrong", "unclear"  # the outcomes of a check
REST_RIGHT, REST_WRONG = "rest_right", "rest_wrong"  # and of one of the characters that a person was not shown
_SETTINGS = (0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0001)
_FEWEST_LEFT = 20  # checks that a lower risk must leave, to say anything of it


def outcome_of(read: StoredField, layout: FieldLayout, typed: Value) -> str:
    """Of a check in which someone `typed` the whole of a field that was `read` so."""
    is_same = comparable(read["value"], layout) == comparable(typed, layout)
    if read.get("check") != "characters":
        return RIGHT if is_same else WRONG
    if is_same or _keeps_the_rest(read, layout, typed):
        return REST_RIGHT
    # Where even its own value does not show its characters, as with a year of two digits, they cannot be compared.
    return REST_WRONG if _keeps_the_rest(read, layout, read["value"]) else UNCLEAR


def comparable(value: Value, layout: FieldLayout) -> Value:
    """How a hamza is written is no error, and nor is a zero before a quantity."""
    if not isinstance(value, str) or "options" in layout:
        return value
    return folded(value).lstrip("0") if layout.get("quantity") else folded(value)


def _keeps_the_rest(read: StoredField, layout: FieldLayout, value: Value) -> bool:
    """Whether changing or removing only the doubtful characters can give this value."""
    in_parts = layout["kind"] in ("date", "time")  # whose value has leading zeros that need not be written
    pattern = "".join(
        ".?" if at in read.get("doubtful", ()) else re.escape(folded(char)) if char.isalnum() else "0?" * in_parts
        for at, char in enumerate(read.get("text", ""))
    )
    parts = re.findall(r"\w+", folded(str(value or "")))
    if layout.get("quantity") or in_parts:
        pattern = f"0*{pattern}"
    pattern += "0*" * bool(layout.get("decimals"))
    ways = ["".join(parts), "".join(parts[::-1])] if layout["kind"] == "date" else ["".join(parts)]
    zeros = "0" * len(read.get("text", "")) * bool(layout.get("quantity"))
    return any(re.fullmatch(pattern, zeros + way) for way in ways)


def accuracy(db: Database) -> list[Json]:
    """For each form, and then each of its fields: the figures in all, by month and by device.

    A table's column counts as one field. `standing` is about the latest risk and models alone. `unshown` has the
    checks of fields that were handed back by characters, which count as wrong only for a character that was not.
    """
    counts: dict[tuple[str, str], dict[tuple[str, str], list[int]]] = defaultdict(lambda: defaultdict(lambda: [0] * 4))
    checks: dict[tuple[str, str], list[Check]] = defaultdict(list)

    def count(form: str, field: str, device: str, month: str, *added: int) -> None:
        for key in ((form, ""), (form, _column_of(field))):
            for part in (("all", ""), ("months", month), ("devices", device)):
                counts[key][part] = [a + b for a, b in zip(counts[key][part], added, strict=True)]

    for tally in all_tallies(db):
        count(*tally, 0, 0)
    for check in (check for check in made_checks(db) if check.outcome != UNCLEAR):
        of_accepted = check.outcome in (RIGHT, WRONG)
        count(check.form, check.field, check.device, check.created[:7], 0, 0, of_accepted, check.outcome == WRONG)
        for key in ((check.form, ""), (check.form, _column_of(check.field))):
            checks[key].append(check)
    return [
        {"form": form, "field": field, **_figures(*parts["all", ""]), **_standing(checks[form, field])}
        | {"unshown": _unshown(checks[form, field])}
        | {
            by: {name: _figures(*parts[by, name]) for kind, name in sorted(parts) if kind == by}
            for by in ("months", "devices")
        }
        for (form, field), parts in sorted(counts.items(), key=lambda item: item[0][0])
    ]


def warnings(rows: list[Json]) -> list[Json]:
    """Where the error is surely above the risk."""
    keys = "form", "field", "risk", "setting", "advice"
    return [{key: row[key] for key in keys} for row in rows if row["standing"] == "above"]


def _column_of(field: str) -> str:
    match field.split("."):
        case [table, row, column] if row.isdecimal():
            return f"{table}.*.{column}"
    return field


def _figures(written: int, accepted: int, checked: int, wrong: int) -> Json:
    shares = {
        "accepted_share": accepted / written if written else None,
        "wrong_share": wrong / checked if checked else None,
    }
    counts = {"written": written, "accepted": accepted, "checked": checked, "wrong": wrong}
    return counts | shares | {"interval": [round(end, 5) for end in interval(wrong, checked)]}


def _unshown(checks: list[Check]) -> Json:
    outcomes = [check.outcome for check in checks if check.outcome in (REST_RIGHT, REST_WRONG)]
    checked, wrong = len(outcomes), outcomes.count(REST_WRONG)
    return {"checked": checked, "wrong": wrong, "interval": [round(end, 5) for end in interval(wrong, checked)]}


def _standing(checks: list[Check]) -> Json:
    if not checks:
        return {"standing": "too_few", "risk": None, "setting": None, "advice": "nothing has been checked yet"}
    risk = checks[-1].risk
    current = [check for check in checks if (check.risk, check.models) == (risk, checks[-1].models)]
    wrong = sum(check.outcome in (WRONG, REST_WRONG) for check in current)
    (low, high), setting = interval(wrong, len(current)), None
    if low > risk:
        setting = next((lower for lower in _SETTINGS if lower < risk and _would_meet(current, lower, risk)), None)
        remedy = (
            f"set risk = {setting} for it, which would have kept the error within {risk}"
            if setting
            else f"no setting that was tried meets it: set risk = {_SETTINGS[-1]} for it, and train on your own paper"
        )
        standing, advice = (
            "above",
            f"{wrong} of {len(current)} checks were wrong, surely above the risk of {risk}; {remedy}",
        )
    elif high <= risk:
        standing, advice = "within", f"the error is surely within the risk of {risk}"
    else:
        standing, advice = "too_few", f"too few checks ({len(current)}) to tell whether the error is within {risk}"
    return {"standing": standing, "risk": risk, "setting": setting, "advice": advice}


def _would_meet(checks: list[Check], setting: float, risk: float) -> bool:
    kept = [check.outcome in (WRONG, REST_WRONG) for check in checks if check.least_risk <= setting]
    return len(kept) >= _FEWEST_LEFT and sum(kept) <= risk * len(kept)
