"""Ever better solutions of `MovingAverageQueue`'s chain, until one is good enough.

Each method yields its solutions with their estimated errors, and ends when its work is used up.
The solutions do not depend on `rtol`, so the accuracy that a refusal names can be had by asking.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gqlib.models.moving_average import chain
from gqlib.models.moving_average.departures import Departures
from gqlib.models.moving_average.input import MovingAverageInput
from gqlib.models.moving_average.train import Innovation, Step, Train
from gqlib.numerics.arrays import Array

Solutions = Iterator[tuple[Array, float]]

FLOOR = 1e-13  # smaller probabilities need only absolute accuracy, rtol times this
_NODES = (8, 10, 13, 16, 20, 25, 31, 38, 48, 62, 80, 105, 140, 190, 260)
_LITTLE_WORK, _MOST_WORK = 1e10, 2.5e10  # of one listed chain; 1e10 takes about a second
_SURE_TRAIN_WORK, _MOST_TRAIN_WORK = 2e11, 2e13  # in all; the first is spent even without hope
_MOST_ENTRIES = 1.1e8  # in the transition matrices of one innovation
_MOST_CYCLES = 25

# The error that is claimed. A solution is accepted when this is below rtol.
_SAFETY = 2  # times the change between two listed chains, or the rest of a geometric series
_STEEP_FALL = 5  # if a change is this many times smaller than the last, the next is smaller still
_CREDIBLE_FALL = 30  # a steeper fall may be luck
_SLOWEST_RATIO = 0.9  # of successive changes, when they fall more slowly or not at all

# How finely a train is kept. These decide how fast the errors fall, and not what is claimed.
_FIRST_TOLERANCE = 1e-2
_TOLERANCE_BELOW_CHANGE = 100
_LEAST_TIGHTENING, _MOST_TIGHTENING = 4, 20  # of the tolerance, in one cycle
_CYCLE_GROWTH = 10  # errors add up over a cycle, so a state's unit shrinks at least so much
_STALLED_FALL = 20  # two cycles that gain less than this call for many more nodes
_RULE_BELOW_CHANGE = 3  # as does a rule whose own error is not this far below the change
_USABLE_RULE = 0.1  # no train starts on a rule that still moves a renewal queue by more
_LARGEST_CORRECTION = 10  # by which a probability is scaled in one cycle
_NOISE = FLOOR / 1000


def _distance(one: Array, other: Array) -> float:
    return float((np.abs(one - other) / other.clip(FLOOR)).max())


def _remaining_error(earlier: float, latest: float) -> float:
    """A cautious guess from the last two changes, which usually fall tenfold."""
    if latest < earlier / _STEEP_FALL:
        return max(latest, earlier / _CREDIBLE_FALL)
    ratio = min(latest / earlier, _SLOWEST_RATIO) if earlier else _SLOWEST_RATIO
    return latest * max(1, _SAFETY * ratio / (1 - ratio))


def _scale(train: Train) -> Array:
    """The unit in which each state's conditional probabilities must be accurate.

    A rare state may be reached only in rare histories. Those must then be accurate in the common
    states too, from which it is reached, so every unit shrinks by the worst such concentration.
    """
    law = train.law.clip(FLOOR)
    spread = np.maximum(np.linalg.norm(train.laws, axis=0), law)  # root mean square over histories
    return spread / max((spread / law).max(), _CYCLE_GROWTH)


def _corrected(train: Train, renewal: Array, renewal_law: Array) -> Train:
    """The train with its slow errors removed. They die away as in the chain `renewal`."""
    law, scale = train.law, train.law.clip(FLOOR)
    residual = Step(train, train.history[0]).law() - law
    change = residual + (residual / scale) @ chain.settling(renewal, renewal_law, scale) * scale
    # Scaling keeps the dependence on the history; far below the floor, that is only noise.
    factors = (1 + change / law.clip(_NOISE)).clip(1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION)
    train = train.scaled(factors).with_law(np.maximum(law + change, law / _LARGEST_CORRECTION))
    return train.scaled(1 / train.law[:-1].sum())


@dataclass(frozen=True)
class Solver:
    """`finish` turns a law of the chain into the numbers whose errors count."""

    stream: MovingAverageInput
    departures: Departures
    finish: Callable[[Array], Array]
    rtol: float

    @property
    def _order(self) -> int:
        return len(self.stream.weights) - 1

    def _rule(self, nodes: int) -> tuple[Array, Array]:
        u, mass = self.stream.coarse(nodes, self.departures)
        return self.stream.pieces(u), mass

    def _work(self, nodes: int) -> float:
        return chain.work(self.departures.size, self._order, nodes)

    def listed(self, most_work: float) -> Solutions:
        """List every history, on more and more nodes."""
        exact = len(self.stream.fine[0])
        ladder = [nodes for nodes in _NODES if nodes < exact] + [exact]
        if self._order < 2 and self._work(exact) < _LITTLE_WORK:
            ladder = [exact]
        ladder = [nodes for nodes in ladder if self._work(nodes) < most_work]

        before = None
        for nodes in ladder:
            seen = self.finish(chain.seen_by_arrivals(self.departures, *self._rule(nodes)))
            if nodes == exact:
                yield seen, 0.0
            elif before is not None:
                yield seen, _SAFETY * _distance(before, seen)
            before = seen

    def _hopeless(self, spent: float, step_work: float, change: float) -> bool:
        """Whether the work would run out, even if each cycle gained tenfold and cost no more."""
        cycles = max(math.log10(max(change, self.rtol) / self.rtol) - 1, 0)
        needed = spent + cycles * self._order * step_work
        return spent > _SURE_TRAIN_WORK and needed > _MOST_TRAIN_WORK

    def compressed(self) -> Solutions:
        """Hold the histories in a train. Each cycle has more nodes, and a finer tolerance."""
        rng = np.random.default_rng(0)
        nodes, tolerance, work = _NODES[0], _FIRST_TOLERANCE, 0.0
        rough = chain.stationary(chain.all_at_once(self.departures, *self._rule(nodes)))
        train, seen = None, self.finish(rough)
        changes, rule_change = [1.0], 1.0
        while len(changes) <= _MOST_CYCLES and nodes < _NODES[-1]:
            stalled = len(changes) > 3 and changes[-1] > changes[-3] / _STALLED_FALL
            too_coarse = rule_change > changes[-1] / _RULE_BELOW_CHANGE
            nodes += max(2, nodes // 5) if stalled or too_coarse else 2
            pieces, mass = self._rule(nodes)
            if len(np.unique(pieces, axis=0)) * len(mass) * self.departures.size**2 > _MOST_ENTRIES:
                return

            # A renewal queue with the same tail is cheap, and shows when a rule is too coarse.
            renewal = chain.all_at_once(self.departures, pieces, mass)
            rougher, rough = rough, chain.stationary(renewal)
            rule_change = _distance(self.finish(rougher), self.finish(rough))
            if train is None and rule_change > _USABLE_RULE:
                continue

            newest = Innovation.of(self.departures, pieces, mass)
            train = train or Train.constant([newest] * self._order, rough)
            for _ in range(self._order):  # until every place in the history has the new nodes
                step = Step(train, newest)
                work += step.work
                if self._hopeless(work, step.work, changes[-1]):
                    return
                train = step.train(_scale(train), tolerance, rng)
            train = _corrected(train, renewal, rough)

            before, seen = seen, self.finish(np.abs(train.law))  # noise, far below the floor
            changes.append(_distance(before, seen))
            if len(changes) > 2:
                yield seen, _remaining_error(*changes[-2:])
            limits = tolerance / _MOST_TIGHTENING, tolerance / _LEAST_TIGHTENING
            tolerance = float(np.clip(changes[-1] / _TOLERANCE_BELOW_CHANGE, *limits))

    def solutions(self) -> Solutions:
        """The methods in turn, the quicker first."""
        if self._order < 2:
            return self.listed(_MOST_WORK)
        return itertools.chain(
            self.listed(_LITTLE_WORK / 10), self.compressed(), self.listed(_MOST_WORK)
        )
