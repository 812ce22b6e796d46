"""The `verdict` recipe: how likely a field's reading is right, and what each risk asks of that.

It is fitted to the other models as they are installed, on writers and fonts that none of them was trained on.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from random import Random
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaincinv
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline

from warraq.errors import UsageError
from warraq.features import field_evidence
from warraq.forms.fields.reader import FieldReader
from warraq.forms.fields.verdict import RIGHT, group_of
from warraq.forms.schema.template import DEFAULT_RISK, FieldSpec
from warraq.forms.template_file import HIGHEST_RISK, LOWEST_RISK
from warraq.inference.card import Card
from warraq.inference.library import Library
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.writer_style import NOTCH
from warraq.support.arrays import Array
from warraq.support.script import LETTERS, plain
from warraq_export.data.samples import HELD_OUT, hold_out
from warraq_export.progress import note, track
from warraq_export.synth.forms.field_samples import FieldSample, SheetContext, training_sample
from warraq_export.synth.forms.habits import any_taught
from warraq_export.synth.forms.values import is_meant, valid_value
from warraq_export.synth.forms.writer_pool import WriterPool, words_in
from warraq_export.train.classic.estimators import converted
from warraq_export.train.onnx.graph import export
from warraq_export.train.request import Request

_FIELDS = 50_000
RISKS = (LOWEST_RISK, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, HIGHEST_RISK)
_ASSURANCE = 0.9  # of the upper bound on a group's error
_SAFETY_FACTOR = (
    0.75  # of the risk. That bound takes fields as independent, but errors come by the writer, and writers are few
)
_SAFETY_FACTOR_IN_CELLS = (
    0.5  # where one writer's odd character recurs; at _SAFETY_FACTOR, one unseen pool in eight went over the risk
)
_MOST_DOUBT = 10  # times the risk: the average must not hide a field that is known to be doubtful
_NEAR = 0.2  # fields with no more doubt than this show what small doubts come to
# Of that curve's slope and level: a prior's mean and precision. With no data, a doubt is what it says.
_Gaussian = tuple[Array, Array]
_AS_IT_SAYS: _Gaussian = np.array([1.0, 0.0]), np.diag([25.0, 2.0])
_LIKE_THE_REST = np.diag([100.0, 10.0])  # the precision with which one kind of field follows the curve of all
_CURVE_WORTH = 10  # a group's own errors have as much say as the curve once this many are expected
_HABITS_COUNTED = 0.2  # the model needs many to learn from, but towards a risk they count as one field in twenty
_LEAN_PRIOR = 20  # holds that weight near nothing until there are notches enough
_TIDY_SHARE = 0.5  # of sheets; the others are of any office, printer and camera
_HABIT_SHARE, _EMPTY_SHARE, _UNLISTED_SHARE, _CODE_SHARE = 0.22, 0.06, 0.1, 0.08
_KINDS = {"digits": 30, "date": 9, "letters": 21, "free digits": 4, "free date": 3, "text": 9}
_KINDS |= {"checkbox": 5, "choice": 6, "signature": 3}
_KIN = dict.fromkeys(("short digits", "middling digits", "long digits", "date"), "digits")
_KIN |= dict.fromkeys(("short letters", "middling letters"), "letters")
_NOTES = "A logistic regression over a field's evidence, with each risk's thresholds. Fitted on simulated fields."


@dataclass(frozen=True)
class _Case:
    evidence: Array
    label: str  # RIGHT, or why it needs review
    group: str  # "" if it has no say in a threshold, as when a rule sends it to review anyway


def train(request: Request) -> None:
    corpus, reader, count = request.corpus, FieldReader(request.library or Library()), request.steps or _FIELDS
    lines = hold_out(corpus.public("cursive", ("khatt_lines",)), HELD_OUT["cursive"])[1]
    lines += hold_out(corpus.own("lines"), HELD_OUT["own"])[1]
    pool = WriterPool.held_out(corpus, words_in(lines, reader.lines), Random(request.seed), shaped=True)
    reader.names = reader.names and reader.names.half_forgotten()
    weights = {question: _fit_opinions(reader, pool, question, count // 8) for question in ("digits", "letters")}
    weights["digits"].append(_fit_lean(reader, pool, count // 100))
    places = [plain(place) for place in corpus.text_lines("places.tsv")]
    sheets = _cases(reader, pool, weights, Lexicon(name for name in places + pool.words.names if _fits(name)))
    cases = [next(sheets) for _ in track(range(count), "reading")]
    fitted_to = {name: model.version for name, model in reader.models.items() if name != "lines"}  # it only cuts
    _fit(cases, {"opinions": weights, "fitted_to": fitted_to}, request)


def _fit(cases: list[_Case], calibration: dict[str, Any], request: Request) -> None:
    evidence, labels = np.array([case.evidence for case in cases]), np.array([case.label for case in cases])
    names, counts = np.unique(labels, return_counts=True)
    labels[np.isin(labels, names[counts < 5])] = "unsure"
    if len(set(labels)) < 3:
        raise UsageError(f"{len(cases)} fields are too few to fit a verdict on; give more --steps")
    pipeline = make_pipeline(LogisticRegression(C=1.0, max_iter=400))
    unseen = cross_val_predict(pipeline, evidence, labels, cv=3, method="predict_proba")
    classes = pipeline.fit(evidence, labels).classes_.tolist()
    doubt, groups = 1 - unseen[:, classes.index(RIGHT)], np.array([case.group for case in cases])
    kin = np.array([_KIN.get(group, group) for group in groups])
    usual = _fit_curve(doubt[groups != ""], labels[groups != ""] != RIGHT, _AS_IT_SAYS)[0], _LIKE_THE_REST
    doubts = {}
    for name in sorted(set(groups.tolist()) - {""}):
        alike = kin == _KIN.get(name, name)
        aim = _SAFETY_FACTOR_IN_CELLS if name in _KIN else _SAFETY_FACTOR
        doubts[name] = most_doubts(doubt[alike], labels[alike] != RIGHT, groups[alike] == name, usual, aim)
    for name, allowed in doubts.items():
        taken = (groups == name) & (doubt <= allowed[RISKS.index(DEFAULT_RISK)])
        note(f"{name}: {taken.sum()} of {(groups == name).sum()} accepted, {(labels[taken] != RIGHT).sum()} wrong")
    calibration |= {
        "risks": RISKS,
        "doubts": doubts,
        "fitted_on": f"{len(cases)} simulated fields by writers held out of training",
    }
    card = Card(
        "verdict",
        "verdict",
        field_evidence.NAME,
        field_evidence.VERSION,
        classes,
        0.99,
        request.corpus.used,
        calibration,
        notes=_NOTES,
    )
    graph, chances = converted(pipeline, evidence.shape[1])
    export(graph.finish(chances), card, request.output, evidence[:500], pipeline.predict_proba(evidence[:500]))


def most_doubts(
    doubt: Array, wrong: Array, own: Array | None = None, prior: _Gaussian = _AS_IT_SAYS, aim: float = _SAFETY_FACTOR
) -> list[float]:
    """For each risk, the most doubt at which a field of the group `own` may be accepted.

    That is as far as an upper bound on the error to be expected stays within the share `aim` of the risk. One group has
    too few errors among its surest fields to show that, so what a doubt comes to is fitted on all the fields given,
    which are its kin. Even they have few, and one writer's can tilt the curve, hence the `prior`. A group may also lie
    off that curve, so its own errors up to each doubt correct what the curve expects there.
    """
    members = np.arange(len(doubt)) if own is None else np.flatnonzero(own)
    members = members[doubt[members].argsort()]
    ordered, rng = doubt[members], np.random.default_rng(0)
    best, precision = _fit_curve(doubt, wrong, prior)
    curves = rng.multivariate_normal(best, np.linalg.inv(precision), 400)
    expected = np.cumsum(np.exp(curves @ _terms(ordered).T), axis=1)
    # The same draws at every doubt, so that the bound is smooth.
    shares = gammaincinv(_CURVE_WORTH + np.arange(wrong[members].sum() + 1), rng.random((len(curves), 1)))
    expected *= shares[:, np.cumsum(wrong[members])] / (_CURVE_WORTH + expected)
    bound = np.quantile(expected, _ASSURANCE, axis=0) / np.arange(1, len(ordered) + 1)
    allowed = [min(0.5, _MOST_DOUBT * r, ordered[bound <= aim * r].max(initial=r / _MOST_DOUBT)) for r in RISKS]
    return [float(f"{each:.3g}") for each in np.maximum.accumulate(allowed)]


def _fit_curve(doubt: Array, wrong: Array, prior: _Gaussian) -> _Gaussian:
    """The posterior of a power law from doubt to error."""
    terms, wrong, (mean, precision) = _terms(doubt[doubt <= _NEAR]), wrong[doubt <= _NEAR], prior

    def negative_log_likelihood(curve: Array) -> float:
        rates = terms @ curve  # their logarithms
        return float(
            (np.exp(rates.clip(max=5)) - wrong * rates).sum() + (curve - mean) @ precision @ (curve - mean) / 2
        )

    best = minimize(negative_log_likelihood, mean).x
    return best, (terms.T * np.exp(terms @ best)) @ terms + precision


def _terms(doubt: Array) -> Array:
    return np.column_stack([np.log(doubt.astype(float).clip(1e-6)), np.ones(len(doubt))])


def _fit_opinions(reader: FieldReader, pool: WriterPool, question: str, count: int) -> list[float]:
    """The powers of the two readers' probabilities under which the true characters are likeliest."""

    def cells() -> Iterator[tuple[Array, Array, int]]:
        while True:
            context = pool.context()
            sample = training_sample(context, context.spec(question, 10), 0, pool.rng)
            opinions = reader.opinions(reader.lift(sample.entry.view, sample.neighbours))
            for first, second, label in zip(opinions.first, opinions.second, sample.entry.labels, strict=True):
                if label in opinions.labels:
                    # The digit system is settled by the whole sheet, and not by one cell.
                    rivals = np.log([1 if other.isascii() == label.isascii() else 1e-9 for other in opinions.labels])
                    yield np.log(first) + rivals, np.log(second) + rivals, opinions.labels.index(label)

    first, second, truth = map(np.array, zip(*islice(cells(), count), strict=True))

    def negative_log_likelihood(weights: Array) -> float:
        product = np.exp(weights[0] * first + weights[1] * second)
        # The floor keeps a few wrong labels from deciding.
        return float(-np.log(product[np.arange(len(truth)), truth] / product.sum(axis=1) + 1e-3).mean())

    weights = minimize(negative_log_likelihood, [0.6, 0.4], bounds=[(0.2, 1.5)] * 2).x
    alone, other, both = (
        (scores.argmax(axis=1) == truth).mean() for scores in (first, second, weights @ np.stack([first, second], 1))
    )
    note(f"{question}: `cells` is right on {alone:.2%}, `characters` on {other:.2%}, and together {both:.2%}")
    return list(weights.round(3).tolist())


