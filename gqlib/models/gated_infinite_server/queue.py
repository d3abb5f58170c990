"""The model itself, and the laws of its results.

Every result is an integral over the stationary law of stage durations.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

from gqlib.laws import at_least_drawable
from gqlib.laws.atomic import AtomicLaw
from gqlib.laws.base import Law
from gqlib.laws.continuous import ContinuousLaw
from gqlib.laws.describing import described
from gqlib.laws.lattice import LatticeLaw
from gqlib.laws.unchecked import UncheckedLaw
from gqlib.models.base import Model, Simulator, distribution
from gqlib.models.gated_infinite_server.chain import AtomicChain, DurationChain, blocks
from gqlib.models.gated_infinite_server.panels import ContinuousChain, LatticeChain
from gqlib.numerics import expectations, poisson
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Continuous, Discrete, Distribution, as_times
from gqlib.numerics.expectations import Function, Mean
from gqlib.numerics.validation import number

RATES = (1e-24, 1e24)  # so wide that any unit of time will do; the size of a stage is the limit
_LARGEST_STAGE = 1e10


def _typical_stage(rate: float, law: Law) -> float:
    """The size k at which about k customers arrive during the longest of k services."""
    size = 1.0
    for _ in range(200):
        previous, size = size, 1 + rate * float(law.quantile(np.log([size]))[0])
        if size < 1.01 * previous or size > _LARGEST_STAGE:
            break
    return size


class StageSize(Discrete):
    """max(1, Poisson(λD)), mixed over the duration D of the stage before."""

    _low = 1
    _BLOCK, _REACH = 4, 10  # in √k, where a Poisson law has standard deviation 1/2

    def __init__(self, chain: DurationChain) -> None:
        self._chain = chain
        self._windows: dict[float, tuple[Array, Array, float, float]] = {}

    def _window(self, block: float) -> tuple[Array, Array, float, float]:
        """A rule fine enough for the sizes in a block, and the mass on each side of it."""
        if block not in self._windows:
            chain, start = self._chain, block * self._BLOCK
            roots = start + np.arange(-self._REACH, self._BLOCK + self._REACH + 0.1, 0.5)
            t = np.maximum(roots, 0) ** 2 / chain.rate
            t[t == 0] = -1  # so that services of length zero fall inside
            durations, mass = chain.between(t)
            sides = chain.cdf(t[:1])[0], chain.sf(t[-1:])[0]
            self._windows[block] = chain.rate * durations, mass, *sides
        return self._windows[block]

    def _mixture(self, k: Array, given_mean: Any, left: int, right: int) -> Array:
        result, windows = np.empty(k.shape), np.sqrt(k) // self._BLOCK
        for block in np.unique(windows):
            means, mass, before, after = self._window(block)
            here = np.flatnonzero(windows == block)
            for part in (here[rows] for rows in blocks(len(here), len(means))):
                inside = given_mean(k[part, None], means) @ mass
                result[part] = inside + left * before + right * after
        return result

    def _pmf(self, k: Array) -> Array:
        return self._mixture(k, poisson.pmf, 0, 0) + (k == 1) * self._chain.prob_idle

    def _cdf(self, x: Array) -> Array:
        below = self._mixture(x, lambda k, m: poisson.tail(k, m, upper=False), 1, 0)
        if (upper := below > 0.5).any():  # so that it reaches 1 exactly
            below[upper] = 1 - self._sf(x[upper])
        return below

    def _sf(self, x: Array) -> Array:
        return self._mixture(x, lambda k, m: poisson.tail(k, m, upper=True), 0, 1)

    def _moment(self, n: int) -> float:
        chain = self._chain
        return chain.prob_idle + sum(
            special.stirling2(n, j, exact=True) * chain.rate**j * chain.moment(j)
            for j in range(1, n + 1)
        )

    def var(self) -> float:
        """The variance."""
        chain, m = self._chain, self._chain.rate * self._chain.durations
        if math.isinf(chain.moment(2)):
            return math.inf
        # Given m, the size less one has mean m − 1 + e^(−m); this form of it does not cancel.
        more_than_one = special.gammainc(2, m)
        extra = -m * np.expm1(-m) - more_than_one
        spread = np.where(
            m < 1,
            m * m - extra - extra**2,
            m - np.exp(-m) * (2 * m - 1 + np.exp(-m)),
        )
        listed = float(chain.mass @ (spread + (extra - chain.mass @ extra) ** 2))
        return listed + chain.rate**2 * chain.moment_beyond(2)


class _StageDuration(Distribution):
    def __init__(self, chain: DurationChain) -> None:
        self._chain, self._low, self._high = chain, chain.law.low, chain.law.greatest

    def _cdf(self, x: Array) -> Array:
        return self._chain.cdf(x)

    def _sf(self, x: Array) -> Array:
        return self._chain.sf(x)

    def _moment(self, n: int) -> float:
        return self._chain.moment(n)

    def var(self) -> float:
        """The variance."""
        return self._chain.variance()


class StageDuration(_StageDuration, Continuous):
    """The longest service of a stage."""

    def _pdf(self, x: Array) -> Array:
        law = self._chain.law
        assert isinstance(law, ContinuousLaw)
        return law.pdf(x) * self._chain.density(law.tails(x)[1])


class AtomicStageDuration(_StageDuration):
    """The longest service of a stage, when services take separate values."""

    _chain: AtomicChain | LatticeChain

    def pmf(self, k: Any = None, *, x: Any = None) -> Any:
        """P[D = k]. `x` is another name for `k`."""
        x = as_times(x if k is None else k, "k")
        chances = self._chain.pmf(np.where(np.isfinite(x), x, -1.0))
        return np.where(np.isnan(x), np.nan, chances)[()]

    def _quantile(self, q: Array, upper: bool) -> Array:
        return self._chain.quantile(q, upper)

    def _mean_of(self, function: Function, low: float, high: float) -> Mean:
        chain = self._chain
        if isinstance(chain, AtomicChain):
            inside = (low <= chain.durations) & (chain.durations <= high)
            return expectations.at_values(function, chain.durations, chain.mass * inside)

        shift = chain.law.shift
        first, last = math.ceil(low - shift), np.floor(high - shift)
        return expectations.in_steps(
            lambda k: function(k + shift),
            lambda k: self.pmf(k + shift),
            lambda k: self.sf(k + shift),
            first,
            last - first + 1,
        )


class GateWait(Continuous):
    """What is left of the stage in progress when a customer arrives; zero if there is none."""

    def __init__(self, chain: DurationChain) -> None:
        self._chain, self._high = chain, chain.law.greatest
        self._stage_rate = chain.rate / chain.mean_size

    def _pdf(self, x: Array) -> Array:
        return self._stage_rate * self._chain.sf(x)

    def _cdf(self, x: Array) -> Array:
        chain = self._chain
        capped_mean = self._chain.split_means(x)[0] + x * chain.sf(x)
        return chain.prob_idle / chain.mean_size + self._stage_rate * capped_mean

    def _sf(self, x: Array) -> Array:
        return self._stage_rate * (self._chain.split_means(x)[1] - x * self._chain.sf(x))

    def _moment(self, n: int) -> float:
        return self._stage_rate * self._chain.moment(n + 1) / (n + 1)

    def _scale(self) -> float:
        return self._chain.moment(1)


@dataclass(frozen=True, repr=False)
class GatedInfiniteServerQueue(Model):
    """Poisson arrivals served in stages by as many servers as it takes.

    A stage serves everyone who was waiting, in parallel, and ends with its longest service.
    Newcomers wait for the next stage. If nobody waits, the next arrival starts a stage alone.

    Parameters
    ----------
    arrival_rate : float
        In any unit of time, the same as the service's. A stage may hold up to 1e10 customers.
    service : distribution, float, array or path
        A scipy.stats distribution on [0, ∞) with a finite mean, a constant, observations, or a file
        of them. The default is uniform on [0, 1].

    Examples
    --------
    >>> round(GatedInfiniteServerQueue(arrival_rate=3.39).stage_size.mean(), 6)
    2.373688
    """

    arrival_rate: float
    service: Any = field(default=stats.uniform())
    _law: Law = field(init=False, repr=False, compare=False)

    _results = ("stage_size", "stage_duration", "waiting_time")

    def __post_init__(self) -> None:
        rate = number("arrival_rate", self.arrival_rate, *RATES)
        self._set(arrival_rate=rate, _law=at_least_drawable("service", self.service))
        if not isinstance(self._law, UncheckedLaw) and self._typical > _LARGEST_STAGE:
            raise ValueError(
                f"arrival_rate and service must give stages of 1 to {_LARGEST_STAGE:g} customers, "
                f"but at arrival_rate {rate:g} this service gives more; lower the rate, "
                "or truncate the service"
            )

    def __repr__(self) -> str:
        return self._repr_with(service=described(self.service, self._law))

    @cached_property
    def _typical(self) -> float:
        return _typical_stage(self.arrival_rate, self._law)

    @cached_property
    def _chain(self) -> DurationChain:
        self._law.check_solvable()
        if isinstance(self._law, AtomicLaw):
            return AtomicChain(self.arrival_rate, self._law)
        if isinstance(self._law, LatticeLaw):
            return LatticeChain(self.arrival_rate, self._law)
        assert isinstance(self._law, ContinuousLaw)
        return ContinuousChain(self.arrival_rate, self._law, self._typical)

    @distribution
    def stage_size(self) -> Discrete:
        """The number of customers that a stage serves, over stages."""
        return StageSize(self._chain)

    @distribution
    def stage_duration(self) -> Distribution:
        """The length of a stage, over stages, without idle time."""
        if isinstance(self._law, ContinuousLaw):
            return StageDuration(self._chain)
        return AtomicStageDuration(self._chain)

    @distribution
    def waiting_time(self) -> Continuous:
        """The time from arrival to the start of service, over customers, zeros included."""
        return GateWait(self._chain)

    def _simulator(self, rng: np.random.Generator) -> Simulator:
        from gqlib.simulators.gated_infinite_server import GatedInfiniteServerSimulator

        return GatedInfiniteServerSimulator(self.arrival_rate, self._law.sample, rng)

    def _warmup(self) -> float:
        return 1000 + 30 * self._typical
