"""The figures on forms."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import warraq
from warraq.forms.schema.template import DEFAULT_RISK, Template
from warraq.support.script import LETTERS, plain
from warraq_export.data.corpus import STRANGERS
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.measuring_forms import STANDARD, kind_of, measuring_form
from warraq_export.evaluate.accuracy.outcomes import ACCEPTED, RIGHT, Outcome, grouped, staying_wrong, work_left
from warraq_export.evaluate.accuracy.trial import EVERYDAY, THRESHOLDED, Setting, Tally, Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, Figure, group, share
from warraq_export.scoring.metrics import calibration_error
from warraq_export.synth.capture.pen import INKS
from warraq_export.synth.forms.habits import HABITS
from warraq_export.synth.forms.values import is_meant

FIELDS = 2000  # in each row
_RISKS = (0.002, DEFAULT_RISK, 0.05)
_SOURCES = {"ADBase": "adbase", "MNIST": "mnist", "HMBD": "hmbd"}
_HARD_PAPER = ("folded", "curled", "shadowed", "stretched", "faxed")
_NUMBERS = ("ten digits", "five digits", "two digits", "date", "number written freely")
_OTHERS = ("code", "boxed name", "boxed town from a list", "joined writing", "signature", "checkbox", "choice")


def measured(
    trial: Trial, form: Template, setting: Setting | None = None, fields: int = FIELDS, risks: tuple[float, ...] = ()
) -> list[Outcome]:
    """So many `fields` of each of the form's kinds."""
    each = min(Counter(spec.name.partition(" #")[0] for spec in form.fields).values())
    return trial.run(form, -(-fields // each) * len(form.pages), risks or [DEFAULT_RISK], setting).outcomes


def sheet_figures(tally: Tally, risk: float) -> Iterator[Figure]:
    outcomes = tally.outcomes
    yield from work_left("all", outcomes, risk) if outcomes else ()
    for name, own in grouped(outcomes, kind_of).items():
        yield from work_left(name, own, risk)
    yield share("sheets read", ACCEPTED, len(tally.sheets), tally.count)
    unseen = sum(all(outcome.is_accepted(risk) for outcome in sheet) for sheet in tally.sheets)
    yield share("sheets that need nobody", ACCEPTED, unseen, tally.count)


@group("form", "field", FIELD_MODELS)
def standard_figures(material: Material) -> Iterator[Figure]:
    form = measuring_form(STANDARD, material.corpus)
    yield from sheet_figures(Trial(material.data, material.held_out).run(form, 340, [DEFAULT_RISK]), DEFAULT_RISK)


@group("form-speed", "the standard form", FIELD_MODELS)
def speed_figures(material: Material) -> Iterator[Figure]:
    tally = Trial(material.data, material.held_out).run(measuring_form(STANDARD, material.corpus), 60, [DEFAULT_RISK])
    yield Figure("from JPEG bytes, warm", "one core", float(np.median(tally.seconds)), len(tally.seconds), "{:.3f} s")
    confidence, right = np.array([(it.fields[DEFAULT_RISK].confidence, it.is_right) for it in tally.outcomes]).T
    yield Figure("from JPEG bytes, warm", "calibration error", calibration_error(confidence, right), len(right))


@group("digits", "ten digits by", FIELD_MODELS)
def digit_figures(material: Material) -> Iterator[Figure]:
    form = measuring_form(("ten digits",) * 10, material.corpus)
    whole, broken = (Trial(material.data, material.held_out, 1, keeps_broken=keeps) for keeps in (False, True))
    in_grey = [condition for condition in EVERYDAY if condition not in THRESHOLDED]
    for pen, setting in (("pen", Setting(pens=INKS)), ("light pencil", Setting(in_grey, ["light pencil"]))):
        for name, source, trial in (*((*pair, whole) for pair in _SOURCES.items()), ("all HMBD", "hmbd", broken)):
            yield from work_left(f"{name}, {pen}", measured(trial, form, replace(setting, source=source)), DEFAULT_RISK)


@group("checks", "in pen", FIELD_MODELS)
def check_figures(material: Material) -> Iterator[Figure]:
    trial, checked = Trial(material.data, material.held_out, 7), ("ten digits with a check digit",) * 10
    for name, source in _SOURCES.items():
        outcomes = measured(trial, measuring_form(checked, material.corpus), Setting(pens=INKS, source=source))
        yield from work_left(f"{checked[0]}, {name}", outcomes, DEFAULT_RISK)
    # An Arabic writer takes a code's digits from the Latin sets too.
    outcomes = measured(trial, measuring_form(("code",) * 10, material.corpus), Setting(pens=INKS, source="adbase"))
    yield from work_left("two capitals and eight digits", outcomes, DEFAULT_RISK)


@group("risks", "field", FIELD_MODELS, slow=True)
def risk_figures(material: Material) -> Iterator[Figure]:
    trial = Trial(material.data, material.held_out, 2)
    for kinds in (_NUMBERS * 2, _OTHERS * 2):
        yield from _at_each_risk(measured(trial, measuring_form(kinds, material.corpus), risks=_RISKS))


@group("strangers", "field", FIELD_MODELS, slow=True)
def stranger_figures(material: Material) -> Iterator[Figure]:
    trial = Trial(material.data, material.held_out, 5)
    form = measuring_form(_NUMBERS * 2, material.corpus)
    yield from _at_each_risk(measured(trial, form, Setting(source=STRANGERS), FIELDS // 2, _RISKS))


@group("rare-words", "field", FIELD_MODELS)
def rare_word_figures(material: Material) -> Iterator[Figure]:
    """Boxed words that no list of names has: those used only once in some prose."""
    trial = Trial(material.data, material.held_out, 5)
    prose = trial.corpus.text_lines(f"wiki_{'train' if material.held_out else 'test'}.txt*")
    counts = Counter(re.findall(f"[{LETTERS}]{{3,}}", plain(" ".join(prose))))
    trial.write_only_unknown(word for word, count in counts.items() if count == 1)
    form = measuring_form(("boxed name",) * 10, material.corpus)
    yield from _at_each_risk(measured(trial, form, None, FIELDS // 2, _RISKS))


@group("habits", "habit", FIELD_MODELS)
def habit_figures(material: Material) -> Iterator[Figure]:
    """All, those that were never taught, and the worst."""
    trial, form = Trial(material.data, material.held_out, 3), measuring_form(_NUMBERS + _OTHERS, material.corpus)
    touched = [it for it in measured(trial, form, Setting(habit_share=0.6), 300) if it.habit]
    untaught = {habit.name for habit in HABITS if not habit.taught}

    each = sorted(grouped(touched, lambda it: it.habit).items(), key=lambda pair: -_staying(pair[1]) / len(pair[1]))
    rows = [(f"all {len(HABITS)}", touched), ("those never taught", [it for it in touched if it.habit in untaught])]
    for name, own in rows + each[:3]:
        yield share(name, "accepted wrong", _staying([it for it in own if it.is_accepted(DEFAULT_RISK)]), len(own))
        yield share(name, "or not mended by the characters shown", _staying(own), len(own))


def _staying(outcomes: list[Outcome]) -> int:
    return sum(it.stays_wrong(DEFAULT_RISK) for it in outcomes)


@group("paper", "fields of sheets that are", FIELD_MODELS)
def paper_figures(material: Material) -> Iterator[Figure]:
    trial, form = Trial(material.data, material.held_out, 4), measuring_form(STANDARD, material.corpus)
    for condition in _HARD_PAPER:
        tally = trial.run(form, 70, [DEFAULT_RISK], Setting([condition]))
        yield from work_left(condition, tally.outcomes, DEFAULT_RISK)
        yield share(condition, "sheets read", len(tally.sheets), tally.count)


@group("photographed-forms", "fields of", FIELD_MODELS)
def photograph_figures(material: Material) -> Iterator[Figure]:
    """Real photographs: each NAME.toml has a NAME.truth.json that gives every picture's values."""
    results: list[tuple[bool, bool]] = []  # whether each field is right, and accepted
    for truths in [] if material.held_out else sorted(material.data.glob("paper/*.truth.json")):
        reader = warraq.FormReader(truths.with_name(truths.name.replace("truth.json", "toml")))
        for picture, truth in json.loads(truths.read_text("utf-8")).items():
            try:
                fields = reader.read(truths.with_name(picture)).fields
            except warraq.InputError:
                results += [(False, False)] * len(truth)
                continue
            results += [(is_meant(fields[n].value, value), fields[n].status != "review") for n, value in truth.items()]
    row = "real photographs"
    yield share(row, RIGHT, sum(right for right, _ in results), len(results))
    yield share(row, ACCEPTED, sum(accepted for _, accepted in results), len(results))
    yield Figure(row, "accepted wrong", results.count((False, True)), len(results), "{:.0f}")


def _at_each_risk(outcomes: list[Outcome]) -> Iterator[Figure]:
    for name, own in grouped(outcomes, kind_of).items():
        yield share(name, RIGHT, sum(it.is_right for it in own), len(own))
        for risk in _RISKS:
            yield share(name, f"accepted at {risk}", sum(it.is_accepted(risk) for it in own), len(own), "{:.0%}")
            yield staying_wrong(name, f"wrong at {risk}", own, risk)
