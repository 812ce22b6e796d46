"""The rows of a register that a record's field may mean. They are for an operator, and never for a visitor."""

from warraq.forms.registers.loading import matched_together, named_column
from warraq.forms.registers.suggestions import likely_rows
from warraq.forms.schema.template import Template
from warraq.records.events import Json
from warraq.records.types import Record


def likely_rows_for(template: Template | None, record: Record, name: str) -> list[Json]:
    """The best first, each with its `key`, its `cells` by heading, and the `values` that it gives the fields."""
    groups = matched_together(template.answers).values() if template else ()
    specs = next((group for group in groups if any(spec.name == name for spec in group)), [])
    headings = {spec.name: named_column(spec)[1] for spec in specs if spec.name in record["fields"]}
    given = {heading: str(value) for own, heading in headings.items() if (value := record["fields"][own]["value"])}
    if template is None or not given:
        return []
    return [
        {"key": row.key, "cells": row.cells, "values": {own: row.values[heading] for own, heading in headings.items()}}
        for row in likely_rows(template.rules.registers[named_column(specs[0])[0]], given)
    ]
