import io
import struct
import zlib

import cv2
import numpy as np
import pytest
from PIL import Image

from helpers import FONT, PROSE, encoded, error_rate, page
from warraq import InputError
from warraq.inputs.files import list_folder, load_pages
from warraq_export.synth.pages import set_page

GREY = page()
IMAGE = Image.fromarray(GREY)


def save(image, kind, **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


def exif_rotated():
    exif = Image.Exif()
    exif[0x0112] = 6
    return save(IMAGE.rotate(90, expand=True), "JPEG", exif=exif)


def on_transparent(ink):
    return save(Image.fromarray(np.dstack([np.full_like(GREY, ink)] * 3 + [255 - GREY])), "PNG")


def coloured(ink, paper):
    share = GREY[..., None] / 255
    return save(Image.fromarray((share * paper + (1 - share) * ink).astype(np.uint8)), "PNG")


def fax():
    squat = IMAGE.resize((IMAGE.width, IMAGE.height // 2), Image.Resampling.BOX).point(lambda v: 255 * (v > 150))
    return save(squat.convert("1"), "TIFF", compression="group4", dpi=(204, 98))


def heic():
    import pillow_heif

    buffer = io.BytesIO()
    pillow_heif.from_pillow(IMAGE.convert("RGB")).save(buffer, quality=60)
    return buffer.getvalue()


def scaled(factor):
    return encoded(cv2.resize(GREY, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA))


FILES = {
    "EXIF-rotated": exif_rotated,
    "CMYK": lambda: save(IMAGE.convert("CMYK"), "JPEG"),
    "black on transparent": lambda: on_transparent(0),
    "white on transparent": lambda: on_transparent(255),
    "16-bit": lambda: encoded(GREY.astype(np.uint16) * 257),
    "12 of 16 bits": lambda: encoded(GREY.astype(np.uint16) * 16, ".tiff"),
    "16-bit colour": lambda: encoded(np.dstack([GREY.astype(np.uint16) * 257] * 3)),
    "palette": lambda: save(IMAGE.convert("RGB").quantize(16), "PNG"),
    "fax": fax,
    "BMP": lambda: save(IMAGE, "BMP"),
    "GIF": lambda: save(IMAGE, "GIF"),
    "WebP": lambda: save(IMAGE, "WEBP"),
    "HEIC": heic,
    "PDF": lambda: save(IMAGE, "PDF", resolution=200),
    "white on black": lambda: encoded(255 - GREY),
    "blue on yellow": lambda: coloured((20, 40, 190), (250, 235, 120)),
    "red on green of the same brightness": lambda: coloured((230, 60, 60), (30, 165, 60)),
    "faint": lambda: coloured((190, 190, 190), (240, 240, 240)),
    "75 dpi": lambda: scaled(75 / 200),
    "600 dpi": lambda: scaled(3),
}


@pytest.mark.parametrize("make", FILES.values(), ids=FILES)
def test_reads_like_the_clean_image(pages, make):
    assert error_rate(PROSE, pages.read(make()).text) < 0.03


def test_48_megapixels_are_reduced_and_boxes_keep_their_scale(pages):
    data = encoded(cv2.resize(set_page(PROSE, FONT, 52), (6000, 8000)), ".jpg")
    assert next(load_pages(data)).grey.size <= 13e6
    result = pages.read(data)
    assert error_rate(PROSE, result.text) < 0.02
    assert result.lines[0].box.x + result.lines[0].box.width == pytest.approx(1500 * 6000 / 1654, abs=40)


@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_several_pages(pages, kind):
    first, second = (Image.fromarray(page([text])) for text in PROSE[:2])
    data = save(first, kind, save_all=True, append_images=[second], resolution=200)
    assert [(found.page, found.text) for found in pages.read_pages(data)] == [(1, PROSE[0]), (2, PROSE[1])]
    with pytest.raises(InputError, match="several pages"):
        pages.read(data)


def png_header(width, height):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
        + chunk(b"IDAT", b"")
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"just some words", "not an image"),
        (lambda: b"<html></html>", "not an image"),
        (lambda: encoded(GREY)[:3000], "cut short"),
        (lambda: encoded(GREY)[:12], "cut short"),
        (lambda: encoded(GREY, ".jpg")[:9000], "cut short"),
        (lambda: encoded(GREY, ".tiff")[:9000], "cut short"),
        (lambda: save(IMAGE, "PDF")[:500], "cut short"),
        (lambda: png_header(12_000, 12_000), "limit of 128 megapixels"),
        (lambda: png_header(100_000, 100_000), "limit of 128 megapixels"),
        (
            lambda: save(Image.new("1", (2, 2)), "TIFF", save_all=True, append_images=[Image.new("1", (2, 2))] * 2000),
            "2000 pages",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, make, cause):
    (tmp_path / "bad.png").write_bytes(make())
    with pytest.raises(InputError, match=rf"bad\.png: .*{cause}"):
        list(load_pages(tmp_path / "bad.png"))


def test_too_many_bytes(tmp_path):
    with (tmp_path / "huge.png").open("wb") as file:
        file.truncate(300 * 2**20)
    with pytest.raises(InputError, match="256 MB"):
        list(load_pages(tmp_path / "huge.png"))


def test_a_folder_is_listed_in_counting_order(tmp_path):
    for name in ("p10.PNG", "p2.jpg", "notes.txt", "._p1.jpg"):
        (tmp_path / name).touch()
    assert [file.name for file in list_folder(tmp_path)] == ["p2.jpg", "p10.PNG"]
