"""The whole command's peak memory, on the largest inputs that it takes."""

import pytest
from PIL import Image

from helpers import PROSE, error_rate, page
from warraq_export.evaluate.system.processes import WARRAQ
from warraq_export.evaluate.system.speed import measure

LIMIT = 500  # MB


@pytest.mark.parametrize(
    ("name", "mode", "size"),
    [("a3.png", "RGB", (7016, 9921)), ("deep.png", "I;16", (7016, 9921)), ("photo.webp", "RGB", (8000, 6000))],
)
def test_a_large_picture(tmp_path, name, mode, size):
    text, image = Image.fromarray(page()), Image.new("L", size, 255)
    image.paste(text.resize((3 * text.width, 3 * text.height)))
    image.convert(mode).save(tmp_path / name, compress_level=1, method=0)
    run = measure([*WARRAQ, "read", "--threads", "1", str(tmp_path / name)])
    assert error_rate(PROSE, run.output.strip()) < 0.03
    assert run.megabytes < LIMIT
