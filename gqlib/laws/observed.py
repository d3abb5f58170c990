"""Measured values as a law, in which each is equally likely."""

import warnings
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats

from gqlib.laws.atomic import AtomicLaw
from gqlib.numerics.accuracy import AccuracyWarning
from gqlib.numerics.arrays import Array
from gqlib.numerics.durations import in_seconds
from gqlib.numerics.validation import shown

MOST_OBSERVATIONS = 10_000_000
_FEWEST_IN_ORDER = 8  # fewer values in order are how one writes a small law


def _plain(item: Any) -> Any:
    return float(item) if isinstance(item, Real | Decimal) and not isinstance(item, bool) else item


def as_numbers(name: str, value: Any) -> Array:
    """One row of numbers, with durations in seconds."""
    is_sized = hasattr(value, "__len__") and getattr(value, "shape", None) != ()
    if is_sized and len(value) > MOST_OBSERVATIONS:
        raise ValueError(
            f"{name} must hold 1 to {MOST_OBSERVATIONS:,} observations, but holds {len(value):,}"
        )
    numbers = in_seconds(name, value.compressed() if np.ma.isMaskedArray(value) else value)
    data: Array
    try:
        data = np.asarray(numbers)
        data = data.ravel() if data.shape[1:] in ((), (1,)) else np.empty(0)
        if data.dtype.kind == "O":
            data = np.array([_plain(item) for item in data])
    except (ValueError, TypeError, OverflowError):
        data = np.empty(0)
    if data.dtype.kind not in "iuf" or data.ndim != 1 or not data.size:
        raise ValueError(
            f"{name} must be a scipy.stats distribution on [0, inf), such as gamma(a=2), a "
            f"constant, a list of observations, or a file of them, got {shown(value)}"
        )
    return data.astype(float)


def _pattern(data: Array, distinct: int) -> str:
    """What the order of the observations shows, if anything."""
    steps = np.diff(data)
    if (steps >= 0).all() or (steps <= 0).all():
        like_a_clock = distinct > 2 and data.min() > 1000 * np.ptp(data)
        if distinct < _FEWEST_IN_ORDER and not like_a_clock:
            return ""
        way = "rise" if data[-1] > data[0] else "fall"
        return f"only {way}, as timestamps do (if they are, pass their differences)"
    ranks = stats.rankdata(data) - (len(data) + 1) / 2  # so that an outlier cannot decide
    correlation = ranks[1:] @ ranks[:-1] / (ranks @ ranks)
    if abs(correlation) > max(0.3, 5 / np.sqrt(len(data))):  # five standard errors
        return f"are strongly autocorrelated ({correlation:.2f} from one to the next)"
    return ""


def observed_law(name: str, value: Any) -> AtomicLaw:
    """The law of a constant, or of a list of observations."""
    data = as_numbers(name, value)
    if not (valid := (data >= 0) & (data < np.inf)).all():
        raise ValueError(
            f"{name} must hold finite values in [0, inf), "
            f"but value number {valid.argmin() + 1} is {data[valid.argmin()]:g}"
        )
    values, counts = np.unique(data, return_counts=True)
    if pattern := _pattern(data, len(values)):
        warnings.warn(
            f"the observations of {name} {pattern}; their order is ignored, and they are taken "
            "as independent draws",
            AccuracyWarning,
            stacklevel=6,
        )
    return AtomicLaw(name, values, counts)
