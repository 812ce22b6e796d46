"""A field in plain data, for records, screens and workbooks."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, cast

from warraq.forms.kinds import KINDS, FieldLayout, Kind
from warraq.forms.kinds.base import LONGEST_TEXT, SheetCell
from warraq.forms.schema.template import FieldSpec, Rect, Template


def layout_of(spec: FieldSpec) -> FieldLayout:
    layout: FieldLayout = {"label": spec.label, "kind": spec.kind}
    if spec.label_en:
        layout["label_en"] = spec.label_en
    if spec.table:
        layout["table"] = {key: value for key, value in spec.table._asdict().items() if value}
    if not spec.boxed:
        layout["boxed"] = False
    told = {key: getattr(spec.logic, key) for key in ("constraint_message", "constraint_message_en", "register")}
    return cast(FieldLayout, {**layout, **{key: text for key, text in told.items() if text}, **spec.type.layout(spec)})


def layouts_of(template: Template) -> dict[str, FieldLayout]:
    return {spec.name: layout_of(spec) for spec in template.answers}


def spec_from(layout: Mapping[str, Any]) -> FieldSpec:
    """As much of a field as its stored layout tells: enough to parse a value, and none of its rules.

    A kind that only a later release knows is taken for text.
    """
    return FieldSpec(
        "",
        layout.get("label", ""),
        layout["kind"] if layout["kind"] in KINDS else "text",
        Rect(0, 0, 0, 0),
        cells=LONGEST_TEXT,
        decimals=layout.get("decimals", 0),
        order=layout.get("order", "ymd"),
        calendar="hijri" if layout.get("hijri") else "gregorian",
        options=tuple(layout.get("options", ())),
        multiple=layout.get("multiple", False),
    )


def in_spreadsheet(value: Any, layout: Mapping[str, Any]) -> SheetCell:
    """Whatever is not what its kind promises stays text."""
    if isinstance(value, list):
        return SheetCell("; ".join(map(str, value)))
    if not isinstance(value, str):
        return SheetCell(value if isinstance(value, bool | None) else str(value), "General")
    with suppress(ValueError):
        return KINDS.get(layout["kind"], Kind()).in_spreadsheet(cast(FieldLayout, layout), value)
    return SheetCell(value)
