"""Bending a pose until the form's print lies on the print in the picture."""

from dataclasses import dataclass, replace
from functools import lru_cache

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warraq.forms.registration.expected import TEMPLATES_KEPT
from warraq.forms.registration.landmarks import PROFILE_REACH, TILE, Tiles, tiles
from warraq.forms.registration.params import DEWARP
from warraq.forms.registration.pose import BEND_STEP, SCALE, Pose, bend_nodes
from warraq.forms.registration.tile_matching import search
from warraq.forms.schema.template import Rect, Template
from warraq.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Fit:
    """A bent pose, and for each group of landmarks what was there."""

    pose: Pose
    tiles: Tiles
    likeness: Array  # correlation with the expected print
    found: Array
    inked: Array  # whether there is anything but paper
    is_torn: bool

    @property
    def share(self) -> float:
        """Of the print that was found. Lettering counts for half, since ruled lines fit many forms, either way up."""
        lettering = self.found[self.tiles.lettered]
        return float(self.found.mean() + (lettering if len(lettering) > 3 else self.found).mean()) / 2

    @property
    def contradicted(self) -> float:
        """The share of the print that has something else in its place."""
        return float((self.inked & ~self.found).mean())


def follow(pose: Pose, template: Template, wide: bool = False) -> Fit:
    """`pose` must be within 9 mm of the truth, or within 18 mm if `wide`."""
    everything = tiles(template)
    assert everything
    fit = _fit(pose, template, everything, wide)
    pale = everything.means(everything.landmarks.pale) > 0.5
    if pale.any() and fit.found[pale].mean() < DEWARP.pale_lost and (dark := tiles(template, with_pale=False)):
        return _fit(pose, template, dark, wide) if fit.found.mean() > DEWARP.pale_lost / 2 else fit
    if fit.share < 0.5:
        return fit
    if fit.is_torn:  # most often, a covered row has been laid on its neighbour
        stiff = _fit(pose, template, everything, wide, DEWARP.wary)
        return stiff if not stiff.is_torn and stiff.contradicted < DEWARP.amiss else fit
    if fit.contradicted > DEWARP.amiss:
        return max(fit, _fit(fit.pose, template, everything, wide=False), key=lambda fit: fit.share)
    return fit


def _fit(pose: Pose, template: Template, tiled: Tiles, wide: bool, trust: float = 1) -> Fit:
    if wide:
        pose = _searched(pose, template, tiled, True, trust)
    return _settled(_searched(pose, template, tiled, False, trust), template, tiled)


def _searched(pose: Pose, template: Template, tiled: Tiles, wide: bool, trust: float) -> Pose:
    shifts, variances, elsewhere = search(pose, template.size, tiled, wide, trust)
    groups = tiled.tile_of, tiled.axes
    totals = _along(pose.shifts(tiled.places + shifts[tiled.tile_of]), tiled) + shifts[groups]
    bend = _smooth(template, tiled, totals, variances[groups] + (0.8 if wide else 0.3) ** 2, 3 * DEWARP.stray)
    doubtful = elsewhere[groups] > DEWARP.most_doubt
    return replace(pose, bend=bend, doubts=_doubts(tiled, doubtful))


def _settled(pose: Pose, template: Template, tiled: Tiles) -> Fit:
    """From half a millimetre to a tenth, by sliding each group's profiles over the picture's."""
    for done in range(DEWARP.most_passes):
        slid, likeness, inked = _slide(pose, tiled)
        before = _along(pose.shifts(tiled.places), tiled)
        usable = likeness * np.sqrt(tiled.counts / tiled.counts.max()) > 0.7 * DEWARP.alike
        variances = np.where(
            usable, DEWARP.precision**2 * tiled.counts.max() / tiled.counts / likeness.clip(0.1) ** 4, np.inf
        )
        pose = replace(pose, bend=_smooth(template, tiled, before + slid, variances + (slid / 6) ** 2, DEWARP.stray))
        moved = _along(pose.shifts(tiled.places), tiled) - before
        if done and np.abs(moved[usable]).max(initial=0) < DEWARP.settled:
            break
    found = (likeness > DEWARP.alike) & (np.abs(slid - moved) < DEWARP.stray)
    torn = _torn(pose, tiled, found)
    pose = replace(pose, doubts=pose.doubts + _doubts(tiled, torn))
    return Fit(pose, tiled, likeness, found, inked, bool(torn.any()))


