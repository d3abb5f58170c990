"""Calls to scipy's functions, which may warn or raise, and whose names differ by kind of law."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import special, stats

from gqlib.numerics.arrays import Array

_FILTERS = threading.RLock()  # threads that swap the warning filters at once can lose them


@contextmanager
def quietly() -> Iterator[None]:
    """Far tails overflow, and scipy says so; what is not finite gets dropped."""
    with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def evaluate(function: Callable[[Array], Array], points: Array) -> Array:
    """Some families raise at one extreme point. That one gets NaN, and its neighbours a value."""
    try:
        return np.asarray(function(points), dtype=float) if points.size else points
    except (ArithmeticError, ValueError, RuntimeError):
        if points.size <= 8:
            return np.full(points.shape, np.nan)
        halves = [evaluate(function, half) for half in np.array_split(points.ravel(), 2)]
        return np.concatenate(halves).reshape(points.shape)


def arguments(frozen: Any) -> dict[str, Any]:
    """Every argument of a frozen distribution, by name and in order."""
    defaults = {"loc": 0, "scale": 1} if hasattr(frozen, "pdf") else {"loc": 0}
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), *defaults]
    given = defaults | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return {name: given[name] for name in names}


class Source:
    """What scipy says of a frozen distribution, or of a newer one such as `stats.Uniform`."""

    def __init__(self, distribution: Any, low: float, high: float) -> None:
        self.distribution, self.low, self.high = distribution, low, high
        self.is_frozen = hasattr(distribution, "ppf")
        self.family = getattr(distribution, "dist", None)

    def has_own(self, method: str) -> bool:
        """Without it, scipy integrates or searches for one point at a time."""
        generic = getattr(stats.rv_continuous, method)
        return not self.is_frozen or getattr(type(self.family), method) is not generic

    def pdf(self, t: Array) -> Array:
        return evaluate(self.distribution.pdf, t)

    def cdf(self, t: Array) -> Array:
        return evaluate(self.distribution.cdf, t)

    def sf(self, t: Array) -> Array:
        return evaluate(self.distribution.sf if self.is_frozen else self.distribution.ccdf, t)

    def quantile(self, x: Array) -> Array:
        """The values whose log-odds are `x`."""
        names = ("ppf", "isf") if self.is_frozen else ("icdf", "iccdf")
        t = np.empty(x.shape)
        for method, side in zip(names, (x <= 0, x > 0), strict=True):
            t[side] = evaluate(getattr(self.distribution, method), special.expit(-abs(x[side])))
        return np.clip(t, self.low, self.high)

    def draws(self, size: int, rng: np.random.Generator) -> Array:
        if self.is_frozen:
            return self.distribution.rvs(size=size, random_state=rng)
        return self.distribution.sample(size, rng=rng)
