import cv2
import numpy as np
import pytest
from skimage import filters, measure, morphology

from helpers import line, shape
from warraq.imaging import deskew, sheet, skeleton
from warraq.imaging.ink import components, median_otsu
from warraq.imaging.light import darkness
from warraq.imaging.ruled_lines import find_rules, stroke_width

WORD = line("مستشفى صغير", 70) < 128


def test_median_and_otsu_match_scikit_image():
    noisy = (
        (line("باب") * 0.6 + np.random.default_rng(0).normal(50, 12, line("باب").shape)).clip(0, 255).astype(np.uint8)
    )
    smooth = filters.median(noisy, np.ones((3, 3)))
    assert np.array_equal(median_otsu(noisy), smooth <= filters.threshold_otsu(smooth))


def test_thinning_keeps_topology_and_lies_on_scikit_images_skeleton():
    ours = skeleton.thin(WORD)
    theirs = morphology.skeletonize(WORD)
    assert measure.euler_number(ours) == measure.euler_number(WORD) == skeleton.euler_number(WORD)
    assert cv2.dilate(theirs.view(np.uint8), np.ones((3, 3)))[ours].mean() > 0.98
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.1)


def test_thinning_keeps_the_dot_that_zhang_suen_erases():
    dot = np.pad(np.ones((2, 2), bool), 2)
    assert (skeleton.thin(dot, keep_dots=False).sum(), skeleton.thin(dot).sum()) == (0, 1)


def test_ends_junctions_and_loops():
    tee = shape("#####", "..#..", "..#..", "..#..")
    assert np.argwhere(skeleton.ends(tee)).tolist() == [[0, 0], [0, 4], [3, 2]]
    assert np.argwhere(skeleton.junctions(tee)).tolist() == [[0, 2]]
    assert not skeleton.junctions(shape("##..", ".###")).any()
    assert np.argwhere(skeleton.holes(shape(".#.", "#.#", ".#."))).tolist() == [[1, 1]]


def test_turning_points():
    vee = shape("#.....#", ".#...#.", "..#.#..", "...#...")
    for index, turned in enumerate((vee[::-1], vee, vee.T[:, ::-1], vee.T)):
        assert skeleton.turning_points(np.ascontiguousarray(turned)).any(axis=(1, 2)).tolist() == [
            i == index for i in range(4)
        ]


def test_pen_width_and_baselines():
    mask = np.zeros((50, 100), bool)
    mask[36:40], mask[15:18, 10:50], mask[5:40, 90:94] = True, True, True
    assert (deskew.pen_width(mask), deskew.baseline(mask)) == (4, 36)
    assert deskew.baselines(mask) == pytest.approx((16, 37.5), abs=0.5)
    assert stroke_width(mask) == pytest.approx(4, abs=0.6)


def test_slope_and_slant_are_measured_and_undone():
    comb = np.zeros((60, 300), np.uint8)
    comb[45:49], comb[8:45, (np.arange(300) % 40 > 35)] = 255, 255
    assert deskew.slope(deskew.shear(comb, slope=-0.08)[0] > 128) == pytest.approx(0.08, abs=0.01)
    leaning = deskew.shear(comb, slant=-0.3)[0] > 128
    assert deskew.slant(leaning) == pytest.approx(0.3, abs=0.04)
    assert deskew.slant(deskew.upright(leaning)) == pytest.approx(0, abs=0.04)


def test_uneven_light_is_undone():
    clean = line("ضوء غير متساو", margin=60)
    dark = darkness((clean * np.linspace(0.4, 1, clean.shape[1])).astype(np.uint8))
    assert ((dark > 128) == (clean < 128)).mean() > 0.995


def test_a_rule_goes_and_the_stroke_that_crosses_it_stays():
    mask = np.zeros((60, 400), bool)
    mask[30:32], mask[10:50, 200:204] = True, True
    kept = mask & ~find_rules(mask, 150, 100)
    assert components(kept)[1].tolist() == [[200, 10, 4, 40, 160]]


def test_a_sheet_is_found_on_a_desk_but_a_shadow_is_not_a_sheet():
    corners = np.array([[120, 90], [700, 130], [740, 900], [80, 860]])
    desk = cv2.fillPoly(np.full((1000, 800), 60, np.uint8), [corners], 220)
    assert sheet.find_sheet(desk) == pytest.approx(corners, abs=8)
    shadowed = np.full((1000, 800), 220, np.uint8)
    shadowed[:, :300] = 110
    assert sheet.find_sheet(shadowed) is None
