"""The mark reader's input: one option's square with its name and the paper around, or a whole signature box."""

import numpy as np

from warraq.features.field_view import Place, window
from warraq.support.arrays import Array

NAME, VERSION = "mark-window", 1
SIZE = 96, 48
MARKS = UNTICKED, TICKED, CANCELLED, UNCLEAR = "unticked", "ticked", "cancelled", "unclear"
SIGNATURES = UNSIGNED, SIGNED, NO_SIGNATURE = "unsigned", "signed", "no signature"
_REACH = 2.5  # the window's height, in sides of the square
_HEIGHTS = 84, 140  # pixels: 12 to 20 mm, since a tick is much the same size beside any square


def extract(field: Array, slot: Place, target: Place) -> Array:
    """The window leans towards the option's name."""
    x, y, width, height = target
    down = max(float(np.clip(_REACH * min(width, height), *_HEIGHTS)), 1.2 * height, 0.6 * width)
    lean = np.clip(slot[0] + slot[2] / 2 - x - width / 2, -0.45 * down, 0.45 * down)
    part = x + width / 2 + lean - down, y + (height - down) / 2, 2 * down, down
    return window(field, part, SIZE, [(slot, 80), (target, 160)])


def extract_signature(field: Array, box: Place) -> Array:
    x, y, width, height = box
    return window(field, (x - 0.05 * width, y - 0.15 * height, 1.1 * width, 1.3 * height), SIZE, [(box, 240)])


def as_picture(window: Array) -> Array:
    """The three planes one above another, dark on white, in the few greys that store compactly."""
    return 255 - window.transpose(2, 0, 1).reshape(-1, SIZE[0]) // 8 * 8


def from_picture(picture: Array) -> Array:
    return 255 - picture.reshape(3, SIZE[1], SIZE[0]).transpose(1, 2, 0)
