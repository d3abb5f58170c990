"""Where a simulator writes its observations."""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike, NDArray

Room = Callable[[str, int, DTypeLike], NDArray]  # an empty array, given a result, length and type


def scratch(name: str, length: int, dtype: DTypeLike) -> NDArray:
    """Room for observations that will not be kept."""
    return np.empty(length, dtype)
