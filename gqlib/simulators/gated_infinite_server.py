"""Stages of parallel service behind a gate."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gqlib.simulators.compiling import kernel
from gqlib.simulators.room import Room, scratch

Sampler = Callable[[int, np.random.Generator], NDArray]


@kernel
def _arrive(
    gaps: NDArray,
    services: NDArray,
    sizes: NDArray,
    durations: NDArray,
    waits: NDArray,
    state: tuple[float, int, float],
) -> tuple[int, tuple[float, int, float]]:
    """Fill `sizes`, `durations` and `waits`; give the number of stages and the new state.

    `remaining` is what is left of the stage; `longest` is the longest service waiting.
    """
    remaining, waiting, longest = state
    stages = 0
    for i in range(len(gaps)):
        remaining -= gaps[i]
        if remaining <= 0 and waiting:  # the stage ended, and the gate let the queue in
            sizes[stages], durations[stages] = waiting, longest
            stages += 1
            remaining += longest
            waiting, longest = 0, 0.0
        if remaining <= 0:  # idle: this customer starts a stage alone
            sizes[stages], durations[stages] = 1, services[i]
            stages += 1
            remaining, waits[i] = services[i], 0.0
        else:
            waits[i] = remaining
            waiting += 1
            longest = max(longest, services[i])
    return stages, (remaining, waiting, longest)


class GatedInfiniteServerSimulator:
    def __init__(
        self, arrival_rate: float, draw_services: Sampler, rng: np.random.Generator
    ) -> None:
        self.arrival_rate, self.draw_services, self.rng = arrival_rate, draw_services, rng
        self.state = (0.0, 0, 0.0)

    def advance(self, customers: int, room: Room = scratch) -> dict[str, NDArray]:
        gaps = self.rng.exponential(1 / self.arrival_rate, customers)
        services = self.draw_services(customers, self.rng)
        sizes = room("stage_size", customers + 1, np.int64)
        durations = room("stage_duration", customers + 1, float)
        waits = room("waiting_time", customers, float)
        stages, self.state = _arrive(gaps, services, sizes, durations, waits, self.state)
        return {
            "stage_size": sizes[:stages],
            "stage_duration": durations[:stages],
            "waiting_time": waits,
        }