def _torn(pose: Pose, tiled: Tiles, found: Array) -> Array:
    """The groups of each block of print that had to be stretched where it does not match. It may be a cell out."""
    steps = BEND_STEP * np.eye(2)[tiled.axes]
    strain = (
        np.abs(_along(pose.shifts(tiled.places + steps) - pose.shifts(tiled.places - steps), tiled)) / BEND_STEP / 2
    )
    strained = strain > np.where(found, DEWARP.most_strain, DEWARP.most_strain / 2)
    return np.asarray(np.bincount(tiled.blocks, strained)[tiled.blocks] > 2)


def _slide(pose: Pose, tiled: Tiles) -> tuple[Array, Array, Array]:
    """For each group: the mm by which its print is off, how alike it is there, and whether there is any ink."""
    marks, expected = tiled.landmarks, _expected_slopes(tiled)
    seen = _slopes(pose.profiles(marks.places, marks.axes, PROFILE_REACH + DEWARP.slide))
    length = expected.shape[1]
    energy = cv2.boxFilter(seen * seen, -1, (length, 1), normalize=False)[:, length // 2 : -(length // 2)]
    products = np.einsum("nsl,nl->ns", sliding_window_view(seen, length, axis=1), expected)
    curves = tiled.means(products / np.sqrt(energy + DEWARP.grain**2))
    best = (curves - 0.1 * np.linspace(-1, 1, curves.shape[1]) ** 2)[:, 1:-1].argmax(axis=1) + 1
    left, peak, right = (curves[np.arange(len(curves)), best + step] for step in (-1, 0, 1))
    between = (0.5 * (right - left) / np.maximum(2 * peak - left - right, 1e-3)).clip(-1, 1)
    return (
        (best + between - DEWARP.slide) / SCALE,
        peak,
        tiled.means(energy[:, DEWARP.slide] > (3 * DEWARP.grain) ** 2) > 0.5,
    )


def _slopes(profiles: Array) -> Array:
    """Of the logarithm, so that they are the same in any light."""
    levels = cv2.GaussianBlur(np.log(profiles + 20), (5, 1), 0.8)
    return np.asarray(levels[:, 2:] - levels[:, :-2]) / 2


@lru_cache(2 * TEMPLATES_KEPT)
def _expected_slopes(tiled: Tiles) -> Array:
    slopes = _slopes(cv2.GaussianBlur(tiled.landmarks.profiles + 40, (5, 1), 0.7))
    return np.asarray(slopes / (np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-6))


def _smooth(template: Template, tiled: Tiles, shifts: Array, variances: Array, stray: float) -> Array:
    """The likeliest bend (a Gaussian process) given each group's shift along its axis, with strays weighed down."""
    parts = []
    for axis, (among, to_nodes) in enumerate(_covariances(template.size, tiled)):
        used = np.isfinite(variances[tiled.axes == axis])
        values, noise = shifts[tiled.axes == axis][used], variances[tiled.axes == axis][used]
        among, weights = among[used][:, used], np.zeros(len(used), np.float32)
        misses = noise * np.linalg.solve(among + np.diag(noise + stray**2), values) * (1 + stray**2 / noise)
        weights[used] = np.linalg.solve(among + np.diag(noise + stray**2 * (misses / stray) ** 4), values)
        parts.append(to_nodes @ weights)
    return np.stack(parts, axis=-1)


@lru_cache(TEMPLATES_KEPT)
def _covariances(size: tuple[float, float], tiled: Tiles) -> list[tuple[Array, Array]]:
    """For each axis: between its groups, and from the nodes of a bend to its groups."""

    def wave(distances: Array, shift: float, over: float) -> Array:
        return np.asarray(shift**2 * (1 + distances / over) * np.exp(-distances / over))

    def between(first: Array, second: Array, axis: int) -> Array:
        apart = [np.abs(first[..., [i]] - second[:, i]) for i in (0, 1)]
        distances = np.hypot(*apart)
        return np.asarray(sum(wave(distances, *sizes) for sizes in DEWARP.waves) + wave(apart[axis], *DEWARP.bands))

    groups = [(tiled.places[tiled.axes == axis], axis) for axis in (0, 1)]
    return [(between(own, own, i), between(bend_nodes(size), own.astype(np.float32), i)) for own, i in groups]


def _along(shifts: Array, tiled: Tiles) -> Array:
    return np.asarray(shifts[np.arange(len(shifts)), tiled.axes])


def _doubts(tiled: Tiles, groups: Array) -> tuple[tuple[Rect, int], ...]:
    places, axes = tiled.places[groups].tolist(), tiled.axes[groups].tolist()
    return tuple((Rect(x, y, 0, 0).grown(TILE / 2), axis) for (x, y), axis in zip(places, axes, strict=True))
