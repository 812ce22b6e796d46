import cv2
import numpy as np
import pytest
from skimage import measure

from helpers import line, shape
from warraq.classic.features import directional, frames, moments, statistical
from warraq.classic.segment.frames import Framed
from warraq.classic.segment.letters import Piece
from warraq.features import cell, gradient
from warraq.features.strip import HEIGHT, make_strip

LEVEL, UPRIGHT, RISING, FALLING = range(4)


def test_the_papers_lengths():
    letter = line("ض")
    assert [len(module.extract(letter)) for module in (directional, moments, gradient)] == [140, 7, 1027]


def test_a_cross_in_its_zones():
    cross = np.zeros((15, 15), bool)
    cross[7], cross[:, 7] = True, True
    values = directional.zone_values(cross)
    assert values[0].tolist() == [1, 1, 1, 1, 0, 0, 0, 0, 1]
    assert values[1] == pytest.approx([1, 0.8, 1, 1, 0, 0.5, 0, 0, 1])  # one upright of five pixels
    assert values[3] == pytest.approx([0.8, 1, 1, 1, 0.5, 0, 0, 0, 1])
    assert values[4, [LEVEL, UPRIGHT, 8]] == pytest.approx([0.6, 0.6, 0.8])  # four arms and a junction


def test_a_segment_ends_where_the_diagonal_turns():
    vee = np.zeros((9, 15), bool)
    vee[:3, :5] = shape("#...#", ".#.#.", "..#..")
    assert directional.zone_values(vee)[0, :4] == pytest.approx([1, 1, 0.8, 0.8])


def test_regional_values_match_scikit_image():
    mask = cv2.ellipse(np.zeros((80, 80), np.uint8), (40, 40), (30, 12), -30, 0, 360, 1, 3).astype(bool)
    region = measure.regionprops(mask.astype(int))[0]
    euler, axes, area, orientation, extent = directional.regional_values(region.image)
    assert (euler, area, extent) == pytest.approx((region.euler_number, region.area_bbox, region.extent))
    assert axes == pytest.approx(region.axis_major_length / region.axis_minor_length, rel=0.01)
    assert orientation == pytest.approx(30, abs=1.5)


def test_hu_moments_match_scikit_image_and_survive_a_turn():
    image = (line("ع") < 128).astype(np.uint8)
    theirs = measure.moments_hu(measure.moments_normalized(measure.moments_central(image.T)))
    assert moments.hu_moments(image) == pytest.approx(theirs, rel=1e-3)
    assert moments.hu_moments(np.ascontiguousarray(np.rot90(image))) == pytest.approx(theirs, rel=1e-3)


def test_the_56_values_of_a_corner():
    mask = shape("#...", "#...", "#...", "####")
    values = statistical.extract(Piece(mask, mask & False, 3, 1))
    assert len(values) == 56
    assert values[:8] == pytest.approx([1, 7 / 9, 3, 3, 1, 0, 3, 1])
    assert values[8:16] == pytest.approx([2, 1.5, 2 / 3, 0, 1, 0, 9.5 / 28, 18.5 / 28])
    assert values[16:36] == pytest.approx([0.25] * 15 + [1] * 5)
    assert values[36:] == pytest.approx([1] * 5 + [0.25] * 15)


def test_the_37_values_of_two_frames():
    skeleton = np.zeros((50, 40), bool)
    skeleton[30, 2:38] = skeleton[2:31, 30] = skeleton[44, [5, 12]] = True
    left, right = frames.extract(
        Framed(skeleton, skeleton, skeleton & False, (15, 30), np.array([0, 20, 40]), np.eye(3))
    )
    junction, end = 8, 9
    assert len(left) == 37
    assert np.flatnonzero(left[:33]).tolist() == [11 + LEVEL, 11 + end]
    assert np.flatnonzero(right[:33]).tolist() == [UPRIGHT, end, 11 + LEVEL, 11 + UPRIGHT, 11 + junction, 11 + end]
    assert left[33:] == pytest.approx([0, 1, 0, 0.6])


def test_leftover_box_edges_do_not_change_a_cell():
    clean = cv2.resize(line("ج", margin=25), (64, 64), interpolation=cv2.INTER_AREA)
    boxed = cv2.rectangle(clean.copy(), (1, 2), (62, 70), 90, 1)
    assert cell.extract(boxed) == pytest.approx(cell.extract(clean), abs=0.02)


def test_a_sloping_line_is_straightened_before_it_is_scaled():
    level = 255 - line("على كل مراجع أن يحضر معه وثيقة رسمية", margin=40)
    sloping = cv2.warpAffine(level, np.array([[1, 0, 0], [0.07, 1, -25.0]]), level.shape[::-1])
    first, second = make_strip(level).pixels, make_strip(sloping).pixels
    assert len(first) == HEIGHT
    assert second.shape[1] == pytest.approx(first.shape[1], rel=0.12)
