"""Laws with a density, integrated over their quantiles.

Points are placed by their log-odds x = log(F / (1 − F)). That stretches both tails, so one
kind of quadrature serves bounded, singular and heavy-tailed laws alike.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from gqlib.laws import power_tail
from gqlib.laws.base import OBSERVE_INSTEAD, Law
from gqlib.numerics import panels
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

LOWEST_ODDS, HIGHEST_ODDS = -36.0, 660.0


def _odds_density(x: Array) -> Array:
    return special.expit(x) * special.expit(-x)


def gauss_panels(left: Array, right: Array) -> tuple[Array, Array]:
    """Log-odds nodes and their probabilities, a row for each panel."""
    x, weights = panels.gauss(left, right)
    return x, weights * _odds_density(x)


class ContinuousLaw(Law):
    """`centre` is a typical value, and `breaks` are where the density is known to jump."""

    centre: float
    breaks: Array
    reach: float = np.inf  # the log-odds up to which the tail is known

    @abstractmethod
    def pdf(self, t: Array) -> Array:
        """The density."""

    @cached_property
    def _ladder(self) -> tuple[Array, Array]:
        """Values of log(t − low), with their log-odds, as far as those keep rising."""
        steps = 1.1 ** np.arange(-40, 69)
        ladder = (np.log(self.centre - self.low) + np.r_[-steps[::-1], 0, steps]).clip(-740, 700)
        if np.isfinite(self.high):
            top = np.log(self.high - self.low)
            ladder = np.union1d(
                ladder[ladder < top], np.r_[top - 0.5 ** np.arange(52), top + 1e-15]
            )
        rungs = np.nan_to_num(self._miss(ladder, 0.0), nan=-800)
        last = 1 + np.logical_and.accumulate((np.diff(rungs) >= 0) | (rungs[:-1] < 0)).sum()
        return ladder[:last], np.maximum.accumulate(rungs[:last])

    def _miss(self, log_excess: Array, x: Array | float) -> Array:
        return self.odds(self.low + np.exp(log_excess)).clip(-800, 800) - x

    def quantile(self, x: Array) -> Array:
        ladder, rungs = self._ladder
        above = np.searchsorted(rungs, x).clip(1, len(rungs) - 1)
        ends = ladder[above - 1], ladder[above]
        root = elementwise.find_root(
            self._miss, ends, args=(x,), tolerances={"xatol": 1e-15, "fatol": 1e-15}
        )
        t = self.low + np.exp(np.where(np.isnan(root.x), np.where(x < 0, *ends), root.x))
        lost = (x > 8) & np.isinf(self.high) & ((x > self.reach) | ~(np.abs(root.f_x) < 0.1))
        return np.where(lost, np.nan, np.minimum(t, self.high))

    def edges(self, fine_until: float, power: int) -> Array:
        """Panel edges, close together up to log-odds `fine_until`, and on until tᵖᵒʷᵉʳ is spent."""
        edges = np.r_[
            np.arange(LOWEST_ODDS, -6, 5.0),
            np.arange(-6, fine_until, 1.25),
            np.arange(fine_until, HIGHEST_ODDS, 3.0)[1:] - 1.5,
        ]
        for stop in (np.searchsorted(edges, fine_until + 75), len(edges)):
            t = self.quantile(edges[:stop])
            known = np.logical_and.accumulate(t < 1e100)
            with np.errstate(divide="ignore"):
                size = (power * np.log(t) - np.maximum(edges[:stop], fine_until))[known]
            spent = (size < np.maximum.accumulate(size) - 40) & (edges[:stop][known] > fine_until)
            if spent.any():
                return edges[: spent.argmax() + 1]
        if not known.any() or edges[known][-1] < fine_until + 12:
            raise AccuracyError(f"the far tail of {self.name} is out of reach; {OBSERVE_INSTEAD}")
        return edges[known]

    def refine(self, edges: Array, integrands: Callable[[Array, Array], Array]) -> Array:
        """Split log-odds panels until Gauss's rule gets each E[integrands(x, t)] to 1e-11."""
        if len(self.breaks):
            kinks = self.odds(self.breaks)
            edges = np.union1d(edges, kinks[(kinks > edges[0]) & (kinks < edges[-1])])
        found = panels.refined(
            lambda x: integrands(x, self.quantile(x)) * _odds_density(x), edges, inset=1e-12
        )
        if found is None:
            raise AccuracyError(
                f"{self.name} is too irregular to integrate to the stated accuracy; "
                f"{OBSERVE_INSTEAD}"
            )
        return found

    def rule(self, edges: Array) -> tuple[Array, Array]:
        """Values and their probabilities, a row for each panel; they keep the mass and the mean."""
        x, mass = gauss_panels(edges[:-1], edges[1:])
        t = self.quantile(x)
        mean = (t * mass).sum()
        beyond = self.mean_beyond(edges)
        if not (
            abs(mass.sum() - 1) < 1e-9
            and abs(mean + beyond - self.mean) < 2e-9 * self.mean + beyond
        ):
            raise AccuracyError(
                f"{self.name} cannot be integrated to the stated accuracy: its rule has mass "
                f"{mass.sum():.10g}, and mean {mean + beyond:.10g} in place of {self.mean:.10g}; "
                f"{OBSERVE_INSTEAD}"
            )
        return t, mass

    def mean_beyond(self, edges: Array) -> float:
        """The part of the mean past the last edge, if the tail goes on as a power."""
        x = edges[-1] - np.array([1.0, 0.0])
        before, last = self.quantile(x)
        growth = np.log(last / before)
        return float(last * special.expit(-x[1]) / max(1 - growth, 1e-9))

    def rest(self, edges: Array) -> power_tail.PowerTail:
        """The tail past the last edge."""
        x = edges[-1] * np.array([0.8, 0.9, 1])
        t = self.quantile(x)
        if np.isfinite(self.high) or not (np.diff(t) > 0).all():
            return power_tail.PowerTail(t[-1], 0.0, np.inf, 0.0)
        return power_tail.fitted(t, special.log_expit(-x), float(special.expit(-x[-1])))
