"""M/M/∞ in which each arrival takes the lowest-numbered idle server."""

import math
from dataclasses import dataclass

import numpy as np

from gqlib.models.base import Model, Simulator, distribution
from gqlib.numerics import validation
from gqlib.numerics.distributions import Discrete
from gqlib.numerics.tabulated import Tabulated

OFFERED_LOADS = (1e-6, 1e6)


@dataclass(frozen=True)
class RankedServers(Model):
    """Infinitely many servers of rate 1, searched in a fixed order.

    Parameters
    ----------
    arrival_rate : float
        From 1e-6 to 1e6. It is also the offered load.

    Examples
    --------
    >>> round(RankedServers(arrival_rate=10).server_index.mean(), 6)
    6.90133
    """

    arrival_rate: float

    _results = ("server_index",)

    def __post_init__(self) -> None:
        self._set(arrival_rate=validation.number("arrival_rate", self.arrival_rate, *OFFERED_LOADS))

    @distribution
    def server_index(self) -> Discrete:
        """L, the number of the server that an arrival takes, from 1."""
        # The first l servers form a loss system. Carrying its mean number of idle servers beside
        # Erlang's recursion gives each probability without a subtraction.
        rate, all_busy, idle, masses = self.arrival_rate, 1.0, 0.0, []
        for server in range(1, int(rate + 15 * math.sqrt(rate)) + 60):
            total = server + rate * all_busy
            masses.append(all_busy * (1 + idle) / total)
            all_busy, idle = rate * all_busy / total, server * (1 + idle) / total
        return Tabulated(np.array(masses), low=1)

    def _simulator(self, rng: np.random.Generator) -> Simulator:
        from gqlib.simulators.ranked_servers import RankedServersSimulator

        return RankedServersSimulator(self.arrival_rate, rng)

    def _warmup(self) -> float:
        return 1000 + 20 * self.arrival_rate
