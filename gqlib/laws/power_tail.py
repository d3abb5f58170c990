"""What is left of a law past the last point at which it is integrated or summed."""

import math
from dataclasses import dataclass

import numpy as np

from gqlib.numerics.arrays import Array


@dataclass(frozen=True)
class PowerTail:
    """P[X > t] = `chance` · (t / `start`)^(−`index`), for t from `start`.

    The index moved by `drift` for each unit of log t before; a true power has none.
    """

    start: float
    chance: float
    index: float
    drift: float

    def share_beyond(self, t: Array, n: int = 0) -> Array:
        """The part of `moment(n)` that comes from values above `t`."""
        return np.maximum(t / self.start, 1) ** min(n - self.index, 0)

    def moment(self, n: int) -> float:
        """E[Xⁿ; X > start]."""
        if not self.chance:
            return 0.0
        if n >= self.index:
            return math.inf
        with np.errstate(over="ignore"):
            size = float(np.exp(math.log(self.chance) + n * math.log(self.start)))
        return size / (1 - n / self.index)

    def doubt(self, n: int) -> float:
        """The relative error of `moment(n)`, if the index goes on drifting or is off by rounding."""
        margin = self.index - n
        return self.drift / margin**2 + 1e-14 / margin if margin > 0 else math.inf


def fitted(t: Array, log_tail: Array, chance: float) -> PowerTail:
    """The tail from the last of three rising values, given log P[X > t] up to a constant."""
    widths = np.log(t[1:] / t[:-1])
    earlier, last = -np.diff(log_tail) / widths
    return PowerTail(float(t[-1]), chance, float(last), float(abs(last - earlier) / widths.mean()))
