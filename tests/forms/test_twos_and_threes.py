import cv2
import numpy as np
import pytest

from warraq.forms.reading.boxed import Scores
from warraq.forms.reading.cells import Cell
from warraq.forms.reading.twos_and_threes import reconsider_twos

HOOK = [(45, 18), (30, 15), (22, 25), (40, 60)]
NOTCHED = [(30, 60), (22, 15), (34, 28), (46, 15)]


def read_as(shapes, labels):
    blank = np.full((80, 80), 255, np.uint8)
    cells = [Cell(cv2.polylines(blank.copy(), [np.array(shape)], False, 0, 2), 1.0, False) for shape in shapes]
    return Scores(cells, np.array([[label == "٢", label == "٣"] for label in labels], float), ["٢", "٣"])


@pytest.mark.parametrize(
    ("shapes", "labels", "threes"),
    [
        ([HOOK, NOTCHED], "٢٢", [0, 0.45]),
        ([NOTCHED, NOTCHED], "٢٢", [0, 0]),
        ([HOOK, NOTCHED, NOTCHED], "٢٢٣", [0, 0, 1]),
    ],
)
def test_a_notched_two_is_doubted_only_beside_a_hook_and_with_no_three(shapes, labels, threes):
    scores = read_as(shapes, labels)
    reconsider_twos([scores])
    assert scores.of("٣")[:, 0] == pytest.approx(threes)
