"""The fields that a broken rule concerns, which an operator needs to see together."""

from collections.abc import Iterator

from warraq.forms.registers.loading import matched_together
from warraq.forms.schema.logic import Bound, Rulebook
from warraq.forms.schema.template import Template
from warraq.records.types import Record


def related_fields(record: Record, template: Template | None) -> dict[str, list[str]]:
    """For each field in review that has any: those that its rule reads, or that share its row of a register."""
    if template is None:
        return {}
    groups = [[spec.name for spec in specs] for specs in matched_together(template.answers).values()]
    related = {}
    for name, field in record["fields"].items():
        if field["status"] == "review" and name in template.rules.rules:
            others = list(_read_by_broken_rule(template.rules, name, field.get("problem", "")))
            others += [other for group in groups if name in group for other in group]
            related[name] = [other for other in record["fields"] if other != name and other in others]
    return {name: others for name, others in related.items() if others}


def _read_by_broken_rule(book: Rulebook, name: str, problem: str) -> Iterator[str]:
    rule = book.rules[name]
    broken = {"constraint": (rule.constraint, rule.calculation), "skipped": rule.relevant, "missing": rule.relevant}
    for bound in filter(None, broken.get(problem, ())):
        yield from _read_by(book, name, bound)


def _read_by(book: Rulebook, name: str, bound: Bound) -> Iterator[str]:
    """A calculation brings what it rests on. Within a table, a column means the cell of the same row."""
    own = book.rules[name].spec.table
    for other, rule in book.rules.items():
        cell = rule.spec.table
        is_other_row = own and cell and own.table == cell.table and own.row != cell.row
        names = {target.field or f"{target.table}.{target.column}" for target in bound.targets.values()}
        if other in names or (cell and not is_other_row and f"{cell.table}.{cell.column}" in names):
            yield other
            if rule.calculation and other != name:
                yield from _read_by(book, other, rule.calculation)
