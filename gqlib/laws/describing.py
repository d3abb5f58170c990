"""A user's law in a line, such that two different ones do not look alike."""

import os
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import stats

from gqlib.inputs.distributions import families
from gqlib.laws.base import Law
from gqlib.laws.calling import arguments
from gqlib.laws.unchecked import UncheckedLaw
from gqlib.numerics.durations import in_seconds

_MOST_LISTED = 8
_HINTS = {
    "triang": "; from low to high with a mode, c = (mode - low)/(high - low), loc = low and "
    "scale = high - low"
}


def _number(value: Any) -> str:
    if np.ndim(value):
        return f"[{', '.join(map(_number, value))}]"
    return f"{float(value):.10g}"


def call_of(frozen: Any) -> str:
    """Every argument by its name, since expon(0.2) is a shift and not a mean.

    >>> call_of(stats.expon(0.2))
    'expon(loc=0.2, scale=1)'
    """
    listed = ", ".join(f"{key}={_number(value)}" for key, value in arguments(frozen).items())
    return f"{frozen.dist.name}({listed})"


def outline(law: Law) -> str:
    span = f"from {law.low:g} to {law.greatest:g}"
    if isinstance(law, UncheckedLaw):  # its mean is not known yet, and may take long
        return span
    return f"with mean {law.mean:.7g}, {span}"


def _spelt_out(value: Any) -> str | None:
    """As it would be typed, if that is short and says all."""
    if isinstance(value, stats.rv_continuous | stats.rv_discrete):
        value = value()
    if family := getattr(value, "dist", None):
        is_standard = type(families().get(family.name)) is type(family)
        return call_of(value) if is_standard else None
    if hasattr(value, "components"):
        parts = [_spelt_out(part) for part in value.components]
        if None in parts:
            return None
        return f"mixture([{', '.join(map(str, parts))}], weights={_number(value.weights)})"
    if isinstance(value, os.PathLike | str):
        return repr(os.fspath(value))
    if hasattr(value, "mean") and not hasattr(value, "shape"):  # it has a repr of its own
        return " ".join(str(value).split())
    return _number(in_seconds("", value)) if np.size(value) <= _MOST_LISTED else None


def described(value: Any, law: Law) -> str:
    """What was given, or else an outline of the `law` that was made of it. Nothing is computed."""
    if text := _spelt_out(value):
        return text
    if hasattr(value, "__len__"):
        return f"<{len(value):,} observations {outline(law)}>"
    return f"<{type(getattr(value, 'dist', value)).__name__} {outline(law)}>"


def invalid_argument(frozen: Any) -> str:
    """Which argument scipy objects to, as the end of a sentence; empty if that cannot be told."""
    family = getattr(frozen, "dist", None)
    if family is None or any(map(np.ndim, (given := arguments(frozen)).values())):
        return ""
    ranges = {"loc": (-np.inf, np.inf, (False, False)), "scale": (0, np.inf, (False, False))}
    whole = []
    with suppress(AttributeError):  # scipy has no public way to the ranges, and a user's class none
        for shape in family._shape_info():
            ranges[shape.name] = (*getattr(shape, "endpoints", shape.domain), shape.inclusive)
            whole += [shape.name] * shape.integrality

    for name, value in given.items():
        low, high, (has_low, has_high) = ranges.get(name, ranges["loc"])
        is_inside = low < value < high or (has_low and value == low) or (has_high and value == high)
        if not is_inside or (name in whole and value % 1):
            span = f"{'[' if has_low else '('}{low:g}, {high:g}{']' if has_high else ')'}"
            kind = "a whole number " * (name in whole)
            hint = _HINTS.get(family.name, "")
            return f", but in {call_of(frozen)}, {name} must be {kind}in {span}{hint}"
    return f", but those of {call_of(frozen)} do not go together"
