"""Each field's standing under its form's rules. The reader, the screens and the exports all ask here."""

import datetime
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from warraq.forms.expressions.evaluation import holds
from warraq.forms.expressions.operands import TooCostlyError, UndecidedError
from warraq.forms.rules.answers import Answers, answer_of, is_settled, is_written_in
from warraq.forms.rules.parts import with_parts_joined
from warraq.forms.rules.registered import check_registers
from warraq.forms.schema.logic import Rule, Rulebook
from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import Template
from warraq.results import Field

IsTaken = Callable[[str, str], bool]  # whether another record has this value in this field, or TABLE.COLUMN
_EMPTY = Field(None, "", 1.0, "empty")
_NO_SIGN_OF_INK = ("missing", "no_page", "faded")  # problems that do not matter in a question that is skipped
_LIKELY_EMPTY = 0.5  # the confidence from which a skipped question that seems empty is taken to be
_OF_KEYS = ("range", "date_range", "pattern", "wording")  # problems that a constraint may put in its own words


@dataclass(frozen=True)
class Standing:
    fields: dict[str, Field]  # all of the template's, in its order, with the calculated ones
    skipped: frozenset[str]  # questions that do not apply
    undecided: frozenset[str]  # those with a rule that waits for a value under review
    matches: dict[str, str | None]  # for each register, the key of the one row that has these values
    unique_values: frozenset[tuple[str, str]]  # what `is_taken` is to find in this record from now on


def standing(
    template: Template,
    fields: Mapping[str, Field],
    today: datetime.date,
    is_taken: IsTaken | None = None,
    confirmed: Collection[str] = (),
) -> Standing:
    """`fields` are as they were read, with any corrections, and not as an earlier call left them.

    `today` is the day on which the sheet was stored. `confirmed` names the values that a person has chosen to keep in
    spite of the rules. No value is changed, and nothing is stored.
    """
    book, given = _rules_of(template.whole), with_parts_joined(template.whole, fields)
    read = {name: _EMPTY if rule.calculation else given.get(name, _EMPTY) for name, rule in book.rules.items()}
    answers = Answers(book, read, today, confirmed)
    matches, unmatched = check_registers(book, read, answers)
    judge = _Judge(answers, is_taken, unmatched)
    judged = {name: judge.field(rule, read[name], name in confirmed) for name, rule in book.rules.items()}
    skipped = frozenset(name for name, applies in answers.applies.items() if applies is False)
    return Standing(judged, skipped, frozenset(judge.undecided), matches, frozenset(judge.unique_values))


def _rules_of(template: Template) -> Rulebook:
    """One that was built in code, as the collection sheets are, has fields and no rules."""
    if template.rules.rules:
        return template.rules
    rules = {spec.name: Rule(spec) for spec in template.fields}
    return Rulebook(rules, tuple(rules))


class _Judge:
    def __init__(self, answers: Answers, is_taken: IsTaken | None, unmatched: Mapping[str, str]) -> None:
        self._answers, self._is_taken, self._unmatched = answers, is_taken, unmatched
        self.undecided = {name for name, applies in answers.applies.items() if applies is None}
        self.unique_values: set[tuple[str, str]] = set()  # which two rows of a table may not share either

    def field(self, rule: Rule, field: Field, is_confirmed: bool) -> Field:
        name, applies = rule.spec.name, self._answers.applies[rule.spec.name]
        if rule.calculation:
            field = self._calculated(name)
        is_duplicate = self._is_duplicate(rule)
        if is_confirmed:
            return field
        if applies is False:
            return _when_skipped(field)
        if not field.value and is_settled(field):
            is_missing = applies and self._is_required(rule)
            return for_review(field, "missing") if is_missing else _released(field)
        if applies and field.value and self._breaks_constraint(rule, field):
            logic = rule.spec.logic
            message = logic.constraint_message or logic.constraint_message_en
            return for_review(field, "constraint", message) if is_settled(field) or message else field
        if name in self._unmatched:
            return for_review(field, self._unmatched[name])
        return for_review(field, "duplicate") if is_duplicate else field

    def _calculated(self, name: str) -> Field:
        """It has no value until all that it rests on is settled."""
        if name in self._answers.too_costly:
            return for_review(_EMPTY, "constraint")
        if name not in self._answers.known:
            self.undecided.add(name)
            return replace(_EMPTY, confidence=0.0)
        text = self._answers.known[name].text
        return Field(text, text, 1.0, "accepted") if text else _EMPTY

    def _is_required(self, rule: Rule) -> bool:
        """A table's column is required only in a row that is used, or that the table's count calls for."""
        spec, row = rule.spec, rule.spec.table
        if row and row.required:
            return spec.required or bool(rule.counts_rows) or self._answers.row_is_used(row.table, row.row)
        return spec.required

    def _breaks_constraint(self, rule: Rule, field: Field) -> bool:
        if not rule.constraint:
            return False
        own = answer_of(rule.spec, field.value) if field.problem in _OF_KEYS else None
        if not own and not is_settled(field):
            self.undecided.add(rule.spec.name)
            return False
        try:
            return not holds(rule.constraint.expression, self._answers.context(rule.constraint, rule.spec, own))
        except TooCostlyError:
            return True
        except UndecidedError:
            self.undecided.add(rule.spec.name)
            return False

    def _is_duplicate(self, rule: Rule) -> bool:
        answer = self._answers.known.get(rule.spec.name)
        if not (rule.spec.logic.unique and answer and answer.text):
            return False
        key = rule.spec.entry_name, answer.text
        is_repeated = key in self.unique_values
        self.unique_values.add(key)
        return is_repeated or bool(self._is_taken and self._is_taken(*key))


def _when_skipped(field: Field) -> Field:
    """An answer is kept, for a person to look at: it, or the answer that skips it, is a mistake."""
    if field.value:
        return field if field.problem == "whose_page" else for_review(field, "skipped")
    seems_empty = field.problem == "unsure" and field.confidence >= _LIKELY_EMPTY
    return _released(field) if not is_written_in(field) and (seems_empty or field.problem in _NO_SIGN_OF_INK) else field


def _released(field: Field) -> Field:
    if field.status != "review":
        return field
    return Field(field.value, field.text, field.confidence, "empty" if field.value is None else "accepted")
