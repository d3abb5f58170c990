"""The chain of stage durations, for services with too many values to list."""

import math
import warnings
from abc import abstractmethod
from functools import cached_property

import numpy as np
from scipy import special

from gqlib.laws.continuous import ContinuousLaw, gauss_panels
from gqlib.laws.lattice import LatticeLaw
from gqlib.laws.power_tail import PowerTail
from gqlib.models.gated_infinite_server.chain import DurationChain, sums_around
from gqlib.numerics import whole_panels
from gqlib.numerics.accuracy import AccuracyError, AccuracyWarning
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import HIGHEST_MOMENT, first_whole


class PanelChain(DurationChain):
    """Durations are the nodes of panels between `_edges`. The service's `_rest` lies past them."""

    _edges: Array
    _rest: PowerTail

    @abstractmethod
    def _rule(self, left: Array, right: Array) -> tuple[Array, Array]:
        """Durations and their probabilities on other panels, a row for each."""

    @abstractmethod
    def _position(self, t: Array) -> Array:
        """The edges that part the durations up to `t` from those above."""

    def _cuts(self, t: Array) -> Array:
        return np.clip(self._position(t), self._edges[0], self._edges[-1])

    def moment_beyond(self, n: int) -> float:
        # So far out, a stage is long if any one of its services is.
        rest = self._rest
        if not rest.chance:
            return 0.0
        services, at_edge = self.density(np.array([0, rest.chance]))
        beyond = services * rest.moment(n)
        # The services that `durations` leaves out would make stages larger, in their turn.
        doubt = rest.doubt(n) + abs(1 - at_edge / services) + self.rate * rest.moment(1)
        if not beyond * doubt <= 2e-9 * self._listed_moment(n):
            raise AccuracyError(
                f"the far tail of service is out of reach for moment {n}; "
                "truncate it, or pass observations"
            )
        return float(beyond)

    def between(self, t: Array) -> tuple[Array, Array]:
        cuts, edges = self._cuts(t), self._edges
        edges = np.union1d(cuts, edges[(edges > cuts[0]) & (edges < cuts[-1])])
        durations, mass = self._rule(edges[:-1], edges[1:])
        return durations.ravel(), mass.ravel()

    @cached_property
    def _means(self) -> tuple[Array, Array, float]:
        panels = len(self._edges) - 1
        terms = (self.durations * self.mass).reshape(panels, -1).sum(axis=1)
        return *sums_around(terms), self.moment_beyond(1)

    def split_means(self, w: Array) -> tuple[Array, Array]:
        cuts, edges, (before, after, beyond) = self._cuts(w), self._edges, self._means
        panel = np.searchsorted(edges, cuts).clip(1, len(edges) - 1) - 1
        durations, mass = self._rule(np.r_[edges[panel], cuts], np.r_[cuts, edges[panel + 1]])
        below, above = np.split((durations * mass).sum(axis=1), 2)
        far = beyond * self._rest.share_beyond(w, 1)
        return before[panel] + below + (beyond - far), after[panel + 1] + above + far


class LatticeChain(PanelChain):
    """Durations are a few of the service's values, each of which stands for its neighbours."""

    law: LatticeLaw

    def __init__(self, rate: float, law: LatticeLaw) -> None:
        self._edges, self._rest = law.edges, law.rest
        k, self._weights = (a.ravel() for a in whole_panels.rule(law.edges[:-1], law.edges[1:]))
        self._chances, self._above = law.pmf(k), law.tails(k + law.shift)[1]
        super().__init__(rate, law, k + law.shift)

    def _service_mass(self) -> Array:
        return self._weights * self._chances

    def _next_mass(self, part: slice) -> Array:
        return self._weights[part, None] * self._chance_of(self._chances[part], self._above[part])

    def _rule(self, left: Array, right: Array) -> tuple[Array, Array]:
        k, weights = whole_panels.rule(left, right)
        return k + self.law.shift, weights * self.pmf(k + self.law.shift)

    def _position(self, t: Array) -> Array:
        return self.law.count_to(t)

    def pmf(self, t: Array) -> Array:
        law, k = self.law, np.round(t.ravel() - self.law.shift)
        chances = np.where(k + law.shift == t.ravel(), law.pmf(k), 0)
        return self._mix(self._chance_of, chances, law.tails(t.ravel())[1]).reshape(t.shape)

    def quantile(self, q: Array, upper: bool) -> Array:
        def is_short(k: Array) -> Array:  # by whichever tail keeps its digits
            t, places = np.unique(k + self.law.shift, return_inverse=True)
            if upper:
                return self.sf(t)[places] > q
            return np.where(q > 0.5, self.sf(t)[places] > 1 - q, self.cdf(t)[places] < q)

        last = self._edges - 1
        ends = np.zeros(q.shape), np.full(q.shape, len(last) - 1.0)
        index = first_whole(lambda i: is_short(last[i.astype(int)]), *ends).astype(int)
        return first_whole(is_short, last[index - 1], last[index]) + self.law.shift


class ContinuousChain(PanelChain):
    """Durations are Gauss nodes in the log-odds of the service. Stages hold about `typical`."""

    law: ContinuousLaw

    def __init__(self, rate: float, law: ContinuousLaw, typical: float) -> None:
        power = HIGHEST_MOMENT + 1  # a moment of the wait needs the next one of the duration
        edges = law.edges(math.log(typical) + 8, power)
        with np.errstate(divide="ignore"):
            logs = np.log(law.quantile(edges))
        powers = np.array([1, 2, 5, power])[:, None, None]
        largest = (powers * logs - np.abs(edges)).max(axis=-1, keepdims=True)

        def rough_moments(x: Array, t: Array) -> Array:
            density = 1 + typical / (1 + (typical * special.expit(-x)) ** 2)
            with np.errstate(divide="ignore"):
                return np.exp(powers * np.log(t) - largest) * density

        self._edges = law.refine(edges, rough_moments)
        self._rest = law.rest(self._edges)
        durations, weights = law.rule(self._edges)
        self._weights = weights.ravel()
        self._above = special.expit(-gauss_panels(self._edges[:-1], self._edges[1:])[0]).ravel()
        super().__init__(rate, law, durations.ravel())

    def _service_mass(self) -> Array:
        return self._weights

    def _next_mass(self, part: slice) -> Array:
        return self._weights[part, None] * self._next_density(self._above[part])

    def variance(self) -> float:
        variance = super().variance()
        if (spread := math.sqrt(variance) / self.moment(1)) < 1e-8:
            warnings.warn(
                f"with this service, stages differ by only {spread:.0e} of their length, so "
                "rounding limits the accuracy of their variance",
                AccuracyWarning,
                stacklevel=3,
            )
        return variance

    def _rule(self, left: Array, right: Array) -> tuple[Array, Array]:
        x, weights = gauss_panels(left, right)
        density = self.density(special.expit(-x.ravel())).reshape(x.shape)
        return self.law.quantile(x), weights * density

    def _position(self, t: Array) -> Array:
        return self.law.odds(t)
