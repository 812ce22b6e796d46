"""The figures of docs/pages.md for office paperwork."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from warraq.inputs.files import load_pages
from warraq.results import Page
from warraq.support.script import plain
from warraq_export.data.samples import Sample
from warraq_export.evaluate.accuracy.figures import Material, Row, rendered
from warraq_export.scoring.evaluation import Evaluation, evaluate
from warraq_export.scoring.metrics import comparable, modernised
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.paperwork import Paperwork
from warraq_export.synth.text.office import OfficePhrases

_FOUND = 75  # a line is found if the reading holds something this much like it, out of 100


def paperwork_figures(material: Material) -> Iterator[Row]:
    papers, read = photographed_paperwork(material, 24)
    found = [_is_found(line, page) for paper, page in zip(papers, read.pages, strict=True) for line in paper.lines]
    cells = [hit for paper, page in zip(papers, read.pages, strict=True) for hit in cells_in_place(paper.table, page)]
    invented = [line for paper, page in zip(papers, read.pages, strict=True) for line in invented_lines(paper, page)]
    yield (
        "photographs of invoices and letters, unseen fonts",
        f"{np.mean(found):.2%} of {len(found)} lines found, {len(invented)} invented; "
        f"{np.mean(cells):.2%} of {len(cells)} table cells exact and in place",
    )
    yield "Latin lines and codes, unseen fonts", latin_lines(material, 600).summary()
    if not material.held_out:
        yield "documents", _word_recall(material)


def photographed_paperwork(material: Material, count: int) -> tuple[list[Paperwork], Evaluation]:
    office, papers = _office(material, 4), []
    for number in range(count):
        paper = Paperwork(
            office, office.rng.choice(material.unseen_fonts), office.rng.choice(material.unseen_latin_fonts)
        )
        papers.append(paper.invoice() if number % 3 else paper.letter())
    samples = [Sample(photograph_sheet(paper.picture, office.rng), "\n".join(paper.lines)) for paper in papers]
    return papers, material.read_pages(samples)


def latin_lines(material: Material, count: int) -> Evaluation:
    office, samples = _office(material, 5), list[Sample]()
    while len(samples) < count:
        text, font = office.latin_line(), office.rng.choice(material.unseen_latin_fonts)
        if font.covers(text):
            samples.append(rendered(text, font, office.rng.randint(24, 56)))
    return replace(evaluate(material.model("text"), samples, "line"), fold=plain)


def cells_in_place(truth: list[list[str]], page: Page) -> list[bool]:
    """Against the page's largest table, counting rows and columns from its first. Digits must keep their system."""
    rows = max((table.rows for table in page.tables), key=lambda rows: len(rows) * len(rows[0]), default=())
    read = {(row, column): text for row, cells in enumerate(rows) for column, text in enumerate(cells)}
    return [read.get((row, column)) == text for row, cells in enumerate(truth) for column, text in enumerate(cells)]


def invented_lines(paper: Paperwork, page: Page) -> list[str]:
    """Lines with no word that is nearly one of the paper's."""
    words = comparable(" ".join(paper.lines)).split()
    return [
        line.text
        for line in page.lines
        if not any(Levenshtein.normalized_similarity(a, b) > 0.6 for a in comparable(line.text).split() for b in words)
    ]


def _is_found(line: str, page: Page) -> bool:
    wanted, text = comparable(line), comparable(page.text)
    return wanted in text.split() if len(wanted) < 4 else fuzz.partial_ratio(wanted, text) >= _FOUND


def _office(material: Material, seed: int) -> OfficePhrases:
    material.phrases.rng.seed(seed)
    return OfficePhrases(material.phrases, "train" if material.held_out else "test")


def _word_recall(material: Material) -> str:
    files = sorted((material.data / "documents").glob("*.pdf"))
    recalled = total = 0
    for file in files:
        pages = material.read_pages([Sample(picture.grey, "") for picture in load_pages(file)]).pages
        transcript = re.sub(r"</?[a-zA-Z][^>]*>|\|", " ", file.with_suffix(".md").read_text("utf-8"))
        wanted, read = (Counter(modernised(text).split()) for text in (transcript, " ".join(p.text for p in pages)))
        recalled, total = recalled + (wanted & read).total(), total + wanted.total()
    return f"{len(files)} PDFs: word recall {recalled / max(1, total):.2%} of {total}"
