"""A continuous distribution of scipy's, with each of its functions checked before it is used.

The density is the authority. The tails are checked against it, the quantiles against the tails,
and the mean and the draws against the quantiles. What fails is computed from what passed.
So is what would be slow, and a slow density is replaced by a quick copy.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special, stats

from gqlib.laws.base import OBSERVE_INSTEAD
from gqlib.laws.calling import arguments, evaluate, is_slow, quietly, time_limit
from gqlib.laws.continuous import HIGHEST_ODDS, ContinuousLaw, gauss_panels
from gqlib.laws.continuous_families import DENSITIES, Density
from gqlib.laws.density_copy import DensityCopy
from gqlib.laws.density_tail import DensityTail
from gqlib.numerics import panels
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.distributions import Array

_PROBES = np.r_[np.arange(0.1, 8, 0.3), np.arange(8, 60, 1.0), np.arange(60, HIGHEST_ODDS + 9, 9.0)]
_TRIAL_DRAWS = 2000
# Seconds a point at which each function would hold up a solution for a few seconds.
_SLOW_DENSITY, _SLOW_TAIL, _SLOW_QUANTILE = 8e-6, 2e-5, 2e-4


class ScipyLaw(ContinuousLaw):
    """A frozen distribution, or one of the newer kind, such as `stats.Uniform(a=0, b=1)`."""

    def __init__(self, name: str, source: Any, low: float, high: float) -> None:
        self.name, self.source, self.low, self.high = name, source, low, high
        self._is_frozen = hasattr(source, "ppf")
        self.breaks = self._bin_edges()
        with quietly():
            better = self._better_density()
            self.centre = self._middle()
            near = self._their_quantile(np.array([-1.0, 1.0]))
            self._copy = self._quick_copy(better, near)
            self._check_tails(near)
            self._trusted = self._check_quantiles()
            self.mean = self._checked_mean() if self.has_moment(1) else np.inf

    def _has_own(self, method: str) -> bool:
        """Without it, scipy integrates or searches for one point at a time."""
        generic = getattr(stats.rv_continuous, method)
        return not self._is_frozen or getattr(type(self.source.dist), method) is not generic

    def _middle(self) -> float:
        """The median, or the nearest quantile that does not round to an end."""
        for x in (0.0, 3.0, -3.0, 8.0, -8.0, 16.0, -16.0):
            if self.low < (t := float(self._their_quantile(np.array([x]))[0])) < self.high:
                return t
        raise AccuracyError(f"{self.name} is too narrow to integrate; give it as a constant")

    def _bin_edges(self) -> Array:
        family = getattr(self.source, "dist", None)
        if not isinstance(family, stats.rv_histogram):
            return np.empty(0)
        bins = np.asarray(family._histogram[1], dtype=float)
        return np.interp(bins, bins[[0, -1]], [self.low, self.high])

    def _better_density(self) -> Density | None:
        if (build := DENSITIES.get(type(getattr(self.source, "dist", None)))) is None:
            return None
        *shapes, loc, scale = arguments(self.source).values()
        pdf, knots = build(self.name, *shapes)
        return lambda t: pdf((t - loc) / scale) / scale, loc + scale * knots

    def _quick_copy(self, better: Density | None, near: Array) -> DensityCopy | None:
        """A copy of the density, if it is slow at the typical points `near` and can be copied."""
        if not better and not is_slow(self.source.pdf, near, _SLOW_DENSITY):
            return None
        pdf, knots = better or (self.source.pdf, self.breaks)
        shift = arguments(self.source)["loc"] if self._is_frozen else 0.0
        copy = DensityCopy(partial(evaluate, pdf), (self.low, self.high), self.centre, knots, shift)
        return copy if len(copy.joints) else None

    def pdf(self, t: Array) -> Array:
        with quietly():
            return self._copy(t) if self._copy else evaluate(self.source.pdf, t)

    def _their_cdf(self, t: Array) -> Array:
        return evaluate(self.source.cdf, t)

    def _their_sf(self, t: Array) -> Array:
        return evaluate(self.source.sf if self._is_frozen else self.source.ccdf, t)

    def _their_quantile(self, x: Array) -> Array:
        names = ("ppf", "isf") if self._is_frozen else ("icdf", "iccdf")
        t = np.empty(x.shape)
        for method, side in zip(names, (x <= 0, x > 0), strict=True):
            t[side] = evaluate(getattr(self.source, method), special.expit(-abs(x[side])))
        return np.clip(t, self.low, self.high)

    def _check_tails(self, near: Array) -> None:
        """Find the range in which scipy's `cdf` and `sf` are right, and a table for each side."""
        breaks, shift = (self._copy.joints, self._copy.shift) if self._copy else (self.breaks, 0.0)
        self._tables = [
            DensityTail(self.pdf, self.centre, end, spread, breaks, shift)
            for end, spread in zip((self.low, self.high), np.abs(near - self.centre), strict=True)
        ]
        mass = sum(table.mass for table in self._tables)
        self._their_range = [-np.inf, np.inf]
        self._by_density = abs(mass - 1) < 1e-11 and (
            self._copy is not None
            or not self._has_own("_cdf")
            or is_slow(self._their_cdf, near, _SLOW_TAIL)
        )
        if self._by_density:
            self._their_range = [self.centre, self.centre]
        elif self._has_own("_cdf"):
            for side, tail in enumerate((self._their_cdf, self._their_sf)):
                table, half = self._tables[side], tail(np.array([self.centre]))[0]
                if abs(mass - 1) < 1e-11 or abs(table.mass - half) < 1e-11:
                    self._their_range[side] = table.agrees_until(tail)
        elif abs(mass - 1) > 1e-6:
            raise AccuracyError(f"{self.name} must have a density of mass 1, not {mass:.10g}")
        if np.isfinite(self._their_range[1]):
            self.reach = -np.log(self._tables[1].floor)

    def tails(self, t: Array) -> tuple[Array, Array]:
        below, above = np.empty((2, *t.shape))
        lower, upper = t < self._their_range[0], (t >= self._their_range[1]) & (t < np.inf)
        theirs = ~(lower | upper)
        with quietly():
            below[theirs], above[theirs] = self._their_cdf(t[theirs]), self._their_sf(t[theirs])
            if lower.any():
                below[lower] = self._tables[0](t[lower])
                above[lower] = 1 - below[lower]
            if upper.any():
                above[upper] = self._tables[1](t[upper])
                below[upper] = 1 - above[upper]
        return np.clip(below, 0, 1), np.clip(above, 0, 1)

    def _check_quantiles(self) -> tuple[float, float]:
        """The log-odds between which scipy's `ppf` and `isf` are right."""
        if (
            self._copy
            or not self._has_own("_ppf")
            or is_slow(self._their_quantile, np.array([-1.0, 1.0]), _SLOW_QUANTILE)
        ):
            return 0.0, 0.0
        x = np.array([-_PROBES, _PROBES])
        t = self._their_quantile(x)
        step, slack = 1e-13 * t + 1e-15 * self.centre, 1e-11
        least, most = self.odds(np.array([t - step, t + step]))
        right = (least <= x + slack) & (x - slack <= most)
        right |= (x > self.reach) & (t < np.inf) & self._follows_density(x, t)
        passed = np.logical_and.accumulate(right, axis=1).sum(axis=1)
        lowest, highest = np.r_[0, 0, _PROBES][passed]  # one probe short of the last that passed
        return -lowest, highest

    def _follows_density(self, x: Array, t: Array) -> Array:
        """Whether the quantiles have the right slope: a weaker test, for past the table's end."""
        slope = (self._their_quantile(x + 1e-4) - self._their_quantile(x - 1e-4)) / 2e-4
        return np.abs(slope * self.pdf(t) / special.expit(-x) - 1) < 1e-6

    def quantile(self, x: Array) -> Array:
        t, theirs = np.full(x.shape, np.nan), (self._trusted[0] < x) & (x < self._trusted[1])
        with quietly():
            t[theirs] = self._their_quantile(x[theirs])
            if (ours := np.isnan(t)).any():
                t[ours] = super().quantile(x[ours])
        return t

    def refine(self, edges: Array, integrands: Callable[[Array, Array], Array]) -> Array:
        with time_limit(self.name):  # most of a solution's calls to scipy are made here
            return super().refine(edges, integrands)

    @cached_property
    def _growth(self) -> Array:
        """The slope of log t against the log-odds, on the last two stretches within reach."""
        x = (HIGHEST_ODDS - 20) * 0.8 ** np.arange(24.0, -1, -1)
        t = self.quantile(x)
        known = np.logical_and.accumulate(t < 1e290)
        return (np.diff(np.log(t[known])) / np.diff(x[known]))[-2:]

    def has_moment(self, n: int) -> bool:
        if np.isfinite(self.high):
            return True
        # scipy's own moments can be finite numbers where the integral diverges, so ask the tail.
        if len(self._growth) == 2:
            earlier, last = self._growth
            if n * last < 1 - 1e-6:
                return True
            if last > earlier * (1 - 1e-4):  # a power tail; a lognormal's slope goes on falling
                return False
        raise AccuracyError(f"the far tail of {self.name} is out of reach for moment {n}")

    def _checked_mean(self) -> float:
        """scipy's mean if the quantiles bear it out, or theirs if the tail's integral does."""
        edges = self.refine(self.edges(8, 1), lambda _, t: t)
        x, mass = gauss_panels(edges[:-1], edges[1:])
        beyond = self.mean_beyond(edges)
        ours = float((self.quantile(x) * mass).sum()) + beyond
        if self._has_own("_cdf") and not self._by_density:  # or it may be a slow integral
            theirs = float(self.source.mean())
            if abs(theirs - ours) < 1e-11 * ours + 1e-3 * beyond:
                return theirs

        def sf(t: Array) -> Array:
            return self.tails(t)[1]

        t = panels.refined(sf, np.unique(np.r_[self.low, self.quantile(edges)]))
        area = np.nan if t is None else self.low + panels.integrals(sf, t[:-1], t[1:]).sum()
        rest = self.rest(edges)
        area += rest.moment(1) / rest.index
        if not abs(area - ours) + beyond * min(rest.doubt(1), 1) < 1e-9 * ours:
            raise AccuracyError(
                f"{self.name} must have a mean in (0, inf) that can be computed, but its quantiles "
                f"give {ours:.10g} and its tail gives {area:.10g}; {OBSERVE_INSTEAD}"
            )
        return ours

    def _their_draws(self, size: int, rng: np.random.Generator) -> Array | None:
        """None if they leave the support by more than rounding."""
        if self._is_frozen:
            draws = self.source.rvs(size=size, random_state=rng)
        else:
            draws = self.source.sample(size, rng=rng)
        outside = max(self.low - draws.min(initial=np.inf), draws.max(initial=0) - self.high)
        if outside <= 0:
            return draws
        return np.clip(draws, self.low, self.high) if outside <= 1e-12 * self.centre else None

    @cached_property
    def _draws_fit(self) -> bool:
        """Kolmogorov's test, on a private generator. A right sampler fails it once in 1e9."""
        draws = self._their_draws(_TRIAL_DRAWS, np.random.default_rng(0))
        if draws is None:
            return False
        draws, levels = np.sort(draws), (np.arange(_TRIAL_DRAWS) + 0.5) / _TRIAL_DRAWS
        least, most = (self.tails(draws * (1 + step))[0] for step in (-1e-15, 1e-15))
        return np.maximum(least - levels, levels - most).max() < np.sqrt(10.7 / _TRIAL_DRAWS)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        # No clock decides here, so that a seed gives the same draws on a slower machine.
        is_quick = self._has_own("_rvs") or self._has_own("_ppf")
        draws = self._their_draws(size, rng) if is_quick and self._draws_fit else None
        return self.quantile(special.logit(rng.random(size))) if draws is None else draws
