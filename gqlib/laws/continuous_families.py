"""The continuous families that scipy evaluates slowly, and densities for those that it also gets rough.

A fixed table decides what is slow, so that no answer depends on the machine.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special, stats

from gqlib.laws.base import OBSERVE_INSTEAD
from gqlib.numerics import panels, piecewise
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

Density = tuple[Callable[[Array], Array], Array]  # with the points where it is not smooth


def _check_size(name: str, n: int, most: int, limit: str) -> None:
    if n > most:
        raise AccuracyError(
            f"{name} takes too long to evaluate for n above {most:,}; "
            f"use {limit}, which it approaches, or pass observations"
        )


def _log_integral(log_terms: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """The log of an integral with one peak, by the trapezoidal rule on a window that closes in."""
    rows = np.arange(len(low))
    for _ in range(4):
        v, step = np.linspace(low, high, 400, axis=1, retstep=True)
        terms = log_terms(v)
        near = terms >= terms.max(axis=1, keepdims=True) - 45
        low, high = v[rows, near.argmax(axis=1)] - step, v[rows, -1 - near[:, ::-1].argmax(axis=1)]
        high = high + step
    return special.logsumexp(terms, axis=1) + np.log(step)


def _log_range_density(k: float) -> Callable[[Array], Array] | None:
    """Of the range w of k standard normal values, as a function of log w."""
    edges = np.r_[0, np.geomspace(1e-3, 0.8, 14), 1:9.1:0.25]
    u, weights = (a.ravel() for a in panels.gauss(edges[:-1], edges[1:]))  # the range's middle

    def smooth_part(log_w: float) -> float:
        w = np.exp(log_w)
        if w < 1:  # the difference would cancel
            z, shares = panels.gauss(np.array([-w / 2]), np.array([w / 2]))
            within = np.exp(-((u[:, None] + z) ** 2) / 2) @ shares[0] / np.sqrt(2 * np.pi)
        else:
            within = special.ndtr(w / 2 - u) - special.ndtr(-w / 2 - u)
        terms = (k - 2) * np.log(within / np.tanh(w)) - u**2
        return terms.max() + np.log(np.exp(terms - terms.max()) @ weights * k * (k - 1) / np.pi)

    ends = np.array([-20, 4.5])  # it is constant beyond them
    table = piecewise.interpolant(
        np.vectorize(smooth_part), ends, lambda _, logs: 1e-14 * (10 + np.abs(logs)) + 1e-16 * k
    )
    return table and (
        lambda x: table(x.clip(*ends)) + (k - 2) * np.log(np.tanh(np.exp(x))) - np.exp(2 * x) / 4
    )


def _studentized_range(name: str, k: float, df: float) -> Density:
    """A range over an independent S = √(χ² / df). scipy's double integral has no far tail."""
    of_range = _log_range_density(k)
    if of_range is None:
        raise AccuracyError(f"{name} has too large a k to integrate; {OBSERVE_INSTEAD}")
    if df >= 100_000:  # from here on, scipy takes S for 1
        return lambda q: np.exp(of_range(np.log(q))), np.empty(0)

    def of_log_s(v: Array) -> Array:
        return df * (v - np.expm1(2 * v) / 2)

    total = _log_integral(of_log_s, np.array([-60.0]), np.array([6.0]))

    def pdf(q: Array) -> Array:
        x = np.log(q).reshape(-1, 1)
        low = -np.maximum(x[:, 0], 0) - 60
        logs = _log_integral(lambda v: of_log_s(v) + v + of_range(x + v), low, np.full_like(low, 6))
        return np.exp(logs - total).reshape(q.shape)

    return pdf, np.empty(0)


def _durbin(n: int, t: float) -> float:
    """log P[Dₙ ≤ t] by Durbin's matrix, as in Marsaglia, Tsang and Wang (2003)."""
    k = math.ceil(n * t)
    h, j = k - n * t, np.arange(1, 2 * k)
    matrix = special.rgamma(j[:, None] - j + 2.0)
    border = (1 - h**j) * special.rgamma(j + 1)
    border[-1] += (max(2 * h - 1, 0) ** j[-1] - h ** j[-1]) * special.rgamma(2 * k)
    matrix[:, 0], matrix[-1] = border, border[::-1]
    # Each step takes its share of n! / nⁿ, so that nothing overflows.
    share = np.exp(np.log(np.arange(1, n + 1) / n).mean())
    chance = np.linalg.matrix_power(share * matrix, n)[k - 1, k - 1]
    return float(np.log(chance))


def _kstwo(name: str, n: int) -> Density:
    """Between 1/n and ½ scipy's is a difference quotient, and past n = 140 an approximate one."""
    _check_size(name, n, 600, "kstwobign with scale 1/√n")
    law, switch = stats.kstwo(n), 2 / np.sqrt(n)  # past it, hardly any path crosses both bounds
    if n <= 2:
        return law.pdf, np.array([0.5])

    def odds(t: float) -> float:
        if t > switch:
            return -special.logit(2 * special.smirnov(n, t))
        below = _durbin(int(n), t)
        return below - np.log(-np.expm1(below))

    def allowed(t: Array, x: Array) -> Array:  # before the switch, sf is 1 − cdf
        return 1e-13 * (1 + np.abs(x)) + 2e-16 * (n + 50) * np.exp(np.where(t < switch, x, 0))

    knots = np.r_[np.arange(2, 17) / (2 * n), switch]  # later ones are too smooth to show
    edges = np.union1d(knots[knots < 0.499], 0.5)
    table = piecewise.interpolant(np.vectorize(odds), edges, allowed)
    if table is None:
        raise AccuracyError(f"{name} is too irregular to integrate; {OBSERVE_INSTEAD}")

    def pdf(t: Array) -> Array:
        density = table(t, 1) / (2 + 2 * np.cosh(table(t)))
        outer = (t < 1 / n) | (t > 0.5)
        density[outer] = law.pdf(t[outer])
        return density

    return pdf, table.x


def _ksone(name: str, n: int) -> Density:
    if n <= 1_000_000:  # past that, scipy has a quick approximation
        _check_size(name, n, 10_000, "rayleigh with scale 0.5/√n")
    return stats.ksone(n).pdf, np.arange(1, 9) / n


def _irwinhall(name: str, n: int) -> Density:
    _check_size(name, n, 3000, "a truncated normal law")
    return stats.irwinhall(n).pdf, np.arange(1.0, n if n < 20 else 0)


# By class, since any subclass may take a family's name. Each is before shifting and scaling.
DENSITIES: dict[type, Callable[..., Density]] = {
    type(stats.irwinhall): _irwinhall,
    type(stats.ksone): _ksone,
    type(stats.kstwo): _kstwo,
    type(stats.studentized_range): _studentized_range,
}
SLOW_DENSITIES = {type(stats.ncf), type(stats.ncx2)}  # with a large noncentrality
SLOW_TAILS = {type(stats.geninvgauss)}
