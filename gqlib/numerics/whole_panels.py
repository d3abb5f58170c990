"""Sums over runs of whole numbers, each from a few of its terms, as `panels` does for integrals.

A panel runs from `left` up to, but without, `right`.
"""

from collections.abc import Callable

import numpy as np

from gqlib.numerics.arrays import Array

NODES = 16
_CUT = 0.47  # off-centre, so that the two parts share no symmetry with the whole
_MOST_SPLITS = 2000


def _lobatto(length: Array) -> tuple[Array, Array]:
    """Lobatto's rule for sums, moved to whole numbers: a pmf has no values between them."""
    k, end = np.arange(1, NODES), (1 - 1 / length) / 2
    # The recurrence of the polynomials orthogonal on equally spaced points in (−½, ½).
    steps = k / 2 * np.sqrt((1 - (k / length) ** 2) / (4 * k**2 - 1))
    ratio = end[:, 0]
    for step in steps.T[:-1]:
        ratio = end[:, 0] - step**2 / ratio
    jacobi = np.zeros((len(length), NODES, NODES))
    jacobi[:, k, k - 1] = steps
    jacobi[:, -1, -2] = np.sqrt(end[:, 0] * ratio)  # makes both ends nodes
    offsets = np.round((np.linalg.eigvalsh(jacobi) + end) * length)
    offsets[:, 0], offsets[:, -1] = 0, length[:, 0] - 1

    x = offsets / length - end
    basis = [np.ones_like(x), x / steps[:, :1]]
    for j in range(1, NODES - 1):
        basis.append((x * basis[-1] - steps[:, j - 1, None] * basis[-2]) / steps[:, j, None])
    return offsets, length * np.linalg.inv(np.stack(basis, axis=1))[:, :, 0]


def rule(left: Array, right: Array) -> tuple[Array, Array]:
    """Whole nodes and their weights, a row for each panel. A short one is padded with weight 0.

    >>> k, weights = rule(np.array([1.0]), np.array([1001.0]))
    >>> round(float((weights * k**3).sum()))
    250500250000
    """
    lengths, index = np.unique(right - left, return_inverse=True)
    first = np.arange(NODES, dtype=float)
    offsets = np.minimum(first, np.maximum(lengths[:, None] - 1, 0))
    weights = (first < lengths[:, None]).astype(float)
    if (long := lengths > NODES).any():
        offsets[long], weights[long] = _lobatto(lengths[long, None])
    return left[:, None] + offsets[index], weights[index]


def sums(function: Callable[[Array], Array], left: Array, right: Array) -> Array:
    """The sum over each panel."""
    nodes, weights = rule(left, right)
    return (function(nodes) * weights).sum(axis=-1)


def refined(
    function: Callable[[Array], Array],
    edges: Array,
    allowed: Callable[[Array], Array] | None = None,
) -> Array | None:
    """`edges`, with more wherever the rule fails; None if that takes too many.

    `function` may stack several terms. A panel may err by `allowed(its sum)`, or else by 1e-12
    of the whole.
    """
    left, right, most = edges[:-1], edges[1:], len(edges) + _MOST_SPLITS
    whole = sums(function, left, right)
    limit = 1e-12 * np.abs(whole).sum(axis=-1, keepdims=True)
    while len(edges) < most:
        cut = left + np.round(_CUT * (right - left))
        left, right = np.r_[left, cut], np.r_[cut, right]
        parts = sums(function, left, right)
        if not np.isfinite(parts).all():
            return None
        error = np.abs(sum(np.split(parts, 2, axis=-1)) - whole)
        rough = np.atleast_2d(error > (allowed(whole) if allowed else limit)).any(axis=0)
        if not rough.any():
            return edges
        edges, again = np.union1d(edges, cut[rough]), np.r_[rough, rough]
        left, right, whole = left[again], right[again], parts[..., again]
    return None
