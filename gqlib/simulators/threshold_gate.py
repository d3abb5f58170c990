"""M/M/N with a gate: customers wait outside or inside, and insiders are picked at random.

`line` holds arrival times: insiders from `head` to `gate`, then outsiders up to `tail`.
No processor can predict whether an event is an arrival or a departure. So each event writes down
what either would observe, and the counters move on only for the one that happened.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from gqlib.simulators.compiling import kernel
from gqlib.simulators.room import Room, scratch
from gqlib.simulators.tosses import new_coin, toss

_OPEN, _CLOSED_ON_THRESHOLD, _RECLOSED = 0, 1, 2
Observations = tuple[NDArray, NDArray, NDArray, NDArray]  # bunches, waits, held outside, seen busy


@register_jitable(inline="always")
def _until_one_waits(
    coin: Any, offered: float, servers: int, busy: int, served: int, observations: Observations
) -> tuple[Any, int, int]:
    """An arrival takes a free server, and a departure frees one, until an arrival finds none."""
    waits, seen_busy = observations[1], observations[3]
    share = 1 / servers
    while served < len(waits):
        coin, u = toss(coin)
        # u < offered / (offered + busy), arranged so that the division need not wait for `busy`.
        arrival = busy <= int(offered * (1 - u) / (u + 1e-15))
        waits[np.uint64(served)], seen_busy[np.uint64(served)] = 0.0, busy * share
        if busy + arrival > servers:
            break
        served += arrival
        busy += 2 * arrival - 1
    return coin, busy, served


@kernel
def _serve(
    rng: np.random.Generator,
    queue: tuple[float, int, int, float],
    line: NDArray,
    state: tuple[int, int, int, int],
    observations: Observations,
) -> tuple[tuple[int, int, int, int], int, int]:
    """Run until there is a wait for each place in `waits`, or `line` is full.

    Observations are in order of service. Gives the new state, and the numbers of waits and bunches.
    """
    offered, servers, threshold, mean_gap = queue
    busy, gate, tail, status = state
    bunches, waits, held_outside, _ = observations
    arriving = offered / (offered + servers)
    stretch = (1 - 1e-15) / (1 - arriving)  # spreads the tosses from `arriving` on over [0, 1)
    coin, now = new_coin(rng), 0.0
    served = closings = head = 0

    while served < len(waits) and tail < len(line):
        if head == tail:  # nobody waits, so the clock does not matter
            coin, busy, served = _until_one_waits(
                coin, offered, servers, busy, served, observations
            )
            if served == len(waits):
                break
            head, gate, tail, status = 0, 1, 1, _OPEN
            line[0] = now = 0.0
        else:
            is_open = status == _OPEN
            for _event in range(
                min(len(waits) - served, len(line) - tail)
            ):  # events that surely fit
                now += rng.standard_exponential() * mean_gap
                coin, u = toss(coin)
                arrival, departure = u < arriving, u >= arriving

                # A departure frees a server, who picks an insider by what is left of the toss.
                picked = np.uint64(head + int(max(u - arriving, 0.0) * stretch * (gate - head)))
                waits[np.uint64(served)] = now - line[picked]
                held_outside[np.uint64(served)] = status == _RECLOSED
                line[picked] = line[np.uint64(head)]
                served += departure
                head += departure

                # An arrival joins the end of the line, which is inside if the gate is open.
                line[np.uint64(tail)] = now
                tail += arrival
                gate += arrival & is_open

                if (head == gate) | (is_open & (gate - head == threshold)):
                    break

        # The gate shuts a bunch in when the threshold is reached, or the bunch before has gone.
        if status == _OPEN and gate - head == threshold:
            status = _CLOSED_ON_THRESHOLD
        elif head == gate and gate < tail:
            status, gate = _RECLOSED, tail
        else:
            continue
        bunches[closings] = gate - head
        closings += 1

    line[: tail - head] = line[head:tail] - now
    return (busy, gate - head, tail - head, status), served, closings


class ThresholdGateSimulator:
    def __init__(
        self,
        arrival_rate: float,
        servers: int,
        threshold: float,
        service_rate: float,
        rng: np.random.Generator,
    ) -> None:
        mean_gap = 1 / (arrival_rate + servers * service_rate)  # between events, all servers busy
        self.queue = arrival_rate / service_rate, servers, int(min(threshold, 2**62)), mean_gap
        self.rng, self.line, self.state = rng, np.empty(2**16), (0, 0, 0, _OPEN)

    def advance(self, customers: int, room: Room = scratch) -> dict[str, NDArray]:
        bunches = room("bunch_size", customers + 2, np.int64)
        waits = room("waiting_time", customers, float)
        held_outside = room("prob_gate_closed", customers, bool)
        seen_busy = room("load", customers, np.float32)
        held_outside[:], seen_busy[:] = False, 1  # the kernel need not write these values
        with self.rng.bit_generator.lock:
            self.state, done, closings = _serve(
                self.rng,
                self.queue,
                self.line,
                self.state,
                (bunches, waits, held_outside, seen_busy),
            )
        # Poisson arrivals see time averages, so what they find estimates shares of time.
        observed = {
            "bunch_size": bunches[:closings],
            "waiting_time": waits[:done],
            "prob_delay": np.greater(waits[:done], 0, out=room("prob_delay", done, bool)),
            "prob_gate_closed": held_outside[:done],
            "load": seen_busy[:done],
        }
        if done == customers:
            return observed
        self.line = np.resize(self.line, 2 * len(self.line))
        rest = self.advance(customers - done)
        return {name: np.concatenate([observed[name], rest[name]]) for name in observed}
