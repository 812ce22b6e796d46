"""Whether a sheet is light, large and sharp enough in the picture to be read."""

import numpy as np

from warraq.forms.registration.dewarp import Fit
from warraq.forms.registration.landmarks import PROFILE_REACH
from warraq.forms.registration.params import QUALITY
from warraq.forms.registration.pose import SCALE, Pose
from warraq.forms.registration.refusals import SheetError
from warraq.support.arrays import Array


def is_too_dark(greys: Array) -> bool:
    return bool(np.percentile(greys, 97) < QUALITY.darkest_paper)


def check_large(pose: Pose) -> None:
    if pose.resolution < QUALITY.least_resolution:
        raise SheetError("too_small")


def check_sharp(fit: Fit) -> None:
    """By the edges of the heaviest print, along each axis, since a moving camera smears only one."""
    check_large(fit.pose)
    seen = fit.tiles.landmarks[np.repeat(fit.inked, fit.tiles.counts)]
    for axis in (0, 1):
        own = seen[seen.axes == axis]
        own = own[np.argsort(own.profiles.sum(axis=1))[:60]]
        if len(own):
            profiles = fit.pose.profiles(own.places, own.axes, 2 * PROFILE_REACH)
            steepest = np.abs(profiles[:, 2:] - profiles[:, :-2]).max(axis=1) / 2 * SCALE
            if np.median(np.ptp(profiles, axis=1) / np.maximum(steepest, 1)) > QUALITY.widest_edge:
                raise SheetError("blurred")
