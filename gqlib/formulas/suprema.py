"""The supremum of a function over an interval."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from gqlib.formulas.errors import UndecidedError
from gqlib.formulas.outline import Guide, probe

_GRID = np.sin(np.linspace(0, np.pi / 2, 41)) ** 2  # shares of the interval, crowded at its ends
_OPEN_END = 1e-7  # how far inside an end with no value the function is read
_STILL_RISING = 1e-9  # relative


def _polished(height: Callable[[float], float], left: float, right: float) -> float:
    peak = optimize.minimize_scalar(
        lambda s: -height(s), bounds=(left, right), method="bounded", options={"xatol": 1e-9}
    )
    return -float(peak.fun)


def _on_grid(body: Callable[[Any], Any], low: Any, high: Any) -> tuple[float, Any]:
    """The polished best of the grid, and its place if that is the last on an endless range."""

    def height(s: float) -> float:
        try:
            return float(body(low + float(s / (1 - s) if high == math.inf else s * (high - low))))
        except ZeroDivisionError:
            if s not in (0, 1):
                raise
            return height(abs(s - _OPEN_END))

    grid = _GRID[:-1] if high == math.inf else _GRID
    heights = [height(s) for s in grid]
    best = int(np.argmax(heights))
    found = heights[best]
    if not (grid[best] in (0, 1) and height(abs(grid[best] - 1e-5)) <= found):
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = max(found, _polished(height, *around))
    is_last = high == math.inf and best == len(grid) - 1
    return found, low + float(grid[-1] / (1 - grid[-1])) if is_last else None


def supremum(body: Callable[[Any], Any], low: Any, high: Any, guide: Guide) -> float:
    """Scan a grid and the guide's hints, then polish the best point."""
    if not -math.inf < low <= high:
        raise UndecidedError("a supremum needs a finite lower end, below its upper one")
    found, outermost = _on_grid(body, low, high)

    hints = guide.hints(low, high)
    heights = [float(probe(body, hint.place, hint.is_traced)) or -math.inf for hint in hints]
    if hints and max(heights) > found + _STILL_RISING * abs(found):
        place, width, _ = hints[int(np.argmax(heights))]
        left, right = max(low - place, -2 * width) / width, min(high - place, 2 * width) / width
        found = max(*heights, _polished(lambda s: float(body(place + s * width)), left, right))
        outermost = place if high == math.inf else None
    if outermost is not None:
        beyond = float(probe(body, outermost + 10 * (outermost - low))) or -math.inf
        if beyond > found + _STILL_RISING * abs(found):
            raise UndecidedError("a supremum is still rising where the search ends")
    return found
