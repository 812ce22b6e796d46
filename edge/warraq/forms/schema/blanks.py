"""The pictures that a template names: an office's blank, and a logo."""

from itertools import islice
from pathlib import Path

from warraq.errors import InputError
from warraq.inputs.files import load_pages
from warraq.support.arrays import Grey

MOST_PAGES = 200


def blank_page(path: Path, number: int) -> Grey:
    picture = next(islice(load_pages(path), number - 1, None), None)
    if picture is None:
        raise InputError(f"it no longer has a page {number}", str(path))
    return picture.grey


def blank_sizes(path: Path, paper: tuple[float, float]) -> tuple[tuple[float, float], ...]:
    """The paper for each page, turned where the page lies on its side."""
    shapes = [picture.grey.shape for picture in islice(load_pages(path), MOST_PAGES)]
    return tuple((paper[1], paper[0]) if width > height else paper for height, width in shapes)
