"""A discrete distribution of scipy's, as a list of its values or on panels."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from gqlib.laws import calling
from gqlib.laws.atomic import AtomicLaw, listed
from gqlib.laws.base import Law
from gqlib.laws.discrete_families import PMFS
from gqlib.laws.lattice import LatticeLaw
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

_FEW_ATOMS = 5000


def _centre(source: Any) -> float:
    """scipy's mean, if it has a formula: a hint of where the mass is."""
    kind = type(getattr(source, "dist", None))
    adds_up = kind is type(stats.zipfian) or getattr(kind, "_stats", 0) is stats.rv_discrete._stats
    return np.nan if adds_up else float(source.mean())


def _pmf(
    formula: Callable[..., Array], shapes: list[Any], support: tuple[float, float], k: Array
) -> Array:
    chances, inside = np.zeros(k.shape), (support[0] <= k) & (k <= support[1])
    with calling.quietly():
        chances[inside] = calling.evaluate(lambda k: formula(k, *shapes), k[inside])
    return chances


def discrete_law(name: str, source: Any, shapes: list[Any], shift: float) -> Law:
    """`source` is frozen with these `shapes` and `shift`, or is of the newer kind with none."""
    family = getattr(source, "dist", source)
    if hasattr(family, "xk"):
        return AtomicLaw(name, np.maximum(family.xk + shift, 0), family.pk)
    low, high = map(float, family.support(*shapes))
    if formula := PMFS.get(type(family)):
        shapes = [float(shape) for shape in shapes]
    pmf = partial(_pmf, formula or family.pmf, shapes, (low, high))

    atoms = listed(name, pmf, (low, high), shift)
    if atoms is None:
        return LatticeLaw(name, pmf, (low, high), shift, _centre(source) - shift)
    if len(atoms.values) > _FEW_ATOMS:
        with suppress(AccuracyError):  # panels are far quicker, but only a smooth pmf has them
            law = LatticeLaw(name, pmf, (low, high), shift, atoms.mean - shift, atoms)
            if abs(law.mean - atoms.mean) < 1e-12 * atoms.mean:
                return law
    return atoms
