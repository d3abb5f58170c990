"""Base classes that give every result the interface of a frozen scipy.stats distribution."""

import datetime
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import elementwise

from gqlib.numerics.validation import count

Array = NDArray[Any]
HIGHEST_MOMENT = 10


def _seconds(item: Any) -> Any:
    if isinstance(item, np.timedelta64):
        return item / np.timedelta64(1, "s")
    return item.total_seconds() if isinstance(item, datetime.timedelta) else item


def as_times(x: Any) -> Array:
    """Numbers as floats. A duration counts in seconds, as it does among observations."""
    x = np.asarray(x)
    if x.dtype.kind == "M":
        raise ValueError("x must be a number or a duration, and not a date")
    if x.dtype.kind == "m":
        return np.asarray(x / np.timedelta64(1, "s"))
    if x.dtype.kind == "O":
        x = np.reshape([_seconds(item) for item in x.flat], x.shape)
    return np.asarray(x, dtype=float)


def _apply(
    function: Callable[[Array], Array],
    x: Array,
    inside: Array,
    outside: ArrayLike,
) -> Any:
    """Evaluate `function` where `inside` holds, keeping the shape and the NaNs of `x`."""
    result = np.where(np.isnan(x), np.nan, outside)
    if inside.any():
        result[inside] = function(x[inside])
    return result[()]


def first_whole(is_short: Callable[[Array], Array], below: Array, above: Array) -> Array:
    """The least whole numbers in (below, above] that are not short, by bisection."""
    while True:
        middle = np.floor((below + above) / 2)
        if not ((below < middle) & (middle < above)).any():
            return above
        short = is_short(middle)
        below, above = np.where(short, middle, below), np.where(short, above, middle)


class Distribution(ABC):
    """A distribution with vectorised `cdf`, `sf` and `ppf`, and its moments."""

    _low: float = 0.0
    _high: float = math.inf

    @abstractmethod
    def _sf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...

    @abstractmethod
    def _moment(self, n: int) -> float: ...

    def _cdf(self, x: Array) -> Array:
        return 1 - self._sf(x)

    def _argument(self, x: ArrayLike) -> Array:
        return as_times(x)

    def _ppf_at_zero(self) -> float:
        return self._low

    def _probability(self, function: Callable[[Array], Array], x: ArrayLike, below: float) -> Any:
        x = self._argument(x)
        inside = (x >= self._low) & (x < self._high)
        return np.clip(_apply(function, x, inside, np.where(x < self._low, below, 1 - below)), 0, 1)

    def cdf(self, x: ArrayLike) -> Any:
        """P[X ≤ x]."""
        return self._probability(self._cdf, x, below=0.0)

    def sf(self, x: ArrayLike) -> Any:
        """P[X > x]."""
        return self._probability(self._sf, x, below=1.0)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest x with P[X ≤ x] ≥ q."""
        q = np.asarray(q, dtype=float)
        ends = np.select([q == 0, q == 1], [self._ppf_at_zero(), self._high], np.nan)
        return _apply(self._ppf, q, (q > 0) & (q < 1), ends)

    def moment(self, n: int) -> float:
        """E[Xⁿ], for n from 0 to 10."""
        n = count("n", n, 0, HIGHEST_MOMENT)
        return float(self._moment(n)) if n else 1.0

    def mean(self) -> float:
        """E[X]."""
        return self.moment(1)

    def var(self) -> float:
        """The variance."""
        second = self.moment(2)
        return second if math.isinf(second) else second - self.mean() ** 2

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} distribution>"


class Discrete(Distribution):
    """A distribution on the whole numbers."""

    @abstractmethod
    def _pmf(self, k: Array) -> Array: ...

    def pmf(self, k: ArrayLike) -> Any:
        """P[X = k]."""
        k = as_times(k)
        inside = (k >= self._low) & (k <= self._high) & np.isfinite(k) & (k == np.floor(k))
        return np.clip(_apply(self._pmf, k, inside, 0.0), 0, 1)

    def _argument(self, x: ArrayLike) -> Array:
        return np.floor(as_times(x))

    def _ppf_at_zero(self) -> float:
        return self._low - 1  # as scipy.stats does

    def _ppf(self, q: Array) -> Array:
        below, above = np.full(q.shape, self._low - 1.0), np.full(q.shape, float(self._low))
        while (short := self.cdf(above) < q).any():
            below[short], above[short] = above[short], 2 * above[short] + 1
        return first_whole(lambda k: self.cdf(k) < q, below, above)


class Continuous(Distribution):
    """A distribution with a density, and possibly an atom at its lower end."""

    @abstractmethod
    def _pdf(self, x: Array) -> Array: ...

    def _guess(self, q: Array) -> Array:
        """Roughly how far these quantiles lie above the lower end. The search starts there."""
        return np.full(q.shape, self._scale())

    def _scale(self) -> float:
        """A typical distance from the lower end."""
        return self.mean()

    def pdf(self, x: ArrayLike) -> Any:
        """The density. It leaves out an atom at zero, whose size is `cdf(0)`."""
        x = as_times(x)
        inside = (x >= self._low) & (x <= self._high) & np.isfinite(x)
        return np.maximum(_apply(self._pdf, x, inside, 0.0), 0)

    def _excess(self, x: Array, q: Array) -> Array:
        """cdf(x) − q, from whichever tail keeps its digits."""
        excess, upper = np.empty(x.shape), q > 0.5
        excess[upper] = 1 - q[upper] - self.sf(x[upper])
        excess[~upper] = self.cdf(x[~upper]) - q[~upper]
        return excess

    def _bracket(self, q: Array) -> tuple[Array, Array]:
        """Values on each side of the quantiles, found by ever longer steps from a guess."""
        near = self._guess(q)
        short = self._excess(self._low + near, q) < 0
        step = np.where(short, 1.2, 1 / 1.2)
        far = near * step
        while (same_side := (self._excess(self._low + far, q) < 0) == short).any():
            step = np.clip(step * step, 1 / 256, 2)
            near, far = np.where(same_side, far, near), np.where(same_side, far * step, far)
        return self._low + np.minimum(near, far), self._low + np.maximum(near, far)

    def _ppf(self, q: Array) -> Array:
        result = np.full(q.shape, float(self._low))
        past_atom = (q > self.cdf(self._low)) & (self._excess(result, q) < 0)
        if past_atom.any():
            q = q[past_atom]
            result[past_atom] = elementwise.find_root(
                self._excess, self._bracket(q), args=(q,), tolerances={"xrtol": 1e-13}
            ).x
        return result
