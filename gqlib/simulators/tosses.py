"""Cheap uniform numbers, for the coin tosses of the innermost loops.

This is the SplitMix64 generator, seeded afresh from NumPy's for every stretch of a run. Its state
only counts, so a processor can make several tosses at once. Numba's cache does not notice edits
here: delete `__pycache__` after changing it.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

BATCH = 512  # small enough to stay in the fastest cache


@register_jitable
def new_coin(rng: np.random.Generator) -> Any:
    return np.uint64(rng.random() * 2.0**53) << np.uint64(11) | np.uint64(rng.random() * 2048)


@register_jitable(inline="always")
def toss(coin: Any) -> tuple[Any, float]:
    """The coin's next state, and a number uniform on [0, 1)."""
    coin += np.uint64(0x9E3779B97F4A7C15)
    bits = (coin ^ (coin >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return coin, float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@register_jitable
def refill(tosses: NDArray, coin: Any) -> Any:
    """Fill `tosses`, and give the coin's next state."""
    for i in range(len(tosses)):
        coin, tosses[i] = toss(coin)
    return coin
