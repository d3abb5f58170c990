"""A few points whose values give those of a smooth function at many."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from gqlib.numerics.arrays import Array

_POINTS = 14  # gives eˣ on [−1.5, 1.5] to 1e-12
_NODES = chebyshev.chebpts1(_POINTS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))


def stand_ins(values: Array, groups: Array) -> tuple[Array, sparse.csr_array]:
    """Points and a matrix with f(values) ≈ matrix @ f(points), if f is smooth within each group.

    `groups` labels the values in runs. A small group stands for itself, and a large one gets
    Chebyshev's points.
    """
    points, matrices = [], []
    starts = np.r_[0, np.flatnonzero(np.diff(groups)) + 1]
    is_large = np.diff(np.r_[starts, len(values)]) > _POINTS
    kept = is_large | np.r_[True, is_large[:-1]]  # small groups in a row are handled as one
    for group, large in zip(np.split(values, starts[kept][1:]), is_large[kept], strict=True):
        low, half = group.min(), np.ptp(group) / 2
        if large and half > 0:
            points.append(low + half * (1 + _NODES))
            basis = chebyshev.chebvander((group - low) / half - 1, _POINTS - 1)
            matrices.append(sparse.csr_array(basis @ _TO_SERIES))
        else:
            distinct, index = np.unique(group, return_inverse=True)
            points.append(distinct)
            matrices.append(sparse.eye_array(len(distinct), format="csr")[index])
    return np.concatenate(points), sparse.csr_array(sparse.block_diag(matrices, format="csr"))
