"""The busy period of M/M/1: how many it serves, and the most it holds at once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from gqlib.models.base import Model, Simulator, distribution
from gqlib.numerics import validation
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Discrete
from gqlib.numerics.sums import sum_rule

LOADS = (1e-6, 0.999999)


def single_server_load(arrival_rate: float) -> float:
    """The arrival rate of an M/M/1 queue with service rate 1, which is also its load."""
    return validation.stable_load("arrival_rate", arrival_rate, *LOADS)


class CustomersServed(Discrete):
    """The Catalan law."""

    _low = 1

    def __init__(self, load: float) -> None:
        self._load, self._drift = load, (1 - load) / (1 + load)
        near_one = math.log1p(-(self._drift**2)) if load > 0.5 else None
        self._log_4pq = near_one or math.log(4 * load) - 2 * math.log1p(load)

    def _pmf(self, k: Array) -> Array:
        scale = (1 + self._load) / (4 * self._load * math.sqrt(math.pi))
        return scale * special.poch(k + 1, -1.5) * np.exp(k * self._log_4pq)

    def _sf(self, x: Array) -> Array:
        # Catalan numbers are moments of sin²t cos²ⁿt, so the tail is one integral. In
        # v = log tan t it is smooth and falls fast both ways: ideal for the trapezoidal rule.
        step = 0.1
        v = np.arange(-42, 14, step)
        sin2, log_cos2 = special.expit(2 * v), special.log_expit(-2 * v)
        weights = (
            sin2**1.5 * np.exp(log_cos2 / 2) / (self._drift**2 + math.exp(self._log_4pq) * sin2)
        )
        weights *= 4 * step / (math.pi * (1 + self._load))
        blocks = np.array_split(x, len(x) // 2000 + 1)
        return np.concatenate(
            [np.exp(np.outer(n, log_cos2 + self._log_4pq)) @ weights for n in blocks]
        )

    def _moment(self, n: int) -> float:
        return sum(
            special.stirling2(n, j, exact=True) * math.prod(range(2 * j - 3, 0, -2))
            * (2 * self._load) ** (j - 1) / (1 - self._load) ** (2 * j - 1)
            for j in range(1, n + 1)
        )  # fmt: skip

    def var(self) -> float:
        """The variance."""
        return self._load * (1 + self._load) / (1 - self._load) ** 3


class GamblersPeak(Discrete):
    """The law with P[X > k] = `weight`·(1 − λ)λᵏ/(1 − λᵏ⁺¹), and the rest of its mass at zero."""

    def __init__(self, load: float, weight: float = 1.0) -> None:
        self._load, self._weight, self._low = load, weight, int(weight == 1)

    def _one_minus_power(self, k: Array) -> Array:
        return -np.expm1(k * math.log(self._load))

    def _sf(self, x: Array) -> Array:
        return self._weight * (1 - self._load) * self._load**x / self._one_minus_power(x + 1)

    def _cdf(self, x: Array) -> Array:
        return (
            1
            - self._weight
            + self._weight * self._one_minus_power(x) / self._one_minus_power(x + 1)
        )

    def _pmf(self, k: Array) -> Array:
        at = np.maximum(k, 1)
        return np.where(
            k == 0,
            1 - self._weight,
            self._sf(at - 1) * (1 - self._load) / self._one_minus_power(at + 1),
        )

    @cached_property
    def _support(self) -> tuple[Array, Array]:
        """Values, and probabilities that sum any smooth function of them."""
        k, weights = sum_rule(12 + 80 / -math.log(self._load))
        return k, weights * self._pmf(k)

    def _moment(self, n: int) -> float:
        k, mass = self._support
        return mass @ k**n

    def var(self) -> float:
        """The variance."""
        k, mass = self._support
        return float(mass @ (k - self.mean()) ** 2)


@dataclass(frozen=True)
class BusyPeriod(Model):
    """One busy period of M/M/1 with service rate 1, from an arrival until it is empty again.

    Parameters
    ----------
    arrival_rate : float
        From 1e-6 to 0.999999.

    Examples
    --------
    >>> round(BusyPeriod(arrival_rate=0.9).peak_occupancy.mean(), 6)
    3.009609
    """

    arrival_rate: float

    _results = ("customers_served", "peak_occupancy")

    def __post_init__(self) -> None:
        self._set(arrival_rate=single_server_load(self.arrival_rate))

    @distribution
    def customers_served(self) -> Discrete:
        """N, the number served, including the first."""
        return CustomersServed(self.arrival_rate)

    @distribution
    def peak_occupancy(self) -> Discrete:
        """K, the largest number present at once, including the one in service."""
        return GamblersPeak(self.arrival_rate)

    def _simulator(self, rng: np.random.Generator) -> Simulator:
        from gqlib.simulators.busy_period import BusyPeriodSimulator

        return BusyPeriodSimulator(self.arrival_rate, rng)

    def _warmup(self) -> float:
        return 0  # busy periods are independent
