"""Busy periods of M/M/1, one arrival or departure at a time."""

import numpy as np
from numpy.typing import NDArray

from gqlib.simulators.compiling import kernel
from gqlib.simulators.room import Room, scratch

_EVENTS = 2**24  # a single busy period can be very long, so return to Python now and then


@kernel
def _walk(
    rng: np.random.Generator,
    arriving: float,
    served: NDArray,
    peaks: NDArray,
    state: tuple[int, int, int, int],
) -> tuple[int, int, int, int]:
    done, present, arrived, peak = state
    for _ in range(_EVENTS):
        arrival = int(rng.random() < arriving)
        present += 2 * arrival - 1
        arrived += arrival
        peak = max(peak, present)
        if present == 0:
            served[done], peaks[done] = arrived, peak
            done, present, arrived, peak = done + 1, 1, 1, 1
            if done == len(served):
                break
    return done, present, arrived, peak


class BusyPeriodSimulator:
    def __init__(self, arrival_rate: float, rng: np.random.Generator) -> None:
        self.arriving, self.rng = arrival_rate / (1 + arrival_rate), rng

    def advance(self, periods: int, room: Room = scratch) -> dict[str, NDArray]:
        served = room("customers_served", periods, np.int64)
        peaks = room("peak_occupancy", periods, np.int64)
        state = (0, 1, 1, 1)
        while state[0] < periods:
            with self.rng.bit_generator.lock:
                state = _walk(self.rng, self.arriving, served, peaks, state)
        return {"customers_served": served, "peak_occupancy": peaks}
