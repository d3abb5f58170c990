"""Base classes that give every result the interface of a frozen scipy.stats distribution."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import elementwise

from gqlib.numerics import expectations
from gqlib.numerics.accuracy import AccuracyWarning
from gqlib.numerics.arrays import Array
from gqlib.numerics.durations import in_seconds
from gqlib.numerics.expectations import Function, Mean
from gqlib.numerics.inverse_table import inverse_table
from gqlib.numerics.validation import count, generator, shown

HIGHEST_MOMENT = 10
_RAREST = 1e-17  # a tail whose quantile is still sound
_FEW_DRAWS = 2000  # for more, a table of quantiles is quicker than a search for each


def as_times(x: Any, name: str = "x") -> Array:
    """Numbers as floats, and durations in seconds."""
    return np.asarray(in_seconds(name, x), dtype=float)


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
    """An exact result, with the methods of a frozen scipy.stats distribution."""

    _name = ""  # of the model's attribute that holds it
    _low: float = 0.0
    _high: float = math.inf

    @abstractmethod
    def _sf(self, x: Array) -> Array: ...

    @abstractmethod
    def _quantile(self, q: Array, upper: bool) -> Array:
        """The least values with a chance `q` at or below them; if `upper`, at most `q` above."""

    @abstractmethod
    def _moment(self, n: int) -> float: ...

    @abstractmethod
    def _mean_of(self, function: Function, low: float, high: float) -> Mean:
        """E[function(X); low ≤ X ≤ high], for a range within the support."""

    def _cdf(self, x: Array) -> Array:
        return 1 - self._sf(x)

    def _argument(self, x: ArrayLike) -> Array:
        return as_times(x)

    def _ppf_at_zero(self) -> float:
        return self._low

    def _rarest(self) -> float:
        """The least tail whose quantile keeps the stated accuracy."""
        return _RAREST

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

    def _inverse(self, q: ArrayLike, upper: bool) -> Any:
        q = np.asarray(q, dtype=float)
        inside, tail = (q > 0) & (q < 1), q if upper else 1 - q
        if (tail[inside] < self._rarest()).any():
            warnings.warn(
                f"the tail is known only roughly below {self._rarest():.1g}, and so is a quantile "
                "this high",
                AccuracyWarning,
                stacklevel=3,
            )
        first, last = (1, 0) if upper else (0, 1)
        ends = np.select([q == first, q == last], [self._ppf_at_zero(), self._high], np.nan)
        return _apply(lambda levels: self._quantile(levels, upper), q, inside, ends)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest x with P[X ≤ x] ≥ q."""
        return self._inverse(q, upper=False)

    def isf(self, q: ArrayLike) -> Any:
        """The smallest x with P[X > x] ≤ q."""
        return self._inverse(q, upper=True)

    def median(self) -> float:
        """`ppf(0.5)`."""
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The ends of the range that holds this share, with equal tails on each side."""
        share = np.asarray(confidence, dtype=float)
        if ((share < 0) | (share > 1)).any():
            raise ValueError(f"confidence must be from 0 to 1, got {shown(confidence)}")
        return self.ppf((1 - share) / 2), self.ppf((1 + share) / 2)

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return self._low, self._high

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Independent draws. Successive customers are not independent: `simulate` gives those."""
        shape = () if size is None else np.atleast_1d(size).tolist()
        shape = [count("size", length, 0, 10**9) for length in shape]
        if not isinstance(random_state, np.random.RandomState):
            random_state = generator("random_state", random_state)
        levels = np.maximum(np.ravel(random_state.random(shape)), _RAREST)
        return self._draws(levels).reshape(shape)[()]

    def _draws(self, levels: Array) -> Array:
        return self._quantile(levels, upper=False)

    def moment(self, order: int | None = None, *, n: int | None = None) -> float:
        """The mean of a power of X, for an `order` from 0 to 10. `n` is another name for it."""
        name, given = ("order", order) if n is None else ("n", n)
        power = count(name, given, 0, HIGHEST_MOMENT)
        return float(self._moment(power)) if power else 1.0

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

    def _standardised(self, n: int) -> float:
        """E[(X − mean)ⁿ] over the nth power of the standard deviation."""
        mean, std = self.mean(), self.std()
        if not 0 < std < math.inf:
            return math.nan
        if math.isinf(self.moment(n)):
            return math.inf
        if mean > 3 * std:  # the moments about zero would cancel
            return self.expect(lambda x: ((x - mean) / std) ** n)
        terms = (math.comb(n, i) * self.moment(i) * (-mean) ** (n - i) for i in range(n + 1))
        return math.fsum(terms) / std**n

    def stats(self, moments: str = "mv") -> Any:
        """Some of the mean (m), variance (v), skewness (s) and excess kurtosis (k), in that order."""
        ways: dict[str, Callable[[], float]] = {
            "m": self.mean,
            "v": self.var,
            "s": lambda: self._standardised(3),
            "k": lambda: self._standardised(4) - 3,
        }
        if not (isinstance(moments, str) and moments and set(moments) <= ways.keys()):
            raise ValueError(f"moments must be some of the letters mvsk, got {shown(moments)}")
        found = tuple(way() for letter, way in ways.items() if letter in moments)
        return found if len(found) > 1 else found[0]

    def expect(
        self,
        func: Callable[[Any], float] | None = None,
        lb: Any = None,
        ub: Any = None,
        conditional: bool = False,
    ) -> float:
        """E[func(X); lb ≤ X ≤ ub], or if `conditional` the mean within that range.

        An atom at either end counts. It warns if it may be off by over 1e-6 of E|func(X)|.
        """
        if func is None and lb is None and ub is None:
            return self.mean()
        low = self._low if lb is None else max(float(as_times(lb, "lb")), self._low)
        high = self._high if ub is None else min(float(as_times(ub, "ub")), self._high)
        if math.isnan(low) or math.isnan(high):
            raise ValueError(f"lb and ub must be numbers, got {shown(lb)} and {shown(ub)}")

        def mean_of(function: Function) -> float:
            found = self._mean_of(function, low, high) if low <= high and low < math.inf else Mean()
            if not found.error <= expectations.RTOL * found.size:
                warnings.warn(
                    "this mean may be far off: it rests on the far tail, on too many values, or on "
                    "too rough a function",
                    AccuracyWarning,
                    stacklevel=3,
                )
            return found.value

        total = mean_of(np.vectorize(func or float, otypes=[float]))
        if not conditional:
            return total
        if not (chance := mean_of(np.ones_like)):
            raise ValueError(f"lb and ub must enclose some probability, got {low:g} and {high:g}")
        return total / chance

    def __repr__(self) -> str:
        mean = "out of reach"
        with suppress(ValueError):
            mean = f"{self.mean():.6g}"
        return f"<distribution of {self._name or type(self).__name__}, mean {mean}>"


