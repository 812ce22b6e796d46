"""What spot checks have measured."""

from collections import defaultdict

from warraq.records.events import Json
from warraq.records.intervals import interval
from warraq.records.store.database import Database
from warraq.records.store.tallies import Check, all_tallies, made_checks

RIGHT, WRONG, UNCLEAR = "right", "wrong", "unclear"  # the outcomes of a check
_SETTINGS = (0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0001)
_FEWEST_LEFT = 20  # checks that a lower risk must leave, to say anything of it


def accuracy(db: Database) -> list[Json]:
    """For each form, and then each of its fields: the figures in all, by month and by device.

    A table's column counts as one field. `standing` is about the latest risk and models alone.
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
        count(check.form, check.field, check.device, check.created[:7], 0, 0, 1, check.outcome == WRONG)
        for key in ((check.form, ""), (check.form, _column_of(check.field))):
            checks[key].append(check)
    return [
        {"form": form, "field": field, **_figures(*parts["all", ""]), **_standing(checks[form, field])}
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


def _standing(checks: list[Check]) -> Json:
    if not checks:
        return {"standing": "too_few", "risk": None, "setting": None, "advice": "nothing has been checked yet"}
    risk = checks[-1].risk
    current = [check for check in checks if (check.risk, check.models) == (risk, checks[-1].models)]
    wrong = sum(check.outcome == WRONG for check in current)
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
    kept = [check.outcome == WRONG for check in checks if check.least_risk <= setting]
    return len(kept) >= _FEWEST_LEFT and sum(kept) <= risk * len(kept)
