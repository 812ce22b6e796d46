"""What a visitor is shown and asked. Nothing tells them who is in a register, or what another record holds."""

from typing import cast

from warraq.forms.kinds import FieldLayout
from warraq.records.assembly import status_of
from warraq.records.types import Record, StoredField

_FOR_THE_STAFF = ("unregistered", "mismatch", "duplicate")
_NOT_ASKED = ("no_page", "skipped", *_FOR_THE_STAFF)


def for_visitor(record: Record) -> Record:
    """A value that only a register or another record puts in doubt looks as it would if they did not."""
    fields = {name: _as_if_alone(field) for name, field in record["fields"].items()}
    layouts = {name: _without(layout, "register") for name, layout in record["layout"].items()}
    status = status_of(fields) if record["status"] == "review" else record["status"]
    return cast(Record, _without(record, "matches") | {"fields": fields, "layout": layouts, "status": status})


def questions(record: Record) -> list[str]:
    """The fields in review that their writer can settle."""
    return [
        name
        for name, field in record["fields"].items()
        if field["status"] == "review"
        and field.get("problem") not in _NOT_ASKED
        and name not in record.get("skipped", ())
        and record["layout"][name]["kind"] != "calculate"
    ]


def _as_if_alone(field: StoredField) -> StoredField:
    if field.get("problem") not in _FOR_THE_STAFF:
        return field
    return cast(StoredField, _without(field, "reason", "problem", "check") | {"status": "accepted"})


def _without(whole: Record | StoredField | FieldLayout, *keys: str) -> dict[str, object]:
    return {key: value for key, value in whole.items() if key not in keys}
