"""Telling ٢ from ٣ by the writer's hand.

A hook is always ٢ and a fully toothed stroke always ٣. The stroke with one notch is ٢ in print, and ٣ in the Ruqaa
hand. So the networks name the three shapes, and the writer's other digits say what the notch means.
"""

import numpy as np

from warraq.support.arrays import Array

SHAPES = HOOK, NOTCH, TOOTHED = "٢:hook", "٢٣:notch", "٣:toothed"


def twos_and_threes(shapes: Array, hands: Array, lean: Array | float = 0.0) -> Array:
    """For each of one writer's digits, the probabilities of ٢ and ٣, given all the others. They keep their sum.

    `shapes` is (digits, 3), the probability of each of SHAPES. `hands` is (kinds, 3), from a model's card: the share
    of writers of each kind, how often they notch a ٢, and how often a ٣. `lean` is the log-odds of ٢ that each
    digit's finer details give, were it a notch.
    """
    share, notched_two, notched_three = np.asarray(hands).T
    hook, notch, toothed = _beside_the_usual(shapes, hands)
    # What one writer's notches have in common counts once. How a notch differs from the rest is its own evidence.
    notches = shapes[:, 1].sum()
    common = (shapes[:, 1] * lean).sum() / (notches + 1e-9)
    tilt = np.exp(np.reshape(lean - common + common / max(1.0, notches), (-1, 1)))
    two = hook * (1 - notched_two) + notch * notched_two * 2 * tilt / (1 + tilt)
    three = toothed * (1 - notched_three) + notch * notched_three * 2 / (1 + tilt)
    either = shapes.sum(axis=1, keepdims=True)
    fit = np.log(two + three + (1 - either).clip(1e-9))
    by_the_others = fit.sum(axis=0) - fit
    kinds = share * np.exp(by_the_others - by_the_others.max(axis=1, keepdims=True))
    found = np.column_stack([(kinds * two).sum(axis=1), (kinds * three).sum(axis=1)]) + 1e-30
    return np.asarray(either * found / found.sum(axis=1, keepdims=True))


def shape_likelihoods(shapes: Array, hands: Array) -> Array:
    """(digits, kinds of hand), as logarithms."""
    (_, notched_two, notched_three), (hook, notch, toothed) = np.asarray(hands).T, _beside_the_usual(shapes, hands)
    either = hook * (1 - notched_two) + notch * (notched_two + notched_three) + toothed * (1 - notched_three)
    return np.asarray(np.log(either + (1 - shapes.sum(axis=1, keepdims=True)).clip(1e-9)))


def _beside_the_usual(shapes: Array, hands: Array) -> Array:
    """The network's probabilities hold how common each shape is over all writers, which is divided out here."""
    share, notched_two, notched_three = np.asarray(hands).T
    usual = np.array([1 - share @ notched_two, share @ (notched_two + notched_three), 1 - share @ notched_three])
    return np.asarray((shapes / usual).T[:, :, None])
