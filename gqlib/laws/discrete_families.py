"""Probabilities for the discrete families whose own are slow, or lose digits at large values."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special, stats

from gqlib.laws.lattice import LADDER
from gqlib.numerics import poisson, whole_panels
from gqlib.numerics.arrays import Array


def _log_rise(x: Array | float, a: float) -> Array:
    """log Γ(x + a) − log Γ(x), by Stirling's series where the two would cancel."""

    def series(z: Array) -> Array:
        return np.polyval([-1 / 1680, 1 / 1260, -1 / 360, 1 / 12], z**-2.0) / z

    z = np.maximum(x, 30.0)
    far = (z + a - 0.5) * np.log1p(a / z) + a * (np.log(z) - 1) + series(z + a) - series(z)
    return np.where(z > x, special.gammaln(x + a) - special.gammaln(x), far)


def _geom(k: Array, p: float) -> Array:
    return p * np.exp(special.xlog1py(k - 1, -p))


def _yulesimon(k: Array, alpha: float) -> Array:
    return alpha * np.exp(special.gammaln(alpha + 1) - _log_rise(k, alpha + 1))


def _betanbinom(k: Array, n: float, a: float, b: float) -> Array:
    constant = _log_rise(n, a) - special.betaln(a, b)
    return np.exp(constant + _log_rise(k + 1, b - 1) - _log_rise(k + n, a + b))


def _betabinom(k: Array, n: float, a: float, b: float) -> Array:
    constant = -_log_rise(n + 1, a + b - 1) - special.betaln(a, b)
    return np.exp(constant + _log_rise(k + 1, a - 1) + _log_rise(n - k + 1, b - 1))


@lru_cache(maxsize=16)
def _harmonic(a: float, n: float) -> float:
    edges = np.r_[1 + LADDER[n > LADDER], n + 1]
    return float(whole_panels.sums(lambda k: k**-a, edges[:-1], edges[1:]).sum())


def _zipfian(k: Array, a: float, n: float) -> Array:
    return k**-a / _harmonic(a, n)  # scipy adds up all n terms for each k


# By class, since any subclass may take a family's name. Each holds within the support.
PMFS: dict[type, Callable[..., Array]] = {
    type(stats.betabinom): _betabinom,
    type(stats.betanbinom): _betanbinom,
    type(stats.geom): _geom,
    type(stats.poisson): poisson.pmf,
    type(stats.yulesimon): _yulesimon,
    type(stats.zipfian): _zipfian,
}
