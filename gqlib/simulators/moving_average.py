"""First come, first served by exponential servers, with gaps that are a moving average."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gqlib.simulators.compiling import either, kernel
from gqlib.simulators.room import Room, scratch

_GOLDEN = (1 + 5**0.5) / 2  # inspections this many mean gaps apart never lock onto the arrivals


@kernel
def _arrive(
    rng: np.random.Generator,
    queue: tuple[int, float, int],
    arrivals: NDArray,
    period: float,
    state: tuple[int, NDArray, float],
    observations: tuple[NDArray, NDArray, NDArray],
) -> tuple[tuple[int, NDArray, float], int, int]:
    """Fill `observations`; give the new state, and the numbers of inspections and of waits.

    `waiting` has the arrival times of those in line; `inspection` is when we next look.
    """
    servers, rate, capacity = queue
    present, waiting, inspection = state
    seen, inspected, waits = observations
    customers = len(arrivals)
    line = np.empty(len(waiting) + customers + 1)
    line[: len(waiting)] = waiting
    to_departure = 1 / (rate * np.arange(min(servers, present + customers) + 1.0) + 1e-300)
    arrived = started = looks = 0
    tail, now = len(waiting), 0.0
    # The next event is unpredictable, so both kinds are written, and a 0 or a 1 picks one.
    while arrived < customers:
        # Services are memoryless, so the next departure can be drawn afresh at each event.
        departure = (
            now + rng.standard_exponential() * to_departure[np.uint64(min(present, servers))]
        )
        next_arrival = arrivals[np.uint64(arrived)]
        arrival = next_arrival <= departure
        now = min(departure, next_arrival)
        inspected[np.uint64(looks)], due = present, inspection < now
        looks += due
        # Adds `due * period`, which as written would be compiled to a branch.
        inspection -= min(math.copysign(period, inspection - now), 0.0)
        while inspection < now:
            inspected[np.uint64(looks)] = present
            looks, inspection = looks + 1, inspection + period
        admitted = arrival & (present < capacity)
        seen[np.uint64(arrived)], line[np.uint64(tail)] = present, now
        arrived, tail = arrived + arrival, tail + admitted
        waits[np.uint64(started)] = now - line[np.uint64(started)]
        # Somebody starts service if the arrival finds a free server, or a departure frees one.
        started += either(arrival, present < servers, present > servers)
        present = either(arrival, min(present + 1, capacity), present - 1)
    return (present, line[started:tail] - now, inspection - now), looks, started


@kernel
def exponentials(rng: np.random.Generator, size: int, loc: float, scale: float) -> NDArray:
    """What scipy's `expon` draws, in less than half of its time."""
    draws = np.empty(size)
    for i in range(size):
        draws[i] = rng.standard_exponential() * scale + loc
    return draws


@kernel
def _arrival_times(begun: NDArray, pieces: NDArray) -> tuple[NDArray, NDArray]:
    """The arrival times and the next `begun`: what earlier innovations add to the first gaps."""
    customers = pieces.shape[1]
    gaps = np.zeros(customers + len(begun))
    gaps[: len(begun)] = begun
    for lag in range(len(pieces)):
        later = gaps[lag:]
        for i in range(customers):
            later[i] += pieces[lag, i]
    now = 0.0
    for i in range(customers):
        now += gaps[i]
        gaps[i] = now
    return gaps[:customers], gaps[customers:]


@kernel
def _further(seen: NDArray, onset: int) -> NDArray:
    """Of the arrivals who see at least `onset`, which see more. A NumPy mask would mispredict."""
    further, count = np.empty(len(seen), np.bool_), 0
    for present in seen:
        further[np.uint64(count)] = present > onset
        count += present >= onset
    return further[:count]


class MovingAverageSimulator:
    """`draw_pieces(n)` draws n innovations and gives fᵢ of each, a row for each i."""

    def __init__(
        self,
        draw_pieces: Callable[[int], NDArray],
        order: int,
        mean_gap: float,
        queue: tuple[float, float, float],
        rng: np.random.Generator,
    ) -> None:
        servers, rate, capacity = queue
        self.queue = int(min(servers, 2**62)), rate, int(min(capacity, 2**62))
        self.draw_pieces, self.order, self.rng = draw_pieces, order, rng
        self.period = _GOLDEN * mean_gap
        earlier = draw_pieces(order + 1)  # the first gaps hold pieces of these innovations
        self.begun = np.array([earlier.diagonal(-1 - gap).sum() for gap in range(order)])
        self.state: tuple[int, NDArray, float] = 0, np.empty(0), rng.random() * self.period

    def advance(self, customers: int, room: Room = scratch) -> dict[str, NDArray]:
        arrivals, self.begun = _arrival_times(self.begun, self.draw_pieces(customers))
        seen = room("seen_by_arrival", customers, np.int64)
        inspected = room("time_average", int(arrivals[-1] / self.period) + 4, np.int64)
        waits = room("waiting_time", customers + len(self.state[1]) + 1, float)
        with self.rng.bit_generator.lock:
            self.state, looks, started = _arrive(
                self.rng, self.queue, arrivals, self.period, self.state, (seen, inspected, waits)
            )
        servers, _, capacity = self.queue
        onset = servers + self.order - 1 if capacity == 2**62 else 2**62
        return {
            "seen_by_arrival": seen,
            "time_average": inspected[:looks],
            "waiting_time": waits[:started],
            "prob_blocked": seen == capacity,
            "decay_rate": _further(seen, onset),
        }
