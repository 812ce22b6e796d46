import cv2
import numpy as np
import pytest

from warraq.features import fine_cell
from warraq.imaging.ink import components


def bowl():
    return cv2.ellipse(np.full((90, 90), 255, np.uint8), (45, 45), (30, 20), 0, 0, 180, 0, 3)


def pieces(grey):
    return len(components(fine_cell.extract(grey)[:-4].reshape(fine_cell.SIDE, -1) > 0.15)[1])


def test_two_close_faint_dots_stay_two():
    grey = bowl()
    grey[30:33, 41:44] = grey[30:33, 46:49] = 200
    assert pieces(grey) == 3


def test_the_edge_of_the_box_is_left_out_but_a_lone_stroke_beside_it_is_not():
    boxed, stroke = bowl(), np.full((90, 90), 255, np.uint8)
    boxed[:, 2:4] = stroke[20:70, 6:9] = 0
    assert fine_cell.extract(boxed) == pytest.approx(fine_cell.extract(bowl()), abs=0.02)
    assert pieces(stroke) == 1


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (64, 64), (900, 700)])
@pytest.mark.parametrize("level", [0, 255])
def test_a_blank_cell_of_any_size(shape, level):
    values = fine_cell.extract(np.full(shape, level, np.uint8))
    assert values.shape == (fine_cell.LENGTH,)
    assert np.isfinite(values).all()
