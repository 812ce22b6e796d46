"""The 140 directional values at a standard size with dots kept, and the same strokes pooled in overlapping zones."""

import numpy as np

from warraq.classic.features import directional, zones
from warraq.imaging.skeleton import ends, links, thin
from warraq.support.arrays import Array, Grey

NAME, VERSION = "directional-plus", 1
_POOL, _ = zones.windows(6)


def extract(grey: Grey) -> Array:
    ink = zones.standard_ink(grey)
    skeleton = thin(ink > 110)
    planes = np.concatenate([links(skeleton), [ends(skeleton), ink / 255]], dtype=np.float32)
    pooled = np.sqrt(_POOL @ planes @ _POOL.T)
    return np.concatenate(
        [directional.describe(skeleton), pooled.ravel(), zones.dot_values(ink > 110)], dtype=np.float32
    )
