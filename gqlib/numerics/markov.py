"""A continuous-time Markov chain, built by following its rules."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from gqlib.numerics.arrays import Array
from gqlib.numerics.validation import shown

MOST_STATES = 3_000_000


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
        self.states = list(dict.fromkeys(starts))
        if not self.states:
            raise ValueError("starts must list at least one state")
        self.index = {state: i for i, state in enumerate(self.states)}
        rates, rows, columns, exits = [], [], [], []
        for i, state in enumerate(self.states):  # the list grows as new states turn up
            if i == MOST_STATES:
                raise ValueError(
                    f"moves must reach at most {MOST_STATES:,} states; cut the chain off"
                )
            exits.append(0.0)
            for rate, target in moves(state):
                if not 0 <= rate < math.inf:
                    raise ValueError(
                        f"moves must yield (rate, state) with a rate in [0, inf), but from "
                        f"{shown(state)} the rate is {rate}"
                    )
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

    def _cut_off_from(self, goals: Any) -> list[Any]:
        """The states that never reach any of the states numbered `goals`."""
        steps = csgraph.dijkstra(
            self.generator.T > 0, indices=goals, unweighted=True, min_only=True
        )
        return [self.states[i] for i in np.flatnonzero(np.isinf(steps))]

    @cached_property
    def stationary(self) -> dict[Any, float]:
        """The long-run probability of each state."""
        if self.exits.any():
            raise ValueError("this chain ends, at a move to None, so it has no long-run law")
        if stuck := self._cut_off_from([0]):
            raise ValueError(
                f"the first state, {shown(self.states[0])}, is transient: {shown(stuck[0])} never "
                "leads back to it; start from a state that recurs"
            )
        if len(self.states) == 1:
            return {self.states[0]: 1.0}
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
            if state not in self.index:
                raise ValueError(f"{shown(state)} is no state of this chain; list it in starts")
            row[self.index[state]] += mass
        return row

    def transform(self, s: complex) -> Array:
        """E[exp(−s · time to the end)], from each state."""
        return linalg.spsolve(s * sparse.eye_array(len(self.states)) - self.generator, self.exits)

    @cached_property
    def _factored(self) -> linalg.SuperLU:
        ends = np.flatnonzero(self.exits)
        if stuck := self._cut_off_from(ends) if len(ends) else self.states:
            raise ValueError(f"from {shown(stuck[0])} this chain never ends, at a move to None")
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
