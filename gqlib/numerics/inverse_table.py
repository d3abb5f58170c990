"""A quantile function as a table, for drawing many values from a law whose cdf is slow."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator

from gqlib.numerics.arrays import Array

TOLERANCE = 1e-8  # in probability
_MOST_ROUNDS = 40


def inverse_table(cdf: Callable[[Array], Array], x: Array) -> Callable[[Array], Array]:
    """The inverse of `cdf` between the first and last of `x`, and NaN outside.

    Each stretch between two values is split until a point within it is right.
    """
    levels = cdf(x)
    for _ in range(_MOST_ROUNDS):
        levels, order = np.unique(levels, return_index=True)
        x = np.maximum.accumulate(x[order])  # noise in the cdf must not turn the curve back
        if len(x) < 2:
            return lambda q: np.full(q.shape, np.nan)
        inverse = PchipInterpolator(levels, x, extrapolate=False)

        # Off centre, since a cubic with two wrong slopes can still be right in the very middle.
        wanted = levels[:-1] + 0.4 * np.diff(levels)
        tried = inverse(wanted)
        reached = cdf(tried)
        is_off = (np.abs(reached - wanted) > TOLERANCE / 4) & ~np.isin(reached, levels)
        if not is_off.any():
            break
        x, levels = np.r_[x, tried[is_off]], np.r_[levels, reached[is_off]]
    return inverse