class Discrete(Distribution):
    """A distribution on the whole numbers."""

    @abstractmethod
    def _pmf(self, k: Array) -> Array: ...

    def pmf(self, k: ArrayLike) -> Any:
        """P[X = k]."""
        k = as_times(k, "k")
        inside = (k >= self._low) & (k <= self._high) & np.isfinite(k) & (k == np.floor(k))
        return np.clip(_apply(self._pmf, k, inside, 0.0), 0, 1)

    def _draws(self, levels: Array) -> Array:
        return super()._draws(levels).astype(np.int64)

    def _argument(self, x: ArrayLike) -> Array:
        return np.floor(as_times(x))

    def _ppf_at_zero(self) -> float:
        return self._low - 1  # as scipy.stats does

    def _quantile(self, q: Array, upper: bool) -> Array:
        def is_short(k: Array) -> Array:
            values, places = np.unique(k, return_inverse=True)  # many levels share a value
            return self.sf(values)[places] > q if upper else self.cdf(values)[places] < q

        below, above = np.full(q.shape, self._low - 1.0), np.full(q.shape, float(self._low))
        while (short := is_short(above)).any():
            below[short], above[short] = above[short], 2 * above[short] + 1
        return first_whole(is_short, below, above)

    def _mean_of(self, function: Function, low: float, high: float) -> Mean:
        likely = self.ppf(_RAREST**2)  # a narrow law may lie far from zero
        first = math.ceil(likely if low < likely <= high else low)
        return expectations.in_steps(function, self.pmf, self.sf, first, np.floor(high) - first + 1)


