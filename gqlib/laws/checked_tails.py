"""The two tails of a law: scipy's as far as its density bears them out, and the density's beyond."""

from collections.abc import Callable

import numpy as np

from gqlib.laws.base import MASS_TOLERANCE, MassError
from gqlib.laws.calling import Source
from gqlib.laws.continuous_families import SLOW_TAILS
from gqlib.laws.density_copy import DensityCopy
from gqlib.laws.density_tail import DensityTail
from gqlib.numerics.arrays import Array

_SAME_MASS = 1e-11  # the accuracy of a tail that is added up from the density


class CheckedTails:
    """scipy's `cdf` and `sf` serve from `start` to `stop`, and a table on each side of that.

    The tables add up the `copy` of the density, if there is one. They meet at `centre`.
    """

    def __init__(
        self, source: Source, copy: DensityCopy | None, centre: float, breaks: Array
    ) -> None:
        self._source, self._centre = source, centre
        pdf: Callable[[Array], Array] = copy or source.pdf
        breaks, shift = (copy.joints, copy.shift) if copy else (breaks, 0.0)
        spreads = np.abs(source.quantile(np.array([-1.0, 1.0])) - centre)
        self._lower = DensityTail(pdf, centre, source.low, spreads[0], breaks, shift)
        self._upper = DensityTail(pdf, centre, source.high, spreads[1], breaks, shift)

        self.mass = self._lower.mass + self._upper.mass  # NaN if the density is too rough
        self.is_whole = abs(self.mass - 1) < _SAME_MASS
        has_own = source.has_own("_cdf")
        is_slow = copy is not None or not has_own or type(source.family) in SLOW_TAILS
        self.are_ours = self.is_whole and is_slow
        if self.are_ours:
            self.start = self.stop = centre
        elif has_own:
            self.start = self._trusted_until(source.cdf, self._lower, -np.inf)
            self.stop = self._trusted_until(source.sf, self._upper, np.inf)
        else:  # scipy's own integrals of the density are all that is left
            self.start, self.stop = -np.inf, np.inf

    def _trusted_until(
        self, tail: Callable[[Array], Array], table: DensityTail, end: float
    ) -> float:
        """A table can overrule scipy only if its own mass is right."""
        half = tail(np.array([self._centre]))[0]
        if self.is_whole or abs(table.mass - half) < _SAME_MASS:
            return table.agrees_until(tail)
        return end

    def check_mass(self, name: str) -> None:
        if not self._source.has_own("_cdf") and abs(self.mass - 1) > MASS_TOLERANCE:
            raise MassError(f"{name} must have a density of mass 1, not {self.mass:.10g}")

    @property
    def reach(self) -> float:
        """The log-odds up to which the upper tail is known."""
        return -np.log(self._upper.floor) if np.isfinite(self.stop) else np.inf

    def __call__(self, t: Array) -> tuple[Array, Array]:
        below, above = np.empty((2, *t.shape))
        lower, upper = t < self.start, (t >= self.stop) & (t < np.inf)
        theirs = ~(lower | upper)
        # Below all of the mass, some of scipy's formulas overflow.
        empty = theirs & (t <= self._lower.dies_at) & self.is_whole
        below[empty], above[empty], theirs = 0, 1, theirs & ~empty
        below[theirs], above[theirs] = self._source.cdf(t[theirs]), self._source.sf(t[theirs])
        if lower.any():
            below[lower] = self._lower(t[lower])
            above[lower] = 1 - below[lower]
        if upper.any():
            above[upper] = self._upper(t[upper])
            below[upper] = 1 - above[upper]
        return np.clip(below, 0, 1), np.clip(above, 0, 1)
