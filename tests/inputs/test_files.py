import io
import struct
import zipfile
import zlib

import cv2
import numpy as np
import pytest
from PIL import Image, ImageOps, TiffImagePlugin

from helpers import FONT, PROSE, encoded, error_rate, page
from warraq import InputError
from warraq.inputs.files import list_folder, load_pages
from warraq_export.synth.pages.prose import set_page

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
    "AVIF": lambda: save(IMAGE, "AVIF", speed=10),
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


def jpeg_header(**options):
    data = save(Image.new("RGB", (333, 333)), "JPEG", **options)
    return data.replace(struct.pack(">HH", 333, 333), struct.pack(">HH", 11_000, 11_000))


def pdf(*objects):
    body = b"".join(b"%d 0 obj %s endobj\n" % (n, text.encode("latin-1")) for n, text in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer <</Root 1 0 R>>"


def pdf_of(jpeg):
    kind = "/Subtype/Image/Width 11000/Height 11000/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/DCTDecode"
    return pdf(
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Resources<</XObject<</I 4 0 R>>>>/Contents 5 0 R>>",
        f"<<{kind}/Length {len(jpeg)}>>stream\n{jpeg.decode('latin-1')}\nendstream",
        "<</Length 23>>stream\n99 0 0 99 0 0 cm /I Do \nendstream",
    )


def archive(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        for name in names:
            zipped.writestr(name, "%PDF-1.7")
    return content.getvalue()


def png_header(width, height, colour=0):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, colour, 0, 0, 0))
        + chunk(b"IDAT", b"")
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"just some words", "not an image"),
        (lambda: b"<html></html>", "not an image"),
        (lambda: archive("[Content_Types].xml", "word/document.xml"), "Word document.*save it as PDF"),
        (lambda: archive("xl/workbook.xml"), "Excel workbook.*save it as PDF"),
        (lambda: archive("ppt/presentation.xml"), "PowerPoint.*save it as PDF"),
        (lambda: archive("mimetype", "content.xml"), "OpenDocument.*save it as PDF"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "Microsoft Office.*save it as PDF"),
        (lambda: b"{\\rtf1\\ansi words}", "RTF.*save it as PDF"),
        (lambda: archive("scans/1.pdf"), "ZIP archive; unpack it"),
        (lambda: archive("word/document.xml")[:40], "cut short"),
        (lambda: encoded(GREY)[:3000], "cut short"),
        (lambda: encoded(GREY)[:12], "cut short"),
        (lambda: encoded(GREY, ".jpg")[:9000], "cut short"),
        (lambda: encoded(GREY, ".tiff")[:9000], "cut short"),
        (lambda: save(IMAGE, "PDF")[:500], "cut short"),
        (lambda: png_header(12_000, 12_000), "limit of 128 megapixels"),
        (lambda: png_header(10_000, 10_000, colour=2), "would take 4.. MB to decode"),
        (lambda: png_header(1, 100_000_000), "MB to decode"),
        (lambda: jpeg_header(progressive=True), "MB to decode"),
        (lambda: pdf_of(jpeg_header()), "MB to decode"),
        (lambda: b"\0\0\0\x14ftypisom\0\0\0\0mp41", "not an image"),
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


def test_a_tiffs_thumbnails_are_not_pages():
    buffer = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(buffer) as tiff:
        for side, kind in ((8, 1), (100, 2), (9, 1), (200, 0)):
            Image.new("L", (side, side)).save(tiff, "TIFF", tiffinfo={254: kind})
            tiff.newFrame()
    assert [(found.number, found.size[0]) for found in load_pages(buffer.getvalue())] == [(1, 100), (2, 200)]


def test_what_was_typed_into_a_pdfs_field_is_read(pages):
    font = "<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    objects = [
        f"<</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[4 0 R]/NeedAppearances true/DR{font}>>>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 200]/Annots[4 0 R]>>",
        "<</Type/Annot/Subtype/Widget/FT/Tx/T(id)/V(20481357)/Rect[40 90 260 120]/F 4/P 3 0 R/DA(/F 16 Tf 0 g)>>",
    ]
    assert pages.read(pdf(*objects)).text == "20481357"


@pytest.mark.parametrize("orientation", [1, 3, 6, 7])
@pytest.mark.parametrize(
    ("kind", "mode"), [("PNG", "RGBA"), ("PNG", "P"), ("PNG", "I;16"), ("TIFF", "RGB"), ("WEBP", "RGB")]
)
def test_reducing_by_tiles_gives_what_reducing_the_whole_would(monkeypatch, kind, mode, orientation):
    monkeypatch.setattr("warraq.inputs.pixels.WORKING_PIXELS", 4000)
    monkeypatch.setattr("warraq.inputs.pixels._TILE", 32)
    part, exif = IMAGE.crop((800, 200, 1010, 320)), Image.Exif()
    exif[0x0112] = part.getexif()[0x0112] = orientation
    (found,) = load_pages(save(part.convert(mode), kind, exif=exif, lossless=True))
    upright = ImageOps.exif_transpose(part)
    assert found.size == upright.size
    assert np.abs(found.grey - np.asarray(upright.reduce(3), int)).max() <= 1 < found.grey.std()
