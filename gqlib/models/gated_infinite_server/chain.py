"""The Markov chain behind `GatedInfiniteServerQueue`.

Successive stage durations form a Markov chain. In terms of u = P[service > duration], a stage
that saw m = λ·duration expected arrivals is followed by one with density m·e^(−mu) + e^(−m),
whatever the service law.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from gqlib.laws.atomic import AtomicLaw
from gqlib.laws.base import Law
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import first_whole
from gqlib.numerics.interpolation import stand_ins

_BLOCK = 250_000  # entries of a matrix that are held at once


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """The rows of a matrix, a few at a time, to bound the memory."""
    step = _BLOCK // max(columns, 1) + 1
    return (slice(start, start + step) for start in range(0, max(rows, 1), step))


class DurationChain(ABC):
    """The stationary law of stage durations: `mass` at each of the `durations`."""

    def __init__(self, rate: float, law: Law, durations: Array) -> None:
        self.rate, self.law, self.durations = rate, law, durations
        # The next stage depends smoothly on m, so a few states stand in for any number of
        # durations. Within a group, e^(−mu) changes by at most e³ wherever it exceeds e^(−60).
        arrivals = rate * durations
        self._states, to_states = stand_ins(arrivals, np.log1p(arrivals / 60) // 0.05)
        parts = list(blocks(len(durations), len(self._states)))
        step = np.zeros((len(self._states),) * 2)
        for part in parts:
            shares = to_states[part]
            reached = np.unique(shares.indices)
            step[reached] += shares[:, reached].T @ self._next_mass(part)
        self._state_mass = self._settled(step, to_states.T @ self._service_mass())
        mass = np.concatenate([self._next_mass(part) @ self._state_mass for part in parts])
        if not abs(mass.sum() - 1) < 1e-9:
            raise AccuracyError("service has too heavy a tail to keep the stage chain's mass")
        self.mass: Array = np.maximum(mass, 0) / mass.sum()
        self.prob_idle = float(self.mass @ np.exp(-arrivals))
        self.mean_size = rate * self.moment(1) + self.prob_idle

    @abstractmethod
    def _service_mass(self) -> Array:
        """The chance of each duration for a single service."""

    @abstractmethod
    def _next_mass(self, part: slice) -> Array:
        """The chance of each of these durations, a column for each state before."""

    @abstractmethod
    def between(self, t: Array) -> tuple[Array, Array]:
        """Durations in (t[0], t[-1]] and their probabilities, on a rule as fine as `t`."""

    @abstractmethod
    def split_means(self, w: Array) -> tuple[Array, Array]:
        """E[D; D ≤ w] and E[D; D > w]."""

    @staticmethod
    def _settled(step: Array, mass: Array) -> Array:
        size = np.abs(step)  # a stand-in's mass may cancel, so judge it by the size of its terms
        for _ in range(2000):
            previous, mass = mass, step @ mass
            mass /= mass.sum()
            if (np.abs(mass - previous) <= 1e-13 * (size @ np.abs(mass)) + 1e-60).all():
                return mass
        raise AccuracyError("service has too heavy a tail for the stage chain to settle")

    def _next_density(self, u: Array) -> Array:
        return self._states * np.exp(-np.outer(u, self._states)) + np.exp(-self._states)

    def _mix(self, function: Callable[..., Array], *columns: Array) -> Array:
        """Average function(*columns) over the states."""
        parts = blocks(len(columns[0]), len(self._states))
        means = [function(*(c[part] for c in columns)) @ self._state_mass for part in parts]
        return np.maximum(np.concatenate(means), 0)

    def density(self, u: Array) -> Array:
        return self._mix(self._next_density, u)

    def cdf(self, t: Array) -> Array:
        return self._mix(self._chance_of, *self.law.tails(t))

    def sf(self, t: Array) -> Array:
        above = self.law.tails(t)[1]
        return self._mix(self._chance_of, above, np.zeros_like(above))

    def _chance_of(self, inside: Array, above: Array) -> Array:
        """The chance that a duration is in a range, given a service's chances in and above it."""
        chances = np.zeros((len(inside), len(self._states)))
        live = ~(self._states * above.min(initial=1) > 700)  # the rest underflow, and slowly
        m, inside, above = self._states[live], inside[:, None], above[:, None]
        chances[:, live] = inside * np.exp(-m) - np.exp(-m * above) * np.expm1(-m * inside)
        return chances

    def _listed_moment(self, n: int) -> float:
        with np.errstate(divide="ignore", over="ignore"):
            return float(np.exp(np.log(self.mass) + n * np.log(self.durations)).sum())

    def moment_beyond(self, n: int) -> float:
        """The part of a finite E[Dⁿ] that lies past the last of the `durations`."""
        return 0.0

    def moment(self, n: int) -> float:
        if not self.law.has_moment(n):
            return math.inf
        if math.isinf(total := self._listed_moment(n) + self.moment_beyond(n)):
            raise AccuracyError(f"moment {n} is finite for this service, but too large for a float")
        return total

    def variance(self) -> float:
        if math.isinf(self.moment(2)):
            return math.inf
        return float(self.mass @ (self.durations - self.moment(1)) ** 2) + self.moment_beyond(2)


def sums_around(terms: Array) -> tuple[Array, Array]:
    """The sum of the terms before each index, and the sum of the rest."""
    return np.r_[0, terms.cumsum()], np.r_[terms[::-1].cumsum()[::-1], 0]


class AtomicChain(DurationChain):
    """Durations take the service's own values."""

    law: AtomicLaw

    def __init__(self, rate: float, law: AtomicLaw) -> None:
        self._above = law.tails(law.values)[1]
        super().__init__(rate, law, law.values)

    def _service_mass(self) -> Array:
        return self.law.probabilities

    def _next_mass(self, part: slice) -> Array:
        return self._chance_of(self.law.probabilities[part], self._above[part])

    def between(self, t: Array) -> tuple[Array, Array]:
        part = slice(*np.searchsorted(self.durations, t[[0, -1]], side="right"))
        return self.durations[part], self.mass[part]

    @cached_property
    def _means(self) -> tuple[Array, Array]:
        return sums_around(self.durations * self.mass)

    def split_means(self, w: Array) -> tuple[Array, Array]:
        index = np.searchsorted(self.durations, w, side="right")
        return self._means[0][index], self._means[1][index]

    def pmf(self, t: Array) -> Array:
        index = np.searchsorted(self.durations, t).clip(max=len(self.durations) - 1)
        return self.mass[index] * (self.durations[index] == t)

    def quantile(self, q: Array, upper: bool) -> Array:
        values = self.durations

        def is_short(index: Array) -> Array:
            tried, places = np.unique(index.astype(int), return_inverse=True)
            t = values[tried]
            return (index < 0) | (self.sf(t)[places] > q if upper else self.cdf(t)[places] < q)

        ends = np.full(q.shape, -1.0), np.full(q.shape, len(values) - 1.0)
        return values[first_whole(is_short, *ends).astype(int)]
