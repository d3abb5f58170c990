"""Discrete laws with too many values to list, summed on panels of whole numbers."""

import math
from collections.abc import Callable

import numpy as np

from gqlib.laws import power_tail
from gqlib.laws.atomic import MOST_ATOMS, AtomicLaw, check_total
from gqlib.laws.base import OBSERVE_INSTEAD, Law
from gqlib.numerics import whole_panels
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import first_whole

# Distances of panel edges: the first 512 values are taken one by one, and the last is near 1e100.
LADDER = np.r_[0 : 512 : whole_panels.NODES, 2.0 ** np.r_[9:60, 60:333:2]]
_NEGLIGIBLE = 1e-250


def _allowed(mass: Array) -> Array:
    """Far out, a pmf that is made of log-gamma functions keeps only nine digits."""
    return np.clip(1e-14, 1e-11 * mass, 5e-9 * mass) + 1e-20 * _NEGLIGIBLE


class LatticeLaw(Law):
    """The law of K + `shift`, where K is whole, from `low` to `high`, and has a smooth `pmf`.

    `centre` is near the bulk of K, or NaN. `atoms` is the same law as a list, if it fits in one.
    `edges` are in terms of K, and `rest` is the tail past them.
    """

    def __init__(
        self,
        name: str,
        pmf: Callable[[Array], Array],
        support: tuple[float, float],
        shift: float,
        centre: float,
        atoms: AtomicLaw | None = None,
    ) -> None:
        low, high = support
        self.name, self.shift, self.low, self.high = name, shift, low + shift, high + shift
        self._pmf, self._total, self.atoms = pmf, 1.0, atoms
        ladder = self._ladder(low, high, centre if low < centre < high else low)
        self.rest = self._fit_the_rest(ladder[-1])
        self._use(self._checked(whole_panels.refined(pmf, ladder, _allowed)))
        if not self.has_moment(1):
            self.mean = math.inf
            return
        self._total = check_total(name, self._above[0])
        self._use(self.edges)
        self._follow_the_odds()
        values, mass = self._rule(self.edges)
        self.mean = float((values * mass).sum()) + self.rest.moment(1)
        if not self.rest.moment(1) * self.rest.doubt(1) < 1e-10 * self.mean:
            raise AccuracyError(f"the far tail of {name} is out of reach; {OBSERVE_INSTEAD}")

    def _checked(self, edges: Array | None) -> Array:
        if edges is None:
            raise AccuracyError(
                f"{self.name} has over {MOST_ATOMS:,} likely values, and their probabilities are "
                f"too irregular to sum to the stated accuracy; {OBSERVE_INSTEAD}"
            )
        return edges

    def _ladder(self, low: float, high: float, centre: float) -> Array:
        """Edges that step away from `low` and from the centre, for as long as there is mass."""
        near = LADDER[(LADDER >= 512) & (centre - low > LADDER)]
        ladder = np.unique(np.r_[low + LADDER, np.round(centre) + np.r_[-near, 0, near]])
        if math.isfinite(high):
            ladder = np.r_[ladder[ladder <= high], high + 1]
        alive = np.flatnonzero(self._pmf(ladder) > _NEGLIGIBLE)
        return self._checked(ladder[max(alive[0] - 1, 0) : alive[-1] + 2] if len(alive) else None)

    def _fit_the_rest(self, end: float) -> power_tail.PowerTail:
        k = np.ceil(end * np.array([1e-6, 1e-3, 1]))
        sizes = k * self._pmf(k)
        if math.isfinite(self.high) or end < 1e12 or not (sizes > 1e-300 * k).all():
            return power_tail.PowerTail(end + self.shift, 0.0, math.inf, 0.0)
        shape = power_tail.fitted(k + self.shift, np.log(sizes / sizes[-1]), 0.0)
        chance = sizes[-1] / shape.index if shape.index > 0 else 0.0
        return power_tail.PowerTail(shape.start, chance, shape.index, shape.drift)

    def _use(self, edges: Array) -> None:
        self.edges, masses = edges, whole_panels.sums(self.pmf, edges[:-1], edges[1:])
        self._below = np.r_[0, masses.cumsum()]
        self._above = np.r_[masses, self.rest.chance][::-1].cumsum()[::-1]

    def _edge_odds(self) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self._below) - np.log(self._above)

    def _follow_the_odds(self) -> None:
        """Halve panels until the longest of up to 1e10 draws, too, has a smooth law on each."""
        while True:
            lengths = np.diff(self.edges)
            steep = (np.diff(self._edge_odds().clip(-8, 32)) > 1.25) & (
                lengths > whole_panels.NODES
            )
            edges = np.union1d(self.edges, (self.edges[:-1] + lengths // 2)[steep])
            if len(edges) == len(self.edges):
                return
            self._use(edges)

    def pmf(self, k: Array) -> Array:
        """P[K = k]."""
        return self._pmf(k) / self._total

    def count_to(self, t: Array) -> Array:
        """The least k whose value k + shift exceeds `t`, although t − shift is rounded."""
        k = np.round(t - self.shift)
        return k + (k + self.shift <= t)

    def tails(self, t: Array) -> tuple[Array, Array]:
        edges = self.edges
        cuts = np.nan_to_num(self.count_to(t.ravel()).clip(edges[0], edges[-1]), nan=edges[0])
        panel = np.searchsorted(edges, cuts).clip(1, len(edges) - 1) - 1
        below = self._below[panel] + whole_panels.sums(self.pmf, edges[panel], cuts)
        above = self._above[panel + 1] + whole_panels.sums(self.pmf, cuts, edges[panel + 1])
        return below.reshape(t.shape), above.reshape(t.shape) * self.rest.share_beyond(t)

    def quantile(self, x: Array) -> Array:
        after = np.searchsorted(self._edge_odds(), x).clip(1, len(self.edges) - 1)
        short, enough = self.edges[after - 1] - 1, self.edges[after] - 1
        return first_whole(lambda k: self.odds(k + self.shift) < x, short, enough) + self.shift

    def has_moment(self, n: int) -> bool:
        if n < self.rest.index * (1 - 1e-6):
            return True
        if self.rest.drift < 1e-8:
            return False
        raise AccuracyError(f"the far tail of {self.name} is out of reach for moment {n}")

    def _rule(self, edges: Array) -> tuple[Array, Array]:
        k, weights = whole_panels.rule(edges[:-1], edges[1:])
        return k + self.shift, weights * self.pmf(k)

    def rule_for(
        self, terms: Callable[[Array], Array], power: int, *, closely: bool
    ) -> tuple[Array, Array]:
        """Values and the probabilities that they stand for, a row for each panel.

        They give each E[terms(X)] to 1e-11, for terms that grow no faster than tᵖᵒʷᵉʳ. Looking
        `closely` finds narrow pulses in them. Where a bounded law ends, the last row is empty.
        """
        with np.errstate(divide="ignore"):
            size = power * np.log(np.maximum(self.edges + self.shift, 0)) + np.log(self._above)
        edges = self.edges[: np.flatnonzero(size > size.max() - 40)[-1] + 3]
        if closely:
            edges = np.union1d(edges, self.count_to(self.quantile(np.arange(-6, 6, 0.1))))
        found = whole_panels.refined(lambda k: terms(k + self.shift) * self.pmf(k), edges)
        if found is None:
            raise AccuracyError(
                f"{self.name} has over {MOST_ATOMS:,} likely values, so functions of it must be "
                f"smooth between a few jumps; {OBSERVE_INSTEAD}"
            )
        return self._rule(np.r_[found, found[-1]] if found[-1] + self.shift > self.high else found)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """A panel by its mass, then any of its values by rejection: not just the rule's nodes."""
        if self.atoms:
            return self.atoms.sample(size, rng)
        left, lengths = self.edges[:-1], np.diff(self.edges)
        # The nodes resolve the pmf, so between them it cannot rise by half.
        ceilings = 1.5 * self.pmf(whole_panels.rule(left, self.edges[1:])[0]).max(axis=1)
        panels = np.searchsorted(self._below[1:] / self._below[-1], rng.random(size), side="right")
        draws, pending = np.empty(size), np.arange(size)
        while len(pending):
            panel = panels[pending]
            draws[pending] = left[panel] + np.floor(lengths[panel] * rng.random(len(panel)))
            pending = pending[rng.random(len(panel)) * ceilings[panel] >= self.pmf(draws[pending])]
        return draws + self.shift
