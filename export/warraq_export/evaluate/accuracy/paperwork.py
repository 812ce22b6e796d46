"""Invoices, letters and real PDFs."""

import re
from collections import Counter
from collections.abc import Iterator

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from warraq.inputs.files import load_pages
from warraq.results import Page
from warraq_export.data.samples import Sample
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.pages import seeded_office
from warraq_export.evaluate.figures.groups import PAGE_MODELS, Figure, group, share
from warraq_export.scoring.evaluation import Evaluation
from warraq_export.scoring.metrics import comparable, modernised
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.paperwork import Paperwork

_FOUND = 75  # a line is found if the reading holds something this much like it, out of 100


@group("paperwork", "office paper", PAGE_MODELS)
def paperwork_figures(material: Material) -> Iterator[Figure]:
    papers, read = photographed_paperwork(material, 24)
    pairs = list(zip(papers, read.pages, strict=True))
    found = [_is_found(line, page) for paper, page in pairs for line in paper.lines]
    cells = [hit for paper, page in pairs for hit in cells_in_place(paper.table, page)]
    invented = [line for paper, page in pairs for line in invented_lines(paper, page)]
    yield share("lines of simulated photographs of invoices and letters: found", "result", sum(found), len(found))
    yield Figure("the same: lines invented", "result", len(invented), len(found), "{:.0f}")
    yield share("their table cells: exact, and in the right place", "result", sum(cells), len(cells))
    if not material.held_out:
        yield share("words of real PDFs with tables, slides and frames: found", "result", *_word_recall(material))


def photographed_paperwork(material: Material, count: int) -> tuple[list[Paperwork], Evaluation]:
    office, papers = seeded_office(material, 4), []
    for number in range(count):
        paper = Paperwork(
            office, office.rng.choice(material.unseen_fonts), office.rng.choice(material.unseen_latin_fonts)
        )
        papers.append(paper.invoice() if number % 3 else paper.letter())
    samples = [Sample(photograph_sheet(paper.picture, office.rng), "\n".join(paper.lines)) for paper in papers]
    return papers, material.read_pages(samples)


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


def _word_recall(material: Material) -> tuple[int, int]:
    files = sorted((material.data / "documents").glob("*.pdf"))
    recalled = total = 0
    for file in files:
        pages = material.read_pages([Sample(picture.grey, "") for picture in load_pages(file)]).pages
        transcript = re.sub(r"</?[a-zA-Z][^>]*>|\|", " ", file.with_suffix(".md").read_text("utf-8"))
        wanted, read = (Counter(modernised(text).split()) for text in (transcript, " ".join(p.text for p in pages)))
        recalled, total = recalled + (wanted & read).total(), total + wanted.total()
    return recalled, total
