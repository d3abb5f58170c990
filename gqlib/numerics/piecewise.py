"""A quick copy of a slow function, made of polynomials."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from scipy.interpolate import PPoly

from gqlib.numerics.arrays import Array

_POINTS, _MOST_PIECES = 17, 600
_NODES = chebyshev.chebpts2(_POINTS) * (1 - 1e-9)  # just inside, since a jump on an edge is fine
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1)).T
_TO_POWERS = np.array(
    [
        np.pad(Chebyshev.basis(n, [0, 1]).convert(kind=Polynomial).coef, (0, _POINTS - 1 - n))
        for n in range(_POINTS)
    ]
)


def interpolant(
    function: Callable[[Array], Array], edges: Array, allowed: Callable[[Array, Array], Array]
) -> PPoly | None:
    """Pieces are halved until they err by less than `allowed(points, values)`; None if never."""
    left, right = edges[:-1], edges[1:]
    starts: list[Array] = []
    series: list[Array] = []
    while len(left):
        if sum(map(len, starts)) + len(left) > _MOST_PIECES:
            return None
        middle = (left + right) / 2
        points = middle[:, None] + (right - middle)[:, None] * _NODES
        values = function(points)
        terms = values @ _TO_SERIES
        done = np.abs(terms[:, -3:]).max(axis=1) <= allowed(points, values).max(axis=1)
        jump = right - left < 1e-13 * np.maximum(np.abs(middle), 1)
        terms[jump] = np.outer(values[jump].mean(axis=1), np.arange(_POINTS) == 0)
        done |= jump
        starts.append(left[done])
        series.append(terms[done])
        left, right = np.r_[left[~done], middle[~done]], np.r_[middle[~done], right[~done]]
    order = np.argsort(np.concatenate(starts))
    edges = np.r_[np.concatenate(starts)[order], edges[-1]]
    powers = np.concatenate(series)[order] @ _TO_POWERS
    return PPoly((powers / np.diff(edges)[:, None] ** np.arange(_POINTS)).T[::-1], edges)
