"""The form simulator: fill a template with real handwriting, photograph it, read it and count."""

import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.arrays import Grey
from warraq.errors import InputError
from warraq.forms.design import marks
from warraq.forms.design.template import Template
from warraq.forms.reading.reader import FormReader
from warraq.output.tables import json_line
from warraq.script import LETTERS, bare_alef, plain
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import HELD_OUT, hold_out, load_samples
from warraq_export.measure.scoring import calibration_error
from warraq_export.progress import note, track
from warraq_export.synth.camera import photocopy, photograph_sheet
from warraq_export.synth.forms import INKS, SCALE, FormFiller, RealHand, invent_values

_STANDARD = """
id = "standard"
title = "استمارة قياس"
field = [
    {name = "number", kind = "digits", cells = 10},
    {name = "age", kind = "digits", cells = 3, min = 0, max = 110},
    {name = "date", kind = "date"},
    {name = "name", kind = "letters", cells = 12},
    {name = "town", kind = "letters", cells = 14, lexicon = "towns.txt"},
    {name = "consent", kind = "checkbox"},
]
"""


def simulate(
    data: Path, template: Path | None, sheets: int, split: str, risk: float | None, keep: Path | None, seed: int
) -> list[str]:
    """`split` is "test", or "held-out" for the training writers that the character model never saw."""
    cv2.setNumThreads(1)
    rng, corpus = Random(seed), Corpus([data])
    with tempfile.TemporaryDirectory() as folder:
        reader = FormReader(template or _standard_template(corpus, Path(folder)), risk=risk)
    sets = [
        load_samples(data / "characters" / name, "test" if split == "test" else "train") for name in ("hmbd", "mnist")
    ]
    hand = RealHand(
        [s for samples in sets for s in (samples if split == "test" else hold_out(samples, HELD_OUT["characters"])[1])],
        rng,
    )
    filler = FormFiller(reader._templates[0], hand)
    names = [plain(name) for name in corpus.text_lines("names_*.txt")]
    reader.read(photograph_sheet(filler.blank, Random(0)))
    rows, seconds, refusals = [], [], Counter[str]()
    for number in track(range(sheets), "sheets"):
        hand.next_writer()
        truth = invent_values(filler.template, names, rng)
        page = filler.fill(truth, arabic=rng.random() < 0.75, ink=rng.choices(list(INKS), (4, 4, 2))[0])
        page = photocopy(page, rng) if rng.random() < 0.1 else page
        if rng.random() < 0.15:
            _cover_a_corner(page, filler.template, rng)
        photo = cv2.imencode(".jpg", photograph_sheet(page, rng))[1].tobytes()
        if keep:
            keep.mkdir(parents=True, exist_ok=True)
            (keep / f"{number:03}.jpg").write_bytes(photo)
            (keep / f"{number:03}.truth").write_text(json_line(truth), "utf-8")
        start = time.process_time()
        try:
            form = reader.read(photo)
        except InputError as error:
            refusals[error.cause] += 1
            continue
        seconds.append(time.process_time() - start)
        for name, field in form.fields.items():
            is_right = bare_alef(str(field.value)) == bare_alef(str(truth[name]))
            rows.append((name, is_right, field.status != "review", field.confidence))
            if keep and not is_right:
                note(
                    f"{number:03} {name}: {truth[name]} read as {field.value} ({field.status}, {field.confidence:.2f})"
                )
    lines = [
        f"sheets registered: {len(seconds) / sheets:.1%} of {sheets}",
        *(f"  {n}: {why}" for why, n in refusals.items()),
    ]
    if not rows:
        return lines
    fields, right, accepted, confidence = map(np.array, zip(*rows, strict=True))
    for title, own in [
        ("all fields", fields != ""),
        *((f"  {name}", fields == name) for name in dict.fromkeys(fields)),
    ]:
        wrong = (~right & accepted & own).sum() / max(1, (accepted & own).sum())
        lines.append(
            f"{title}: right {right[own].mean():.1%}, accepted {accepted[own].mean():.1%}, "
            f"wrong among those {wrong:.2%}"
        )
    lines.append(f"calibration error: {calibration_error(confidence, right):.1%}")
    return [*lines, f"one sheet, one core, warm, from JPEG bytes: {np.mean(seconds):.3f} s"]


def _standard_template(corpus: Corpus, folder: Path) -> Path:
    places = dict.fromkeys(map(plain, corpus.text_lines("places.tsv")))
    towns = [place for place in places if len(place) <= 14 and set(place) <= set(LETTERS + " ")][:1000]
    (folder / "towns.txt").write_text("\n".join(towns), "utf-8")
    (folder / "standard.toml").write_text(_STANDARD, "utf-8")
    return folder / "standard.toml"


def _cover_a_corner(page: Grey, template: Template, rng: Random) -> None:
    mark = rng.choice(list(marks.marks(template.paper).values())[: marks.CORNERS])
    centre = round((mark.x + 5) * SCALE), round((mark.y + 5) * SCALE)
    cv2.ellipse(page, centre, (9 * SCALE, 14 * SCALE), rng.uniform(0, 180), 0, 360, (rng.randint(90, 170),), -1)
