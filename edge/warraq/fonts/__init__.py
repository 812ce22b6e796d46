"""The one font that Warraq prints with: Amiri, under the licence beside it. Private: see `warraq.__all__`."""

from pathlib import Path

__all__: list[str] = []

FONT_FILE = Path(__file__).with_name("Amiri-Regular.ttf")
