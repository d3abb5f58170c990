"""The conditional laws of `MovingAverageQueue`, compressed to a tensor train.

Given the last p innovations, its *history*, an arrival has a law of the number found. There are
nodesᵖ histories, but their laws depend on them through only a few functions. A train builds those
an innovation at a time, newest first: each core makes the functions of j + 1 innovations from the
functions of j. The chain's step is then worked out only at a *skeleton* of as many histories as
there are functions, and interpolated. So the work grows with the ranks, and not like nodesᵖ.

Every function is stored times the square root of its history's probability, and is orthonormal.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import linalg

from gqlib.models.moving_average.departures import Departures, with_arrival
from gqlib.numerics.arrays import Array

_SPARE = 12  # columns of a sketch beyond the rank that it should find
_FEWEST_MIXTURES = 4


@dataclass(frozen=True)
class Innovation:
    """`moves[i][n]` is the transition matrix over piece i of node n, and `root[n]²` its mass."""

    moves: Sequence[Array]
    root: Array

    @classmethod
    def of(cls, departures: Departures, pieces: Array, mass: Array) -> "Innovation":
        distinct, which = np.unique(pieces, axis=0, return_inverse=True)
        moves = [departures.over(piece) for piece in distinct]
        for matrices in moves:
            matrices[matrices < 1e-60] = 0  # subnormal products are very slow
        return cls([moves[i] for i in which.ravel()], np.sqrt(mass))


def _values(cores: Sequence[Array], histories: Array) -> Array:
    """The functions of the last of `cores`, a row for each history."""
    values = np.ones((len(histories), 1))
    for core, nodes in zip(cores, histories.T, strict=True):
        values = np.array([row @ core[:, node] for row, node in zip(values, nodes, strict=True)])
    return values


def _leading(matrix: Array, tolerance: float) -> Array:
    """Orthonormal columns that span those of `matrix` to `tolerance`, or to rounding."""
    vectors, strengths, _ = linalg.svd(matrix, full_matrices=False, check_finite=False)
    return vectors[:, : max(1, (strengths > max(tolerance, 1e-15 * strengths[0])).sum())]


def _pivots(values: Array) -> Array:
    """As many rows as there are functions, from which the rest follow stably."""
    rows = values.reshape(-1, values.shape[-1])
    return linalg.qr(rows.T, mode="r", pivoting=True, check_finite=False)[1][: rows.shape[1]]


@dataclass(frozen=True)
class Train:
    """What an arrival finds, given its history. Each place in that has its own nodes."""

    history: Sequence[Innovation]  # newest first
    cores: Sequence[Array]  # with axes (function of the newer innovations, node, function)
    laws: Array  # a row for each function of the last core, a column for each number present

    @classmethod
    def constant(cls, history: Sequence[Innovation], law: Array) -> "Train":
        return cls(history, [place.root[None, :, None] for place in history], law[None])

    @cached_property
    def _means(self) -> Array:
        """The mean of each function, which is also the constant 1 in terms of the functions."""
        means = np.ones(1)
        for place, core in zip(self.history, self.cores, strict=True):
            means = means @ (place.root @ core)
        return means

    @property
    def law(self) -> Array:
        """The average over all histories."""
        return self._means @ self.laws

    def with_law(self, law: Array) -> "Train":
        """The same, plus the constant that makes `law` the average."""
        one = self._means / (self._means @ self._means)
        return replace(self, laws=self.laws + np.outer(one, law - self.law))

    def scaled(self, factors: Array) -> "Train":
        return replace(self, laws=self.laws * factors)


class Step:
    """From one arrival's train to the next one's, whose history starts with `newest`."""

    def __init__(self, train: Train, newest: Innovation) -> None:
        *kept, oldest = train.history
        self.history, self.cores = [newest, *kept], train.cores[:-1]
        self.moves = [place.moves[i] for i, place in enumerate(self.history)]
        self.ranks = [core.shape[2] for core in train.cores]
        self.size = train.laws.shape[1]
        # One mixture of the older places shows at most as many functions as the last rank.
        self.mixtures = max(_FEWEST_MIXTURES, 3 * max(self.ranks) // self.ranks[-1])
        # The arrival, and the oldest innovation's last piece, after which it is averaged out.
        self.spent = np.zeros((len(train.cores[-1]), self.size))
        for node, matrix in enumerate(oldest.moves[-1]):
            found = train.cores[-1][:, node] @ train.laws
            self.spent += oldest.root[node] * with_arrival(found) @ matrix

    @property
    def work(self) -> float:
        """Roughly how many multiplications `train` needs."""
        total, nodes = 0.0, len(self.history[0].root)
        for place, (newer, rank) in enumerate(pairwise([1, *self.ranks])):
            moving = self.mixtures * self.size * (self.size * (place + 1) + 3 * rank)
            factoring = 30 * (rank + _SPARE) ** 2
            total += newer * nodes * (moving + factoring)
        return total

    def _mixed(self, blend: Callable[[int, int], Array]) -> list[Array]:
        """For each place, the laws with all older places summed over, in several mixtures.

        Each has axes (function of places 1 to this, mixture, number present). For each node at a
        place, `blend(place, count)` has a matrix that makes new mixtures from `count` older ones.
        """
        mixed = [self.spent[:, None]]
        for place in range(len(self.cores), 0, -1):
            core, blends = self.cores[place - 1], blend(place, mixed[0].shape[1])
            total = np.zeros((len(core), blends.shape[1], self.size))
            for node, matrix in enumerate(self.moves[place]):
                older = np.tensordot(core[:, node], mixed[0], 1)
                total += blends[node] @ np.tensordot(older, matrix, 1)
            mixed.insert(0, total)
        return mixed

    def law(self) -> Array:
        """The next arrival's average law, with no error of interpolation."""
        older = self._mixed(lambda place, _: self.history[place].root[:, None, None])[0].ravel()
        return self.history[0].root ** 2 @ (older @ self.moves[0])

    def _along(self, history: Array, laws: Array) -> Array:
        """`laws` after the pieces that the start of a history gives to the gap."""
        matrices = [moves[node] for moves, node in zip(self.moves, history, strict=False)]
        return np.linalg.multi_dot([laws.reshape(-1, laws.shape[-1]), *matrices]).reshape(
            laws.shape
        )

    def _functions(self, histories: Array) -> Array:
        """The last arrival's functions, at the part of each history that it shares."""
        shared = _values(self.cores[: histories.shape[1] - 1], histories[:, 1:])
        return shared * self.history[0].root[histories[:, :1]]

    def _sketch(self, newer: Array, mixed: Array, probes: Array) -> Array:
        """Probes of the next laws, at each history in `newer` followed by each node."""
        place = newer.shape[1]
        if place == 0:
            found = np.multiply.outer(self.history[0].root, mixed[0])[None]
        else:
            functions = np.tensordot(self._functions(newer), self.cores[place - 1], 1)
            found = np.tensordot(functions, mixed, 1)
            for laws, history in zip(found, newer, strict=True):
                laws[:] = self._along(history, laws)
        probed = found.transpose(1, 2, 0, 3) @ (self.moves[place][:, None] @ probes)
        return probed.transpose(2, 0, 1, 3).reshape(len(newer), -1)

    def train(self, scale: Array, tolerance: float, rng: np.random.Generator) -> Train:
        """The next arrival's laws, to `tolerance` of `scale`."""

        def at_random(place: int, count: int) -> Array:
            shape = len(self.moves[place]), self.mixtures, count
            return rng.standard_normal(shape) / np.sqrt(count)

        cores: list[Array] = []
        skeleton = np.empty((1, 0), dtype=int)
        for mixed, moves, rank in zip(self._mixed(at_random), self.moves, self.ranks, strict=True):
            width = (3 * rank // 2 + 2 * _SPARE) // mixed.shape[1] + 1
            probes = rng.standard_normal((mixed.shape[1], self.size, width)) / scale[:, None]
            sketch = self._sketch(skeleton, mixed, probes / np.sqrt(mixed.shape[1] * width))
            known = _values(cores, skeleton)
            coefficients = np.linalg.solve(known, sketch).reshape(len(known) * len(moves), -1)
            cores.append(_leading(coefficients, tolerance).reshape(len(known), len(moves), -1))
            newer, node = np.divmod(_pivots(np.tensordot(known, cores[-1], 1)), len(moves))
            skeleton = np.c_[skeleton[newer], node]

        spent = self._functions(skeleton) @ self.spent
        found = [self._along(history, law) for history, law in zip(skeleton, spent, strict=True)]
        laws = np.linalg.solve(_values(cores, skeleton), np.array(found))
        return Train(self.history, cores, laws).with_law(self.law())
