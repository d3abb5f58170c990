"""Calls to scipy's functions, which may warn, raise, or take very long."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from gqlib.laws.base import OBSERVE_INSTEAD
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.distributions import Array

MOST_SECONDS = 12.0  # of processor time, to take in a law, and again to fit a rule to it
_DEADLINE: ContextVar[float | None] = ContextVar("deadline", default=None)
_FILTERS = threading.RLock()  # threads that swap the warning filters at once can lose them


class _OutOfTimeError(Exception):
    """Not a ValueError, which would pass for scipy's failure at one point."""


@contextmanager
def quietly() -> Iterator[None]:
    """Far tails overflow, and scipy says so; what is not finite gets dropped."""
    with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


@contextmanager
def time_limit(name: str) -> Iterator[None]:
    """The last guard: refuse the parameter `name` if `evaluate` is still at work too late."""
    token = _DEADLINE.set(_DEADLINE.get() or time.thread_time() + MOST_SECONDS)
    try:
        yield
    except _OutOfTimeError:
        raise AccuracyError(
            f"{name} takes scipy over {MOST_SECONDS:g} s to evaluate; {OBSERVE_INSTEAD}"
        ) from None
    finally:
        _DEADLINE.reset(token)


def _where_possible(function: Callable[[Array], Array], points: Array) -> Array:
    """Some families raise at one extreme point. That one gets NaN, and its neighbours a value."""
    if (deadline := _DEADLINE.get()) is not None and time.thread_time() > deadline:
        raise _OutOfTimeError
    try:
        return np.asarray(function(points), dtype=float) if points.size else points
    except (ArithmeticError, ValueError, RuntimeError):
        if points.size <= 8:
            return np.full(points.shape, np.nan)
        halves = [_where_possible(function, half) for half in np.array_split(points.ravel(), 2)]
        return np.concatenate(halves).reshape(points.shape)


def evaluate(function: Callable[[Array], Array], points: Array) -> Array:
    """`function(points)`; under a time limit, in batches, since a call cannot be cut short."""
    if _DEADLINE.get() is None or points.size <= 16:
        return _where_possible(function, points)
    rest, size, parts = points.ravel(), 16, []
    while rest.size:
        start = time.thread_time()
        parts.append(_where_possible(function, rest[:size]))
        rest = rest[size:]
        if time.thread_time() - start < 0.05:
            size *= 8
    return np.concatenate(parts).reshape(points.shape)


def is_slow(function: Callable[[Array], Array], points: Array, most_seconds: float) -> bool:
    """Whether `function` takes more than `most_seconds` for each of such `points`."""

    def seconds(size: int) -> float:
        start = time.thread_time()
        _where_possible(function, np.resize(points, size))
        return time.thread_time() - start

    whole = 0.04  # long enough for a coarse clock; a second try rules out a chance pause
    sizes = [max(round(whole / most_seconds / fewer), 1) for fewer in (400, 20, 1)]
    return any(seconds(size) > whole and seconds(size) > whole for size in sizes)


def arguments(frozen: Any) -> dict[str, Any]:
    """Every argument of a frozen distribution, by name and in order."""
    defaults = {"loc": 0, "scale": 1} if hasattr(frozen, "pdf") else {"loc": 0}
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), *defaults]
    given = defaults | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return {name: given[name] for name in names}
