"""Searchable PDF: each page's picture, upright, under invisible text.

Written directly, a page at a time, because PDF libraries hold the whole document in memory and shape Arabic into
presentation forms that a search does not find.
"""

import zlib
from collections.abc import Callable, Iterator
from itertools import pairwise
from statistics import median

import cv2
import numpy as np

from warraq.fonts import FONT_FILE
from warraq.inputs.picture import Picture
from warraq.results import Box, Page, Word
from warraq.support.bidi import to_display

_CATALOG, _PAGES, _FONT = 1, 2, 3
_TO_UNICODE = (
    "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
    "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def\n"
    "/CMapName /Adobe-Identity-UCS def /CMapType 2 def\n"
    "1 begincodespacerange <0000> <FFFF> endcodespacerange\n"
    "5 beginbfrange <0000> <00FF> <0000> <0100> <01FF> <0100> <0600> <06FF> <0600>\n"
    "<2000> <20FF> <2000> <2200> <22FF> <2200> endbfrange\n"
    "endcmap CMapName currentdict /CMap defineresource pop end end"
)


class PdfWriter:
    """Each method returns the next bytes of the file."""

    def __init__(self) -> None:
        self._offsets: dict[int, int] = {}
        self._length = 0
        self._next = _FONT + 6
        self._pages: list[int] = []

    def start(self) -> bytes:
        head = b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n"
        self._length = len(head)
        font, glyph = _one_glyph_font()
        descendant, descriptor, file, glyph_map, unicode_map = range(_FONT + 1, _FONT + 6)
        return head + b"".join(
            [
                self._object(_CATALOG, f"/Type /Catalog /Pages {_PAGES} 0 R /Lang (ar)"),
                self._object(
                    _FONT,
                    "/Type /Font /Subtype /Type0 /BaseFont /Unseen /Encoding /Identity-H "
                    f"/DescendantFonts [{descendant} 0 R] /ToUnicode {unicode_map} 0 R",
                ),
                self._object(
                    descendant,
                    "/Type /Font /Subtype /CIDFontType2 /BaseFont /Unseen /DW 500 "
                    "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
                    f"/FontDescriptor {descriptor} 0 R /CIDToGIDMap {glyph_map} 0 R",
                ),
                self._object(
                    descriptor,
                    "/Type /FontDescriptor /FontName /Unseen /Flags 4 /FontBBox [0 -250 500 750] /ItalicAngle 0 "
                    f"/Ascent 750 /Descent -250 /CapHeight 750 /StemV 80 /FontFile2 {file} 0 R",
                ),
                self._object(file, f"/Length1 {len(font)}", font),
                self._object(glyph_map, "", glyph.to_bytes(2) * 0x2300),
                self._object(unicode_map, "", _TO_UNICODE.encode()),
            ]
        )

    def page(self, page: Page, picture: Picture) -> bytes:
        turns = page.rotation // 90
        grey = np.ascontiguousarray(np.rot90(picture.grey, turns)[:, :: -1 if page.mirrored else 1])
        dpi = picture.dpi if picture.dpi and min(picture.dpi) > 96 else (max(100, max(picture.size) / 11.7),) * 2
        size = np.array(picture.size) * 72 / dpi
        width, height = size[::-1] if turns % 2 else size

        def place(box: Box) -> tuple[float, float, float, float]:
            """Left, bottom, right and top in points, on the upright page."""
            x, y = ((np.array([box[:2], np.add(box[:2], box[2:])]) - picture.origin) / picture.size).T
            for _ in range(turns):
                x, y = y, 1 - x
            x = 1 - x if page.mirrored else x
            return x.min() * width, (1 - y.max()) * height, x.max() * width, (1 - y.min()) * height

        commands = [f"q {width:.2f} 0 0 {height:.2f} 0 0 cm /Scan Do Q"]
        for run in _baselines(page, place):
            words = sorted((place(word.box), word.text) for word in run)
            tall = max(1.0, median(top - bottom for (_, bottom, _, top), _ in words))
            base = median(bottom for (_, bottom, _, _), _ in words) + tall / 4
            # Viewers expect display order on one baseline, and turn it back into logical order themselves.
            shown = to_display(" ".join(word.text for word in run)).split(" ")
            shown = shown if len(shown) == len(words) else [text for _, text in words]
            commands.append(f"BT 3 Tr /Unseen {tall:.2f} Tf")
            for index, (((left, _, right, _), _), text) in enumerate(zip(words, shown, strict=True)):
                following = words[index + 1][0][0] if index + 1 < len(words) else None
                if following is not None:
                    right = max(left + 0.1, min(right, following - 0.1))
                commands.append(_run(text, left, right, base, tall))
                if following is not None:
                    commands.append(_run(" ", right, max(following, right + 0.1), base, tall))
            commands.append("ET")

        number, contents, image = range(self._next, self._next + 3)
        self._next += 3
        self._pages.append(number)
        jpeg = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes()
        return (
            self._object(
                number,
                f"/Type /Page /Parent {_PAGES} 0 R /MediaBox [0 0 {width:.2f} {height:.2f}] /Contents {contents} 0 R "
                f"/Resources << /Font << /Unseen {_FONT} 0 R >> /XObject << /Scan {image} 0 R >> >>",
            )
            + self._object(contents, "", "\n".join(commands).encode())
            + self._object(
                image,
                f"/Type /XObject /Subtype /Image /Width {grey.shape[1]} /Height {len(grey)} "
                "/ColorSpace /DeviceGray /BitsPerComponent 8 /Filter /DCTDecode",
                jpeg,
            )
        )

    def end(self) -> bytes:
        kids = " ".join(f"{number} 0 R" for number in self._pages)
        pages = self._object(_PAGES, f"/Type /Pages /Count {len(self._pages)} /Kids [{kids}]")
        table = "".join(f"{self._offsets[number]:010} 00000 n \n" for number in range(1, self._next))
        trailer = f"trailer << /Size {self._next} /Root {_CATALOG} 0 R >>\nstartxref\n{self._length}\n%%EOF\n"
        return pages + f"xref\n0 {self._next}\n0000000000 65535 f \n{table}{trailer}".encode()

    def _object(self, number: int, entries: str, stream: bytes | None = None) -> bytes:
        tail = b""
        if stream is not None:
            if "/Filter" not in entries:
                entries, stream = entries + " /Filter /FlateDecode", zlib.compress(stream)
            entries, tail = f"{entries} /Length {len(stream)}", b"stream\n" + stream + b"\nendstream\n"
        data = f"{number} 0 obj\n<< {entries} >>\n".encode() + tail + b"endobj\n"
        self._offsets[number] = self._length
        self._length += len(data)
        return data


