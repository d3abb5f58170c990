"""Gauss's rule on panels that are split until it can be trusted."""

from collections.abc import Callable

import numpy as np
from scipy import special

from gqlib.numerics.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_LOBATTO = np.r_[-1, special.roots_jacobi(11, 1, 1)[0], 1]
_LOBATTO_WEIGHTS = 2 / (13 * 12 * special.eval_legendre(12, _LOBATTO) ** 2)
_CUT = 0.47  # off-centre, so that a kink at a panel's middle cannot hide by symmetry
_CHECK = np.r_[_CUT * (1 + _LOBATTO) - 1, (1 - _CUT) * (_LOBATTO - 1) + 1]
_CHECK_WEIGHTS = np.r_[_CUT * _LOBATTO_WEIGHTS, (1 - _CUT) * _LOBATTO_WEIGHTS]


def gauss(left: Array, right: Array) -> tuple[Array, Array]:
    """Nodes and their weights, a row for each panel."""
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (1 + _NODES), half * _WEIGHTS


def integrals(function: Callable[[Array], Array], left: Array, right: Array) -> Array:
    """The integral over each panel."""
    nodes, weights = gauss(left, right)
    return (function(nodes) * weights).sum(axis=-1)


def refined(
    function: Callable[[Array], Array],
    edges: Array,
    allowed: Callable[[Array, Array, Array], Array] | None = None,
    inset: float = 0.0,
    most_splits: int = 4000,
) -> Array | None:
    """`edges`, with more wherever Gauss's rule fails; None if that takes too many.

    `function` may stack several integrands. A panel may err by `allowed(left, right, integral)`,
    or else by 1e-12 of the whole. Gauss's nodes miss a jump near an edge, so the check is
    Lobatto's rule, which looks at the ends: `inset` inside them, since a jump on an edge is fine.
    """
    left, right, most = edges[:-1], edges[1:], len(edges) + most_splits
    limit = None
    while len(edges) < most:
        half = (right - left)[:, None] / 2
        nodes = left[:, None] + half * (1 + np.r_[_NODES, _CHECK])
        margin = np.minimum(inset + 1e-15 * np.abs(nodes), half / 100)
        values = function(np.clip(nodes, left[:, None] + margin, right[:, None] - margin)) * half
        if not np.isfinite(values).all():
            return None
        whole, check = values[..., :12] @ _WEIGHTS, values[..., 12:] @ _CHECK_WEIGHTS
        if allowed:
            limit = allowed(left, right, whole)
        elif limit is None:
            limit = 1e-12 * np.maximum(np.abs(whole), np.abs(check)).sum(axis=-1, keepdims=True)
        cut = left + _CUT * (right - left)
        # The nodes themselves are rounded, which shows where the function is very steep.
        jitter = (inset / 250 + 2e-15 * np.abs(right)) * np.ptp(values, axis=-1) / half[:, 0]
        rough = np.atleast_2d(np.abs(whole - check) > limit + jitter).any(axis=0)
        rough &= (left < cut) & (cut < right)
        if not rough.any():
            return edges
        edges = np.union1d(edges, cut[rough])
        left, right = np.r_[left[rough], cut[rough]], np.r_[cut[rough], right[rough]]
    return None
