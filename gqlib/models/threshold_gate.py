"""M/M/N with random service behind a gate. Time is in units of 1/(Nμ) inside."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special

from gqlib.models.base import Model, Simulator, distribution
from gqlib.numerics import validation
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Continuous, Discrete
from gqlib.numerics.laplace import InvertedWait
from gqlib.numerics.sums import powers_less_one, sum_rule
from gqlib.numerics.tabulated import Tabulated

SERVERS = THRESHOLDS = (1, 1000)
LOADS = (1e-6, 0.999)
_BATCH = 8000  # complex numbers in an array that stays in the processor's cache


def _closed_share(load: float, threshold: float) -> float:
    """The share of delayed customers who find the gate closed."""
    if math.isinf(threshold):
        return 0.0
    return (1 - load) * threshold * load**threshold / -math.expm1(threshold * math.log(load))


def _bunch_masses(load: float, k: int) -> Array:
    """P[bunch = 1], P[bunch = 2], ..., until they are negligible.

    While the gate keeps reclosing, bunches are the generations of a branching process that starts
    from k customers. One customer's nth generation has generating function
    r(u) = (a − bu)/(1 − cu), and we add up the coefficients of rᵏ over n. They follow from
    (rᵏ)' = kβH/(1 − cu) and rᵏ = (a − bu)H, a recurrence that never subtracts.
    """
    log_load = math.log(load)
    n, weights = sum_rule(90 / -log_load)
    n = n + 1
    scale = -np.expm1((n + 1) * log_load)
    a, b = -np.expm1(n * log_load) / scale, -load * np.expm1((n - 1) * log_load) / scale
    c, k_beta = load * a, k * np.exp(n * log_load) * ((1 - load) / scale) ** 2
    h = g = a ** (k - 1)
    masses: list[float] = []
    least = 1.0
    while len(masses) < k + 10 or least > 1e-36:
        coefficients = k_beta * g / (len(masses) + 1)
        masses.append(least := weights @ coefficients)
        h = (coefficients + b * h) / a
        g = c * g + h
    masses[k - 1] += 1
    return np.array(masses) / sum(masses)


class GatedWait(InvertedWait):
    """The wait of a customer who finds the gate open with j waiting, or finds it closed."""

    def __init__(self, queue: "ThresholdGateQueue") -> None:
        super().__init__(queue.prob_delay, queue.servers * queue.service_rate)
        self._queue, self._load = queue, queue.load
        self._closed = _closed_share(queue.load, queue.threshold)
        # Without a gate, a threshold that is never reached will do.
        log_load = math.log(queue.load)
        self._k = k = int(min(queue.threshold, 10 + 80 / -log_load))
        j = np.arange(k)
        self._open = (1 - queue.load) * queue.load**j * np.expm1((k - j) * log_load)
        self._open /= math.expm1(k * log_load)
        if k < queue.threshold:
            self._closed = 0.0
        self._open_moments = [np.ones(k)]

    def _first_step(self, s: Array, source: Array, last: Array) -> Array:
        """Solve for a quantity of the customer who waits inside with j = 0, ..., k − 1 others.

        The next event adds a rival or removes one. The kth to enter closes the gate. There is a
        row of the result for each s, and all are solved as one system.
        """
        j = np.arange(self._k)
        bands = np.empty((3, len(s), self._k), s.dtype)
        bands[0], bands[1], bands[2] = -self._load, 1 + self._load + s[:, None], -(j + 1) / (j + 2)
        bands[0, :, 0], bands[1, :, -1], bands[2, :, -2:] = 0, 1, 0
        constants = np.c_[np.tile(source[:-1], (len(s), 1)), last]
        solution = linalg.solve_banded((1, 1), bands.reshape(3, -1), constants.ravel())
        return solution.reshape(constants.shape)

    def _closed_transform(self, s: Array, masses: Array) -> Array:
        """The closed-gate transform as a series in the bunch sizes, regrouped not to cancel."""
        load, count = self._load, len(masses) - 1
        log_x, log_y = -special.log1p(s), -special.log1p(load * s / (1 + s))
        log_ratio = special.log1p(load * s * s / ((1 + s) ** 2 + load * s))
        # The gap (xy)ᵐ(ratioᵐ − 1) is factored so that no power can overflow.
        grows = log_ratio.real >= 0
        sign = np.where(grows, -1, 1)
        outer = 1 + powers_less_one(log_x + log_y + grows * log_ratio, count)
        gap = sign[:, None] * outer * powers_less_one(sign * log_ratio, count)
        terms = powers_less_one(log_x, count) * powers_less_one(log_y, count) + gap
        total = masses[0] * log_ratio + terms @ (masses[1:] / np.arange(1, count + 1))
        return total / (load * s * s * (masses @ np.arange(1, count + 2)))

    def _transform(self, s: Array) -> Array:
        k, parts = self._k, []
        masses = self._queue._masses if self._closed > 1e-14 else np.ones(1)
        masses = masses[: np.flatnonzero(masses > 1e-18)[-1] + 1]
        batches = -(-len(s) * max(k, len(masses)) // _BATCH)
        for z in np.array_split(s, min(batches, len(s))):
            last = -special.expm1(-k * special.log1p(z)) / (k * z)
            part = self._first_step(z, 1 / np.arange(1, k + 1), last) @ self._open
            if self._closed > 1e-14:
                part += self._closed * self._closed_transform(z, masses)
            parts.append(part)
        return np.concatenate(parts)

    def _closed_moment(self, n: int) -> float:
        """The rest of a closed spell of length y, then a random turn among 1 + Poisson(ρy)."""
        masses = self._queue._masses
        sizes = np.arange(1.0, len(masses) + 1)
        rising = np.cumprod(sizes + np.arange(n + 1)[:, None], axis=0) @ masses
        spell = rising / rising[0]  # moments of the length-biased spell
        return sum(
            math.comb(n, b) / (n - b + 1) / (b + 1) * math.comb(b, i) * math.perm(b + 1, b - i)
            * self._load**i * spell[n - b + i]
            for b in range(n + 1)
            for i in range(b + 1)
        )  # fmt: skip

    def _delayed_moment(self, n: int) -> float:
        while (order := len(self._open_moments)) <= n:
            last = special.poch([self._k + 1], order) / (order + 1)
            source = order * self._open_moments[-1]
            self._open_moments.append(self._first_step(np.zeros(1), source, last)[0])
        closed = self._closed * self._closed_moment(n) if self._closed else 0
        return float(self._open @ self._open_moments[n] + closed)


@dataclass(frozen=True)
class ThresholdGateQueue(Model):
    """M/M/N in which a free server picks at random among those who wait inside a gate.

    The gate closes when `threshold` customers wait inside. When the last of them starts service,
    everyone outside comes in and the gate closes again; if nobody is outside, it stays open.

    Parameters
    ----------
    arrival_rate : float
        Such that the load, `arrival_rate / (servers * service_rate)`, is from 1e-6 to 0.999.
    servers : int
        From 1 to 1,000.
    threshold : int
        From 1 to 1,000, or `math.inf` for plain random service.
    service_rate : float
        Services in a unit of time, at one server.

    Examples
    --------
    >>> queue = ThresholdGateQueue(arrival_rate=6.3, servers=7, threshold=5)
    >>> print(f"{queue.waiting_time.sf(2):.6f}")
    0.170216
    """

    arrival_rate: float
    servers: int
    threshold: float
    service_rate: float = 1.0

    _results = ("bunch_size", "waiting_time", "prob_delay", "prob_gate_closed", "load")

    def __post_init__(self) -> None:
        self._set(
            arrival_rate=validation.number("arrival_rate", self.arrival_rate, 1e-24, 1e24),
            servers=validation.count("servers", self.servers, *SERVERS),
            threshold=validation.count_or_infinity("threshold", self.threshold, *THRESHOLDS),
            service_rate=validation.number("service_rate", self.service_rate, 1e-15, 1e15),
        )
        validation.stable_load("load = arrival_rate / (servers * service_rate)", self.load, *LOADS)

    @property
    def load(self) -> float:
        """The share of time that a server is busy."""
        return self.arrival_rate / (self.servers * self.service_rate)

    @cached_property
    def prob_delay(self) -> float:
        """The chance of having to wait: Erlang's C formula."""
        blocked, offered = 1.0, self.load * self.servers
        for servers in range(1, self.servers + 1):
            blocked = offered * blocked / (servers + offered * blocked)
        return blocked / (1 - self.load * (1 - blocked))

    @property
    def prob_gate_closed(self) -> float:
        """The share of time that the gate is closed."""
        return self.prob_delay * _closed_share(self.load, self.threshold)

    @cached_property
    def _masses(self) -> Array:
        return _bunch_masses(self.load, int(self.threshold))

    @distribution
    def bunch_size(self) -> Discrete:
        """The number waiting inside just after the gate closes, over all closings."""
        if math.isinf(self.threshold):
            raise ValueError(
                "bunch_size needs a threshold from 1 to 1000: at inf the gate never closes"
            )
        return Tabulated(self._masses, low=1)

    @distribution
    def waiting_time(self) -> Continuous:
        """The time from arrival to the start of service, zeros included."""
        return GatedWait(self)

    def _defined(self) -> tuple[str, ...]:
        return self._results[math.isinf(self.threshold) :]

    def _simulator(self, rng: np.random.Generator) -> Simulator:
        from gqlib.simulators.threshold_gate import ThresholdGateSimulator

        return ThresholdGateSimulator(
            self.arrival_rate, self.servers, self.threshold, self.service_rate, rng
        )

    def _warmup(self) -> float:
        return 1000 + 20 * self.servers + 40 / (1 - self.load) ** 2
