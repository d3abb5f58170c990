"""The mean of a user's function under a distribution, each with an estimate of its error."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from gqlib.numerics import panels
from gqlib.numerics.arrays import Array

Function = Callable[[Array], Array]

RTOL = 1e-6
MOST_TERMS = 2**20
_FIRST_TERMS = 64
_RARE = 1e-12  # a probability below which the rest of a sum may be left out
_NEGLIGIBLE = 1e-25  # a probability; smaller ones are not known
_PANEL = 4  # wide, in log-odds
_MOST_SPLITS = 600


class Mean(NamedTuple):
    """`size` is the mean of the absolute value, against which the `error` is judged."""

    value: float = 0.0
    size: float = 0.0
    error: float = 0.0


def at_values(function: Function, values: Array, chances: Array) -> Mean:
    """The function is not tried where there is no chance, as it may have no value there."""
    possible = chances > 0
    terms = function(values[possible]) * chances[possible]
    return Mean(float(terms.sum()), float(np.abs(terms).sum()))


def in_steps(function: Function, pmf: Function, sf: Function, first: int, count: float) -> Mean:
    """Over `count` values from `first` on, one apart, or until the rest is negligible."""
    value, size, done = 0.0, 0.0, 0
    while done < count:
        end = int(min(max(2 * done, _FIRST_TERMS), count))
        values = first + np.arange(done, end)
        block = at_values(function, values, pmf(values))
        value, size, done = value + block.value, size + block.size, end

        beyond = float(sf(values[-1]))
        if done < count and (beyond < _RARE or done >= MOST_TERMS):
            last = abs(function(values[-1:])[0]) if beyond else 0.0
            rest = max(last, size) * beyond
            if rest < RTOL / 1e4 * size or beyond < _NEGLIGIBLE or done >= MOST_TERMS:
                return Mean(value, size, rest)
    return Mean(value, size)


def over_quantiles(function: Function, quantile: Function, low: float, high: float) -> Mean:
    """The integral over the levels whose log-odds are from `low` to `high`.

    There a singular density or a heavy tail is smooth, and the jumps of a density are only kinks.
    """

    def integrand(z: Array) -> Array:
        return function(quantile(z)) * special.expit(z) * special.expit(-z)

    if not low < high:
        return Mean()
    coarse = np.linspace(low, high, math.ceil((high - low) / _PANEL) + 1)
    nodes, weights = panels.gauss(coarse[:-1], coarse[1:])
    terms = integrand(nodes) * weights
    size = float(np.abs(terms).sum())

    allowed = np.array(RTOL / 100 * size)
    edges = panels.refined(integrand, coarse, lambda *_: allowed, most_splits=_MOST_SPLITS)
    if edges is None:
        return Mean(float(terms.sum()), size, math.inf)
    return Mean(float(panels.integrals(integrand, edges[:-1], edges[1:]).sum()), size)
