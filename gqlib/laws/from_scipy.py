"""A continuous distribution of scipy's, with each of its functions checked before it is used.

Trust runs one way. Each function is checked against the one before it, and where it fails, or
would be slow, it is computed from that one:

1. The density is the authority. A slow one is replaced by a quick copy.
2. The tails answer to the density.
3. The quantiles answer to the tails.
4. The mean answers to the quantiles.
5. The draws answer to the tails, and are replaced by quantiles.
"""

from functools import cached_property, partial

import numpy as np
from scipy import special, stats

from gqlib.laws.base import OBSERVE_INSTEAD
from gqlib.laws.calling import Source, arguments, evaluate, quietly
from gqlib.laws.checked_tails import CheckedTails
from gqlib.laws.continuous import HIGHEST_ODDS, ContinuousLaw, gauss_panels
from gqlib.laws.continuous_families import DENSITIES, SLOW_DENSITIES, Density
from gqlib.laws.density_copy import DensityCopy
from gqlib.numerics import panels
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

# The log-odds at which scipy's quantiles are tried, on each side of the median.
_PROBES = np.r_[np.arange(0.1, 8, 0.3), np.arange(8, 60, 1.0), np.arange(60, HIGHEST_ODDS + 9, 9.0)]
_ODDS_SLACK = 1e-11  # how far a quantile may miss its log-odds, beyond its own rounding
_SAME_MEAN = 1e-11  # relative; scipy's mean must be this near to ours
_MEAN_ACCURACY = 1e-9  # relative; ours must be this near to the tail's integral
_TRIAL_DRAWS = 2000
_WIDEST_MISS = np.sqrt(10.7 / _TRIAL_DRAWS)  # in Kolmogorov's test; exceeded once in 1e9 if right


def _centre(name: str, source: Source) -> float:
    """The median, or the nearest quantile that does not round to an end."""
    for x in (0.0, 3.0, -3.0, 8.0, -8.0, 16.0, -16.0):
        if source.low < (t := float(source.quantile(np.array([x]))[0])) < source.high:
            return t
    raise AccuracyError(f"{name} is too narrow to integrate; give it as a constant")


def _bin_edges(source: Source) -> Array:
    if not isinstance(source.family, stats.rv_histogram):
        return np.empty(0)
    bins = np.asarray(source.family._histogram[1], dtype=float)  # scipy has no public way to them
    return np.interp(bins, bins[[0, -1]], [source.low, source.high])


def _better_density(name: str, source: Source) -> Density | None:
    """Our own formula for the family, if there is one. It refuses a member that is too large."""
    if (build := DENSITIES.get(type(source.family))) is None:
        return None
    *shapes, loc, scale = arguments(source.distribution).values()
    pdf, knots = build(name, *shapes)
    return partial(evaluate, lambda t: pdf((t - loc) / scale) / scale), loc + scale * knots


def _may_be_slow(source: Source) -> bool:
    """A density with no cdf is read millions of times, and a user's may be written for one point."""
    family = type(source.family)
    is_scipys = family.__module__.startswith("scipy.")
    return family in SLOW_DENSITIES or not (is_scipys or source.has_own("_cdf"))


