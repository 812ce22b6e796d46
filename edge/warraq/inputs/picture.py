"""One page of an input, and the limits on inputs."""

from dataclasses import dataclass

from warraq.arrays import Grey

MAX_BYTES = 256 * 2**20
MAX_PIXELS = 128_000_000
MAX_PAGES = 2_000
MAX_PEN_BYTES = 16 * 2**20
MAX_STROKES = 20_000
MAX_POINTS = 500_000
WORKING_PIXELS = 13_000_000  # larger pictures are reduced as they are decoded


@dataclass(frozen=True)
class Picture:
    grey: Grey
    size: tuple[int, int]  # width and height in the input's own pixels
    number: int = 1
    dpi: tuple[float, float] | None = None  # of the input's own pixels
    pen: bool = False  # drawn from strokes, so known to be upright and clean
    origin: tuple[float, float] = (0.0, 0.0)  # the input's coordinates of the top left corner
