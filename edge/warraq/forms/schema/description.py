"""A field in plain data, for records, screens and workbooks."""

from typing import Any

from warraq.forms.schema.template import FieldSpec, Template

_LONGEST_COUNT = 4  # cells; a longer number with no range is taken for an identifier


def layout_of(spec: FieldSpec) -> dict[str, Any]:
    """Kept with each record, so that it can be shown and corrected after its template has changed."""
    own: dict[str, dict[str, Any]] = {
        "choice": {"options": list(spec.options), "multiple": spec.multiple},
        "date": {"order": spec.order},
    }
    where_true = {
        "label_en": spec.label_en,
        "option_labels": list(spec.option_labels),
        "option_labels_en": list(spec.option_labels_en),
        "decimals": spec.decimals,
        "quantity": _is_quantity(spec),
        "hijri": spec.calendar == "hijri",
        "listed": spec.lexicon is not None,
        "table": spec.table and {key: value for key, value in spec.table._asdict().items() if value},
    }
    layout = {"label": spec.label, "kind": spec.kind, **own.get(spec.kind, {})}
    return (
        layout | {key: value for key, value in where_true.items() if value} | ({} if spec.boxed else {"boxed": False})
    )


def layouts_of(template: Template) -> dict[str, dict[str, Any]]:
    return {spec.name: layout_of(spec) for spec in template.fields}


def _is_quantity(spec: FieldSpec) -> bool:
    if spec.kind != "digits" or spec.checksum:
        return False
    has_range = spec.minimum is not None or spec.maximum is not None
    return bool(spec.decimals) or (not spec.pattern and (has_range or spec.cells <= _LONGEST_COUNT))
