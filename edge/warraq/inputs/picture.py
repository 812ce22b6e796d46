"""One page of an input, and the limits on inputs."""

from dataclasses import dataclass

from warraq.errors import InputError
from warraq.support.arrays import Grey

MAX_BYTES = 256 * 2**20
MAX_PIXELS = 128_000_000
MAX_PAGES = 2_000
MAX_PEN_BYTES = 16 * 2**20
MAX_STROKES = 20_000
MAX_POINTS = 500_000
WORKING_PIXELS = 13_000_000  # larger pictures are reduced as they are decoded
LONGEST_SIDE = 16_000
MAX_DECODING_BYTES = 330 * 10**6  # which leaves room within 500 MB for the program and its models


@dataclass(frozen=True)
class Picture:
    grey: Grey
    size: tuple[int, int]  # width and height in the input's own pixels
    number: int = 1
    dpi: tuple[float, float] | None = None  # of the input's own pixels
    pen: bool = False  # drawn from strokes, so known to be upright and clean
    origin: tuple[float, float] = (0.0, 0.0)  # the input's coordinates of the top left corner


def check_size(width: int, height: int, decoding_bytes: float = 0) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(f"the picture is {width}x{height}, larger than the limit of {MAX_PIXELS // 10**6} megapixels")
    if decoding_bytes > MAX_DECODING_BYTES:
        raise InputError(
            f"the picture is {width}x{height}, and would take {decoding_bytes / 1e6:.0f} MB to decode, past the limit "
            f"of {MAX_DECODING_BYTES // 10**6}; save it smaller, in grey or as an ordinary JPEG"
        )