def _baselines(page: Page, place: Callable[[Box], tuple[float, float, float, float]]) -> Iterator[list[Word]]:
    """The words of each line. A table's row is parted where a cell goes on to another line."""
    in_tables = {table.first_line + row for table in page.tables for row in range(len(table.rows))}
    for number, line in enumerate(page.lines):
        run = [line.words[0]]
        for before, word in pairwise(line.words):
            (_, low, _, high), (_, bottom, _, top) = place(before.box), place(word.box)
            if number in in_tables and (top < low or bottom > high):
                yield run
                run = []
            run.append(word)
        yield run


def _run(text: str, left: float, right: float, base: float, size: float) -> str:
    stretch = 100 * (right - left) / (len(text) * size / 2)
    return f"{stretch:.2f} Tz 1 0 0 1 {left:.2f} {base:.2f} Tm <{text.encode('utf-16-be').hex()}> Tj"


def _one_glyph_font() -> tuple[bytes, int]:
    """The shipped font cut down to one glyph, which stands unseen for every character; and that glyph's number."""
    import uharfbuzz

    wanted = uharfbuzz.SubsetInput()
    wanted.unicode_set.add(ord("0"))
    wanted.drop_table_tag_set.update(int.from_bytes(tag) for tag in (b"GSUB", b"GPOS", b"GDEF"))
    face = uharfbuzz.subset(uharfbuzz.Face(FONT_FILE.read_bytes()), wanted)
    return face.blob.data, uharfbuzz.Font(face).get_nominal_glyph(ord("0"))