class Continuous(Distribution):
    """A distribution with a density, and possibly an atom at its lower end."""

    @abstractmethod
    def _pdf(self, x: Array) -> Array: ...

    def _guess(self, tail: Array) -> Array:
        """Roughly how far above the lower end these tails begin. The search starts there."""
        return np.full(tail.shape, self._scale())

    def _scale(self) -> float:
        """A typical distance from the lower end."""
        return self.mean()

    def pdf(self, x: ArrayLike) -> Any:
        """The density. It leaves out an atom at zero, whose size is `cdf(0)`."""
        x = as_times(x)
        inside = (x >= self._low) & (x <= self._high) & np.isfinite(x)
        return np.maximum(_apply(self._pdf, x, inside, 0.0), 0)

    def _excess(self, x: Array, level: Array, tail: Array) -> Array:
        """cdf(x) − level, from whichever side keeps its digits. The `tail` is 1 − level."""
        excess, upper = np.empty(x.shape), level > 0.5
        excess[upper] = tail[upper] - self.sf(x[upper])
        excess[~upper] = self.cdf(x[~upper]) - level[~upper]
        return excess

    def _bracket(self, level: Array, tail: Array) -> tuple[Array, Array]:
        """Values on each side of the quantiles, found by ever longer steps from a guess."""
        near = self._guess(tail)
        short = self._excess(self._low + near, level, tail) < 0
        step = np.where(short, 1.2, 1 / 1.2)
        far = near * step
        while (same_side := (self._excess(self._low + far, level, tail) < 0) == short).any():
            step = np.clip(step * step, 1 / 256, 2)
            near, far = np.where(same_side, far, near), np.where(same_side, far * step, far)
        return self._low + np.minimum(near, far), self._low + np.maximum(near, far)

    def _root(self, level: Array, tail: Array) -> Array:
        result = np.full(level.shape, float(self._low))
        past_atom = self._excess(result, level, tail) < 0
        if past_atom.any():
            wanted = level[past_atom], tail[past_atom]
            result[past_atom] = elementwise.find_root(
                self._excess, self._bracket(*wanted), args=wanted, tolerances={"xrtol": 1e-13}
            ).x
        return np.minimum(result, self._high)

    def _quantile(self, q: Array, upper: bool) -> Array:
        # The atom is told from the side that was asked, so that rounding cannot step past it.
        past_atom = q < self.sf(self._low) if upper else q > self.cdf(self._low)
        result, q = np.full(q.shape, float(self._low)), q[past_atom]
        result[past_atom] = self._root(1 - q, q) if upper else self._root(q, 1 - q)
        return result

    def _draws(self, levels: Array) -> Array:
        atom = self.cdf(self._low)
        draws = np.where(levels > atom, np.nan, self._low)
        if np.isnan(draws).sum() > _FEW_DRAWS:
            shares = special.expit(np.linspace(-12, 12, 49))
            knots = self._quantile(atom + (1 - atom) * shares, upper=False)
            draws = np.where(levels > atom, inverse_table(self.cdf, knots)(levels), draws)
        left = np.isnan(draws)
        draws[left] = self._quantile(levels[left], upper=False)
        return draws

    def _mean_of(self, function: Function, low: float, high: float) -> Mean:
        def odds(x: float) -> float:
            with np.errstate(divide="ignore"):
                return float(np.log(self.cdf(x)) - np.log(self.sf(x)))

        def quantile(z: Array) -> Array:
            return np.clip(self._root(special.expit(z), special.expit(-z)), low, high)

        ends = np.array([float(self._low)])
        atom = expectations.at_values(function, ends, self.cdf(ends) * (low == self._low))
        if not (positive := self.sf(self._low)):
            return atom

        # Quantiles that are too rough to be given are still good enough to be averaged.
        farthest = -special.logit(min(self._rarest() / 1e4, 1e-11 * positive))
        start, stop = max(odds(low), special.logit(_RAREST**1.5)), odds(high)
        rest = expectations.over_quantiles(function, quantile, start, min(stop, farthest))
        error = rest.error
        if stop > farthest:
            edge = np.array([max(start, farthest)])
            at_edge = quantile(edge) if start < farthest else np.array([low])
            error += abs(function(at_edge)[0]) * special.expit(-edge[0])
        return Mean(atom.value + rest.value, atom.size + rest.size, error)
