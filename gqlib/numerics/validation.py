"""Parameter checks whose messages name the parameter, its range and the rejected value."""

import math
import reprlib
from numbers import Real
from typing import Any

import numpy as np

from gqlib.numerics.accuracy import AccuracyError

_ROUNDING = 1e-12  # by which a load that is worked out from rates can miss its value


def shown(value: Any) -> str:
    """A rejected value, cut to fit in a line.

    >>> shown(list(range(10_000)))
    '[0, 1, 2, 3, 4, 5, 6, 7, ...]'
    """
    short = reprlib.Repr()
    short.maxlist = short.maxtuple = 8
    short.maxstring = short.maxother = 100
    return " ".join(short.repr(value).split("\n"))[:120]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def number(name: str, value: Any, low: float, high: float) -> float:
    """Return `value` as a float in [low, high].

    >>> number("load", 2, 0.1, 0.9)
    Traceback (most recent call last):
    ValueError: load must be a number from 0.1 to 0.9, got 2
    """
    if not (_is_number(value) and low <= value <= high):  # also rejects NaN
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, got {shown(value)}")
    return float(value)


def count(name: str, value: Any, low: int, high: int, *, alternative: str = "") -> int:
    """Return `value` as an int in [low, high]; 7.0 counts as 7."""
    if not (_is_number(value) and low <= value <= high and value == int(value)):
        raise ValueError(
            f"{name} must be a whole number from {low} to {high}{alternative}, got {shown(value)}"
        )
    return int(value)


def count_or_infinity(name: str, value: Any, low: int, high: int) -> float:
    """As `count`, but infinity is allowed too."""
    if _is_number(value) and value == math.inf:
        return math.inf
    return count(name, value, low, high, alternative=", or inf")


def stable_load(name: str, value: Any, low: float, high: float) -> float:
    """As `number`, with the reason when the load is 1 or more."""
    if not _is_number(value):
        return number(name, value, low, high)
    if value >= 1 - _ROUNDING:
        raise ValueError(
            f"the queue is unstable: {name} is {value:.10g}, so work arrives at least as fast "
            f"as it is served; it must be from {low:g} to {high:g}"
        )
    if low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING):
        return float(value)
    # Such a queue exists, though it is not solved here.
    refusal = AccuracyError if value > 0 else ValueError
    raise refusal(f"{name} must be a number from {low:g} to {high:g}, got {shown(value)}")


def generator(name: str, seed: Any) -> np.random.Generator:
    """The NumPy generator for a seed, a generator or None."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must be None, a whole number from 0 or a numpy Generator, got {shown(seed)}"
        ) from None


def jobs(name: str, value: Any) -> int:
    """A number of tasks at once, as joblib counts them."""
    if _is_number(value) and value == -1:
        return -1
    return count(name, value, 1, 100_000, alternative=", or -1 for every core")
