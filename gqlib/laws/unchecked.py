"""A law that cannot be integrated to the stated accuracy, but can still be simulated."""

from functools import cached_property
from typing import NoReturn

import numpy as np

from gqlib.laws.base import Law
from gqlib.laws.calling import Source, quietly
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array


class UncheckedLaw(Law):
    """scipy's own draws, mean and quantiles. Whatever an exact result asks raises the `refusal`."""

    def __init__(self, name: str, source: Source, refusal: str) -> None:
        self.name, self.low, self.high = name, source.low, source.high
        self._source, self._refusal = source, refusal

    def check_solvable(self) -> NoReturn:
        raise AccuracyError(self._refusal)

    def tails(self, t: Array) -> tuple[Array, Array]:
        self.check_solvable()

    def has_moment(self, n: int) -> bool:
        self.check_solvable()

    @cached_property
    def mean(self) -> float:  # type: ignore[override]
        with quietly():
            mean = float(self._source.distribution.mean())
        if not 0 < mean < np.inf:
            self.check_solvable()
        return mean

    def quantile(self, x: Array) -> Array:
        with quietly():
            return self._source.quantile(x)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        return np.clip(self._source.draws(size, rng), self.low, self.high, dtype=float)
