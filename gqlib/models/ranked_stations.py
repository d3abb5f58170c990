"""M/M/1 in which customers wait at numbered stations, and the lowest number is served first."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from gqlib.models.base import Model, Simulator, distribution
from gqlib.models.busy_period import GamblersPeak, single_server_load
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Continuous, Discrete
from gqlib.numerics.laplace import InvertedWait


class StationWait(InvertedWait):
    """A customer at station i is served when stations 1 to i, now full, are first all empty.

    The number of them occupied is a random walk held below i, so that time has transform
    1/Pᵢ(s), where P₋₁ = P₀ = 1 and Pᵢ = (1 + λ + s)Pᵢ₋₁ − λPᵢ₋₂.
    """

    def __init__(self, load: float) -> None:
        super().__init__(load, 1.0)
        self._load = load
        stations, mass = GamblersPeak(load)._support  # the station, given that there is one
        self._stations, self._mass = stations[1:], mass[1:] / mass.sum()

    def _growth(self, s: Array) -> Array:
        """Pᵢ(s) − 1, a row for each s, with its digits intact for small s."""
        s, root = s[:, None], math.sqrt(self._load)
        slack = 1 - self._load
        # The recurrence has roots 1 + u and 1 − v, with uv = s and v − u = 1 − λ − s.
        spread = np.sqrt(s + (slack / (1 + root)) ** 2) * np.sqrt(s + (1 + root) ** 2)
        small = (slack - s).real > 0
        larger = (spread + np.where(small, slack - s, s - slack)) / 2
        u, v = np.where(small, s / larger, larger), np.where(small, larger, s / larger)
        log_root = special.log1p(u)
        rising = (self._stations + 1) * log_root
        falling = (self._stations + 1) * (math.log(self._load) - log_root)
        rising = np.where(rising.real > 300, 300, rising)
        return (v * special.expm1(rising) + u * special.expm1(falling)) / spread

    def _transform(self, s: Array) -> Array:
        return 1 / (1 + self._growth(s)) @ self._mass

    @cached_property
    def _taylor(self) -> tuple[float, Array]:
        """Cauchy's integral for the Taylor coefficients, halfway to the nearest singularity."""
        radius = ((1 - self._load) / (1 + math.sqrt(self._load))) ** 2 / 2
        circle = radius * np.exp(2j * np.pi * np.arange(64) / 64)
        excess = self._growth(circle)
        return radius, np.fft.fft(-excess / (1 + excess) @ self._mass).real / 64

    def _delayed_moment(self, n: int) -> float:
        radius, coefficients = self._taylor
        return math.factorial(n) * coefficients[n] / (-radius) ** n


@dataclass(frozen=True)
class RankedStations(Model):
    """M/M/1 with service rate 1 and a row of waiting stations.

    An arrival who must wait takes the lowest vacant station, and never moves. The server, once
    free, takes the customer at the lowest occupied station.

    Parameters
    ----------
    arrival_rate : float
        From 1e-6 to 0.999999.

    Examples
    --------
    >>> round(RankedStations(arrival_rate=0.9).waiting_time.var(), 4)
    1199.9151
    """

    arrival_rate: float

    _results = ("station_index", "waiting_time")

    def __post_init__(self) -> None:
        self._set(arrival_rate=single_server_load(self.arrival_rate))

    @distribution
    def station_index(self) -> Discrete:
        """I, the station that an arrival takes; 0 if the server is idle."""
        return GamblersPeak(self.arrival_rate, weight=self.arrival_rate)

    @distribution
    def waiting_time(self) -> Continuous:
        """W, the time from arrival to the start of service, zeros included."""
        return StationWait(self.arrival_rate)

    def _simulator(self, rng: np.random.Generator) -> Simulator:
        from gqlib.simulators.ranked_stations import RankedStationsSimulator

        return RankedStationsSimulator(self.arrival_rate, rng)

    def _warmup(self) -> float:
        return 1000 + 40 / (1 - self.arrival_rate) ** 2