class ScipyLaw(ContinuousLaw):
    """The steps of `__init__` follow the order of trust, and each uses only those before it."""

    def __init__(self, name: str, source: Source) -> None:
        self.name, self._source, self.low, self.high = name, source, source.low, source.high
        self.breaks = _bin_edges(source)
        with quietly():
            better = _better_density(name, source)
            self.centre = _centre(name, source)
            self._copy = self._quick_copy(better)
            self._tails = self._checked_tails()
            self.reach = self._tails.reach
            self._their_odds = self._trusted_odds()
            self.mean = self._checked_mean() if self.has_moment(1) else np.inf

    # 1. The density

    def _quick_copy(self, better: Density | None) -> DensityCopy | None:
        """A copy of the density, if that may be slow and is smooth enough to be copied."""
        if not (better or _may_be_slow(self._source)):
            return None
        pdf, knots = better or (self._source.pdf, self.breaks)
        shift = arguments(self._source.distribution)["loc"]
        copy = DensityCopy(pdf, (self.low, self.high), self.centre, knots, shift)
        return copy if len(copy.joints) else None

    def pdf(self, t: Array) -> Array:
        with quietly():
            return self._copy(t) if self._copy else self._source.pdf(t)

    # 2. The tails

    def _checked_tails(self) -> CheckedTails:
        tails = CheckedTails(self._source, self._copy, self.centre, self.breaks)
        if self._copy and not tails.is_whole and _may_be_slow(self._source):
            self._copy = None  # it may have missed a narrow peak
            tails = CheckedTails(self._source, None, self.centre, self.breaks)
        tails.check_mass(self.name)
        return tails

    def tails(self, t: Array) -> tuple[Array, Array]:
        with quietly():
            return self._tails(t)

    # 3. The quantiles

    def _trusted_odds(self) -> tuple[float, float]:
        """The log-odds between which scipy's `ppf` and `isf` are right."""
        source = self._source
        if self._copy or not source.has_own("_ppf"):
            return 0.0, 0.0
        x = np.array([-_PROBES, _PROBES])
        t = source.quantile(x)
        rounding = 1e-13 * t + 1e-15 * self.centre
        least, most = self.odds(np.array([t - rounding, t + rounding]))
        right = (least <= x + _ODDS_SLACK) & (x - _ODDS_SLACK <= most)
        right |= (x > self.reach) & (t < np.inf) & self._follows_density(x, t)
        passed = np.logical_and.accumulate(right, axis=1).sum(axis=1)
        lowest, highest = np.r_[0, 0, _PROBES][passed]  # one probe short of the last that passed
        return -lowest, highest

    def _follows_density(self, x: Array, t: Array) -> Array:
        """Whether the quantiles have the right slope: a weaker test, for past the table's end."""
        slope = (self._source.quantile(x + 1e-4) - self._source.quantile(x - 1e-4)) / 2e-4
        return np.abs(slope * self.pdf(t) / special.expit(-x) - 1) < 1e-6

    def quantile(self, x: Array) -> Array:
        lowest, highest = self._their_odds
        t, theirs = np.full(x.shape, np.nan), (lowest < x) & (x < highest)
        with quietly():
            t[theirs] = self._source.quantile(x[theirs])
            if (ours := np.isnan(t)).any():
                t[ours] = super().quantile(x[ours])
        return t

    # 4. The moments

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
        """scipy's mean if the quantiles bear it out, or the quantiles' if the tail does."""
        edges = self.refine(self.edges(8, 1), lambda _, t: t)
        x, mass = gauss_panels(edges[:-1], edges[1:])
        beyond = self.mean_beyond(edges)
        ours = float((self.quantile(x) * mass).sum()) + beyond

        if (
            self._source.has_own("_cdf") and not self._tails.are_ours
        ):  # or it may be a slow integral
            theirs = float(self._source.distribution.mean())
            if abs(theirs - ours) < _SAME_MEAN * ours + 1e-3 * beyond:
                return theirs

        def sf(t: Array) -> Array:
            return self.tails(t)[1]

        t = panels.refined(sf, np.unique(np.r_[self.low, self.quantile(edges)]))
        area = np.nan if t is None else self.low + panels.integrals(sf, t[:-1], t[1:]).sum()
        rest = self.rest(edges)
        area += rest.moment(1) / rest.index
        if not abs(area - ours) + beyond * min(rest.doubt(1), 1) < _MEAN_ACCURACY * ours:
            raise AccuracyError(
                f"{self.name} must have a mean in (0, inf) that can be computed, but its quantiles "
                f"give {ours:.10g} and its tail gives {area:.10g}; {OBSERVE_INSTEAD}"
            )
        return ours

    # 5. The draws

    def _their_draws(self, size: int, rng: np.random.Generator) -> Array | None:
        """None if they leave the support by more than rounding."""
        draws = self._source.draws(size, rng)
        outside = max(self.low - draws.min(initial=np.inf), draws.max(initial=0) - self.high)
        if outside <= 0:
            return draws
        return np.clip(draws, self.low, self.high) if outside <= 1e-12 * self.centre else None

    @cached_property
    def _draws_fit(self) -> bool:
        """Kolmogorov's test, on a generator of its own."""
        draws = self._their_draws(_TRIAL_DRAWS, np.random.default_rng(0))
        if draws is None:
            return False
        draws, levels = np.sort(draws), (np.arange(_TRIAL_DRAWS) + 0.5) / _TRIAL_DRAWS
        least, most = (self.tails(draws * (1 + step))[0] for step in (-1e-15, 1e-15))
        return np.maximum(least - levels, levels - most).max() < _WIDEST_MISS

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        is_quick = self._source.has_own("_rvs") or self._source.has_own("_ppf")
        draws = self._their_draws(size, rng) if is_quick and self._draws_fit else None
        return self.quantile(special.logit(rng.random(size))) if draws is None else draws
