"""M/M/1 with searches for the first vacant and the first occupied station.

A bit marks each occupied station, so a search passes 64 of them in one step.
"""

import numpy as np
from numpy.typing import NDArray

from gqlib.simulators.compiling import kernel, lowest_bit
from gqlib.simulators.room import Room, scratch


@kernel
def _serve(
    rng: np.random.Generator,
    rate: float,
    occupied: NDArray,
    since: NDArray,
    present: int,
    stations: NDArray,
    waits: NDArray,
    done: int,
) -> tuple[int, int]:
    """Fill `stations` and `waits` in order of service, or stop early if room runs out."""
    arriving, mean_gap, now = rate / (1 + rate), 1 / (1 + rate), 0.0
    while done < len(waits) and present <= len(since):
        if present == 0:
            stations[np.uint64(done)], waits[np.uint64(done)] = 0, 0.0
            done, present = done + 1, 1
            continue
        now += rng.standard_exponential() * mean_gap
        arrival = int(rng.random() < arriving)
        present += 2 * arrival - 1
        if present == 0:
            continue
        word = 0  # flipping the bits turns the search for a customer into one for a vacancy
        while (occupied[np.uint64(word)] ^ -arrival) == 0:
            word += 1
        bit = lowest_bit(occupied[np.uint64(word)] ^ -arrival)
        occupied[np.uint64(word)] ^= 1 << bit
        station = np.uint64(64 * word + bit)
        stations[np.uint64(done)] = 64 * word + bit + 1
        waits[np.uint64(done)], since[station] = now - since[station], now
        done += 1 - arrival
    since -= now
    return present, done


class RankedStationsSimulator:
    def __init__(self, arrival_rate: float, rng: np.random.Generator) -> None:
        self.rate, self.rng, self.present = arrival_rate, rng, 0
        self.occupied, self.since = np.zeros(1, np.int64), np.zeros(64)

    def advance(self, customers: int, room: Room = scratch) -> dict[str, NDArray]:
        stations = room("station_index", customers, np.int64)
        waits, done = room("waiting_time", customers, float), 0
        while done < customers:
            if self.present > len(self.since):
                self.occupied = np.pad(self.occupied, (0, len(self.occupied)))
                self.since = np.pad(self.since, (0, len(self.since)))
            with self.rng.bit_generator.lock:
                self.present, done = _serve(
                    self.rng,
                    self.rate,
                    self.occupied,
                    self.since,
                    self.present,
                    stations,
                    waits,
                    done,
                )
        return {"station_index": stations, "waiting_time": waits}
