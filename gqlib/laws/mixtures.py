"""Laws that pick one of several others at random."""

from collections.abc import Sequence

import numpy as np

from gqlib.laws.atomic import MOST_ATOMS, AtomicLaw
from gqlib.laws.base import OBSERVE_INSTEAD, Law
from gqlib.laws.continuous import ContinuousLaw
from gqlib.laws.lattice import LatticeLaw
from gqlib.numerics.arrays import Array


class MixtureLaw(ContinuousLaw):
    """Continuous `parts`, with the chance of each."""

    def __init__(self, name: str, parts: Sequence[ContinuousLaw], chances: Array) -> None:
        self.name, self.parts, self.chances = name, parts, chances
        self.low, self.high = min(p.low for p in parts), max(p.high for p in parts)
        self.mean = self.centre = float(chances @ [part.mean for part in parts])
        ends = np.concatenate([[part.low, part.high, *part.breaks] for part in parts])
        self.breaks = ends[np.isfinite(ends)]

    def pdf(self, t: Array) -> Array:
        return np.tensordot(self.chances, [part.pdf(t) for part in self.parts], 1)

    def tails(self, t: Array) -> tuple[Array, Array]:
        below, above = np.tensordot(self.chances, [part.tails(t) for part in self.parts], 1)
        return below, above

    def has_moment(self, n: int) -> bool:
        return all(part.has_moment(n) for part in self.parts)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        draws, picked = np.empty(size), rng.choice(len(self.parts), size, p=self.chances)
        for index, part in enumerate(self.parts):
            draws[picked == index] = part.sample(int((picked == index).sum()), rng)
        return draws


def mixed(name: str, parts: Sequence[Law], chances: Array) -> Law:
    """The mixture of laws that are all continuous, or all discrete."""
    continuous = [part for part in parts if isinstance(part, ContinuousLaw)]
    lists = [part.atoms if isinstance(part, LatticeLaw) else part for part in parts]
    atomic = [part for part in lists if isinstance(part, AtomicLaw)]
    if 0 < len(continuous) < len(parts):
        raise ValueError(f"{name} must mix laws that are all continuous, or all discrete")
    if continuous:
        return MixtureLaw(name, continuous, chances)
    if len(atomic) < len(parts):
        raise ValueError(
            f"{name} can mix discrete laws only of up to {MOST_ATOMS:,} likely values each; "
            f"{OBSERVE_INSTEAD}"
        )
    values, index = np.unique(np.concatenate([p.values for p in atomic]), return_inverse=True)
    shares = np.concatenate([c * p.probabilities for c, p in zip(chances, atomic, strict=True)])
    endless = any(part.endless for part in atomic)
    return AtomicLaw(name, values, np.bincount(index, shares), endless=endless)
