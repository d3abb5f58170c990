"""The arrival stream of `MovingAverageQueue`: its weights, and rules to average over it."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from gqlib.laws.atomic import AtomicLaw
from gqlib.laws.base import Law
from gqlib.laws.continuous import HIGHEST_ODDS, ContinuousLaw
from gqlib.laws.lattice import LatticeLaw
from gqlib.models.moving_average.departures import Departures
from gqlib.numerics import poisson, validation
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array
from gqlib.numerics.gauss import gauss_rule, subset_rule

MOST_WEIGHTS = 12
Weight = float | Callable[[Any], Any]


def checked_weights(weights: Any) -> tuple[Weight, ...]:
    listed = isinstance(weights, Iterable) and not isinstance(weights, str | Mapping | set)
    items = tuple(weights) if listed and getattr(weights, "shape", None) != () else ()
    if not 1 <= len(items) <= MOST_WEIGHTS:
        raise ValueError(
            f"weights must be a list of 1 to {MOST_WEIGHTS} numbers or functions, "
            f"got {validation.shown(weights)}"
        )
    return tuple(
        item if callable(item) else validation.number(f"weights[{i}]", item, 0, 1e12)
        for i, item in enumerate(items)
    )


def _piece(index: int, weight: Weight, u: Array) -> Array:
    if not callable(weight):
        return weight * u
    try:  # on a copy, and to a copy: a function may work in place, or reuse its result
        piece = np.array(weight(u.copy()), dtype=float)
    except (TypeError, ValueError):
        piece = np.empty(0)
    if piece.shape == () and all(weight(end) == piece for end in (u.min(), u.max())):
        piece = np.full(u.shape, piece)
    if piece.shape != u.shape:  # a function written for one number at a time
        piece = np.vectorize(weight, otypes=[float])(u)
    if not (valid := (piece >= 0) & (piece < np.inf)).all():
        raise ValueError(
            f"weights[{index}] must give values in [0, inf), "
            f"but gives {piece[~valid][0]:g} at {u[~valid][0]:g}"
        )
    return piece


class MovingAverageInput:
    """Gaps f₀(Uₙ₊ₚ) + ... + fₚ(Uₙ). `pace` is about the fastest rate at which customers leave."""

    def __init__(self, weights: tuple[Weight, ...], law: Law, pace: float) -> None:
        self.weights, self.law, self.pace = weights, law, pace
        self.linear = not any(map(callable, weights))

    def pieces(self, u: Array) -> Array:
        """fᵢ(u), a row for each weight."""
        return np.array([_piece(i, weight, u) for i, weight in enumerate(self.weights)])

    def _features(self, _: Array, u: Array) -> Array:
        """Functions as rough as anything that the queue's equations ask of an innovation."""
        pieces = self.pieces(u)
        events = self.pace * pieces.sum(axis=0)
        counts = (poisson.pmf(k, events) + 1e-9 for k in (1, 4, 12, 30, 70, 150, 300))
        return np.array([*pieces, np.exp(-events) + 1e-280, *counts])

    def _with_low_tail(self, law: ContinuousLaw, edges: Array) -> Array:
        """More panels below, for as long as they matter to the chance that nobody leaves.

        In light traffic only the very shortest gaps let a queue form.
        """
        while edges[0] > -HIGHEST_ODDS:
            events = self.pace * self.pieces(law.quantile(edges)).sum(axis=0)
            log_chance = (-np.abs(edges) - events).max()
            fewest = events[0] if abs(events[1] - events[0]) < 0.5 else 0  # below the edges
            if edges[0] - fewest < log_chance - 22:
                break
            edges = np.r_[edges[0] - np.array([15.0, 10, 5]), edges]
        return edges

    def _around_steps(self, law: ContinuousLaw, edges: Array) -> Array:
        """Edges around what a close look finds in the weights, such as a narrow pulse."""
        close = np.union1d(edges, np.arange(-6, 6, 0.04))
        refined = law.refine(close, lambda _, u: self.pieces(u))
        rough = np.searchsorted(close, np.setdiff1d(refined, close))
        return np.union1d(
            edges, np.r_[np.setdiff1d(refined, close), close[rough - 1], close[rough]]
        )

    @cached_property
    def fine(self) -> tuple[Array, Array]:
        """Innovations and their probabilities, on a rule that is good to rounding."""
        self.law.check_solvable()
        law, power = self.law, 2 if self.linear else 6
        if isinstance(law, LatticeLaw) and law.atoms and not self.linear:
            law = law.atoms  # a function may tell any value from the next
        if isinstance(law, AtomicLaw):
            return law.values, law.probabilities
        if isinstance(law, LatticeLaw):
            u, mass = law.rule_for(lambda u: self._features(u, u), power, closely=not self.linear)
        else:
            assert isinstance(law, ContinuousLaw)
            edges = self._with_low_tail(law, law.edges(8, power))
            if not self.linear:
                edges = self._around_steps(law, edges)
            u, mass = law.rule(law.refine(edges, self._features))
        share = (self.pieces(u).sum(axis=0) * mass).sum(axis=1)
        if not self.linear and share[-1] > 1e-10 * share.sum():
            raise AccuracyError(
                "weights must give the gaps a mean in (0, inf) that can be computed"
            )
        return u[mass > 0], mass[mass > 0] / mass.sum()

    @cached_property
    def mean_gap(self) -> float:
        if self.linear:
            return float(self.pieces(np.array([self.law.mean])).sum())
        u, mass = self.fine
        return float(self.pieces(u).sum(axis=0) @ mass)

    def coarse(self, nodes: int, departures: Departures) -> tuple[Array, Array]:
        """The same on at most `nodes` values."""
        u, mass = self.fine
        if len(u) <= nodes:
            return u, mass
        return self._gauss(nodes, departures) if self.linear else self._subset(nodes)

    def _subset(self, nodes: int) -> tuple[Array, Array]:
        """Weights that are functions may have kinks, so fit the rule to departures over them."""
        u, mass = self.fine
        rng = np.random.default_rng(nodes)  # so that two rules agree only by being right
        rates = self.pace * rng.random((240, len(self.weights))) ** 1.5
        counts, pieces = np.arange(240)[:, None] ** 3 // 600_000, self.pieces(u)
        chosen, weights = subset_rule(
            lambda points: poisson.pmf(counts, rates @ pieces[:, points]), mass, nodes
        )
        return u[chosen], weights

    def _gauss(self, nodes: int, departures: Departures) -> tuple[Array, Array]:
        """A Gauss rule in log((u + low)/(u + high)), which levels off once a gap empties the queue.

        Plain Gauss rules need very many nodes in light traffic, and none exist for heavy tails.
        """
        u, mass = self.fine
        slopes, stays, least = self.pieces(np.ones(1)).ravel(), departures.stays, u.min()
        low = max(stays[:-1].sum(), stays.min()) / slopes.sum()  # the top may be a long tail
        gentlest = slopes[slopes > 0].min()
        high = stays.sum() * max(2 / slopes.sum(), 0.4 / gentlest)

        # Where every piece empties the queue only the mean matters, so one node serves.
        far = u > max(departures.empty_by / gentlest, least)
        near = u[~far] - least
        levelled = np.log1p(near / low) - np.log1p(near / high)

        # Idle time grows like u. Moving that growth into the masses leaves it level too.
        points, weights = gauss_rule(levelled, mass[~far] * (near + high), nodes - far.any())
        near = np.expm1(points) / (1 / low - np.exp(points) / high)
        points, weights = least + near, weights / (near + high)
        weights *= mass[~far].sum() / weights.sum()
        if rest := mass[far].sum():
            return np.r_[points, u[far] @ mass[far] / rest], np.r_[weights, rest]
        return points, weights

    def tail_ratio(self) -> tuple[float, float]:
        """T and 1 − T, for the root in (0, 1) of T = E exp(−pace·(1 − T)·Σfᵢ(U))."""
        u, mass = self.fine
        events = self.pace * self.pieces(u).sum(axis=0)

        def excess(gap: float) -> float:  # dividing by the gap removes the root T = 1
            return -np.expm1(-gap * events) @ mass / gap - 1

        if excess(1e-12) <= 0:
            raise AccuracyError("the load is too close to 1 for an innovation with so heavy a tail")
        gap = optimize.brentq(excess, 1e-12, 1, xtol=1e-18, rtol=1e-15) if excess(1) < 0 else 1.0
        return float(np.exp(-gap * events) @ mass), gap
