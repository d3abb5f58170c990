"""Confidence intervals for the mean of a correlated series."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gqlib.numerics.arrays import Array
from gqlib.numerics.durations import in_seconds

_BATCHES = 12
_SPLIT = 8  # each batch is cut again, to look for slow drift
_FEWEST_INDEPENDENT = 50


class ShortRunWarning(UserWarning):
    """A run is too short for its interval to be trusted."""


@dataclass(frozen=True)
class Estimate:
    """A `mean` with its 95% interval from `low` to `high`.

    Attributes
    ----------
    mean, low, high : float
        The estimate and the ends of its interval.
    reliable : bool
        False if the run was too short to tell how wide the interval should be.
    """

    mean: float
    low: float
    high: float
    reliable: bool = True


UNKNOWN = Estimate(math.nan, -math.inf, math.inf, reliable=False)


def from_groups(totals: Array, sizes: Array, *, reliable: bool = True) -> Estimate:
    """Student's interval for Σ totals / Σ sizes, from groups that are nearly independent."""
    if not sizes.any():
        return UNKNOWN
    mean, groups = float(totals.sum() / sizes.sum()), len(totals)
    error = np.std(totals - mean * sizes, ddof=1) / sizes.mean() / math.sqrt(groups)
    half = float(special.stdtrit(groups - 1, 0.975) * error)
    return Estimate(mean, mean - half, mean + half, reliable and half > 0)


def _long_enough(samples: Array, means: Array) -> bool:
    """Whether the short batches with these `means` behave like independent ones."""
    centred = means - means.mean()
    spread = centred @ centred
    if spread == 0 or np.count_nonzero(means != np.median(means)) < _BATCHES:
        return False  # nothing, or almost nothing, ever happened
    long_means = means.reshape(_BATCHES, _SPLIT).mean(axis=1)
    drifts = centred[1:] @ centred[:-1] > 0.6 * spread
    return not drifts and samples.var() * _BATCHES >= _FEWEST_INDEPENDENT * long_means.var(ddof=1)


def quiet_estimate(samples: ArrayLike) -> Estimate:
    """`estimate` for callers that read `reliable` themselves: no warning, and empty is allowed."""
    samples = np.asarray(in_seconds("samples", samples))
    if samples.dtype.kind not in "biuf" or samples.ndim != 1 or not np.isfinite(samples).all():
        raise ValueError("samples must be a one-dimensional array of finite numbers")
    pieces = _BATCHES * _SPLIT
    if len(samples) < 2:
        return Estimate(float(samples[0]), -math.inf, math.inf, False) if len(samples) else UNKNOWN
    if len(samples) < pieces:
        return from_groups(samples.astype(float), np.ones(len(samples)), reliable=False)
    edges = np.arange(pieces + 1) * len(samples) // pieces
    totals, sizes = np.add.reduceat(samples, edges[:-1], dtype=float), np.diff(edges)
    return from_groups(
        totals.reshape(_BATCHES, _SPLIT).sum(axis=1),
        sizes.reshape(_BATCHES, _SPLIT).sum(axis=1),
        reliable=bool(_long_enough(samples, totals / sizes)),
    )


def estimate(samples: ArrayLike) -> Estimate:
    """The mean of a stationary series, with a 95% interval that allows for autocorrelation.

    The interval comes from the means of 12 consecutive batches.

    Parameters
    ----------
    samples : array_like
        The observations, in their order.

    Returns
    -------
    Estimate
        Its `mean`, `low` and `high`, and whether it is `reliable`.

    Warns
    -----
    UserWarning
        If the run is too short for the batches to be independent.

    Examples
    --------
    >>> result = estimate(np.random.default_rng(1).normal(size=10_000))
    >>> result.low < 0 < result.high
    True
    """
    if np.size(samples) == 0:
        raise ValueError("samples must hold at least one observation, got none")
    result = quiet_estimate(samples)
    if not result.reliable:
        warnings.warn(
            f"{np.size(samples)} observations are too few, too correlated or too alike to tell "
            "how wide the interval should be; the run is too short",
            ShortRunWarning,
            stacklevel=2,
        )
    return result
