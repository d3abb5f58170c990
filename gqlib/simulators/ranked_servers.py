"""M/M/∞ with a search for the first idle server.

A bit marks each idle server, and each level above marks the 64-bit words below that hold one.
The search reads one word a level, so it never walks past the busy servers. No processor can predict
whether an event is an arrival, so each event does the work of both kinds and keeps one.
"""

import math

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from gqlib.simulators.compiling import either, kernel, lowest_bit
from gqlib.simulators.room import Room, scratch
from gqlib.simulators.tosses import BATCH, new_coin, refill


@register_jitable(inline="always")
def _marked(bits: int, place: int, take_first: bool) -> int:
    """A word with a mark for `place`, or else without its first mark."""
    return either(take_first, bits & (bits - 1), bits | 1 << (place & 63))


@kernel
def _search(
    rng: np.random.Generator,
    rate: float,
    idle: tuple[NDArray, ...],
    busy: NDArray,
    count: int,
    taken: NDArray,
) -> int:
    """Fill `taken`. `busy[:count]` lists the busy servers; `idle[0]` is the bottom level."""
    coin, done, top = new_coin(rng), 0, idle[-1][0]
    tosses, used = np.empty(BATCH), BATCH
    departure_rate = float(count)  # kept beside `count`, since each toss would wait to convert it
    while done < len(taken):
        if count == len(busy):
            raise OverflowError("more servers are busy than the simulator holds")
        pick = -1.0  # negative for an arrival, which is certain when no server is busy
        if count > 0:
            if used == BATCH:
                coin, used = refill(tosses, coin), 0
            u, used = tosses[np.uint64(used)], used + 1
            pick = u * (rate + departure_rate) - rate
        arrival = pick < 0
        departure_rate -= math.copysign(1.0, pick)  # up or down by 1, without a branch
        # Each busy server is as likely to finish. An arrival's goes at the end of the list.
        place = np.uint64(either(arrival, count, min(int(pick), count - 1)))
        freed, word = busy[place], lowest_bit(top)
        for level in range(len(idle) - 2, 0, -1):
            word = (word << 6) + lowest_bit(idle[level][np.uint64(word)])
        word = either(arrival, word, freed >> 6)
        bits = idle[0][np.uint64(word)]
        first = (word << 6) + lowest_bit(bits)
        taken[np.uint64(done)], busy[np.uint64(count)] = first + 1, first
        busy[place] = busy[np.uint64(count - 1 + arrival)]
        done, count = done + arrival, count + 2 * arrival - 1
        bits = idle[0][np.uint64(word)] = _marked(bits, freed, arrival)
        # Only an arrival can empty a word, and then it is the first that the level above marks.
        for level in range(1, len(idle) - 1):
            above = np.uint64(word >> 6)
            bits = idle[level][above] = _marked(idle[level][above], word, bits == 0)
            word >>= 6
        top = _marked(top, word, bits == 0)
    idle[-1][0] = top
    return count


class RankedServersSimulator:
    def __init__(self, arrival_rate: float, rng: np.random.Generator) -> None:
        servers = int(arrival_rate + 20 * arrival_rate**0.5) + 60  # overrun has odds below 1e-80
        levels = max(2, -(-servers.bit_length() // 6))
        # The length of a tuple is known when the kernel is compiled, so its loops unroll.
        self.idle = tuple(np.full((levels, servers // 64 + 1), -1, np.int64))
        self.busy, self.count = np.empty(servers, np.int32), 0
        self.rate, self.rng = arrival_rate, rng

    def advance(self, customers: int, room: Room = scratch) -> dict[str, NDArray]:
        taken = room("server_index", customers, np.int64)
        with self.rng.bit_generator.lock:
            self.count = _search(self.rng, self.rate, self.idle, self.busy, self.count, taken)
        return {"server_index": taken}
