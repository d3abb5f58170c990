"""How the number present at exponential servers changes, between arrivals and at one.

A law of the number present is a row. One more entry, the last, carries the time spent empty.
"""

import numpy as np

from gqlib.numerics import poisson
from gqlib.numerics.arrays import Array

_EVENTS, TERMS = 8.0, 56  # Poisson(8) exceeds 56 with probability below 1e-28


class Departures:
    """The death process with the given rate of departure from each state."""

    def __init__(self, rates: Array) -> None:
        self.size, self.pace = len(rates) + 1, rates.max()
        self.stays = 1 / rates[1:]  # the mean time in each state but the empty one
        self.empty_by = 70 * self.stays.max() + 2 * self.stays.sum()
        # Uniformisation: at each tick of a fast clock, somebody may leave.
        leave = np.r_[rates / self.pace, 0]
        self.powers = np.empty((TERMS, self.size, self.size))
        self.powers[0] = np.eye(self.size)
        for before, after in zip(self.powers, self.powers[1:], strict=False):
            np.multiply(before, 1 - leave, out=after)
            after[:, :-1] += before[:, 1:] * leave[1:]
            after[:, -1] += before[:, 0] / self.pace

    def over(self, times: Array) -> Array:
        """A transition matrix for each time. No step subtracts, so small entries are accurate."""
        capped = np.minimum(times, self.empty_by)
        halvings = np.ceil(np.log2(np.maximum(capped * self.pace / _EVENTS, 1)))
        ticks = poisson.pmf(np.arange(TERMS), (capped * self.pace / 2**halvings)[:, None])
        matrices = np.tensordot(ticks, self.powers, 1)
        for done in range(int(halvings.max())):
            again = halvings > done
            part = matrices[again]
            part[part < 1e-150] = 0  # subnormal products are very slow
            matrices[again] = part @ part
        matrices[:, :-1] /= matrices[:, :-1, :-1].sum(axis=2, keepdims=True)  # squaring drifts
        matrices[:, -1, -1] = 1
        matrices[:, :-1, -1] += (times - capped)[:, None]
        return matrices


def after_arrival(matrices: Array) -> Array:
    """An arrival, lost if the top state is reached, and then `matrices`; idle time starts anew."""
    top = matrices.shape[-1] - 2
    result = matrices[:, np.r_[1 : top + 1, top, top]]
    result[:, -1] = 0
    return result


def with_arrival(laws: Array) -> Array:
    """Each row of `laws` after an arrival."""
    result = np.zeros(laws.shape)
    result[:, 1:-1] = laws[:, :-2]
    result[:, -2] += laws[:, -2]
    return result
