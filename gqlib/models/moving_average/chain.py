"""The Markov chain behind `MovingAverageQueue`, for an innovation with finitely many values.

A gap is a sum of pieces f₀(Uₙ), f₁(Uₙ₋₁), ..., and letting customers depart for a sum of times is
the same as letting them depart for each time in turn. So a gap can be applied a piece at a time,
and an innovation can be averaged out as soon as its last piece is used.

The chain's state is (last p − 1 innovations, number present), taken just before the newest
innovation's piece of a gap. One more column carries the time spent empty in that gap.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import linalg as sparse_linalg

from gqlib.models.moving_average.departures import TERMS, Departures, after_arrival
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array

_SMALLEST = 1e-25  # probabilities keep their relative accuracy down to here


def stationary(matrix: Array) -> Array:
    """The stationary row of a chain that rises one state at a time, from flows across cuts."""
    down = np.cumsum(matrix[:-1, :-1], axis=1)
    law = np.zeros(len(matrix))
    law[-2] = 1
    for state in range(len(matrix) - 3, -1, -1):
        inflow = law[state + 1 : -1] @ down[state + 1 :, state]
        law *= max(matrix[state, state + 1], 1e-250)
        law[state] = inflow
        law /= law.sum()
    law[-1] = law @ matrix[:, -1]
    return law


def _first_order(departures: Departures, pieces: Array, mass: Array) -> tuple[Array, Array]:
    """The transition matrix when all older pieces act at once, and the mean newest piece."""
    step, newest = np.zeros((2, departures.size, departures.size))
    blocks = len(mass) * departures.size**2 // 2_000_000 + 1
    for block in np.array_split(np.arange(len(mass)), min(blocks, len(mass))):
        first = departures.over(pieces[0, block]) * mass[block, None, None]
        newest += first.sum(axis=0)
        if len(pieces) > 1:
            rest = after_arrival(departures.over(pieces[1:, block].sum(axis=0)))
            step += (first @ rest).sum(axis=0)
    if len(pieces) == 1:
        step = newest @ after_arrival(np.eye(departures.size)[None])[0]
    return step, newest


def all_at_once(departures: Departures, pieces: Array, mass: Array) -> Array:
    """The transition matrix of a renewal queue with the same tail: a gap is one innovation's pieces."""
    gaps = np.tensordot(mass, departures.over(pieces.sum(axis=0)), 1)
    return after_arrival(gaps[None])[0]


def _sweeper(departures: Departures, pieces: Array, mass: Array) -> Callable[[Array], Array]:
    """One customer's step, on conditional laws with axes (newest, ..., oldest, number present)."""
    order, nodes, size = len(pieces) - 1, len(mass), departures.size
    newest = departures.over(pieces[0]) @ after_arrival(departures.over(pieces[1]))
    oldest = (departures.over(pieces[order]) * mass[:, None, None]).reshape(-1, size)
    middle = [departures.over(piece) for piece in pieces[2:order]]

    def sweep(laws: Array) -> Array:
        flat = laws.reshape(-1, size)
        result = np.array([(flat @ matrix).reshape(-1, nodes * size) @ oldest for matrix in newest])
        for lag, matrices in enumerate(middle, start=1):
            result = result.reshape(nodes**lag, nodes, -1, size) @ matrices
        return result.reshape(laws.shape)

    return sweep


def settling(step: Array, law: Array, scale: Array) -> Array:
    """What the later steps of the chain `step` add to a residual, with both in units of `scale`."""
    size = len(law)
    balance = np.eye(size) - step + np.outer(np.r_[np.ones(size - 1), 0], law)
    return np.linalg.inv(balance * scale[:, None] / scale) - np.eye(size)


def _correction(
    sweep: Callable[[Array], Array], history: Array, step: Array, law: Array, residual: Array
) -> Array:
    """What to add to the conditional laws, by GMRES.

    The first-order chain `step` has the same tail, and is the preconditioner. Each unknown is
    scaled by its own rough size in `law`, so that small probabilities are accurate too.
    """
    size, scale, weight = len(law), np.maximum(law, _SMALLEST), np.sqrt(history)[:, None] + 1e-8
    counted, coarse = np.r_[np.ones(size - 1), 0], settling(step, law, scale)

    def change(y: Array) -> Array:
        y = y.reshape(-1, size) / weight
        return (y + history @ y @ coarse) * scale

    def image(y: Array) -> Array:
        added = change(y)
        return ((added - sweep(added) + (history @ added @ counted) * law) / scale * weight).ravel()

    operator = sparse_linalg.LinearOperator((residual.size,) * 2, image, dtype=float)
    target = (residual / scale * weight).ravel()
    solution, _ = sparse_linalg.gmres(
        operator, target, rtol=1e-12, atol=2e-14, restart=40, maxiter=1
    )
    return change(solution)


def _higher_order(departures: Departures, pieces: Array, mass: Array, step: Array) -> Array:
    """The stationary law of the number present, starting from that of the first-order `step`."""
    sweep, history = _sweeper(departures, pieces, mass), np.ones(1)
    for _ in pieces[2:]:
        history = np.outer(history, mass).ravel()
    laws = np.tile(stationary(step), (len(history), 1))
    for _ in range(12):
        for _ in pieces:  # whole steps repair the shape, and keep every entry positive
            laws = sweep(np.maximum(laws, 0))
        laws /= (history @ laws)[:-1].sum()
        law, residual = history @ laws, sweep(laws) - laws
        if (history @ np.abs(residual) / np.maximum(law, _SMALLEST)).max() < 1e-12:
            return law
        laws = laws + _correction(sweep, history, step, law, residual)
    raise AccuracyError("the chain does not settle for these weights, servers and capacity")


def seen_by_arrivals(departures: Departures, pieces: Array, mass: Array) -> Array:
    """The law of the number that an arrival finds, and then the mean time empty in a gap.

    `pieces[i, n]` is fᵢ at the innovation's nth value, which has probability `mass[n]`.
    """
    step, newest = _first_order(departures, pieces, mass)
    law = stationary(step) if len(pieces) <= 2 else _higher_order(departures, pieces, mass, step)
    return law @ newest


def work(size: int, order: int, nodes: int) -> float:
    """Roughly how many multiplications `seen_by_arrivals` needs; small matrices count for more."""
    matrices = nodes * size**2 * (size + 2 * TERMS) * (order + 1)
    if order < 2:
        return 3 * matrices
    return matrices + 100 * nodes**order * (size + 12) ** 2
