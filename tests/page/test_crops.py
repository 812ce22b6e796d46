import numpy as np

from helpers import line
from warraq.imaging.ink import extent
from warraq.page.bands import Band
from warraq.page.crops import cut_bands


def cut(grey, drift):
    rows, columns = extent(grey < 128)
    height = float(rows.stop - rows.start)
    xs = np.linspace(columns.start - 0.3, columns.stop, len(drift))
    band = Band(xs, (rows.start + rows.stop) / 2 + 0.4 + height * np.array(drift), height, False, 1.0)
    return cut_bands(grey, np.eye(3), [band])[0].ink


def test_a_straight_scan_is_neither_bent_nor_blurred_by_the_finders_wobble():
    grey = np.pad(
        np.where(line("حقق أخوها نجاحا كبيرا", size=60) < 128, 0, 255).astype(np.uint8), 80, constant_values=255
    )
    ink = cut(grey, [0.05, -0.05, 0.06, 0, -0.06])
    assert np.array_equal(ink[extent(ink > 0)], 255 - grey[extent(grey < 128)])
