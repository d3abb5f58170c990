"""A continuous-time Markov chain, built by following its rules."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from gqlib.numerics.distributions import Array


class Chain:
    """The states that `moves` reaches from `starts`.

    Parameters
    ----------
    starts : iterable
        States, which may be anything hashable.
    moves : callable
        `moves(state)` yields (rate, next state). A next state of None ends the chain.

    Examples
    --------
    >>> chain = Chain([0], lambda n: [(1, 1)] if n == 0 else [(3, 0)])
    >>> chain.probability(lambda n: n == 0)
    0.75
    """

    def __init__(
        self, starts: Iterable[Hashable], moves: Callable[[Any], Iterable[tuple[float, Any]]]
    ) -> None:
        self.states = list(starts)
        self.index = {state: i for i, state in enumerate(self.states)}
        rates, rows, columns, exits = [], [], [], []
        for i, state in enumerate(self.states):  # the list grows as new states turn up
            exits.append(0.0)
            for rate, target in moves(state):
                rates.append(-rate)
                rows.append(i)
                columns.append(i)
                if target is None:
                    exits[i] += rate
                elif rate:
                    if target not in self.index:
                        self.index[target] = len(self.states)
                        self.states.append(target)
                    rates.append(rate)
                    rows.append(i)
                    columns.append(self.index[target])
        shape = (len(self.states),) * 2
        self.generator = sparse.csc_array((rates, (rows, columns)), shape, dtype=float)
        self.exits = np.array(exits)

    @cached_property
    def stationary(self) -> dict[Any, float]:
        """The long-run probability of each state."""
        inflow = self.generator[[0], 1:].toarray().ravel()
        # Pivoting on the diagonal keeps every sign, and so the digits of small probabilities.
        factors = linalg.splu(
            sparse.csc_array(-self.generator[1:, 1:].T),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        law = np.r_[1, factors.solve(inflow)]
        return dict(zip(self.states, (law / law.sum()).tolist(), strict=True))

    def probability(self, condition: Callable[[Any], Any]) -> float:
        """The long-run mean of `condition(state)`."""
        return sum(mass * condition(state) for state, mass in self.stationary.items())

    def vector(self, masses: Iterable[tuple[Any, float]]) -> Array:
        """A row over the states, from (state, mass) pairs."""
        row = np.zeros(len(self.states))
        for state, mass in masses:
            row[self.index[state]] += mass
        return row

    def transform(self, s: complex) -> Array:
        """E[exp(−s · time to the end)], from each state."""
        return linalg.spsolve(s * sparse.eye_array(len(self.states)) - self.generator, self.exits)

    @cached_property
    def _factored(self) -> linalg.SuperLU:
        return linalg.splu(-self.generator)

    def moment(self, n: int) -> Array:
        """E[(time to the end)ⁿ], from each state."""
        moments = np.ones(len(self.states))
        for order in range(1, n + 1):
            moments = self._factored.solve(order * moments)
        return moments

    def density(self, t: float) -> Array:
        """The density at t of the time to the end, from each state."""
        return linalg.expm_multiply(self.generator * t, self.exits)