def _fit_lean(reader: FieldReader, pool: WriterPool, rows: int) -> float:
    """What the second reader's log-odds of ٢ against ٣ are worth, where the stroke is a notch."""
    towards_truth: list[float] = []
    for _ in range(rows):
        context, value = pool.context(), "".join(pool.rng.choices("23", k=4))
        if {"٢", "٣"} <= set(context.person.writer.digits()):
            sample = context.sample(context.spec("digits", len(value)), value)
            leans = reader.opinions(reader.lift(sample.entry.view, sample.neighbours)).lean
            cells = zip(leans, value, sample.entry.labels, strict=True)
            towards_truth += [lean if digit == "2" else -lean for lean, digit, label in cells if label == NOTCH]

    def negative_log_likelihood(weight: Array) -> float:
        return float(np.logaddexp(0, -weight[0] * np.array(towards_truth)).sum() + _LEAN_PRIOR * weight[0] ** 2)

    return round(float(minimize(negative_log_likelihood, [0.0], bounds=[(0, 1)]).x[0]), 3)


def _cases(reader: FieldReader, pool: WriterPool, weights: dict[str, list[float]], lexicon: Lexicon) -> Iterator[_Case]:
    rng = pool.rng
    while True:
        context = pool.context(rng.random() < _TIDY_SHARE)
        kinds = rng.choices(list(_KINDS), list(_KINDS.values()), k=rng.randint(1, 10))
        samples = [_sample(context, _with_rules(_spec(context, kind), lexicon, rng)) for kind in kinds]
        unread = [box for sample in samples for box in sample.neighbours]
        for sample, found in zip(
            samples, reader.find([sample.entry.view for sample in samples], weights, unread), strict=True
        ):
            entry, guess = sample.entry, found.guess
            label = entry.reason or (RIGHT if is_meant(guess.value, entry.value) else "unsure")
            counts = not guess.reason and (not entry.habit or rng.random() < _HABITS_COUNTED)
            yield _Case(found.evidence, label, group_of(entry.spec, guess) if counts else "")


