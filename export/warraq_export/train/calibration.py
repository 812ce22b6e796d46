"""Turning scores into probabilities that mean what they say, on samples that training did not see."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp
from sklearn.linear_model import LogisticRegression

from warraq.support.arrays import Array


def fit_inverse_temperature(scores: Array, possible: Array, highest: float = 30.0) -> float:
    """The factor on (samples, classes) scores under which the flagged labels are likeliest."""

    def negative_log_likelihood(log_factor: float) -> float:
        scaled = scores.astype(np.float64) * np.exp(log_factor)
        hit = np.exp(logsumexp(np.where(possible, scaled, -np.inf), axis=1) - logsumexp(scaled, axis=1))
        # The floor keeps a few wrong labels from deciding; the last term, a few flawless samples.
        return float(-np.log(hit + 1e-3).sum() + 0.1 * log_factor**2)

    return float(
        np.exp(minimize_scalar(negative_log_likelihood, bounds=(np.log(0.02), np.log(highest)), method="bounded").x)
    )


def fit_logistic(evidence: list[list[float]], right: list[bool], fallback: list[float]) -> list[float]:
    """Weights and then the intercept; `fallback` if there are too few of either outcome to learn from."""
    if min(sum(right), len(right) - sum(right)) < 20:
        return fallback
    fitted = LogisticRegression(C=10, max_iter=1000).fit(evidence, right)
    return [round(float(weight), 4) for weight in (*fitted.coef_[0], fitted.intercept_[0])]


def reject_threshold(confidence: Array, right: Array, risk: float = 0.01) -> float:
    """The lowest confidence above which no more than `risk` of readings are wrong."""
    order = np.argsort(-confidence, kind="stable")
    safe = np.flatnonzero(np.cumsum(~right[order]) <= risk * np.arange(1, len(order) + 1))
    return round(float(np.clip(confidence[order[safe[-1]]], 0.5, 0.99)), 3) if len(safe) else 0.99


def threshold_for(probabilities: Array, possible: Array) -> float:
    picks = probabilities.argmax(axis=1)
    return reject_threshold(probabilities.max(axis=1), possible[np.arange(len(picks)), picks])
