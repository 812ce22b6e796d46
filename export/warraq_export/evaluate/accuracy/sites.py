"""What a site can learn by itself: its own error from spot checks, and its own models from collection sheets."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.forms.schema.template import DEFAULT_RISK
from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.store import Store
from warraq_export.data.collecting import collect
from warraq_export.data.corpus import STRANGERS, Corpus
from warraq_export.data.samples import load_samples
from warraq_export.evaluate.accuracy.comparison import BEFORE, before_and_after
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.measuring_forms import measuring_form
from warraq_export.evaluate.accuracy.outcomes import Outcome
from warraq_export.evaluate.accuracy.trial import Setting, Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, Figure, group, share
from warraq_export.synth.capture.paper import CONDITIONS
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.prompted import filled_collection
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.writers import Writers
from warraq_export.synth.text.fonts import shipped_font
from warraq_export.train.request import Request
from warraq_export.train.site import adapt

_SITES, _SHEETS, _WRITERS = 200, 50, 30
_TEN_DIGITS = ("ten digits",) * 10
_LAX = 0.2  # a risk at which errors are common enough to count


@group("spot-checks", "sites", FIELD_MODELS)
def spot_check_figures(material: Material) -> Iterator[Figure]:
    """Each site has its own mix of writers, and so its own true error; its checks go through the store."""
    trial, form = Trial(material.data, material.held_out, 5), measuring_form(_TEN_DIGITS, material.corpus)
    known, strange = (
        trial.run(form, _SHEETS, [_LAX, DEFAULT_RISK], Setting(source=source)).outcomes for source in ("", STRANGERS)
    )
    covered, rng = 0, Random(0)
    for _ in range(_SITES):
        pool = [it for it in rng.sample(known + strange, rng.randint(100, len(known))) if it.is_accepted(_LAX)]
        low, high = _checked(rng.choices(pool, k=rng.randint(30, 400)), _LAX)["interval"]
        covered += low <= np.mean([not it.is_right for it in pool]) <= high
    yield share("with 30 to 400 checks each", "the interval holds the true error", covered, _SITES)
    for name, outcomes in (("familiar", known), ("Hoda's", strange)):
        for risk in (DEFAULT_RISK, _LAX):
            pool, row = [it for it in outcomes if it.is_accepted(risk)], f"with {name} writers, read at {risk}"
            standings = [_checked(rng.choices(pool, k=300), DEFAULT_RISK)["standing"] for _ in range(20)]
            yield share(row, f"warned of over {DEFAULT_RISK}", standings.count("above"), len(standings), "{:.0%}")
            yield share(row, "true error", sum(not it.is_right for it in pool), len(pool))


def _checked(outcomes: list[Outcome], risk: float) -> Json:
    with tempfile.TemporaryDirectory() as folder, closing(Store(Path(folder))) as store:
        names = [f"t.{row}.n" for row in range(len(outcomes))]
        fields = {name: {"value": "1", "status": "accepted"} for name in names}
        checks = {
            name: {"risk": risk, "least_risk": min(filter(it.is_accepted, it.fields))}
            for name, it in zip(names, outcomes, strict=True)
        }
        record = store.add(
            {"form": "f", "source": "", "fields": fields, "layout": {}, "models": {}, "spot_checks": checks}
        )
        results = {n: accuracy.RIGHT if it.is_right else accuracy.WRONG for n, it in zip(names, outcomes, strict=True)}
        store.correct(record["id"], {}, "operator", checks=results)
        return accuracy.accuracy(store.db)[0]


@group("collection", "ten digits by", FIELD_MODELS, slow=True)
def collection_figures(material: Material) -> Iterator[Figure]:
    """Collection sheets by a source's training writers, `adapt`, and then numbers by its test writers."""
    for name, source in (("ADBase", "adbase"), ("Hoda", STRANGERS)):
        writers = Writers(load_samples(material.data / "characters" / source, "train"), [shipped_font()], Random(0))
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            list(collect(_scans(writers, source, folder), folder / "site"))
            models = adapt(Request(Corpus([folder / "site"]), folder / "models"), from_nothing=False)
            for figure in before_and_after(material.data, models, _TEN_DIGITS, 100, material.held_out, source):
                yield replace(figure, row=f"{name}, {'before' if figure.row == BEFORE else 'after'}")


def _scans(writers: Writers, source: str, folder: Path) -> Iterator[Path]:
    words = Words(["عمر"], [], writers.fonts, writers.rng)
    for number in range(1, _WRITERS + 1):
        (page,) = filled_collection(Person(writers.writer(True, source), words), f"000001-{number:04}", pages=1)
        cv2.imwrite(str(folder / "scan.jpg"), CONDITIONS["scanned"](page, writers.rng))
        yield folder / "scan.jpg"
