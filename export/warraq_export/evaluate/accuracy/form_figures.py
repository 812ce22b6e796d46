"""The tables on forms in docs/benchmarks.md."""

import json
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import warraq
from warraq.forms.schema.template import DEFAULT_RISK, Template
from warraq.forms.template_file import load_template
from warraq.support.script import LETTERS, plain
from warraq_export.data.corpus import STRANGERS, Corpus
from warraq_export.evaluate.accuracy.figures import Material, Row
from warraq_export.evaluate.accuracy.forms import Outcome, Trial, report, summary
from warraq_export.synth.forms.habits import HABITS
from warraq_export.synth.forms.values import is_meant
from warraq_export.synth.forms.writer_pool import names_in

_RISKS = (DEFAULT_RISK, 0.002, 0.05)
_SHEETS = 2000  # so that every kind of field has at least as many
_HARD_PAPER = ("folded", "curled", "shadowed", "stretched", "faxed")
STANDARD = """
    {name = "number", kind = "digits", cells = 10},
    {name = "age", kind = "digits", cells = 3, min = 0, max = 110},
    {name = "date", kind = "date"},
    {name = "name", kind = "letters", cells = 12},
    {name = "town", kind = "letters", cells = 14, lexicon = "towns.txt"},
    {name = "consent", kind = "checkbox"},
"""
TEN_DIGITS = "".join(f'{{name = "ten digits {number}", kind = "digits", cells = 10}},' for number in range(1, 9))
_NUMBERS = """
    {name = "ten digits 1", kind = "digits", cells = 10},
    {name = "five digits 1", kind = "digits", cells = 5},
    {name = "ten digits 2", kind = "digits", cells = 10},
    {name = "two digits 1", kind = "digits", cells = 2},
    {name = "ten digits 3", kind = "digits", cells = 10},
    {name = "ten digits 4", kind = "digits", cells = 10},
    {name = "date 1", kind = "date"},
    {name = "free number 1", kind = "digits", boxed = false},
"""
_EVERY_KIND = f"""{_NUMBERS}
    {{name = "name 1", kind = "letters", cells = 12}},
    {{name = "listed name 1", kind = "letters", cells = 14, lexicon = "towns.txt"}},
    {{name = "text 1", kind = "text"}},
    {{name = "signature 1", kind = "signature"}},
    {{name = "checkbox 1", kind = "checkbox"}},
    {{name = "choice 1", kind = "choice", options = ["نعم", "لا", "أحيانا"]}},
"""


def measuring_form(fields: str, corpus: Corpus) -> Template:
    places = dict.fromkeys(map(plain, corpus.text_lines("places.tsv") or names_in(corpus)))
    towns = [place for place in places if len(place) <= 14 and set(place) <= set(LETTERS + " ")][:1000]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "towns.txt").write_text("\n".join(towns), "utf-8")
        Path(folder, "form.toml").write_text(f'id = "standard"\ntitle = "استمارة قياس"\nfield = [{fields}]', "utf-8")
        return load_template(Path(folder, "form.toml"))


def standard_figures(material: Material) -> Iterator[Row]:
    trial, form = Trial(material.data, material.held_out), measuring_form(STANDARD, material.corpus)
    yield "the standard form", "\n".join(report(trial.run(form, 340, [DEFAULT_RISK]), form, DEFAULT_RISK))


def risk_figures(material: Material) -> Iterator[Row]:
    trial = Trial(material.data, material.held_out, seed=1)
    outcomes = trial.run(measuring_form(_EVERY_KIND, material.corpus), _SHEETS, _RISKS).outcomes
    yield from _at_each_risk(outcomes, "")
    ten = [outcome for outcome in outcomes if _kind(outcome) == "ten digits"]
    yield from ((f"ten digits, {name}", summary(own, DEFAULT_RISK)) for name, own in _by(ten, lambda o: o.source))


def rare_word_figures(material: Material) -> Iterator[Row]:
    """Boxed words that no list of names has: those used only once in some prose."""
    trial = Trial(material.data, material.held_out, seed=5)
    prose = trial.corpus.text_lines(f"wiki_{'train' if material.held_out else 'test'}.txt*")
    counts = Counter(re.findall(f"[{LETTERS}]{{3,}}", plain(" ".join(prose))))
    trial.write_only_unknown(word for word, count in counts.items() if count == 1)
    fields = "".join(f'{{name = "rare word {number}", kind = "letters", cells = 12}},' for number in (1, 2, 3, 4))
    outcomes = trial.run(measuring_form(fields, material.corpus), _SHEETS // 4, _RISKS).outcomes
    yield from ((f"rare word at {risk}", summary(outcomes, risk)) for risk in sorted(_RISKS))


def stranger_figures(material: Material) -> Iterator[Row]:
    trial = Trial(material.data, material.held_out, seed=2)
    outcomes = trial.run(measuring_form(_NUMBERS, material.corpus), _SHEETS, _RISKS, source=STRANGERS).outcomes
    yield from _at_each_risk(outcomes, f"{STRANGERS}, ")


def habit_figures(material: Material) -> Iterator[Row]:
    trial = Trial(material.data, material.held_out, seed=3)
    outcomes = trial.run(measuring_form(_EVERY_KIND, material.corpus), 260, [DEFAULT_RISK], habit_share=0.6).outcomes
    touched = [outcome for outcome in outcomes if outcome.habit]
    untaught = {habit.name for habit in HABITS if not habit.taught}
    for name, own in [("all habits", touched), *_by(touched, lambda outcome: outcome.habit)]:
        wrong = sum(DEFAULT_RISK in outcome.accepted_at and not outcome.is_right for outcome in own)
        yield (
            name + " (never taught)" * (name in untaught),
            f"accepted wrong {wrong / len(own):.1%} of {summary(own, DEFAULT_RISK)}",
        )


def paper_figures(material: Material) -> Iterator[Row]:
    trial, form = Trial(material.data, material.held_out, seed=4), measuring_form(STANDARD, material.corpus)
    for condition in _HARD_PAPER:
        tally = trial.run(form, 70, [DEFAULT_RISK], [condition])
        yield condition, f"{tally.sheets()}; {summary(tally.outcomes, DEFAULT_RISK)}"


def photograph_figures(material: Material) -> Iterator[Row]:
    """Real photographs: each NAME.toml has a NAME.truth.json that gives every picture's values."""
    for truths in [] if material.held_out else sorted(material.data.glob("paper/*.truth.json")):
        reader = warraq.FormReader(truths.with_name(truths.name.replace("truth.json", "toml")))
        for picture, truth in json.loads(truths.read_text("utf-8")).items():
            try:
                fields = reader.read(truths.with_name(picture)).fields
            except warraq.InputError as error:
                yield picture, f"refused: {error.cause}"
                continue
            wrong = {name for name, value in truth.items() if not is_meant(fields[name].value, value)}
            accepted = {name for name in truth if fields[name].status != "review"}
            yield (
                picture,
                f"{len(wrong)} of {len(truth)} wrong; {len(wrong & accepted)} of the {len(accepted)} accepted",
            )


def _at_each_risk(outcomes: list[Outcome], prefix: str) -> Iterator[Row]:
    for name, own in [("all", outcomes), *_by(outcomes, _kind)]:
        yield from ((f"{prefix}{name} at {risk}", summary(own, risk)) for risk in sorted(_RISKS))


def _kind(outcome: Outcome) -> str:
    return outcome.spec.name.rpartition(" ")[0]


def _by(outcomes: list[Outcome], key: Callable[[Outcome], str]) -> list[tuple[str, list[Outcome]]]:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[key(outcome)].append(outcome)
    return sorted(groups.items())
