"""The figures on real questionnaires: the XLSForms in the data's folder `xlsforms`."""

import datetime
import tempfile
import tomllib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from xml.etree import ElementTree

from warraq.forms.render.clashes import clashes
from warraq.forms.rules.standing import standing
from warraq.forms.schema.template import DEFAULT_RISK, FieldSpec, Template
from warraq.forms.xlsform.importing import import_xlsform
from warraq.results import Field, Value
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.trial import Setting, Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, Figure, group, share
from warraq_export.synth.capture.pen import INKS
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.values import valid_value

_PAGES = 45  # at least, of each questionnaire, in whole copies
_TRIES = 20  # for an answer that meets its constraint
_FIRST_OPTION = 0.7  # how often it is ticked: it is mostly "yes", and a refusal leaves nothing to read


@group("questionnaires", "in Arabic alone", FIELD_MODELS)
def questionnaire_figures(material: Material) -> Iterator[Figure]:
    trial = Trial(material.data, material.held_out, 12)
    for source in sorted(material.data.glob("xlsforms/*.xlsx")):
        with tempfile.TemporaryDirectory() as folder:
            form, row = import_xlsform(source, Path(folder, "form.toml"), "ar")[0], source.stem
            yield Figure(row, "pages", len(form.pages), len(form.fields), "{:.0f}")
            yield share(row, "rules kept", *_rules_kept(Path(folder, "form.toml")))
        yield Figure(row, "overlaps", len(clashes(form)), len(form.fields), "{:.0f}")
        yield from _filled_copies(row, form, trial)


def _rules_kept(path: Path) -> tuple[int, int]:
    """Of the XForm's `relevant`s and `constraint`s, how many the template has, and how many there are."""
    template = tomllib.loads(path.read_text("utf-8"))
    binds = [bind.attrib for bind in ElementTree.parse(path.with_name(template["xform"])).iterfind(".//{*}bind")]
    given = [
        (bind["nodeset"].rpartition("/")[2], key) for bind in binds for key in ("relevant", "constraint") if key in bind
    ]
    entries = [entry for field in template["field"] for entry in (field, *field.get("column", []))]
    kept = {(entry["name"], key) for entry in entries for key in entry}
    return sum(rule in kept for rule in given), len(given)


def _filled_copies(row: str, form: Template, trial: Trial) -> Iterator[Figure]:
    skipped: list[bool] = []  # whether each went to review
    ticks: list[tuple[bool, bool]] = []  # whether each choice is right, and accepted
    for _ in range(-(-_PAGES // len(form.pages))):
        answers, skips = _answers(form, trial.pool.words.names, trial.rng)
        setting = Setting(["scanned"], INKS, "adbase", value_of=partial(_answer, answers))
        outcomes = trial.run(form, len(form.pages), [DEFAULT_RISK], setting).outcomes
        fields = standing(
            form, {it.spec.name: it.fields[DEFAULT_RISK] for it in outcomes}, datetime.date.today()
        ).fields
        skipped += [fields[name].status == "review" for name in skips]
        ticks += [(it.is_right, it.is_accepted(DEFAULT_RISK)) for it in outcomes if it.spec.options and it.meant]
    yield share(row, "skipped questions in review", sum(skipped), len(skipped))
    yield share(row, "choices right", sum(is_right for is_right, _ in ticks), len(ticks))
    yield share(row, "choices accepted", sum(is_accepted for _, is_accepted in ticks), len(ticks))


def _answer(answers: dict[str, Value], spec: FieldSpec, _: Person) -> Value:
    return answers.get(spec.name)


def _answers(form: Template, names: list[str], rng: Random) -> tuple[dict[str, Value], frozenset[str]]:
    """Of someone who follows the skips; and the questions that they skip."""

    def judged() -> tuple[frozenset[str], set[str]]:
        fields = {name: Field(value, "", 1.0, "accepted") for name, value in answers.items()}
        found = standing(form, fields, datetime.date.today())
        return found.skipped, {name for name, field in found.fields.items() if field.problem == "constraint"}

    specs = {spec.name: spec for spec in form.fields}
    answers = {name: valid_value(spec, names, rng) for name, spec in specs.items()}
    answers |= {
        s.name: s.options[0] for s in form.fields if s.options and not s.multiple and rng.random() < _FIRST_OPTION
    }
    for _ in range(_TRIES):
        answers |= {name: valid_value(specs[name], names, rng) for name in sorted(judged()[1] & specs.keys())}
    skips = judged()[0]
    return {name: value for name, value in answers.items() if name not in skips}, skips
