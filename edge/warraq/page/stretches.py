"""What the stages of reading a page hand to each other: stretches of writing, and the page that they make."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from warraq.page.bands import Band
from warraq.page.codes import Decoded
from warraq.page.crops import Crop, cut_bands
from warraq.page.detection import View
from warraq.recognize.reading import Reading
from warraq.support import mrz
from warraq.support.arrays import Array, Grey


class Stretch(NamedTuple):
    crop: Crop
    reading: Reading


class Found(NamedTuple):
    """A stretch, with its place in the finder's view."""

    band: Band
    stretch: Stretch

    @property
    def reading(self) -> Reading:
        return self.stretch.reading


class BandReader(NamedTuple):
    """Reads any part of one view of a picture."""

    grey: Grey
    view: View
    read_all: Callable[[list[Crop]], list[Reading]]

    def read(self, bands: list[Band], neighbours: Sequence[Band] = ()) -> list[Found]:
        """Each is cut clear of the others, and of `neighbours`."""
        return self.read_crops(bands, cut_bands(self.grey, self.view.to_picture, bands, neighbours))

    def read_crops(self, bands: list[Band], crops: list[Crop]) -> list[Found]:
        return list(map(Found, bands, map(Stretch, crops, self.read_all(crops))))


class Zone(NamedTuple):
    """A machine-readable zone."""

    layout: mrz.Layout
    lines: list[Found]


class Passage(NamedTuple):
    """Rows of cells of stretches, all in reading order."""

    rows: list[list[list[Stretch]]]
    is_table: bool = False


class PageReading(NamedTuple):
    passages: list[Passage]
    unread: Sequence[Array] = ()  # the corners of each, in the picture
    rotation: int = 0
    mirrored: bool = False
    codes: Sequence[Decoded] = ()
    zone: Zone | None = None

    @classmethod
    def of_lines(cls, lines: Iterable[Stretch], rotation: int = 0, mirrored: bool = False) -> "PageReading":
        return cls([Passage([[[line]]]) for line in lines if line.reading.words], (), rotation, mirrored)

    @property
    def text(self) -> str:
        rows = (row for passage in self.passages for row in passage.rows)
        return "\n".join(" ".join(stretch.reading.text for cell in row for stretch in cell) for row in rows)

    @property
    def stretches(self) -> list[Stretch]:
        return [stretch for passage in self.passages for row in passage.rows for cell in row for stretch in cell]
