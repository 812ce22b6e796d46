"""The cell reader's input: one cell with its borders and a little of its neighbours."""

from string import ascii_uppercase, digits

from warraq.features.field_view import Place, window
from warraq.support.arrays import Array

NAME, VERSION = "cell-window", 1
SIDE = 80
EMPTY, SPOILED = "empty", "spoiled"  # what a cell may hold besides a character
CODE_CHARACTERS = (*ascii_uppercase, *digits)
_REACH = 1.3


def extract(field: Array, cell: Place) -> Array:
    x, y, width, height = cell
    side = max(_REACH * (width + height) / 2, 1.1 * max(width, height))
    return window(field, (x + (width - side) / 2, y + (height - side) / 2, side, side), (SIDE, SIDE), [(cell, 128)])
