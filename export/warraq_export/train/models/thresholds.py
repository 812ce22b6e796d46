"""The most doubt that each risk allows, for each group of fields."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaincinv

from warraq.forms.template_file import HIGHEST_RISK, LOWEST_RISK
from warraq.support.arrays import Array

RISKS = (LOWEST_RISK, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, HIGHEST_RISK)
_ASSURANCE = 0.9  # of the upper bound on a group's error
_SAFETY_FACTOR = 0.75  # of the risk. That bound takes fields as independent, but errors come by the writer
_MOST_DOUBT = 10  # times the risk: the average must not hide a field that is known to be doubtful
_NEAR = 0.2  # fields with no more doubt than this show what small doubts come to
# A prior on that curve's slope and level: its mean and precision. With no data, a doubt is what it says.
_Gaussian = tuple[Array, Array]
_AS_IT_SAYS: _Gaussian = np.array([1.0, 0.0]), np.diag([25.0, 2.0])
_LIKE_THE_REST = np.diag([100.0, 10.0])  # the precision with which one kind of field follows the curve of all
_CURVE_WORTH = 10  # a group's own errors have as much say as the curve once this many are expected
_KIN = dict.fromkeys(("short digits", "middling digits", "long digits", "checked digits", "date"), "digits")
_KIN |= dict.fromkeys(("short letters", "middling letters", "long letters"), "letters")


def fit_thresholds(doubt: Array, wrong: Array, groups: Array) -> dict[str, list[float]]:
    """Fields whose group is "" have no say."""
    kin = np.array([_KIN.get(group, group) for group in groups])
    usual = _fit_curve(doubt[groups != ""], wrong[groups != ""], _AS_IT_SAYS)[0], _LIKE_THE_REST
    thresholds = {}
    for name in sorted(set(groups.tolist()) - {""}):
        alike = kin == _KIN.get(name, name)
        thresholds[name] = most_doubts(doubt[alike], wrong[alike], groups[alike] == name, usual)
    return thresholds


def most_doubts(doubt: Array, wrong: Array, own: Array | None = None, prior: _Gaussian = _AS_IT_SAYS) -> list[float]:
    """For each risk, the most doubt at which a field of the group `own` may be accepted.

    That is as far as an upper bound on the error to be expected stays within its share of the risk. One group has
    too few errors among its surest fields to show that, so what a doubt comes to is fitted on all the fields given,
    which are its kin. Even they have few, and one writer's can tilt the curve, hence the `prior`. A group may also lie
    off that curve, so its own errors up to each doubt correct what the curve expects there.
    """
    members = np.arange(len(doubt)) if own is None else np.flatnonzero(own)
    members = members[doubt[members].argsort()]
    ordered, rng = doubt[members], np.random.default_rng(0)
    best, precision = _fit_curve(doubt, wrong, prior)
    curves = rng.multivariate_normal(best, np.linalg.inv(precision), 400)
    expected = np.cumsum(np.exp(curves @ _terms(ordered).T), axis=1)
    # The same draws at every doubt, so that the bound is smooth.
    shares = gammaincinv(_CURVE_WORTH + np.arange(wrong[members].sum() + 1), rng.random((len(curves), 1)))
    expected *= shares[:, np.cumsum(wrong[members])] / (_CURVE_WORTH + expected)
    bound = np.quantile(expected, _ASSURANCE, axis=0) / np.arange(1, len(ordered) + 1)
    allowed = [
        min(0.5, _MOST_DOUBT * r, ordered[bound <= _SAFETY_FACTOR * r].max(initial=r / _MOST_DOUBT)) for r in RISKS
    ]
    return [float(f"{each:.3g}") for each in np.maximum.accumulate(allowed)]


def _fit_curve(doubt: Array, wrong: Array, prior: _Gaussian) -> _Gaussian:
    """The posterior of a power law from doubt to error."""
    terms, wrong, (mean, precision) = _terms(doubt[doubt <= _NEAR]), wrong[doubt <= _NEAR], prior

    def negative_log_likelihood(curve: Array) -> float:
        rates = terms @ curve  # their logarithms
        return float(
            (np.exp(rates.clip(max=5)) - wrong * rates).sum() + (curve - mean) @ precision @ (curve - mean) / 2
        )

    best = minimize(negative_log_likelihood, mean).x
    return best, (terms.T * np.exp(terms @ best)) @ terms + precision


def _terms(doubt: Array) -> Array:
    return np.column_stack([np.log(doubt.astype(float).clip(1e-6)), np.ones(len(doubt))])