def _spec(context: SheetContext, kind: str) -> FieldSpec:
    """Most rows of letters have room for a whole name."""
    is_name = kind == "letters" and context.rng.random() < 0.8
    return context.spec(kind, context.rng.randint(8, 14) if is_name else 0)


def _with_rules(spec: FieldSpec, lexicon: Lexicon, rng: Random) -> FieldSpec:
    is_listed = spec.kind in ("letters", "text") and rng.random() < 0.35 and (spec.kind == "text" or spec.cells > 5)
    return replace(spec, lexicon=lexicon if is_listed else None, cells=spec.cells if spec.boxed else max(spec.cells, 8))


def _sample(context: SheetContext, spec: FieldSpec) -> FieldSample:
    rng, names = context.rng, context.person.words.names
    is_code = spec.kind == "letters" and (spec.cells < 3 or rng.random() < _CODE_SHARE)
    if not spec.lexicon and (is_code or spec.kind not in ("letters", "text")):
        return training_sample(context, spec, _HABIT_SHARE, rng)
    if spec.kind == "text" and not spec.lexicon and rng.random() < 0.85:
        return training_sample(context, spec, _HABIT_SHARE, rng)
    if rng.random() < _EMPTY_SHARE:
        return context.sample(spec, None)
    value = valid_value(spec, names, rng)
    if spec.kind == "text" and not spec.lexicon:
        value = str(rng.randrange(10 ** rng.randint(1, 8)))
    elif spec.lexicon and rng.random() < _UNLISTED_SHARE:
        value = "".join(rng.choice(LETTERS[7:]) if rng.random() < 0.4 else letter for letter in str(value))
    return context.sample(spec, str(value), any_taught(spec, rng) if rng.random() < _HABIT_SHARE else None)


def _fits(name: str) -> bool:
    return 1 < len(name) <= 14 and set(name) <= set(LETTERS + " ")
