"""A `relevant` in words that the person with the pen can follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from warraq.forms.expressions.operands import as_text
from warraq.forms.expressions.syntax import Call, Constant, Expression, Operation, Position, Reference, joined_by
from warraq.forms.rules.binding import Names
from warraq.forms.schema.logic import Bound, Logic
from warraq.forms.schema.outline import Entry, Grid, Question, Section, section_spans
from warraq.forms.schema.template import FieldSpec, Guide, Wording
from warraq.support.script import arabic_digits

_LONGEST_QUOTE = 32  # characters of a label


class _Language(NamedTuple):
    is_english: bool
    question: str
    quoted: str
    answer: str
    signs: Mapping[str, str]  # how an answer stands to a value
    joins: Mapping[str, str]
    only_if: str
    depending: str
    else_go_to: str
    else_end: str
    else_skip: str
    rows: str


_ARABIC = _Language(
    False,
    "س{}",
    "«{}»",
    "جواب {}",
    {
        "=": "{} {}",
        "!=": "{} غير {}",
        "<": "{} أقل من {}",
        "<=": "{} {} أو أقل",
        ">": "{} أكثر من {}",
        ">=": "{} {} أو أكثر",
        "has": "في {} {}",
        "lacks": "{} بلا {}",
        "blank": "{} فارغاً",
        "given": "{} غير فارغ",
    },
    {"and": " وكان ", "or": " أو كان ", "values": " أو ", "list": "، "},
    "إن كان {}",
    "إن انطبق، بحسب {}",
    "فقط {}، وإلا فانتقل إلى {}",
    "فقط {}، وإلا فقد انتهت الأسئلة",
    "فقط {}، وإلا فتخطَّ هذا القسم",
    "املأ بعدد {}",
)
_ENGLISH = _Language(
    True,
    "Q{}",
    "“{}”",
    "{}",
    {
        "=": "{} is {}",
        "!=": "{} is not {}",
        "<": "{} is under {}",
        "<=": "{} is {} or less",
        ">": "{} is over {}",
        ">=": "{} is {} or more",
        "has": "{} includes {}",
        "lacks": "{} does not include {}",
        "blank": "{} is empty",
        "given": "{} is answered",
    },
    {"and": " and ", "or": " or ", "values": " or ", "list": ", "},
    "if {}",
    "if it applies, given {}",
    "Only {}; if not, go to {}",
    "Only {}; if not, you have finished",
    "Only {}; if not, skip this part",
    "Fill in as many as {}",
)
_OPPOSITE = {"=": "!=", "<": ">=", ">": "<=", "has": "lacks", "blank": "given", "and": "or"}
_OPPOSITE |= {second: first for first, second in _OPPOSITE.items()}
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class _UnsayableError(Exception):
    pass


class _Test(NamedTuple):
    """One answer against one value."""

    spec: FieldSpec
    sign: str
    value: str


def guides_of(entries: Sequence[Entry], numbered: bool) -> dict[str, Guide]:
    """What is printed with each section, table, column and field that has a number or a condition."""
    names, spans = Names(entries), list(section_spans(entries))
    asked = [q for entry in entries for q in _questions_of(entry) if q.spec.read_as]
    numbers = {q.spec.entry_name: number for number, q in enumerate(asked, 1)} if numbered else {}
    guides = {}
    for at, entry in enumerate(entries):
        around = [section for section, span in spans if at in span and section.logic.relevant]
        said = [term for s in around for term in joined_by("and", names.bind(s.logic.relevant, "", "").expression)]
        speaker = _Speaker(names, numbers, said)
        if isinstance(entry, Section):
            span = next(span for section, span in spans if section is entry)
            guides[entry.name] = speaker.of_section(entry, entries[span.stop :], bool(span))
            continue
        if isinstance(entry, Grid):
            guides[entry.name] = speaker.of_field(entry.logic, entry.cells[0].spec, 0)
        for question in _questions_of(entry):
            spec = question.spec
            guides[spec.entry_name] = speaker.of_field(spec.logic, spec, numbers.get(spec.entry_name, 0))
    return {name: guide for name, guide in guides.items() if guide != Guide()}


def _questions_of(entry: Entry) -> list[Question]:
    """Of a table, its first row."""
    if isinstance(entry, Grid):
        return [entry.cell(1, column) for column in entry.columns]
    return [entry] if isinstance(entry, Question) else []


@dataclass(frozen=True)
class _Speaker:
    names: Names
    numbers: Mapping[str, int]
    said: Sequence[Expression]  # by the sections around, so not to be said again

    def of_field(self, logic: Logic, spec: FieldSpec, number: int) -> Guide:
        arabic, english = (self._condition(logic, spec, language) for language in (_ARABIC, _ENGLISH))
        return Guide(number, arabic, english[:1].upper() + english[1:])

    def of_section(self, section: Section, later: Sequence[Entry], has_questions: bool) -> Guide:
        def sentence(language: _Language) -> str:
            condition = self._condition(section.logic, None, language)
            if not condition or not has_questions or section.logic.relevant_message:
                return condition
            if not following:
                return language.else_end.format(condition)
            if not self.numbers:
                return language.else_skip.format(condition)
            return language.else_go_to.format(condition, self._name(following, language))

        following = next((q.spec for entry in later for q in _questions_of(entry) if q.spec.read_as), None)
        return Guide(0, sentence(_ARABIC), sentence(_ENGLISH), is_sentence=has_questions)

    def _condition(self, logic: Logic, spec: FieldSpec | None, language: _Language) -> str:
        if logic.relevant_message or not logic.relevant:
            return logic.relevant_message_en if language.is_english else logic.relevant_message
        bound = self.names.bind(logic.relevant, "relevant", spec.entry_name if spec else "", spec)
        terms = [term for term in joined_by("and", bound.expression) if term not in self.said]
        rows = []
        try:
            for term in list(terms):
                if count := _count_of_rows(term):
                    terms.remove(term)
                    answer = language.answer.format(self._name(self._asked(count, bound), language))
                    rows.append(language.rows.format(answer))
            clause = self._clause(Operation("and", tuple(terms)), bound, language) if terms else ""
        except _UnsayableError:
            sources = dict.fromkeys(self._name(source, language) for source in self._sources(bound))
            return language.depending.format(language.joins["list"].join(sources)) if sources else ""
        return language.joins["list"].join(filter(None, [clause and language.only_if.format(clause), *rows]))

    def _clause(self, expression: Expression, bound: Bound, language: _Language, negated: bool = False) -> str:
        if isinstance(expression, Call) and expression.function == "not":
            return self._clause(expression.operands[0], bound, language, not negated)
        if not _is_compound(expression):
            return self._said([self._test(expression, bound, negated)], language)
        assert isinstance(expression, Operation)
        terms = joined_by(expression.operator, expression)
        word = _OPPOSITE[expression.operator] if negated else expression.operator
        parts: list[str] = []
        alike: dict[tuple[str, str], list[_Test]] = {}
        for term in terms:
            inner, is_negated = term, negated
            while isinstance(inner, Call) and inner.function == "not":
                inner, is_negated = inner.operands[0], not is_negated
            if _is_compound(inner):
                clause = self._clause(inner, bound, language, is_negated)
                parts.append(f"({clause})" if len(terms) > 1 else clause)
                continue
            test = self._test(inner, bound, is_negated)
            can_share = test.sign in (("=", "has") if word == "or" else ("!=", "lacks"))
            alike.setdefault((test.spec.name, test.sign if can_share else str(len(alike))), []).append(test)
        return language.joins[word].join([*(self._said(tests, language) for tests in alike.values()), *parts])

    def _test(self, expression: Expression, bound: Bound, negated: bool) -> _Test:
        match expression:
            case Reference():
                test = _Test(self._asked(expression, bound), "given", "")
            case Call("selected", (Reference() as field, Constant(value))):
                spec = self._asked(field, bound)
                test = _Test(spec, "has" if spec.multiple else "=", as_text(value))
            case Operation(sign, (Reference() as field, Constant(value))) if sign in _OPPOSITE:
                test = _Test(self._asked(field, bound), sign, as_text(value))
            case Operation(sign, (Constant(value), Reference() as field)) if sign in _OPPOSITE:
                test = _Test(self._asked(field, bound), _TURNED.get(sign, sign), as_text(value))
            case _:
                raise _UnsayableError
        if test.sign in ("=", "!=") and (not test.value or test.spec.type.shape == "square"):
            test = test._replace(sign="given" if (test.sign == "=") == bool(test.value) else "blank")
        return test._replace(sign=_OPPOSITE[test.sign]) if negated else test

    def _said(self, tests: list[_Test], language: _Language) -> str:
        answer = language.answer.format(self._name(tests[0].spec, language))
        values = language.joins["values"].join(_value_of(test, language) for test in tests)
        return language.signs[tests[0].sign].format(answer, values)

    def _asked(self, reference: Reference, bound: Bound) -> FieldSpec:
        spec = self.names.specs.get(bound.targets[reference.name].field)
        if not spec or not spec.read_as:
            raise _UnsayableError
        return spec

    def _sources(self, bound: Bound) -> list[FieldSpec]:
        """The questions that it rests on, through any calculations."""
        found: dict[str, FieldSpec] = {}
        waiting = [bound]
        while waiting:
            for name in (name for target in waiting.pop().targets.values() for name in self.names.fields_of(target)):
                spec = self.names.specs[name]
                if name not in found and spec.logic.calculation:
                    waiting.append(self.names.bind(spec.logic.calculation, "calculation", spec.entry_name, spec))
                found[name] = spec
        return [spec for spec in found.values() if spec.read_as]

    def _name(self, spec: FieldSpec, language: _Language) -> str:
        if number := self.numbers.get(spec.entry_name):
            return language.question.format(number if language.is_english else arabic_digits(str(number)))
        return _quoted(Wording(spec.label or spec.name, spec.label_en), language)


def _is_compound(expression: Expression) -> bool:
    return isinstance(expression, Operation) and expression.operator in ("and", "or")


def _count_of_rows(term: Expression) -> Reference | None:
    match term:
        case Operation("<=", (Position(), Reference() as count)):
            return count
    return None


def _value_of(test: _Test, language: _Language) -> str:
    spec, value = test.spec, test.value
    if value in spec.options:
        at = spec.options.index(value)
        return _quoted(Wording(spec.option_names[at], "".join(spec.option_labels_en[at : at + 1])), language)
    if spec.type.reader == "digits":
        return value if language.is_english else arabic_digits(value)
    return _quoted(Wording(next((label for label, code in spec.codes.items() if code == value), value)), language)


def _quoted(wording: Wording, language: _Language) -> str:
    text = (wording.label_en if language.is_english else "") or wording.label
    is_long = len(text) > _LONGEST_QUOTE
    return language.quoted.format(text[:_LONGEST_QUOTE].rsplit(" ", 1)[0] + "…" if is_long else text)
