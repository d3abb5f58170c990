"""How the gaps between arrivals depend on each other, as measured and as weights imply."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, signal, stats

from gqlib.numerics.arrays import Array

SIGNIFICANT = 3.5  # standard errors; many lags are looked at
FARTHEST = 50  # lag; what reaches beyond it is taken for a rate that moves
_BLOCK_LAGS = 5
_LOCAL = 301  # gaps, over which a moving rate is taken for constant


def implied_correlations(weights: Array, lags: int) -> Array:
    """Those at the lags 1 to `lags`."""
    products = np.correlate(weights, weights, "full")[len(weights) :] / (weights @ weights)
    return np.r_[products, np.zeros(lags)][:lags]


def dispersion_from(correlations: Array, variation: float, gaps: int) -> float:
    """The index of dispersion: the variance of a sum of so many gaps, over that of Poisson's."""
    lags = np.arange(1, min(gaps, len(correlations) + 1))
    return float(variation * (1 + 2 * (1 - lags / gaps) @ correlations[: len(lags)]))


@dataclass(frozen=True)
class Dependence:
    gaps: Array

    @cached_property
    def standardised(self) -> Array:
        return (self.gaps - self.gaps.mean()) / self.gaps.std()

    @property
    def variation(self) -> float:
        """The squared coefficient of variation."""
        return float(self.gaps.var() / self.gaps.mean() ** 2)

    @cached_property
    def correlations(self) -> Array:
        """At the lags from 1 on."""
        z = self.standardised
        return signal.correlate(z, z, method="fft")[len(z) :] / len(z)

    @cached_property
    def ranked(self) -> "Dependence":
        """For tests, so that a few long gaps that fall together by chance cannot decide."""
        return Dependence(stats.rankdata(self.gaps))

    def error(self, order: int) -> float:
        """Bartlett's standard error of a correlation that `order` weights do not reach."""
        within = self.correlations[: order - 1]
        return math.sqrt((1 + 2 * within @ within) / len(self.gaps))

    def reaches_past(self, order: int, last_lag: int) -> bool:
        """Whether a correlation from the lag `order` to the last is positive, or their sum is."""
        beyond = self.correlations[order - 1 : last_lag]
        if not len(beyond):
            return False
        spread = max(1 + 2 * self.correlations[: order - 1].sum(), 1) / math.sqrt(len(self.gaps))
        one_by_one = beyond[: len(beyond) if last_lag < FARTHEST else 12].max() / self.error(order)
        return max(one_by_one, beyond.sum() / math.sqrt(len(beyond)) / spread) > SIGNIFICANT

    @cached_property
    def rate_moves(self) -> bool:
        """Ljung and Box's test, on the means of blocks that are too far apart to share a memory."""
        size = min(FARTHEST, len(self.gaps) // 30)
        blocks = self.gaps[: len(self.gaps) // size * size].reshape(-1, size).mean(axis=1)
        if not np.ptp(blocks):
            return False
        ranked = Dependence(blocks).ranked
        apart = ranked.correlations[1 : 1 + _BLOCK_LAGS] / ranked.error(2)
        return bool(stats.chi2.sf(apart @ apart, _BLOCK_LAGS) < 1e-4)

    def at_a_steady_rate(self) -> "Dependence":
        """With each gap measured against the mean of those around it."""
        local = ndimage.uniform_filter1d(
            self.gaps, min(_LOCAL, len(self.gaps) // 10), mode="reflect"
        )
        steady = np.divide(self.gaps, local, out=np.zeros(len(local)), where=local > 0)
        return Dependence(steady * self.gaps.mean() / steady.mean())
