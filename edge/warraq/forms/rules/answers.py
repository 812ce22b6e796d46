"""A record's values as its rules see them: blank where a question is skipped, and unknown while under review."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Mapping

from warraq.forms.expressions.evaluation import Context, evaluate, holds
from warraq.forms.expressions.operands import BLANK, Answer, Column, Operand, TooCostlyError, UndecidedError, as_answer
from warraq.forms.schema.logic import Bound, Rule, Rulebook, Target
from warraq.forms.schema.template import FieldSpec
from warraq.results import Field, Value

_OF_WRITING = ("scribble", "cells", "cancelled", "mark")  # problems that show ink, even where there is no value


def is_written_in(field: Field) -> bool:
    return bool(field.value or field.text) or field.problem in _OF_WRITING


def is_settled(field: Field) -> bool:
    """That a required field is empty is no doubt about what it holds."""
    return field.status != "review" or field.problem == "missing"


def answer_of(spec: FieldSpec, value: Value) -> Answer:
    if not value:
        return BLANK
    if not isinstance(value, str):
        return Answer(spec.type.as_text(value))
    if value in spec.options:
        return Answer(value, label=spec.option_names[spec.options.index(value)])
    if spec.codes and value in spec.codes:
        return Answer(spec.codes[value], label=value)
    return Answer(spec.type.as_text(value), spec.type.as_number(spec, value))


class Answers:
    def __init__(
        self, book: Rulebook, fields: Mapping[str, Field], today: datetime.date, confirmed: Collection[str]
    ) -> None:
        self.applies: dict[str, bool | None] = {}  # whether each question is relevant; None while that is undecided
        self.known: dict[str, Answer] = {}
        self.too_costly: set[str] = set()  # calculations that were given up
        self._today = today
        self._rows: dict[str, dict[int, list[Field]]] = defaultdict(lambda: defaultdict(list))
        for name, rule in book.rules.items():
            if rule.spec.table and not rule.calculation:
                self._rows[rule.spec.table.table][rule.spec.table.row].append(fields[name])
        for name in book.order:
            self._work_out(book.rules[name], fields[name], name in confirmed)

    def context(self, bound: Bound, spec: FieldSpec, own: Answer | None = None) -> Context:
        """`own` stands in for the field's value, settled or not."""

        def value_of(name: str) -> Operand:
            target = bound.targets[name]
            return own if own and target.field == spec.name else self._value(target)

        return Context(value_of, self._today, spec.table.row if spec.table else 1)

    def decide(self, bound: Bound, spec: FieldSpec) -> bool | None:
        """A question whose relevance cannot be worked out at all is asked."""
        try:
            return holds(bound.expression, self.context(bound, spec))
        except TooCostlyError:
            return True
        except UndecidedError:
            return None

    def row_is_used(self, table: str, row: int) -> bool:
        return any(map(is_written_in, self._rows[table][row]))

    def _work_out(self, rule: Rule, field: Field, is_confirmed: bool) -> None:
        spec, row = rule.spec, rule.spec.table
        verdicts = [self.decide(bound, spec) for bound in rule.relevant]
        applies = self.applies[spec.name] = False if False in verdicts else None if None in verdicts else True
        if rule.calculation:
            if applies is False or (row and not self.row_is_used(row.table, row.row)):
                self.known[spec.name] = BLANK
            elif applies:
                self._calculate(rule.calculation, spec)
        elif applies is False and not is_confirmed:
            self.known[spec.name] = BLANK
        elif is_settled(field) and (applies or is_confirmed or not field.value):
            self.known[spec.name] = answer_of(spec, field.value)

    def _calculate(self, bound: Bound, spec: FieldSpec) -> None:
        try:
            self.known[spec.name] = as_answer(evaluate(bound.expression, self.context(bound, spec)))
        except TooCostlyError:
            self.too_costly.add(spec.name)
        except UndecidedError:
            pass

    def _value(self, target: Target) -> Operand:
        if target.field:
            return self._known(target.field)
        rows = self._rows[target.table]
        if any(not is_settled(f) for cells in rows.values() if not any(map(is_written_in, cells)) for f in cells):
            raise UndecidedError  # it is not even known which rows are used
        used = [row for row in rows if self.row_is_used(target.table, row)]
        if not target.column:
            return Column((BLANK,) * len(used))
        cells = (f"{target.table}.{row}.{target.column}" for row in used)
        return Column(tuple(self._known(cell) for cell in cells if self.applies[cell] is not False))

    def _known(self, name: str) -> Answer:
        if name not in self.known:
            raise TooCostlyError if name in self.too_costly else UndecidedError
        return self.known[name]
