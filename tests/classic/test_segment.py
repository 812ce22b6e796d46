import numpy as np

from helpers import PROSE, page
from warraq.classic.segment import letters
from warraq.classic.segment.frames import frame_edges, frame_word
from warraq.page import projection


def blank():
    return np.zeros((60, 160), bool)


def three_teeth():
    """A joining stroke three thick, three uprights on it, and a dot under the middle one."""
    mask = blank()
    mask[40:43, 20:123] = True
    for x in (20, 70, 120):
        mask[15:43, x : x + 3] = True
    mask[48:51, 70:73] = True
    return mask


def test_row_bands_keep_dots_with_their_line():
    assert projection.row_bands(np.vstack([three_teeth()] * 2)).tolist() == [[15, 51], [75, 111]]
    assert len(projection.row_bands(page() < 128)) == len(PROSE)


def test_cuts_fall_in_the_middle_of_pen_thick_runs_and_not_too_close():
    assert projection.pen_run_cuts(three_teeth()[:45, 20:123], 3) == [76, 26]
    close = np.zeros((10, 40), bool)
    close[7:], close[:, ::8] = True, True
    assert projection.pen_run_cuts(close, 3) == [28, 12]


def test_band_cuts():
    assert projection.band_cuts(three_teeth()[:45, 20:123], 41) == [76, 26]


def test_every_segmenter_numbers_from_the_right_and_gives_the_dot_back():
    for name, cut in letters.SEGMENTERS.items():
        cutting = cut(three_teeth())
        right, middle, left = cutting.atoms[20, [121, 71, 21]]
        assert right < middle < left, name
        assert cutting.atoms[49, 71] == middle
        assert np.array_equal(cutting.atoms > 0, three_teeth())


def test_overlapping_sub_words_are_parted_by_components_but_not_by_projection():
    mask = blank()
    mask[40:43, 10:70] = mask[15:43, 67:70] = True
    mask[36:56, 78:81] = mask[53:56, 50:81] = True  # a tail that sweeps under its neighbour
    mask[46:49, 55:58] = True  # the neighbour's dot, just above that tail
    assert letters.cut_by_projection(mask).part_of.max() == 0
    cutting = letters.cut_joins(mask)
    assert [cutting.part_of[cutting.atoms[at] - 1] for at in ((54, 60), (41, 20), (47, 56))] == [0, 1, 1]


def test_a_loop_is_never_cut():
    mask = blank()
    mask[40:43, 10:150] = mask[25:43, 70:84] = True
    mask[28:40, 73:81] = False
    atoms = letters.cut_joins(mask).atoms
    assert len(np.unique(atoms[25:43, 70:84][mask[25:43, 70:84]])) == 1
    assert atoms[41, 20] != atoms[26, 75] != atoms[41, 140]


def test_gaps_between_sub_words():
    mask = blank()
    mask[40:43, 10:40] = mask[40:43, 42:80] = mask[40:43, 100:150] = True
    cutting = letters.cut_by_projection(mask)
    assert (cutting.gaps[:, 0].tolist(), cutting.word_gap) == ([20, 2], 3)


def test_frames_are_neither_short_nor_long_and_spare_loops():
    mask, loops = three_teeth()[:, 20:123], blank()[:, 20:123]
    widths = np.diff(frame_edges(mask, loops))
    assert (widths.sum(), widths.min() >= 4, widths.max() <= 9) == (103, True, True)
    loops[30, 30:60] = True
    assert not any(30 < edge < 60 for edge in frame_edges(mask, loops))


def test_frames_map_back_to_their_source():
    columns = frame_word(three_teeth().astype(np.uint8) * 255).source_columns()
    assert np.allclose(columns[[0, -1]], [20, 123], atol=2)
    assert frame_word(np.zeros((9, 9), np.uint8)) is None
