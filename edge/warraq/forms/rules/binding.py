"""Resolving the names in a template's expressions, and refusing any that could not be worked out."""

import difflib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from warraq.forms.expressions.evaluation import OWN
from warraq.forms.expressions.functions import FUNCTIONS
from warraq.forms.expressions.parser import parse_expression
from warraq.forms.expressions.syntax import Call, Own, Position, Reference, nodes_of
from warraq.forms.schema.logic import Bound, Rule, Rulebook, Target
from warraq.forms.schema.outline import Entry, Grid, Question, Section, section_spans
from warraq.forms.schema.template import FieldSpec
from warraq.support.tomlfile import Fault, SettingError


class Names:
    """What each ${name} of a template may stand for."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.tables = {entry.name: entry for entry in entries if isinstance(entry, Grid)}
        self.specs = {spec.name: spec for entry in entries for spec in _specs_of(entry)}
        self._columns: dict[str, list[Target]] = defaultdict(list)
        for table in self.tables.values():
            for column in table.columns:
                for name in (column.name, f"{table.name}.{column.name}"):
                    self._columns[name].append(Target(table=table.name, column=column.name))

    def bind(self, text: str, key: str, owner: str, spec: FieldSpec | None = None) -> Bound:
        """`spec` is the field on whose behalf it is worked out, and `owner` the entry that has it."""

        def refusal(cause: str, problem: Fault = "expression") -> SettingError:
            return SettingError(f"field {owner!r}: '{key}': {cause}", problem, key, (owner,))

        expression, targets = parse_expression(text), {}
        nodes = list(nodes_of(expression))
        calls = (node for node in nodes if isinstance(node, Call) and FUNCTIONS[node.function].takes_columns)
        summed = {operand for call in calls for operand in call.operands if isinstance(operand, Reference)}
        for node in nodes:
            if isinstance(node, Position) and not (spec and spec.table):
                raise refusal("position(..) is the number of a table's row, and this is in no table")
            if isinstance(node, Own):
                if not spec or owner != spec.entry_name:
                    raise refusal("a section or a table has no value for the dot to stand for; name a field")
                targets[OWN] = Target(spec.name)
            if isinstance(node, Reference):
                found, place = self._targets(node.name, spec), f"at character {node.at}, ${{{node.name}}}"
                if not found:
                    close = difflib.get_close_matches(node.name, [*self.specs, *self._columns], 1)
                    advice = "".join(f"; did you mean ${{{name}}}?" for name in close)
                    raise refusal(f"{place} names no field{advice}", "unknown_field")
                if len(found) > 1:
                    raise refusal(f"{place} is a column of several tables; name it as ${{TABLE.{node.name}}}")
                if found[0].table and node not in summed:
                    raise refusal(f"{place} has many rows; use sum(), count() or the like, or ${{TABLE.ROW.COLUMN}}")
                targets[node.name] = found[0]
        return Bound(expression, targets)

    def fields_of(self, target: Target) -> list[str]:
        if target.field or not target.column:
            return [target.field] if target.field else []
        return [f"{target.table}.{row + 1}.{target.column}" for row in range(self.tables[target.table].rows)]

    def _targets(self, name: str, spec: FieldSpec | None) -> list[Target]:
        """Within a table, a column's bare name means the cell in the same row."""
        if spec and spec.table and (cell := f"{spec.table.table}.{spec.table.row}.{name}") in self.specs:
            return [Target(cell)]
        if name in self.specs:
            return [Target(name)]
        return [Target(table=name)] if name in self.tables else self._columns.get(name, [])


def bind_rules(entries: Sequence[Entry]) -> Rulebook:
    """Raises SettingError."""
    names, rules = Names(entries), {}
    sections = [
        (span, section.name, names.bind(section.logic.relevant, "relevant", section.name))
        for section, span in section_spans(entries)
        if section.logic.relevant
    ]
    for at, entry in enumerate(entries):
        around = tuple(bound for span, _, bound in sections if at in span)
        for spec in _specs_of(entry):
            rules[spec.name] = _rule(spec, entry, around, names)
    needs = {name: set(_needs(rule, names)) for name, rule in rules.items()}
    try:
        return Rulebook(rules, tuple(TopologicalSorter(needs).static_order()))
    except CycleError as error:
        circle: list[str] = error.args[1][::-1]
        owners = {id(bound): name for _, name, bound in sections}
        raise _circle_error(rules[circle[0]], circle, names, owners) from error


def _specs_of(entry: Entry) -> list[FieldSpec]:
    if isinstance(entry, Section):
        return []
    return [entry.spec] if isinstance(entry, Question) else [cell.spec for cell in entry.cells]


def _rule(spec: FieldSpec, entry: Entry, around: tuple[Bound, ...], names: Names) -> Rule:
    def own(key: str) -> Bound | None:
        text = getattr(spec.logic, key)
        return names.bind(text, key, spec.entry_name, spec) if text else None

    of_table = None
    if isinstance(entry, Grid) and entry.logic.relevant:
        of_table = names.bind(entry.logic.relevant, "relevant", entry.name, spec)
    counts_rows = of_table if of_table and Position() in nodes_of(of_table.expression) else None
    relevant = (*around, *filter(None, (of_table, own("relevant"))))
    return Rule(spec, relevant, own("constraint"), own("calculation"), counts_rows)


def _needs(rule: Rule, names: Names) -> Iterator[str]:
    """A constraint changes no value, so it may name any field."""
    for bound in filter(None, (*rule.relevant, rule.calculation)):
        yield from _named(bound, names)


def _named(bound: Bound, names: Names) -> list[str]:
    return [name for target in bound.targets.values() for name in names.fields_of(target)]


def _circle_error(rule: Rule, circle: list[str], names: Names, sections: dict[int, str]) -> SettingError:
    """It is laid at the door of the expression by which the first field needs the second."""
    bound = next(b for b in (*rule.relevant, rule.calculation) if b and circle[1] in _named(b, names))
    key, spec = "calculation" if bound is rule.calculation else "relevant", rule.spec
    is_own = bound is rule.calculation or (spec.logic.relevant and bound is rule.relevant[-1])
    owner = sections.get(id(bound)) or (spec.table.table if spec.table and not is_own else spec.entry_name)
    cause = f"field {owner!r}: '{key}' forms a circle: {' needs '.join(circle)}; remove one of those rules"
    return SettingError(cause, "expression", key, (owner,))
