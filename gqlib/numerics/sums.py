"""Long sums, in few evaluations of their terms."""

import math

import numpy as np
from scipy import special

from gqlib.numerics.arrays import Array

_DIRECT, _GROWTH, _NODES = 512, 1.1, 12


def sum_rule(terms: float) -> tuple[Array, Array]:
    """Nodes and weights with Σ weights·f(nodes) ≈ f(0) + f(1) + ..., over at least `terms` terms.

    The first terms are taken one by one. Later ones go in panels a tenth longer each time, by
    Gauss's rule for sums, so f must be smooth on the scale of n/10.

    >>> n, weights = sum_rule(60_000)
    >>> round(float(weights @ 0.999**n), 9)
    1000.0
    """
    direct = np.arange(min(math.ceil(terms), _DIRECT), dtype=float)
    if terms <= _DIRECT:
        return direct, np.ones_like(direct)
    edges = np.round(_DIRECT * _GROWTH ** np.arange(math.log(terms / _DIRECT, _GROWTH) + 1))
    length, k = np.diff(edges)[:, None], np.arange(1, _NODES)
    # The Jacobi matrix of the polynomials orthogonal on equally spaced points.
    jacobi = np.zeros((len(length), _NODES, _NODES))
    jacobi[:, k, k - 1] = k / 2 * np.sqrt((length**2 - k**2) / (4 * k**2 - 1))
    offsets, vectors = np.linalg.eigh(jacobi)
    nodes = edges[:-1, None] + (length - 1) / 2 + offsets
    weights = length * vectors[:, 0] ** 2
    return np.r_[direct, nodes.ravel()], np.r_[np.ones_like(direct), weights.ravel()]


def powers_less_one(logs: Array, count: int) -> Array:
    """xᵐ − 1 for m = 1, ..., count, a row for each log x, with its digits intact near x = 1.

    Each exponent is split into two parts, so only about 2√count exponentials are needed.

    >>> powers_less_one(np.log([2]), 5).round(9)
    array([[ 1.,  3.,  7., 15., 31.]])
    """
    side = math.isqrt(count) + 1
    exponents = logs[:, None] * np.arange(side)
    fine, coarse = special.expm1(exponents)[:, None, :], special.expm1(side * exponents)[:, :, None]
    return (coarse + (1 + coarse) * fine).reshape(len(logs), -1)[:, 1 : count + 1]
