"""The weights and the innovation whose gaps match some measured ones."""

import datetime
import math
import os
import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from gqlib.inputs import observations, timestamps
from gqlib.models.moving_average.dependence import (
    FARTHEST,
    SIGNIFICANT,
    Dependence,
    implied_correlations,
)
from gqlib.models.moving_average.input import MOST_WEIGHTS
from gqlib.numerics import validation
from gqlib.numerics.accuracy import AccuracyWarning
from gqlib.numerics.arrays import Array
from gqlib.numerics.durations import in_seconds

FEWEST_GAPS = 100
_BATCHES = 200
_STARTS = 12
_MOST_STEPS = 60
_NEGLIGIBLE = 0.01  # as a weight
_TELLING = 9.0  # a difference in chi-square, of three standard errors


class Fit(NamedTuple):
    """`innovation` is text that names it. `direction` says why the weights are not reversed."""

    weights: list[float]
    innovation: str
    measured: Dependence
    direction: str
    problems: list[str]


def gaps_of(arrivals: Any) -> Array:
    """From a file, from dates, or from numbers or durations that rise."""
    if isinstance(arrivals, str | os.PathLike):
        return observations.from_file("arrivals", arrivals).values

    try:
        first = next(iter(arrivals))
        is_dated = isinstance(first, datetime.date | np.datetime64 | str)
        is_timed = is_dated or isinstance(first, datetime.timedelta | np.timedelta64)
        times = timestamps.from_dates(arrivals) if is_dated else in_seconds("arrivals", arrivals)
        times = np.asarray(times, dtype=float)
    except (TypeError, ValueError, StopIteration):
        times = np.empty((0, 0))
    if times.ndim != 1 or np.isinf(times).any():
        raise ValueError(
            "arrivals must be a list of times, as numbers or dates, or a file of "
            f"them, got {validation.shown(arrivals)}"
        )
    if missing := np.count_nonzero(np.isnan(times)):
        warnings.warn(f"in arrivals, missing times are left out: {missing:,}", stacklevel=3)
        times = times[~np.isnan(times)]
    if not is_dated and not timestamps.direction(times):
        raise ValueError(
            "arrivals must be times that rise; sort them or, if they are gaps, pass their np.cumsum"
        )
    found = timestamps.gaps(times, in_seconds=is_timed)
    for doubt in found.doubts:
        warnings.warn(f"in arrivals, {doubt}", stacklevel=3)
    return found.values


def _moments(z: Array, order: int) -> tuple[Array, Array]:
    """The correlations, then E[z(n)² z(n + k)] from k = 1 − order on; and their covariance."""
    reach, size = order - 1, len(z) - 2 * (order - 1)
    batches = min(_BATCHES, size // (2 * order))
    edges = np.arange(batches) * size // batches

    def shifted(lag: int) -> Array:
        return z[reach + lag : reach + lag + size]

    here = shifted(0)
    terms = [(here, 0), *((here, k) for k in range(1, order))]
    terms += [(here**2, k) for k in range(-reach, order)]
    sums = np.array([np.add.reduceat(factor * shifted(k), edges) for factor, k in terms])
    powers = np.r_[np.ones(reach), np.full(2 * order - 1, 1.5)][:, None]

    def scaled(means: Array) -> Array:
        return means[1:] / means[0] ** powers

    total = sums.sum(axis=1, keepdims=True)
    without_each = scaled((total - sums) / (size - np.diff(np.r_[edges, size])))  # the jackknife
    covariance = np.cov(without_each) * batches
    # With few batches, their covariance is too noisy to be inverted as it is.
    ridge = (len(covariance) / batches) ** 2 * np.diag(np.diag(covariance) + 1e-12)
    return scaled(total / size)[:, 0], covariance + ridge


def _weights(measured: Dependence, order: int) -> tuple[Array, str]:
    """By the generalised method of moments, with the skewness of the innovation left free.

    Correlations alone cannot tell weights from their reverse, and barely tell near ones apart.
    """
    if order == 1:
        return np.ones(1), ""
    moments, covariance = _moments(measured.standardised, order)
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))

    def misfit(weights: Array) -> Array:
        unit = weights / np.linalg.norm(weights)
        rest = whiten @ (
            moments - np.r_[implied_correlations(unit, order - 1), [0] * (2 * order - 1)]
        )
        skew = whiten[:, order - 1 :] @ np.correlate(unit, unit**2, "full")
        return rest - skew * (skew @ rest) / (skew @ skew)

    def polished(start: Array) -> tuple[float, Array]:
        found = optimize.least_squares(
            lambda w: np.r_[misfit(w), w.sum() - 1], start, bounds=(0, 2), max_nfev=_MOST_STEPS
        )
        return 2 * found.cost, found.x / found.x.sum()

    falling = 0.5 ** np.arange(1, order + 1)
    starts = [falling, *np.random.default_rng(0).dirichlet(np.ones(order), _STARTS)]
    _, best = min(map(polished, starts), key=lambda pair: pair[0])
    (cost, weights), (reversed_cost, reverse) = sorted(
        [polished(best), polished(best[::-1])], key=lambda pair: pair[0]
    )

    if np.abs(weights - weights[::-1]).max() < _NEGLIGIBLE:
        return weights, "They are nearly their own reverse."
    if np.abs(weights - reverse).max() < _NEGLIGIBLE:  # the search slid back from the reverse
        reverse = weights[::-1]
        reversed_cost = float(np.sum(misfit(reverse) ** 2))
    if reversed_cost - cost > _TELLING:
        return weights, (
            "Their reverse has the same correlations, but this order fits better what follows and "
            f"precedes a long gap (chi-square {cost:.1f}, against {reversed_cost:.1f})."
        )
    return min(weights, reverse, key=lambda w: w @ np.arange(order)), (
        "Their reverse has the same correlations, and the data cannot tell the two apart. We put the "
        "weight on the newer innovations, as when a disturbance fades."
    )


