"""What a site can learn by itself: its own error from spot checks, and its own models from collection sheets."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.forms.schema.template import DEFAULT_RISK
from warraq.inference.library import Library
from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.store import Store
from warraq_export.data.collecting import collect
from warraq_export.data.corpus import STRANGERS, Corpus
from warraq_export.data.samples import load_samples
from warraq_export.evaluate.accuracy.figures import Material, Row
from warraq_export.evaluate.accuracy.form_figures import TEN_DIGITS, measuring_form
from warraq_export.evaluate.accuracy.forms import Outcome, Trial, summary
from warraq_export.synth.capture.paper import CONDITIONS
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.prompted import filled_collection
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.writers import Writers
from warraq_export.synth.text.fonts import shipped_font
from warraq_export.train.request import Request
from warraq_export.train.site import adapt

_SITES, _SHEETS = 200, 60
_WRITERS = (10, 30, 100)
_TIMED_WHOLE = 30  # with so many, `numbers` and the verdict are fitted too, as `adapt` does for a site
_SHORT_RUN = 1000  # steps from nothing; the full recipes take hours


def spot_check_figures(material: Material) -> Iterator[Row]:
    """Each site has its own mix of writers, and so its own true error; its checks go through the store."""
    trial, form, rng = (
        Trial(material.data, material.held_out, 5),
        measuring_form(TEN_DIGITS, material.corpus),
        Random(0),
    )
    known, strange = (
        trial.run(form, _SHEETS, [0.2, DEFAULT_RISK], source=source).outcomes for source in ("", STRANGERS)
    )
    covered = []
    for _ in range(_SITES):
        pool = [it for it in rng.sample(known + strange, rng.randint(100, len(known))) if 0.2 in it.accepted_at]
        row = _checked(rng.choices(pool, k=rng.randint(30, 400)), 0.2)
        covered.append(row["interval"][0] <= np.mean([not it.is_right for it in pool]) <= row["interval"][1])
    yield f"{_SITES} sites, 30 to 400 checks each", f"the interval holds the true error at {np.mean(covered):.1%}"
    for name, outcomes in (("familiar writers", known), (STRANGERS, strange)):
        for risk in (0.2, DEFAULT_RISK):
            pool = [outcome for outcome in outcomes if risk in outcome.accepted_at]
            rows = [_checked(rng.choices(pool, k=300), DEFAULT_RISK) for _ in range(20)]
            warned = sum(row["standing"] == "above" for row in rows)
            yield (
                f"{name}, read at {risk}, against {DEFAULT_RISK}",
                f"{summary(outcomes, risk)}; {warned} of 20 sites warned",
            )


def _checked(outcomes: list[Outcome], risk: float) -> Json:
    with tempfile.TemporaryDirectory() as folder, closing(Store(Path(folder))) as store:
        names = [f"t.{row}.n" for row in range(len(outcomes))]
        fields = {name: {"value": "1", "status": "accepted"} for name in names}
        checks = {
            name: {"risk": risk, "least_risk": min(it.accepted_at)} for name, it in zip(names, outcomes, strict=True)
        }
        record = store.add(
            {"form": "f", "source": "", "fields": fields, "layout": {}, "models": {}, "spot_checks": checks}
        )
        results = {n: accuracy.RIGHT if it.is_right else accuracy.WRONG for n, it in zip(names, outcomes, strict=True)}
        store.correct(record["id"], {}, "operator", checks=results)
        return accuracy.accuracy(store.db)[0]


def collection_figures(material: Material) -> Iterator[Row]:
    """Sheets by the left-out source's training writers; ten-digit numbers by its test writers."""
    rng, form = Random(0), measuring_form(TEN_DIGITS, material.corpus)
    writers = Writers(load_samples(material.data / "characters" / STRANGERS, "train"), [shipped_font()], rng)

    def measured(library: Library) -> str:
        outcomes = Trial(material.data, material.held_out, 6, library=library).run(
            form, 40, [DEFAULT_RISK], source=STRANGERS
        )
        return f"{np.mean([not it.is_right for it in outcomes.outcomes]):.1%} of {len(outcomes.outcomes)} numbers wrong"

    yield "the shipped models", measured(Library())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scans = _scans(writers, folder)
        for fewer, count in zip((0, *_WRITERS), _WRITERS, strict=False):
            *_, outcome = collect(islice(scans, count - fewer), folder / "site")
            yield f"{count - fewer} more sheets", outcome
            for from_nothing in (False, True):
                start, out = time.process_time(), folder / f"{count}-{from_nothing}"
                request = Request(Corpus([folder / "site"]), out, steps=_SHORT_RUN if from_nothing else None)
                library = Library(out / "installed")
                is_whole = count == _TIMED_WHOLE and not from_nothing
                for file in adapt(request, from_nothing, () if is_whole else ("cells", "characters")):
                    library.install(file)
                way, minutes = "from nothing" if from_nothing else "fine-tuned", (time.process_time() - start) / 60
                yield f"{count} writers, {way}", f"{measured(library)}; {minutes:.1f} min of one core"


def _scans(writers: Writers, folder: Path) -> Iterator[Path]:
    words = Words(["عمر"], [], writers.fonts, writers.rng)
    for number in range(1, _WRITERS[-1] + 1):
        (page,) = filled_collection(Person(writers.writer(True, STRANGERS), words), f"000001-{number:04}", pages=1)
        cv2.imwrite(str(folder / "scan.jpg"), CONDITIONS["scanned"](page, writers.rng))
        yield folder / "scan.jpg"
