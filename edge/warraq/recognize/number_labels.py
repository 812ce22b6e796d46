"""The number reader's classes."""

import numpy as np

from warraq.recognize.writer_style import HOOK, NOTCH, SHAPES, TOOTHED
from warraq.support.arrays import Array
from warraq.support.script import WESTERN_DIGITS, western_digits

SEPARATORS = "/-.,٫٬:"
ERA = "era"  # the هـ or م beside a year
PRINTED = "printed"  # given once, ahead of a line that is set in type
NOT_A_NUMBER = "other"  # a word, a scribble or something struck out
ARABIC = (*"٠١", *SHAPES, *"٤٥٦٧٨٩")
LABELS = ["", *ARABIC, *WESTERN_DIGITS, *SEPARATORS, ERA, PRINTED, NOT_A_NUMBER]
INDEX = {label: index for index, label in enumerate(LABELS)}


def digits_alone(either_system: bool) -> Array:
    """A (labels, labels) matrix that moves all that is read past or between digits to the blank.

    With `either_system`, Arabic digits also move to their Western twins, and the notch half to each of its two.
    """
    moves = dict.fromkeys([*SEPARATORS, ERA, PRINTED], ("",))
    if either_system:
        moves |= {label: (western_digits(label),) for label in ARABIC}
        moves |= {HOOK: ("2",), TOOTHED: ("3",)}
    matrix = np.zeros((len(LABELS), len(LABELS)), np.float32)
    for label, index in INDEX.items():
        targets = ("2", "3") if either_system and label == NOTCH else moves.get(label, (label,))
        matrix[index, [INDEX[target] for target in targets]] = 1 / len(targets)
    return matrix
