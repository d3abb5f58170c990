"""One tail of a law, added up from its density.

Many of scipy's families find a small tail as one minus the other, which leaves no digits.
"""

from collections.abc import Callable

import numpy as np

from gqlib.numerics import panels
from gqlib.numerics.arrays import Array

_TINY = 1e-290
_ROUNDING = 2e-15  # of a value, and so of the tail there, in units of value × density


class DensityTail:
    """The mass between a point and `end`, for points from `centre` to `end`.

    `spread` is a typical distance from the centre. If the density cannot be integrated, `mass`
    is NaN. Inside, a point t is held as y = ±t, which rises towards the end.
    The density has underflowed from `dies_at` on. Points are rounded as if they were larger by `shift`.
    """

    def __init__(
        self,
        pdf: Callable[[Array], Array],
        centre: float,
        end: float,
        spread: float,
        breaks: Array,
        shift: float,
    ) -> None:
        self._pdf, self._sign = pdf, 1 if end > centre else -1
        self._start, self._end = self._sign * centre, self._sign * end
        self._shift = shift
        self.mass, self.floor, self.dies_at = np.nan, 0.0, self._sign * np.inf
        ladder = self._ladder(spread)
        alive = np.flatnonzero(self._density(ladder) > _TINY)
        if len(alive) < 3:
            return
        if alive[-1] + 1 < len(ladder):
            self.dies_at = self._sign * ladder[alive[-1] + 1]
        ladder = ladder[: alive[-1] + 1]
        self._fit_the_rest(ladder[-2:])
        known = self._sign * breaks
        ladder = np.union1d(ladder, known[(known > ladder[0]) & (known < ladder[-1])])
        rough = self._beyond_each(ladder)

        def allowed(left: Array, right: Array, integral: Array) -> Array:
            further = rough[np.searchsorted(ladder, right)]
            rounding = _ROUNDING * (np.abs(right) + shift) / (right - left)
            return 1e-12 * (further + integral) + rounding * integral + _TINY

        # Give up early on a noisy density, such as a difference quotient of the cdf.
        edges = panels.refined(self._density, ladder, allowed, most_splits=400)
        if edges is not None and np.isfinite(self._rest):
            self._edges, self._beyond = edges, self._beyond_each(edges)
            self.mass = self._beyond[0]
            if np.isinf(end):
                self.floor = max(1e9 * self._rest, _TINY)  # below this, the fitted rest matters

    def _density(self, y: Array) -> Array:
        return np.nan_to_num(self._pdf(self._sign * y), nan=0.0, posinf=0.0)

    def _ladder(self, spread: float) -> Array:
        """Points that step away from the centre, and then close in on a finite end."""
        steps = spread * np.r_[0, 1.25 ** np.arange(-10, 31), 2.0 ** np.arange(10, 400)]
        if np.isinf(self._end):
            return np.unique(self._start + steps[steps < 1e101])
        width = self._end - self._start
        left = width * 0.5 ** np.r_[np.arange(1, 8, 0.25), np.arange(8, 130)]
        near_end = self._end - left[left > 1e-14 * (abs(self._end) + self._shift)]
        return np.union1d(self._start + steps[steps < width / 2], near_end)

    def _distance(self, y: Array) -> Array:
        return y - self._start if np.isinf(self._end) else self._end - y

    def _fit_the_rest(self, last_two: Array) -> None:
        """Past the ladder, take the tail for a power of the distance."""
        distance = self._distance(last_two)
        size = self._density(last_two) * distance
        self._power = np.log(size[1] / size[0]) / np.log(distance[1] / distance[0])
        if np.isinf(self._end):
            self._rest = size[1] / -self._power if self._power < 0 else np.nan
        else:
            self._power = self._power if 0 < self._power < np.inf else 1.0
            self._rest = size[1] / self._power

    def _beyond_each(self, edges: Array) -> Array:
        masses = panels.integrals(self._density, edges[:-1], edges[1:])
        return np.cumsum(np.r_[masses, self._rest][::-1])[::-1]

    def __call__(self, t: Array) -> Array:
        y, edges = np.minimum(self._sign * t, self._end), self._edges
        after = np.searchsorted(edges, y).clip(max=len(edges) - 1)
        within = panels.integrals(self._density, np.minimum(y, edges[-1]), edges[after])
        fitted = self._rest * (self._distance(y) / self._distance(edges[-1])) ** self._power
        return np.where(y > edges[-1], fitted, self._beyond[after] + within)

    def agrees_until(self, tail: Callable[[Array], Array]) -> float:
        """The point beyond which another function for this tail stops agreeing; ±inf if none."""
        edges, beyond = self._edges, self._beyond
        slack = 1e-11 * beyond + 10 * _ROUNDING * np.abs(edges) * self._density(edges)
        wrong = ~(np.abs(tail(self._sign * edges) - beyond) <= slack + 2 * self._rest)
        wrong &= beyond > self.floor
        return self._sign * (edges[max(wrong.argmax() - 2, 0)] if wrong.any() else np.inf)
