"""A few nodes that stand in for a finely sampled distribution."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, optimize

from gqlib.numerics.arrays import Array

_MOST_POINTS, _GROUPS = 4000, 1000


def gauss_rule(values: Array, mass: Array, nodes: int) -> tuple[Array, Array]:
    """The Gauss rule of a discrete law, by Lanczos's method. It may need fewer `nodes`."""
    basis, diagonal, off_diagonal = [np.sqrt(mass / mass.sum())], [], []
    while True:
        image = values * basis[-1]
        diagonal.append(image @ basis[-1])
        known = np.array(basis)
        for _ in range(2):  # once leaves too much rounding error
            image -= (known @ image) @ known
        length = np.linalg.norm(image)
        if len(basis) == nodes or length <= 1e-13 * np.abs(values).max():
            break
        off_diagonal.append(length)
        basis.append(image / length)
    points, vectors = linalg.eigh_tridiagonal(diagonal, off_diagonal)
    return np.clip(points, values.min(), values.max()), vectors[0] ** 2


def _subset(functions: Array, mass: Array, nodes: int) -> tuple[Array, Array]:
    root = np.sqrt(mass)
    rows = np.vstack([1e3 * root, functions * root])  # the total mass matters most
    _, strengths, vectors = np.linalg.svd(rows, full_matrices=False)
    basis = vectors[:nodes][strengths[:nodes] > 1e-15 * strengths[0]]
    solution, _ = optimize.nnls(basis, basis @ root, maxiter=100 * len(mass))
    chosen = np.flatnonzero(solution)
    weights = solution[chosen] * root[chosen]
    return chosen, weights / weights.sum()


def subset_rule(
    functions: Callable[[Array], Array], mass: Array, nodes: int
) -> tuple[Array, Array]:
    """Indices of at most `nodes` points, and positive weights, that average `functions` well.

    `functions(indices)` has a row of values for each function. They need not be smooth: the rule
    is exact for their leading singular vectors, at about twice the nodes that Gauss would need.
    """
    points = np.arange(len(mass))
    while len(points) > _MOST_POINTS:  # first choose among groups, so that the time stays linear
        groups = np.array_split(np.arange(len(points)), _GROUPS)
        totals = np.array([mass[group].sum() for group in groups])
        means = np.array([functions(points[group]) @ mass[group] for group in groups]).T / totals
        chosen, weights = _subset(means, totals, min(2 * nodes, _GROUPS // 2))
        points = np.concatenate([points[groups[i]] for i in chosen])
        mass = np.concatenate(
            [
                mass[groups[i]] * weight / totals[i]
                for i, weight in zip(chosen, weights, strict=True)
            ]
        )
    chosen, weights = _subset(functions(points), mass, nodes)
    return points[chosen], weights
