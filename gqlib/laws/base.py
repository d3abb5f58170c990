"""What the models ask of a service time or an innovation."""

from abc import ABC, abstractmethod

import numpy as np

from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

OBSERVE_INSTEAD = "pass observations instead, such as 100,000 draws from it"
MASS_TOLERANCE = 1e-6  # a total probability this far from 1 is no rounding error


class MassError(AccuracyError):
    """The probabilities do not add up to 1, so that not even a simulation would mean anything."""


class Law(ABC):
    """A law on [0, ∞) with a finite mean. `name` is the parameter it came from."""

    name: str
    low: float
    high: float
    mean: float
    endless = False  # whether it goes on past `high`, with a chance too small to matter

    @property
    def greatest(self) -> float:
        return np.inf if self.endless else self.high

    @abstractmethod
    def quantile(self, x: Array) -> Array:
        """The values whose log-odds, log(F / (1 − F)), are `x`; NaN where out of reach."""

    @abstractmethod
    def tails(self, t: Array) -> tuple[Array, Array]:
        """P[X ≤ t] and P[X > t], each to its own relative accuracy."""

    @abstractmethod
    def has_moment(self, n: int) -> bool:
        """Whether E[Xⁿ] is finite. Raises an `AccuracyError` if the tail does not tell."""

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Independent draws."""

    def check_solvable(self) -> None:  # noqa: B027
        """Raise an `AccuracyError` if no exact result can be had from this law."""

    def odds(self, t: Array) -> Array:
        """The log-odds of the values `t`."""
        below, above = self.tails(t)
        with np.errstate(divide="ignore"):
            return np.log(below) - np.log(above)
