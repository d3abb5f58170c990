"""A user's service time or innovation, in any of the forms that it may take, as a `Law`."""

import os
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from gqlib.inputs import observations, selections
from gqlib.laws import calling
from gqlib.laws.base import Law, MassError
from gqlib.laws.calling import Source, arguments
from gqlib.laws.describing import described, invalid_argument
from gqlib.laws.discrete import discrete_law
from gqlib.laws.from_scipy import ScipyLaw
from gqlib.laws.mixtures import mixed
from gqlib.laws.observed import observed_law
from gqlib.laws.unchecked import UncheckedLaw
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

_FAMILIES = (stats.rv_continuous, stats.rv_discrete)


class Drawable:
    """A law that is already checked, with the `mean` and `rvs` of a frozen distribution."""

    def __init__(self, law: Law, given: Any) -> None:
        self.law, self._given = law, given

    def __repr__(self) -> str:
        return described(self._given, self.law)

    def mean(self) -> float:
        return self.law.mean

    def rvs(self, size: int, random_state: Any = None) -> Array:
        return self.law.sample(size, np.random.default_rng(random_state))


def _support(name: str, source: Any) -> tuple[float, float]:
    try:
        low, high = source.support()
    except TypeError:  # such as a duration for its scale
        raise ValueError(f"{name} must have plain numbers for its arguments") from None
    if np.ndim(low) or np.isnan(low):
        raise ValueError(
            f"{name} must be one distribution on [0, inf) with valid arguments{invalid_argument(source)}"
        )
    # 0.3 − 3 × 0.1 is not quite 0. A median can be slow, so ask only where it may help.
    if low < 0 and (np.isinf(low) or not -low < 1e-14 * source.median()):
        raise ValueError(
            f"{name} must take values in [0, inf), but reaches down to {low:g}; "
            "shift or truncate it, or pass observations"
        )
    return max(float(low), 0.0), float(high)


@lru_cache(maxsize=16)  # the checks take longer than many a solution
def _from_scipy(name: str, source: Any) -> Law:
    with calling.quietly():
        low, high = _support(name, source)
        if isinstance(getattr(source, "dist", None), stats.rv_discrete):
            *shapes, shift = arguments(source).values()
            return discrete_law(name, source, shapes, shift)
        # scipy does not export the base class of its newer discrete distributions.
        if any(kind.__name__ == "DiscreteDistribution" for kind in type(source).__mro__):
            return discrete_law(name, source, [], 0.0)
        return ScipyLaw(name, Source(source, low, high))


def _law(name: str, value: Any) -> Law:
    if isinstance(value, Drawable):
        return value.law
    if isinstance(value, _FAMILIES) and value.numargs == 0:
        value = value()
    if hasattr(value, "components") and hasattr(value, "weights"):
        chances = np.asarray(value.weights, dtype=float)
        used = np.flatnonzero(chances)
        parts = [_law(name, value.components[index]) for index in used]
        return mixed(name, parts, chances[used] / chances.sum())
    is_newer = hasattr(value, "iccdf") and not isinstance(value, type)
    if is_newer or isinstance(getattr(value, "dist", None), _FAMILIES):
        return _from_scipy(name, value)
    if isinstance(value, os.PathLike) or (isinstance(value, str) and selections.split(value)):
        value = observations.from_file(name, value).values
    return observed_law(name, value)


def as_law(name: str, value: Any) -> Law:
    """Validate a distribution parameter: it must be non-negative, with a finite positive mean."""
    law = _law(name, value)
    if not (0 < law.mean < np.inf and law.has_moment(1)):
        advice = "; truncate it, or pass observations" if law.mean else ""
        raise ValueError(
            f"{name} must have a mean in (0, inf), but its mean is {law.mean:g}{advice}"
        )
    return law


def at_least_drawable(name: str, value: Any) -> Law:
    """As `as_law`, but a distribution that is too hard to integrate can still be simulated."""
    try:
        return as_law(name, value)
    except AccuracyError as refusal:
        if isinstance(refusal, MassError) or not hasattr(value, "support"):
            raise
        return UncheckedLaw(name, Source(value, *_support(name, value)), str(refusal))
