"""Fonts, and shaped text drawn in them."""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont, features

from warraq.arrays import Ink
from warraq.errors import UsageError
from warraq.fonts import FONT_FILE
from warraq.script import ARABIC_DIGITS, LETTERS

# Families that no neural model trains on: one group to measure with, one to calibrate with.
TEST_FAMILIES = ("Markazi Text", "Almarai", "Vazirmatn", "Furat")
VALIDATION_FAMILIES = ("Fustat", "AlYarmook")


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


def training_fonts(fonts: list[Font]) -> list[Font]:
    return [f for f in fonts if f.family not in TEST_FAMILIES + VALIDATION_FAMILIES] or [shipped_font()]


@cache
def _face(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.RAQM)
