"""A quick copy of a slow density, from a thousand or so of its values."""

from collections.abc import Callable

import numpy as np
from scipy import special

from gqlib.numerics import piecewise
from gqlib.numerics.arrays import Array

_FLOOR = -690.0  # the log of a density that counts as 0
_FAINT = -250.0  # and of one too small to be cut off on purpose
_STEPS = 2.0 ** np.arange(-2, 9)


class DensityCopy:
    """The log of `pdf`, interpolated in y = log((t − low) / (high − t)), or in log(t − low).

    There a power at either end is a straight line. `knots` are where the density is known not to
    be smooth, and `joints` are where the copy's pieces meet. It has none if `pdf` is too noisy.
    `pdf` subtracts `shift` from its argument, which adds to the rounding.
    """

    def __init__(
        self,
        pdf: Callable[[Array], Array],
        support: tuple[float, float],
        centre: float,
        knots: Array,
        shift: float,
    ) -> None:
        self._pdf, (self._low, self._high), self.shift = pdf, support, abs(shift)
        start = float(self._stretched(np.array(centre)))
        # As near to the ends as rounding allows, and as far as any tail is followed.
        nearest = max(2e-15 * (self._low + self.shift), 1e-60 * (centre - self._low))
        farthest = min(self._high * (1 - 2e-15), 1e102)
        ends = self._stretched(np.array([self._low + nearest, farthest]))
        edges = np.r_[start, self._outwards(start, ends[0]), self._outwards(start, ends[1])]
        known = self._stretched(knots)
        edges = np.union1d(edges, known[(known > edges.min()) & (known < edges.max())])
        self._table = piecewise.interpolant(self._log_density, edges, self._allowed)
        del self._pdf  # it may be a closure, which could not be pickled
        self.joints = self._value(self._table.x) if self._table else np.empty(0)

    def _stretched(self, t: Array) -> Array:
        return np.log(t - self._low) - (np.log(self._high - t) if self._high < np.inf else 0)

    def _value(self, y: Array) -> Array:
        if np.isinf(self._high):
            return self._low + np.exp(y)
        distance = (self._high - self._low) * special.expit(-np.abs(y))
        return np.where(y < 0, self._low + distance, self._high - distance)

    def _log_density(self, y: Array) -> Array:
        return np.fmax(np.log(self._pdf(self._value(y))), _FLOOR)

    def _outwards(self, start: float, end: float, floor: float = _FLOOR) -> Array:
        """Edges from `start` towards `end`, up to where the density dies out."""
        y = np.r_[start, start + np.sign(end - start) * _STEPS[abs(end - start) > _STEPS], end]
        last = np.flatnonzero(self._log_density(y) > floor).max(initial=0)
        if last == len(y) - 1:
            return y
        (alive, dead), least = y[last : last + 2], np.inf
        for _ in range(50):  # a piece that reached past that point would have a kink
            middle = (alive + dead) / 2
            size = self._log_density(np.array([middle]))[0]
            alive, dead, least = (middle, dead, size) if size > floor else (alive, middle, least)
            if least < floor + 25:
                break
            if least < _FAINT and floor == _FLOOR and abs(dead - alive) < 1e-3 * abs(alive - start):
                # Some factor of the density underflows first, and is ragged before it does.
                return self._outwards(start, end, least + 80)
        return np.r_[y[: last + 1], alive]

    def _allowed(self, y: Array, logs: Array) -> Array:
        t = self._value(y)
        slope = np.ptp(logs, axis=1, keepdims=True) / np.ptp(y, axis=1, keepdims=True)
        # The rounding of t, as it shows in y.
        rounding = 2e-16 * (t + self.shift) / np.minimum(t - self._low, self._high - t)
        return 1e-12 + 1e-14 * np.abs(logs) + slope * rounding

    def __call__(self, t: Array) -> Array:
        assert self._table
        logs = self._table(self._stretched(t), extrapolate=False)
        return np.where(logs > _FLOOR + 1, np.exp(logs), 0.0)
