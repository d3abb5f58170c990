"""Poisson probabilities that keep their digits at large means, where scipy's lose them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gqlib.numerics.arrays import Array


def _deviance(k: Array, mean: Array) -> Array:
    """k log(k/mean) + mean − k, by a series where its terms cancel."""
    v = (k - mean) / (k + mean)
    series = (k - mean) * v + 2 * k * v**3 * np.polyval(1 / np.arange(17, 1, -2), v * v)
    return np.where(np.abs(v) < 0.1, series, special.kl_div(k, mean))


def pmf(k: ArrayLike, mean: ArrayLike) -> Array:
    """P[X = k] for X Poisson; the arguments broadcast."""
    k, mean = np.asarray(k, dtype=float), np.asarray(mean, dtype=float)
    plain = special.xlogy(k, mean) - mean - special.gammaln(k + 1)
    if k.size == 0 or k.max() < 1000:
        return np.exp(plain)
    large = np.maximum(k, 1000)
    stirling = 0.5 * np.log(2 * np.pi * large) + 1 / (12 * large) - (1 / large) ** 3 / 360
    return np.exp(np.where(k < 1000, plain, -_deviance(large, mean) - stirling))


def tail(k: ArrayLike, mean: ArrayLike, *, upper: bool) -> Array:
    """P[X > k] if `upper`, else P[X ≤ k]."""
    a, x = np.broadcast_arrays(np.asarray(k, dtype=float) + 1, np.asarray(mean, dtype=float))
    result = np.array(special.gammainc(a, x) if upper else special.gammaincc(a, x))
    # Out here scipy cuts a slow series short; two terms of Temme's expansion err by O(1/a²).
    far = (a > 3e4) & (np.abs(x - a) > 4 * np.sqrt(a)) & (np.abs(x - a) < a / 2)
    if far.any():
        a, x = a[far], x[far]
        deviance, gap = _deviance(a, x), (x - a) / a
        eta = np.sign(gap) * np.sqrt(2 * deviance / a)
        series = 1 / gap - 1 / eta + (eta**-3 - gap**-3 - gap**-2 - 1 / (12 * gap)) / a
        sign = -1 if upper else 1
        correction = np.exp(-deviance) / np.sqrt(2 * np.pi * a) * series
        result[far] = special.ndtr(-sign * eta * np.sqrt(a)) + sign * correction
    return result
