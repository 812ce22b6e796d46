"""Fonts, and shaped text drawn in them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path

import numpy as np
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont, features

from warraq.errors import UsageError
from warraq.fonts import FONT_FILE
from warraq.imaging.ink import extent
from warraq.support.arrays import Ink
from warraq.support.bidi import to_display
from warraq.support.script import ARABIC_DIGITS, LETTERS

# Families that no neural model trains on: one group to measure with, one to calibrate with.
TEST_FAMILIES = ("Markazi Text", "Almarai", "Vazirmatn", "Furat", "open-sans", "Caladea", "paratype")
VALIDATION_FAMILIES = ("Fustat", "AlYarmook", "charis", "cantarell")
_SYSTEM_FONTS = Path("/usr/share/fonts")
# Debian's Latin families, by folder or by the start of the file's name. The faces of most offices count for more.
_LATIN_FAMILIES = {
    "office": ("liberation", "Carlito", "Nimbus", "roboto", "dejavu"),
    "book": (
        "Caladea",
        "open-sans",
        "paratype",
        "charis",
        "cantarell",
        "lato",
        "inter",
        "freefont",
        "hack",
        "comic-neue",
        "EBGaramond12",
        "LinLibertine_R",
        "LinBiolinum_R",
        "C059",
        "P052",
        "URW",
    ),
}
_UNUSUAL_FACE = re.compile("Thin|Hairline|ExtraLight|Math|AllSC")
_MONOSPACED = re.compile("(Mono|Hack)(?!.*(Italic|Oblique))")
_OCR_B_WEIGHT = 5  # how many times it is listed


@dataclass(frozen=True)
class Font:
    path: Path
    family: str
    style: str
    characters: frozenset[str]

    def covers(self, text: str) -> bool:
        return self.characters.issuperset(text)

    def draw(self, text: str, size: int) -> Ink:
        """One shaped line, with a margin of a few pixels."""
        face = self.face(size)
        direction = "rtl" if re.search("[ء-ي\ufdfa]", text) else "ltr"
        mask = face.getmask2(text, "L", direction=direction, language="ar")[0]
        canvas = Image.new("L", (mask.size[0] + 8, mask.size[1] + 8))
        ImageDraw.Draw(canvas).draw.draw_bitmap((4, 4), mask, 255)
        return np.array(canvas)

    def face(self, size: int) -> ImageFont.FreeTypeFont:
        return _face(self.path, size)


def load_font(path: Path, family: str = "", style: str = "naskh", arabic_digits: bool = True) -> Font:
    if not features.check("raqm"):
        raise UsageError("Pillow cannot shape Arabic here; install the system package libfribidi0")
    try:
        with TTFont(path, lazy=True) as font:
            characters = set(map(chr, font.getBestCmap()))
    except Exception as error:  # fontTools raises many kinds for a damaged file
        raise UsageError(f"{path}: this is not a usable font ({error})") from error
    if not arabic_digits:
        characters -= set(ARABIC_DIGITS)
    return Font(path, family or path.stem, style, frozenset(characters))


def given_fonts(paths: tuple[Path, ...]) -> list[Font]:
    """Font files, and the Arabic fonts in folders."""
    return [font for path in paths for font in (find_fonts([path]) if path.is_dir() else [load_font(path)])]


def shipped_font() -> Font:
    return load_font(FONT_FILE, "Amiri")


def find_fonts(folders: list[Path], stems: tuple[str, ...] = ()) -> list[Font]:
    """Every Arabic font in the folders, described by FONTS.tsv where there is one."""
    fonts = []
    for folder in folders:
        notes = {}
        if (folder / "FONTS.tsv").exists():
            with (folder / "FONTS.tsv").open(encoding="utf-8") as table:
                notes = {folder / r["file"]: r for r in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)}
        for path in sorted(path for path in folder.rglob("*.[ot]tf") if path.stem in stems or not stems):
            note = notes.get(path, {})
            fonts.append(
                load_font(path, note.get("family", ""), note.get("style", "naskh"), note.get("arabic_digits") != "0")
            )
    return [font for font in fonts if font.covers(LETTERS)]


@cache
def latin_fonts() -> list[Font]:
    """Those of the Latin families that are installed."""
    return [
        load_font(path, family, style)
        for path in sorted(_SYSTEM_FONTS.rglob("*.[ot]tf"))
        for style, families in _LATIN_FAMILIES.items()
        for family in families
        if (family in path.parts or path.name.startswith(family)) and not _UNUSUAL_FACE.search(path.name)
    ]


@cache
def machine_fonts() -> list[Font]:
    """OCR-B, in which machine-readable zones are printed, and the upright monospaced faces that stand in for it."""
    ocr = [load_font(path, "ocr-b", "machine") for path in sorted(_SYSTEM_FONTS.rglob("OCRB*.otf"))]
    monospaced = [font for font in latin_fonts() if _MONOSPACED.search(font.path.name)]
    return [font for font in ocr if font.path.stem in ("OCRB", "OCRBS")] * _OCR_B_WEIGHT + monospaced


def latin_weights(fonts: list[Font]) -> list[float]:
    """Each family alike, however many files it has; italics are rarer."""
    files = Counter(font.family for font in fonts)
    slanted = re.compile("Italic|Oblique")
    return [
        (3 if f.style == "office" else 1) * (0.3 if slanted.search(f.path.name) else 1) / files[f.family] for f in fonts
    ]


def draw_in_two(text: str, arabic: Font, latin: Font, size: int) -> Ink:
    """A line whose Arabic is in one face and all the rest in another, as word processors set it."""
    runs = [
        (run[::-1], arabic.face(size), "rtl") if index % 2 else (run, latin.face(round(0.85 * size)), "ltr")
        for index, run in enumerate(re.split("([ء-ي،؛؟]+)", to_display(text)))
    ]
    starts = list(accumulate((face.getlength(run, direction=way) for run, face, way in runs), initial=size / 2))
    canvas = Image.new("L", (int(starts[-1]) + size, 3 * size))
    for (run, face, way), x in zip(runs, starts, strict=False):
        ImageDraw.Draw(canvas).text((round(x), 2 * size), run, 255, face, "ls", direction=way)
    ink = np.array(canvas)
    return np.pad(ink[extent(ink > 0)], 4)


def training_fonts(fonts: list[Font]) -> list[Font]:
    return [f for f in fonts if f.family not in TEST_FAMILIES + VALIDATION_FAMILIES] or [shipped_font()]


@lru_cache(maxsize=4000)
def _face(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.RAQM)