def _innovation(measured: Dependence, weights: Array) -> str:
    """A gamma law with the gaps' mean and variance, shifted if they are less often short than it.

    A queue feels the short gaps most, so the shift matches E[exp(−gap/mean)] and not the skewness.
    """
    mean, variation = measured.gaps.mean(), measured.variation / (weights @ weights)
    shortness = np.exp(-measured.gaps / mean)

    def excess(shift: float) -> float:
        scale = variation / (1 - shift)
        log_mean = -shift - (1 - shift) / scale * np.log1p(weights * scale).sum()
        return math.exp(log_mean) - shortness.mean()

    # What the mean and the variance explain of the shortness adds no error to the shift.
    z = measured.standardised
    basis = np.c_[np.ones(len(z)), z, z * z]
    unexplained = shortness - basis @ np.linalg.lstsq(basis, shortness)[0]
    error = unexplained.std() * math.sqrt(len(weights) / len(z))
    shift = 0.0
    if excess(0) > SIGNIFICANT * error and excess(0.999) < 0:
        shift = optimize.brentq(excess, 0, 0.999)

    scale = variation / (1 - shift)
    loc = f", loc={shift * mean:.6g}" if shift else ""
    return f"gamma(a={(1 - shift) / scale:.6g}{loc}, scale={scale * mean:.6g})"


def _problems(measured: Dependence, weights: Array) -> list[str]:
    order, found = len(weights), []
    near = measured.correlations[: MOST_WEIGHTS - 1]
    gap = np.abs(near[: order - 1] - implied_correlations(weights, order - 1))
    if near.min() < -max(0.02, SIGNIFICANT * measured.error(MOST_WEIGHTS)):
        found.append(
            f"the gaps are negatively correlated ({near.min():.3f} at lag {near.argmin() + 1}), which "
            "no weights can give; the fit leaves that out, and so is likely to overstate the waits"
        )
    elif gap.max(initial=0) > max(0.03, 2 * SIGNIFICANT * measured.error(order)):
        found.append(
            f"no {order} weights give correlations like these; compare them in the evidence"
        )
    if measured.ranked.reaches_past(order, FARTHEST):
        found.append(
            f"the gaps' memory is longer than {order} weight{'s reach' if order > 1 else ' reaches'}, so "
            "the fit is likely to understate the waits; a rate that moves with the time of day "
            "looks like this too"
        )
    return found


def _order(measured: Dependence) -> int:
    """The fewest weights that leave no correlation which more could reach."""
    for order in range(1, MOST_WEIGHTS):
        if not measured.ranked.reaches_past(order, MOST_WEIGHTS - 1):
            return order
    return MOST_WEIGHTS


def fit(gaps: Array, order: int | None) -> Fit:
    """Warns of whatever the model cannot fit."""
    if order is not None:
        order = validation.count("order", order, 1, MOST_WEIGHTS)
    if len(gaps) < FEWEST_GAPS:
        raise ValueError(f"arrivals must give {FEWEST_GAPS} gaps or more, but give {len(gaps)}")
    if gaps.std() <= 1e-9 * gaps.mean():
        raise ValueError(
            f"arrivals are evenly spaced; give innovation the constant {gaps.mean():g}"
        )

    measured, problems = Dependence(gaps), []
    if measured.rate_moves:
        measured = measured.at_a_steady_rate()
        problems.append(
            "the rate of arrivals moves, as with the time of day, and no weights can give that. This "
            "fit is of the gaps with that movement taken out, at their average rate, so it understates "
            "the waits at busy times; fit the busiest hours alone"
        )
    weights, direction = _weights(measured, order or _order(measured))
    # A lag that stood out by chance leaves weights of next to nothing at either end.
    needed = 1 + np.ptp(np.flatnonzero(weights > _NEGLIGIBLE))
    if order is None and needed < len(weights):
        weights, direction = _weights(measured, int(needed))
    weights = weights.round(4)
    weights[weights.argmax()] += 1 - weights.sum()
    problems += _problems(measured, weights)
    for problem in problems:
        warnings.warn(problem, AccuracyWarning, stacklevel=3)
    return Fit(
        weights.round(4).tolist(), _innovation(measured, weights), measured, direction, problems
    )
