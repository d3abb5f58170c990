"""A distribution on the whole numbers given by a table, perhaps with a geometric tail."""

import math

import numpy as np
from scipy import special

from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Discrete


class Tabulated(Discrete):
    """`masses[i]` is P[X = low + i]. After the last, each mass is `ratio` times the one before.

    `high` is the end of the support, which a table may stop short of once it is negligible.
    """

    def __init__(
        self, masses: Array, *, low: int = 0, high: float = math.inf, ratio: float = 0.0
    ) -> None:
        self._low, self._high, self._ratio = low, high, ratio
        beyond = masses[-1] * ratio / (1 - ratio)
        total = masses.sum() + beyond
        self._masses, self._beyond = masses / total, beyond / total
        self._above = np.r_[np.cumsum(self._masses[:0:-1])[::-1], 0] + self._beyond
        below = np.cumsum(self._masses)
        self._below = np.where(below < 0.5, below, 1 - self._above)

    def _look_up(self, table: Array, k: Array) -> Array:
        index = np.minimum(k - self._low, len(table) - 1)
        return table[index.astype(int)] * self._ratio ** (k - self._low - index)

    def _pmf(self, k: Array) -> Array:
        return self._look_up(self._masses, k)

    def _sf(self, x: Array) -> Array:
        return self._look_up(self._above, x)

    def _cdf(self, x: Array) -> Array:
        listed = x - self._low < len(self._below)
        return np.where(listed, self._look_up(self._below, x), 1 - self._sf(x))

    def _about(self, centre: float, n: int) -> float:
        """E[(X − centre)ⁿ]."""
        values = self._low + np.arange(len(self._masses)) - float(centre)
        total = self._masses @ values**n
        if self._beyond:  # past the table, X is its next value plus a geometric count
            odds = self._ratio / (1 - self._ratio)
            for i in range(n + 1):
                count = sum(
                    special.stirling2(i, j, exact=True) * math.factorial(j) * odds**j
                    for j in range(i + 1)
                )
                total += self._beyond * math.comb(n, i) * (values[-1] + 1) ** (n - i) * count
        return float(total)

    def _moment(self, n: int) -> float:
        return self._about(0, n)

    def var(self) -> float:
        """The variance."""
        return self._about(self.mean(), 2)
