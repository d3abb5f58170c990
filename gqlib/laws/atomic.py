"""Laws that take separate values."""

import math
from collections.abc import Callable

import numpy as np

from gqlib.laws.base import MASS_TOLERANCE, OBSERVE_INSTEAD, Law, MassError
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

MOST_ATOMS = 500_000


class AtomicLaw(Law):
    """Rising values with their probabilities. An `endless` law goes on, below 1e-60."""

    def __init__(
        self, name: str, values: Array, probabilities: Array, *, endless: bool = False
    ) -> None:
        possible = probabilities > 0
        self.name, self.values, self.endless = name, values[possible].astype(float), endless
        self.probabilities = probabilities[possible] / probabilities.sum()
        self.low, self.high = float(self.values[0]), float(self.values[-1])
        self.mean = float(self.values @ self.probabilities)
        self._below = np.r_[0, np.cumsum(self.probabilities)]
        self._below /= self._below[-1]
        self._above = np.r_[np.cumsum(self.probabilities[::-1])[::-1], 0]
        self._steps = self.odds(self.values[:-1])

    def quantile(self, x: Array) -> Array:
        return self.values[np.searchsorted(self._steps, x)]

    def tails(self, t: Array) -> tuple[Array, Array]:
        index = np.searchsorted(self.values, t, side="right")
        return self._below[index], self._above[index]

    def has_moment(self, n: int) -> bool:
        if self.endless and self.probabilities[-1] > 1e-280:  # or it ends by underflow
            terms = (self.values / self.high) ** n * self.probabilities
            if terms[-1] * len(terms) > 1e-10 * terms.sum():
                raise AccuracyError(f"the far tail of {self.name} is out of reach for moment {n}")
        return True

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        # The draws of rng.choice, which would add up the probabilities afresh at each call.
        return self.values[np.searchsorted(self._below[1:], rng.random(size), side="right")]


def check_total(name: str, total: float) -> float:
    if not abs(total - 1) < 5e-9:  # a pmf of large arguments keeps only about nine digits
        raise (MassError if abs(total - 1) > MASS_TOLERANCE else AccuracyError)(
            f"{name} must have probabilities that sum to 1, not {total:.10g}; {OBSERVE_INSTEAD}"
        )
    return total


def listed(
    name: str, pmf: Callable[[Array], Array], support: tuple[float, float], shift: float
) -> AtomicLaw | None:
    """The law of K + `shift`, or None if it has too many likely values.

    `pmf` is K's own, since k + 0.1 − 0.1 need not be whole.
    """
    (low, high), size, probabilities = support, 64, np.empty(0)
    while size <= 2 * MOST_ATOMS:
        values = low + np.arange(min(size, high - low + 1))
        probabilities = np.r_[probabilities, pmf(values[len(probabilities) :])]
        mass = probabilities.sum()
        if values[-1] >= high or (probabilities[-1] < 1e-60 and mass > 1 - 1e-9):
            check_total(name, mass)
            return AtomicLaw(name, values + shift, probabilities, endless=math.isinf(high))
        size *= 2
    return None
