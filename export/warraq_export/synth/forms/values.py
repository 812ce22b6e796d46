"""Values for simulated people to write."""

import datetime
from collections.abc import Callable
from random import Random

from stdnum import iban

from warraq.errors import UsageError
from warraq.features.cell_window import CODE_CHARACTERS
from warraq.forms.kinds.digits import amount_value
from warraq.forms.schema.template import FieldSpec, Template
from warraq.forms.values.patterns import may_come_to_fit
from warraq.results import Value
from warraq.support.script import LAM_ALEFS, LETTERS, WESTERN_DIGITS, bare_alef, western_digits
from warraq_export.synth.forms.filler import Entry, Person

_LONGEST_FREE_NUMBER, _LARGEST_AMOUNT, _BARCODE_LENGTH = 10, 99_999, 20
_ANY_LETTER = [*LETTERS, *LAM_ALEFS, *[letter for letter in LETTERS if letter not in "آؤئإ"] * 2, "لا", *"   "]


def invent_values(template: Template, names: list[str], rng: Random) -> dict[str, Value]:
    """A valid value for every field."""
    return {spec.name: valid_value(spec, names, rng) for spec in template.fields}


def is_meant(read: Value, meant: Value) -> bool:
    """Writers add and omit an alef's hamza freely, and the data sets' labels follow them."""
    if isinstance(read, list) and isinstance(meant, list):
        return sorted(read) == sorted(meant)
    return bare_alef(western_digits(str(read))) == bare_alef(western_digits(str(meant)))


def valid_value(spec: FieldSpec, names: list[str], rng: Random, digits: str = "0123456789") -> Value:
    """Numbers hold only the given `digits`."""

    def first(make: Callable[[], str], fits: Callable[[str], bool]) -> str:
        for _ in range(20_000):
            if fits(text := make()):
                return text
        raise UsageError(f"field '{spec.name}': the simulator cannot think of a value that fits it")

    def date() -> str:
        day = datetime.date(1940, 1, 1) + datetime.timedelta(rng.randrange(31_000))
        return day.isoformat() if spec.calendar != "hijri" else f"{day.year - 580}-{day.month:02}-{min(day.day, 30):02}"

    def number() -> str:
        if spec.decimals:
            most = min(spec.maximum or _LARGEST_AMOUNT, 10 ** (spec.cells - spec.decimals) - 1)
            whole = rng.randint(int(spec.minimum or 0), int(most))
            return amount_value(str(whole), "".join(rng.choices(digits, k=spec.decimals)), spec.decimals)
        if spec.maximum is not None:
            return str(rng.randint(int(spec.minimum or 0), int(spec.maximum)))
        return "".join(rng.choices(digits, k=spec.cells if spec.boxed else rng.randint(2, min(spec.cells + 1, 12)) - 1))

    if spec.kind == "date":
        return first(date, lambda text: set(text) <= set(digits + "-"))
    if spec.kind == "time":
        return first(
            lambda: f"{rng.randrange(24):02}:{rng.randrange(60):02}", lambda text: set(text) <= set(digits + ":")
        )
    if spec.kind == "digits":
        return first(number, lambda text: set(text) <= set(digits + ".") and not spec.check(text))
    if spec.kind in ("code", "barcode"):
        return first(lambda: _code(spec, rng), lambda text: not spec.check(text))
    if spec.kind in ("letters", "text"):
        room = spec.cells if spec.kind == "letters" else 25
        pool = spec.lexicon.entries if spec.lexicon else names
        return first(lambda: rng.choice(pool), lambda text: len(text) <= room and _can_be_written(text, spec))
    if spec.kind == "choice":
        option = rng.choice(spec.options)
        return [option] if spec.multiple else option
    return spec.kind == "signature" or rng.random() < 0.5


def _can_be_written(text: str, spec: FieldSpec) -> bool:
    return set(text) <= set(LETTERS + " ") or (spec.kind == "text" and text.isdigit())


def _code(spec: FieldSpec, rng: Random) -> str:
    if spec.checksum == "iban":
        account = "".join(rng.choices(WESTERN_DIGITS, k=20))
        return f"SA{iban.calc_check_digits(f'SA00{account}')}{account}"
    code = ""
    while len(code) < (spec.cells if spec.in_cells else _BARCODE_LENGTH):
        choices = rng.sample(CODE_CHARACTERS, len(CODE_CHARACTERS))
        more = next((it for it in choices if not spec.pattern or may_come_to_fit(spec.pattern, code + it)), "")
        if not more:
            break
        code += more
    return code


def one_character_from(value: str, rng: Random, digits: str = WESTERN_DIGITS) -> str:
    at = rng.choice([at for at, sign in enumerate(value) if sign != " "])
    others = [
        sign for sign in (digits if value[at].isdigit() else LETTERS[7:]) if bare_alef(sign) != bare_alef(value[at])
    ]
    return value[:at] + rng.choice(others) + value[at + 1 :]


def mistakes(value: Value, text: str, entry: Entry) -> set[int] | None:
    """The places in a reading's text that are wrong; None if mending characters would not make it right."""
    if is_meant(value, entry.value):
        return set()
    read, written = (bare_alef(western_digits(each)) for each in (text, entry.text))
    if entry.reason or len(read) != len(written):
        return None
    return {at for at, (seen, meant) in enumerate(zip(read, written, strict=True)) if seen != meant} or None


def any_value(spec: FieldSpec, person: Person, empty_share: float) -> Value:
    """As `valid_value`, but of any length, with rare letters as likely as common ones, and at times nothing."""
    rng = person.rng
    if rng.random() < empty_share * (3 if spec.kind == "signature" else 1):
        return False if spec.kind == "checkbox" else None
    length = rng.choice((spec.cells, spec.cells, rng.randint(1, spec.cells)))
    if spec.kind == "letters" and not spec.lexicon:
        letters = rng.choices(_ANY_LETTER, k=length)
        return " ".join("".join(letters)[: spec.cells].split()) or "و"
    if spec.kind == "code":
        return "".join(rng.choices(CODE_CHARACTERS, k=length))
    if spec.kind == "digits":
        digits = western_digits(person.writer.digits())
        return "".join(rng.choices(digits, k=length if spec.boxed else rng.randint(1, _LONGEST_FREE_NUMBER)))
    if spec.kind == "text" and not spec.lexicon:
        return True
    if spec.multiple:
        return [option for option in spec.options if rng.random() < 0.45] or [spec.options[0]]
    return valid_value(spec, person.words.names, rng)
