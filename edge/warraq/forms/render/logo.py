"""An office's logo, in colour where its file has any."""

from pathlib import Path

from PIL import Image, ImageOps

from warraq.forms.layout.shapes import Logo
from warraq.forms.schema.template import Rect
from warraq.inputs.files import load_pages

_MOST_PIXELS = 700  # along a side, which is over 600 dpi in print
_MOST_DECODED = 16_000_000


def load_logo(path: Path) -> Image.Image:
    """On white. Raises InputError if it is no picture."""
    grey = next(load_pages(path)).grey  # which also holds the file to the limits on inputs
    picture = Image.fromarray(grey)
    try:
        with Image.open(path) as file:
            if file.width * file.height <= _MOST_DECODED and file.mode in ("RGB", "RGBA", "P", "CMYK"):
                coloured = ImageOps.exif_transpose(file).convert("RGBA")
                picture = Image.alpha_composite(Image.new("RGBA", coloured.size, "white"), coloured).convert("RGB")
    except (OSError, Image.DecompressionBombError):
        pass  # a PDF, for one, which stays grey
    picture.thumbnail((_MOST_PIXELS, _MOST_PIXELS))
    return picture


def fitted_logo(logo: Logo) -> tuple[Image.Image, Rect]:
    picture, area = load_logo(logo.path), logo.place
    scale = min(area.width / picture.width, area.height / picture.height)
    width, height = picture.width * scale, picture.height * scale
    return picture, Rect(area.right - width, area.centre[1] - height / 2, width, height)
