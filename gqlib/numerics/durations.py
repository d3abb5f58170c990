"""Wherever a time is expected, a duration of numpy's, pandas' or Python's counts in seconds."""

import datetime
from typing import Any

import numpy as np

_SECOND = np.timedelta64(1, "s")


def in_seconds(name: str, value: Any) -> Any:
    """`value` with each duration in it as a number. Everything else is left as it is.

    >>> in_seconds("x", [np.timedelta64(200, "ms"), datetime.timedelta(minutes=1), 3])
    [0.2, 60.0, 3]
    """
    if hasattr(value, "to_timedelta64"):  # pandas', whose total_seconds drops nanoseconds
        value = value.to_timedelta64()
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.date) and value != value:  # pandas' missing duration
        return np.nan

    try:
        array = np.asarray(value)
    except ValueError:  # rows of unequal lengths, which the caller refuses
        return value
    if array.dtype.kind == "M" or isinstance(value, datetime.date):
        raise ValueError(f"{name} must hold lengths of time in [0, inf), not dates; use np.diff")
    if array.dtype.kind not in "mO":
        return value

    # Item by item, since in a list numpy would give a plain number the unit of its neighbours.
    if isinstance(value, list | tuple):
        return [in_seconds(name, item) for item in value]
    if array.dtype.kind == "O":
        return in_seconds(name, list(array)) if array.ndim else value
    if np.datetime_data(array.dtype)[0] in ("Y", "M"):
        raise ValueError(f"{name} must be in weeks or shorter units: months differ in length")
    seconds = array / _SECOND
    return seconds if array.ndim else float(seconds)
