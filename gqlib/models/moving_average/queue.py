"""The model itself, and the law of its wait."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from scipy import special, stats

from gqlib.inputs.distributions import to_distribution
from gqlib.laws import arguments, at_least_drawable
from gqlib.laws.describing import described
from gqlib.models.base import Model, Simulator, distribution
from gqlib.models.moving_average.departures import Departures
from gqlib.models.moving_average.input import MovingAverageInput, Weight, checked_weights
from gqlib.models.moving_average.solver import FLOOR, Solver
from gqlib.numerics import poisson, validation
from gqlib.numerics.accuracy import AccuracyError, AccuracyWarning
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Continuous, Discrete
from gqlib.numerics.tabulated import Tabulated

SERVERS = (1, 200)
LOADS = (1e-4, 0.999)
HIGHEST_LOAD_WITH_CAPACITY = 1000
LARGEST_CAPACITY = 500
TOLERANCES = (1e-9, 0.1)


def _rounded_up(error: float) -> float:
    """To one significant digit."""
    unit = 10.0 ** math.floor(math.log10(error))
    return math.ceil(error / unit) * unit


class ErlangMixture(Continuous):
    """A wait for some number of departures at `rate`.

    `chances[i]` is in proportion to the chance of waiting for i; past the table it falls by `ratio`.
    """

    def __init__(self, chances: Array, ratio: float, rate: float) -> None:
        self._ratio, self._rate = ratio, rate
        self._departures = Tabulated(chances, ratio=ratio)
        counts = np.arange(len(chances))
        self._more_than, self._at_most = self._departures.sf(counts), self._departures.cdf(counts)
        self._exactly = self._departures.pmf(counts + 1)
        if not self._more_than[0]:
            self._high = 0.0

    def _mix(self, table: Array, x: Array) -> Array:
        """Σ tableᵢ P[i departures within x], with the table continued geometrically."""
        events, last = self._rate * x, len(table) - 1
        listed = poisson.pmf(np.arange(last + 1), events[:, None]) @ table
        return listed + table[-1] * self._beyond(events, last)

    def _beyond(self, events: Array, last: int) -> Array:
        """Σ ratioⁱ⁻ˡᵃˢᵗ P[i departures], over i > last."""
        if not (self._ratio**last and self._ratio):
            return np.zeros(events.shape)
        thinned = special.gammainc(last + 1, events * self._ratio)
        return np.exp(-events * (1 - self._ratio)) * thinned / self._ratio**last

    def _sf(self, x: Array) -> Array:
        return self._mix(self._more_than, x)

    def _cdf(self, x: Array) -> Array:
        events, last = self._rate * x, len(self._at_most) - 1
        listed = poisson.pmf(np.arange(last + 1), events[:, None]) @ self._at_most
        still_waiting = self._more_than[-1] * self._beyond(events, last)
        below = listed + (special.gammainc(last + 1, events) - still_waiting)
        return np.where(below < 0.5, below, 1 - self._sf(x))  # so that it reaches 1 exactly

    def _pdf(self, x: Array) -> Array:
        return self._rate * self._mix(self._exactly, x)

    def _moment(self, n: int) -> float:
        rising = np.polynomial.polynomial.polyfromroots(-np.arange(n))  # m(m + 1)...(m + n − 1)
        return float(rising @ [self._departures.moment(i) for i in range(n + 1)]) / self._rate**n

    def _scale(self) -> float:
        return self.mean() / self._more_than[0]


@dataclass(frozen=True, eq=False, repr=False)
class MovingAverageQueue(Model):
    """First come, first served by exponential servers, with correlated gaps between arrivals.

    Gap n is f₀(Uₙ₊ₚ) + ... + fₚ(Uₙ) for independent innovations U.

    Parameters
    ----------
    weights : sequence of float or callable
        The 1 to 12 functions fᵢ, the newest innovation's first. A number b stands for f(u) = bu.
    innovation : distribution, float, array or path
        A scipy.stats distribution on [0, ∞), a constant, observations, or a file of them.
    servers : int
        From 1 to 200, or `math.inf`.
    service_rate : float
        At one server. The load must be from 1e-4 to 0.999, or to 1,000 with a capacity. With
        infinitely many servers the offered load is at most 200.
    capacity : int, optional
        From `servers` to 500, with those in service. An arrival who finds it full is lost.
    rtol : float
        From 1e-9 to 0.1: the relative accuracy of each probability. A larger one solves larger
        problems, and sooner.

    Examples
    --------
    >>> queue = MovingAverageQueue([0.6, 0.3, 0.1], [0.5, 3.5], servers=2, service_rate=0.4)
    >>> round(queue.decay_rate, 6)
    0.572403
    """

    weights: Sequence[Weight]
    innovation: Any
    servers: float
    service_rate: float
    capacity: int | None = None
    rtol: float = 1e-7
    _input: MovingAverageInput = field(init=False, repr=False)

    evidence = ""  # for a fit

    _results = ("seen_by_arrival", "time_average", "waiting_time", "prob_blocked", "decay_rate")

    def __post_init__(self) -> None:
        weights = checked_weights(self.weights)
        law = at_least_drawable("innovation", self.innovation)
        servers = validation.count_or_infinity("servers", self.servers, *SERVERS)
        rate = validation.number("service_rate", self.service_rate, 1e-15, 1e15)
        self._set(rtol=validation.number("rtol", self.rtol, *TOLERANCES))
        capacity = (
            None if isinstance(self.capacity, Real) and self.capacity == math.inf else self.capacity
        )
        if capacity is not None:
            if math.isinf(servers):
                raise ValueError(
                    "capacity must be None with infinitely many servers, "
                    f"got {validation.shown(capacity)}"
                )
            capacity = validation.count(
                "capacity",
                capacity,
                int(servers),
                LARGEST_CAPACITY,
                alternative=" (at least servers)",
            )
        stream = MovingAverageInput(weights, law, servers * rate if servers < math.inf else rate)
        if not stream.mean_gap > 0:
            raise ValueError("weights must be in [0, inf) and not all zero")
        self._set(
            weights=weights, servers=servers, service_rate=rate, capacity=capacity, _input=stream
        )
        if math.isinf(servers):
            name = "offered load = 1 / (mean gap * service_rate)"
            validation.number(name, round(self._offered, 10), LOADS[0], SERVERS[1])
            self._set(_input=MovingAverageInput(weights, law, (self._offered + 1) * rate))
        else:
            name = "load = 1 / (mean gap * servers * service_rate)"
            if capacity is None:
                validation.stable_load(name, self.load, *LOADS)
            else:
                validation.number(name, round(self.load, 14), LOADS[0], HIGHEST_LOAD_WITH_CAPACITY)

    def __repr__(self) -> str:
        return self._repr_with(innovation=described(self.innovation, self._input.law))

    @classmethod
    def fit(
        cls, arrivals: Any, servers: float, service_rate: float, *, order: int | None = None
    ) -> "MovingAverageQueue":
        """The queue whose gaps match these times of arrival. Its `evidence` shows how well.

        Parameters
        ----------
        arrivals : array_like or path
            Numbers, dates, or a column of a log such as "calls.csv:start". Dates count in seconds,
            and breaks such as nights are then left out.
        servers, service_rate
            As for the queue itself.
        order : int, optional
            The number of weights, from 1 to 12. By default the data decide.

        Warns
        -----
        AccuracyWarning
            Of what no weights can give: negative correlation, long memory, or a rate that moves.
        """
        from gqlib.models.moving_average import fit_report, fitting  # scipy.signal is slow to load

        found = fitting.fit(fitting.gaps_of(arrivals), order)
        innovation = to_distribution("innovation", found.innovation)
        queue = cls(found.weights, innovation, servers, service_rate)
        queue._set(evidence=fit_report.evidence(found))
        return queue

    @property
    def _offered(self) -> float:
        return 1 / (self._input.mean_gap * self.service_rate)

    @property
    def load(self) -> float:
        """Arrival rate / (servers × service rate), blocked arrivals included; 0 if servers is inf."""
        return self._offered / self.servers

    @property
    def _unbounded_queue(self) -> bool:
        return self.capacity is None and self.servers < math.inf

    def _refined(self, rates: Array) -> Array:
        """The first solution that meets `rtol`: what arrivals see, then the share of time empty."""

        def finish(seen: Array) -> Array:
            return np.r_[seen[:-1], self._prob_empty(seen)]

        solver = Solver(self._input, Departures(rates), finish, self.rtol)
        least_error = math.inf
        for seen, error in solver.solutions():
            if error <= self.rtol:
                return seen
            least_error = min(least_error, error)

        looser = "a larger rtol"
        if least_error <= TOLERANCES[1]:
            looser = f"rtol={_rounded_up(least_error):g}, which can be reached"
        raise AccuracyError(
            f"{len(self.weights)} weights with {len(rates)} queue states are too many to solve to "
            f"rtol={self.rtol:g} for this innovation and load; ask for {looser}, use fewer weights, "
            "servers or capacity, or call simulate"
        )

    def _time_shares(self, seen: Array) -> Array:
        """Shares of time with 1, 2, ... present: steps down from j balance arrivals to j − 1."""
        return self._offered * seen[:-1] / np.minimum(np.arange(1, len(seen)), self.servers)

    def _prob_empty(self, seen: Array) -> float:
        """The share of time empty. It is found by subtraction only where that loses nothing."""
        top = self._offered * seen[-2] / self.servers if self._unbounded_queue else 0
        rest = 1 - self._time_shares(seen[:-1]).sum() - top
        return rest if rest > 0.05 else seen[-1] / self._input.mean_gap

    @cached_property
    def _solution(self) -> tuple[Array, float]:
        """The law that arrivals see (up to where it turns geometric), and the share of time empty."""
        if self._unbounded_queue:
            # From k + p − 1 on the law is geometric, so one top state can stand for all above it.
            ratio, gap = self._input.tail_ratio()
            if gap * self.rtol < 1e-15:
                warnings.warn(
                    f"with this innovation and load, decay_rate is within {gap:.0e} of 1, so the "
                    f"results are good only to about {1e-15 / gap:.0e}",
                    AccuracyWarning,
                    stacklevel=6,
                )
            rates = np.minimum(np.arange(self.servers + len(self.weights)), self.servers) * 1.0
            rates[-1] *= gap
            seen = self._refined(rates * self.service_rate)
            onset = seen[-3:-1].sum() * gap
            return np.r_[seen[:-3], onset, onset * ratio], seen[-1]
        top = self.capacity or int(self._offered + 11 * math.sqrt(self._offered)) + 25
        while True:
            seen = self._refined(np.minimum(np.arange(top + 1), self.servers) * self.service_rate)
            if self.capacity or seen[-2] < self.rtol * FLOOR:
                return seen[:-1], seen[-1]
            if top >= LARGEST_CAPACITY:
                raise AccuracyError(
                    f"with this innovation and service_rate, more than {LARGEST_CAPACITY} of the "
                    "infinitely many servers can be busy, which is too many to solve"
                )
            top = min(top * 3 // 2, LARGEST_CAPACITY)

    def _tabulate(self, masses: Array) -> Tabulated:
        ratio = self.decay_rate if self._unbounded_queue else 0.0
        return Tabulated(masses, high=self.capacity or math.inf, ratio=ratio)

    @cached_property
    def decay_rate(self) -> float:
        """T, the ratio of successive probabilities far out in the queue.

        It ignores `capacity`, and is 1 for an overloaded queue and 0 with infinitely many servers.
        """
        if math.isinf(self.servers):
            return 0.0
        return self._input.tail_ratio()[0] if self._offered < self.servers * (1 - 1e-9) else 1.0

    @distribution
    def seen_by_arrival(self) -> Discrete:
        """The number that an arrival finds present, blocked arrivals included."""
        return self._tabulate(self._solution[0])

    @distribution
    def time_average(self) -> Discrete:
        """The number present at a random time."""
        seen, empty = self._solution
        return self._tabulate(np.r_[empty, self._time_shares(seen)])

    @distribution
    def waiting_time(self) -> Continuous:
        """The wait of an admitted customer before service, zeros included."""
        rate = min(self.servers, SERVERS[1]) * self.service_rate
        if self.servers in (math.inf, self.capacity):
            return ErlangMixture(np.ones(1), 0.0, rate)
        seen, servers = self._solution[0], int(self.servers)
        admitted, ratio = (seen[:-1], 0.0) if self.capacity else (seen, self.decay_rate)
        return ErlangMixture(np.r_[admitted[:servers].sum(), admitted[servers:]], ratio, rate)

    @property
    def prob_blocked(self) -> float:
        """The share of arrivals who are lost."""
        return float(self.seen_by_arrival.pmf(self.capacity)) if self.capacity else 0.0

    def _innovations(self, size: int, rng: np.random.Generator) -> Array:
        from gqlib.simulators.moving_average import exponentials

        if type(getattr(self.innovation, "dist", None)) is not type(stats.expon):
            return self._input.law.sample(size, rng)
        loc, scale = map(float, arguments(self.innovation).values())
        with rng.bit_generator.lock:
            return exponentials(rng, size, loc, scale)

    def _simulator(self, rng: np.random.Generator) -> Simulator:
        from gqlib.simulators.moving_average import MovingAverageSimulator

        def draw_pieces(size: int) -> Array:
            u = self._innovations(size, rng)
            if self._input.linear:  # in one array, where `pieces` would make one for each weight
                return np.multiply.outer(np.array(self.weights), u)
            return self._input.pieces(u)

        return MovingAverageSimulator(
            draw_pieces,
            len(self.weights) - 1,
            self._input.mean_gap,
            (self.servers, self.service_rate, self.capacity or math.inf),
            rng,
        )

    def _warmup(self) -> float:
        if self._unbounded_queue:
            return 5000 + 40 / (1 - self.load) ** 2
        return 5000 + 4 * (self.capacity or 0) ** 2
