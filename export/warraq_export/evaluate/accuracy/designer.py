"""How many of a blank's fields the designer proposes, and how well a sheet is then read."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.engine import Engine
from warraq.forms.drafting.document import Values
from warraq.forms.drafting.draft import Draft
from warraq.forms.drafting.finding.proposals import Survey, propose
from warraq.forms.drafting.template_store import TemplateStore
from warraq.forms.schema.blanks import blank_page
from warraq.forms.schema.template import DEFAULT_RISK, PAPERS, Template
from warraq.forms.sheets import SheetReader
from warraq.support.arrays import Grey
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.measuring_forms import measuring_form
from warraq_export.evaluate.accuracy.outcomes import RIGHT, Outcome, work_left
from warraq_export.evaluate.accuracy.proposed_places import LABELLED, against_labels, is_proposed, spread
from warraq_export.evaluate.accuracy.trial import Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, PAGE_MODELS, Figure, group, share
from warraq_export.synth.forms.office_blanks import office_blank
from warraq_export.synth.forms.words import Words
from warraq_export.synth.forms.writer_pool import names_in

_BLANKS, _SHEETS = 50, 30
_FILLED = ("bank-details", "student-data")
_FREELY_WRITTEN = ("number written freely",) * 3 + ("free date",) * 2 + ("joined writing", "choice", "signature")


@group("designer", "simulated blanks, half of them scanned", PAGE_MODELS)
def simulated_blanks(material: Material) -> Iterator[Figure]:
    rng, engine = Random(int(material.held_out)), Engine(threads=1)
    fonts = [font for font in material.unseen_fonts if font.style in ("naskh", "sans")]
    words, found = Words(names_in(material.corpus), [], fonts, rng), defaultdict[str, list[bool]](list)
    for number in range(_BLANKS):
        blank = office_blank(words, rng)
        picture = scanned_in_place(blank.page, rng) if number % 2 else blank.page
        fields = spread(propose(Survey.of_picture(picture, PAPERS["A4"], engine)))
        for printed in blank.fields:
            found[printed.style].append(any(is_proposed(printed, field) for field in fields))
    every = [hit for hits in found.values() for hit in hits]
    for style, hits in [("all", every), *sorted(found.items())]:
        yield share(style, "fields proposed in place, and of the right kind", sum(hits), len(hits))


@group("designer-real", "real blanks, with model-labelled places", PAGE_MODELS)
def real_blanks(material: Material) -> Iterator[Figure]:
    rng, engine = Random(0), Engine(threads=1)
    for name in [] if material.held_out else LABELLED:
        path, start = material.data / "blanks" / f"{name}.pdf", time.process_time()
        fields = propose(Survey.of_file(path, 1, PAPERS["A4"], engine))
        seconds = time.process_time() - start
        yield from _scored(name, name, fields)
        yield Figure(name, "CPU time", seconds, 1, "{:.1f} s")
        if name in _FILLED:  # the other is a scan already
            scan = scanned_in_place(blank_page(path, 1), rng)
            yield from _scored(f"{name}, as a scan", name, propose(Survey.of_picture(scan, PAPERS["A4"], engine)))


@group("designer-filled", "filled by the simulator, and photographed", FIELD_MODELS)
def filled_blanks(material: Material) -> Iterator[Figure]:
    """Beside a form of Warraq's own with the same kinds of field, since the real blanks have no cells."""
    if material.held_out:
        return
    trial = Trial(material.data, material.held_out)
    form = measuring_form(_FREELY_WRITTEN, material.corpus, {"free date": 'kind = "date", boxed = false'})
    own = trial.run(form, 2 * _SHEETS, [DEFAULT_RISK]).outcomes
    real: list[Outcome] = []
    for name in LABELLED:
        with tempfile.TemporaryDirectory() as folder:
            path = material.data / "blanks" / f"{name}.pdf"
            template = _proposed_template(path, Path(folder, "form.toml"))
            assert template.blank
            fields = SheetReader([template]).read(blank_page(template.blank, 1)).form.fields.values()
            empty = sum(not it.value and it.status != "review" for it in fields)
            yield share(f"{name}, not filled in", RIGHT, empty, len(fields))
            real += trial.run(template, _SHEETS, [DEFAULT_RISK]).outcomes if name in _FILLED else []
    for kind in ("digits", "date", "choice", "signature"):
        for paper, outcomes in (("the consulate's blanks", real), ("Warraq's own form", own)):
            chosen = [outcome for outcome in outcomes if outcome.spec.kind == kind]
            yield from work_left(f"{kind}, on {paper}", chosen, DEFAULT_RISK) if chosen else []


def scanned_in_place(page: Grey, rng: Random) -> Grey:
    """At 200 dpi, softened, on grey paper with noise, as a JPEG; and not moved, so that the places still hold."""
    soft = cv2.GaussianBlur(cv2.resize(page, (1654, 2339), interpolation=cv2.INTER_AREA), (0, 0), rng.uniform(0.5, 0.9))
    noise = np.random.default_rng(rng.randrange(2**32)).normal(0, rng.uniform(1, 3), soft.shape)
    grey = (soft * rng.uniform(0.82, 0.93) + 15 + noise).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.imdecode(cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, 80])[1], cv2.IMREAD_GRAYSCALE))


def _scored(row: str, name: str, fields: list[Values]) -> Iterator[Figure]:
    found, false = against_labels(name, fields)
    yield share(row, "places found with the right box", sum(found), len(found))
    yield share(row, "proposals that are false", sum(false), len(false))


def _proposed_template(blank: Path, path: Path) -> Template:
    draft = Draft(store := TemplateStore(path))
    values = {"id": blank.stem} | draft.take_blank(blank)
    return store.template(values | {"field": draft.proposals(values)["fields"]})
