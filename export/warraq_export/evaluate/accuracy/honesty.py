"""What is read that is not there, and what is there and is neither read nor reported."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

import numpy as np

from warraq.errors import UsageError
from warraq.reader import Reader
from warraq.results import Box, Page
from warraq.support.arrays import Ink
from warraq.support.script import HONORIFIC, plain
from warraq_export.data.labels import TYPED_HONORIFIC
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.pages import seeded_office
from warraq_export.evaluate.figures.groups import PAGE_MODELS, Figure, group, share
from warraq_export.progress import track
from warraq_export.scoring.metrics import modernised
from warraq_export.synth.capture import augment
from warraq_export.synth.pages import graphics, trials
from warraq_export.synth.text import printers
from warraq_export.synth.text.fonts import machine_fonts

_FORMULA = plain(HONORIFIC)
_ITS_START = _FORMULA.rpartition(" ")[0]  # the books' labels end it in several ways
_EACH, _HARD_PAGES, _ZONES = 250, 100, 100
_COVERED = 0.7  # of a line's length


@group("invented", "pictures with no writing", PAGE_MODELS)
def invented_figures(material: Material) -> Iterator[Figure]:
    rng, reader = Random(6 + material.held_out), Reader(threads=1)

    def code() -> Ink:
        text = "".join(rng.choices("ABCDEFGH0123456789", k=rng.randint(6, 24)))
        return trials.code(text, rng.choice(trials.CODE_FORMATS), rng.randint(3, 6))

    kinds = {
        "codes": code,
        "emblems and logos": lambda: rng.choice((graphics.emblem, graphics.logo))(rng, 200, rng.randint(40, 200)),
        "rows of ornaments": lambda: graphics.ornaments(rng, rng.randint(150, 600), rng.randint(16, 60)),
        "signatures": lambda: graphics.signature(rng, 360, 180),
    }
    read = {
        kind: [reader.read(trials.on_paper(draw(), rng)) for _ in track(range(_EACH), kind)]
        for kind, draw in kinds.items()
    }
    read["all"] = [page for pages in read.values() for page in pages]
    for kind, pages in read.items():
        yield share(kind, "any word is read", sum(bool(page.lines) for page in pages), len(pages))
        yield Figure(kind, "ﷺ is read", sum(_FORMULA in page.text for page in pages), len(pages), "{:.0f}")
        yield share(kind, "a code is decoded", sum(bool(page.codes) for page in pages), len(pages))


@group("honorific", "lines of unseen books", PAGE_MODELS)
def honorific_figures(material: Material) -> Iterator[Figure]:
    reader, read = Reader(unit="line", threads=1), defaultdict(list)
    for sample in material.samples("printed/openiti_books"):
        holds_it = any(modernised(spelling) in modernised(sample.text) for spelling in (*TYPED_HONORIFIC, _ITS_START))
        read["with ﷺ" if holds_it else "without it"].append(_FORMULA in reader.read(sample.image).text)
    for row, found in read.items():
        yield Figure(row, "ﷺ is read", sum(found), len(found), "{:.0f}")


@group("unread", "lines that are hard to find", PAGE_MODELS)
def unread_figures(material: Material) -> Iterator[Figure]:
    office, reader, outcomes = seeded_office(material, 7), Reader(threads=1), defaultdict(list)
    for _ in track(range(_HARD_PAGES), "reading"):
        fonts = office.rng.choice(material.unseen_fonts), office.rng.choice(material.unseen_latin_fonts)
        picture, lines = trials.hard_page(office, *fonts)
        page = reader.read(picture)
        words = [word.box for line in page.lines for word in line.words]
        for kind, box in lines:
            outcomes[kind].append((is_covered(box, words), is_covered(box, [*words, *page.unread])))
    every = [outcome for each in outcomes.values() for outcome in each]
    for kind, each in [*sorted(outcomes.items()), ("all", every)]:
        for column, count in zip(("read", "read or in `unread`"), np.sum(each, axis=0), strict=True):
            yield share(kind, column, count, len(each))


@group("mrz", "machine-readable zones", PAGE_MODELS)
def zone_figures(material: Material) -> Iterator[Figure]:
    if not machine_fonts():
        raise UsageError("this needs the font of passports: install the package fonts-ocr-b")
    office, reader = seeded_office(material, 8), Reader(threads=1)
    rng, read = office.rng, list[tuple[list[str], Page]]()
    for _ in track(range(_ZONES), "reading"):
        lines, font, size = office.machine_readable(), rng.choice(machine_fonts()), rng.randint(22, 40)
        rows = [printers.letter_spaced(line, font, size, 0.05) for line in lines]
        width = max(row.shape[1] for row in rows)
        ink = np.vstack([np.pad(row, ((0, size // 2), (0, width - row.shape[1]))) for row in rows])
        read.append((lines, reader.read(np.rot90(augment.photograph(np.pad(ink, 60), rng, 0.6), rng.randrange(4)))))
    zones = [(page.mrz.lines == tuple(lines), page.mrz.valid) for lines, page in read if page.mrz]
    row = "simulated, photographed any way up"
    yield share(row, "found", len(zones), len(read))
    yield share(row, "exact", sum(is_right for is_right, _ in zones), len(read))
    yield share(row, "wrong, though its check digits hold", zones.count((False, True)), len(read))


def is_covered(line: Box, boxes: list[Box]) -> bool:
    """Whether boxes lie along most of a line, allowing for the gaps between its words."""
    along, across = (1, 0) if line.height > line.width else (0, 1)
    covered, slack = np.zeros(line[2 + along], bool), line[2 + across] // 3
    for box in boxes:
        if box[across] < line[across] + line[2 + across] and line[across] < box[across] + box[2 + across]:
            start = box[along] - line[along]
            covered[max(0, start - slack) : max(0, start + box[2 + along] + slack)] = True
    return bool(covered.mean() > _COVERED)
