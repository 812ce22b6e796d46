"""The figures on registers: what they settle, whom they mistake, and what a long one costs."""

import datetime
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random

from warraq.forms.schema.template import DEFAULT_RISK, FieldSpec, Template
from warraq.forms.template_file import load_template
from warraq.support.script import western_digits
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.forms import FIELDS
from warraq_export.evaluate.accuracy.trial import Setting, Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, Figure, group, share
from warraq_export.synth.capture.pen import INKS
from warraq_export.synth.forms.filler import Person

_ROWS, _MANY_ROWS, _ON_A_SHEET = 20_000, 1_000_000, 10
_RUN = 200  # numbers that are issued one after another
_READINGS = 40  # of each field, as the reader gives
_NAMED = """
    {name = "number", kind = "digits", cells = 10, register = "r.number"},
    {name = "born", kind = "date", register = "r.born"},
"""
_PEAK = (
    "import re, sys; from warraq.forms.template_file import load_template; load_template(sys.argv[1]); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


@group("registers", f"ten digits in pen, against {_ROWS:,}", FIELD_MODELS)
def register_figures(material: Material) -> Iterator[Figure]:
    trial = Trial(material.data, material.held_out, 11)
    for row, run in (("scattered numbers", 1), (f"numbers in runs of {_RUN}", _RUN)):
        starts = (trial.rng.randrange(10**9, 10**10 - run) for _ in range(_ROWS // run))
        yield from _against(row, sorted({str(start + step) for start in starts for step in range(run)}), trial)


def _against(row: str, numbers: list[str], trial: Trial) -> Iterator[Figure]:
    """Every other field is of someone who is not registered, and whose number is one digit from a row."""
    registered = set(numbers)

    def number(spec: FieldSpec, person: Person) -> str:
        rng, digits = person.rng, western_digits(person.writer.digits())
        own = rng.choice([it for it in rng.sample(numbers, _ROWS // 10) if set(it) <= set(digits)] or numbers)
        while int(spec.name) % 2 and own in registered:
            at = rng.randrange(len(own))
            near = own[:at] + rng.choice(digits) + own[at + 1 :]
            own = own if near in registered else near
        return own

    with tempfile.TemporaryDirectory() as folder:
        form = _numbers_form(Path(folder), numbers)
        tally = trial.run(form, 2 * FIELDS // _ON_A_SHEET, [DEFAULT_RISK], Setting(pens=INKS, value_of=number))
    for column, is_registered in (("registered, accepted", True), ("unregistered, taken for a row", False)):
        own = [it for it in tally.outcomes if (it.meant in registered) == is_registered]
        matched = [it for it in own if it.is_accepted(DEFAULT_RISK) and it.fields[DEFAULT_RISK].value in registered]
        yield share(row, column, len(matched), len(own), "{:.2%}")
        if is_registered:
            yield share(row, "of those, as another", sum(not it.is_right for it in matched), len(matched), "{:.2%}")


def _numbers_form(folder: Path, numbers: list[str]) -> Template:
    (folder / "rows.csv").write_text("\n".join(["number", *numbers]))
    places = range(_ON_A_SHEET)
    registers = ", ".join(f'{{name = "r{at}", file = "rows.csv"}}' for at in places)
    keys = 'label = "رقم", kind = "digits", cells = 10'
    fields = ", ".join(f'{{name = "{at}", {keys}, register = "r{at}.number"}}' for at in places)
    (folder / "form.toml").write_text(f'id = "numbers"\nregister = [{registers}]\nfield = [{fields}]', "utf-8")
    return load_template(folder / "form.toml")


@group("register-size", "a register of numbers, birth dates and names")
def size_figures(_material: Material) -> Iterator[Figure]:
    rng, row, sheets = Random(0), f"{_MANY_ROWS:,} rows", 200

    def people(count: int) -> Iterator[tuple[str, str]]:
        for _ in range(count):
            born = datetime.date(1940, 1, 1) + datetime.timedelta(rng.randrange(31_000))
            yield str(rng.randrange(10**9, 10**10)), born.isoformat()

    with tempfile.TemporaryDirectory() as folder:
        path, peaks = Path(folder, "form.toml"), []
        path.write_text(f'id = "t"\nregister = [{{name = "r", file = "rows.csv"}}]\nfield = [{_NAMED}]')
        for count in (1, _MANY_ROWS):
            with Path(folder, "rows.csv").open("w", encoding="utf-8") as file:
                file.write("number,born,name\n")
                file.writelines(f"{number},{born},محمد عبد الله الخطيب\n" for number, born in people(count))
            peaks.append(
                int(subprocess.run([sys.executable, "-c", _PEAK, path], capture_output=True, check=True).stdout)
            )
        start = time.process_time()
        register = load_template(path).rules.registers["r"]
        loaded = time.process_time()
        for number in range(sheets):
            own = register.index.row(number).values
            numbers, dates = zip(*people(_READINGS), (own["number"], own["born"]), strict=True)
            register.rows_with({"number": numbers, "born": dates})
            register.rows_with({heading: [value] for heading, value in own.items()})
    yield Figure(row, "more a sheet", 1000 * (time.process_time() - loaded) / sheets, sheets, "{:.1f} ms")
    yield Figure(row, "more memory", (peaks[1] - peaks[0]) / 1024, 1, "{:.0f} MB")
    yield Figure(row, "to load", loaded - start, 1, "{:.0f} s")
