"""Every scipy family that can be made non-negative, and a reference for both models.

The reference integrates the tail over time on a fixed grid. gqlib integrates over quantiles.
"""

import warnings

import numpy as np
import pytest
from scipy import optimize, special, stats

from gqlib import GatedInfiniteServerQueue, MovingAverageQueue
from tests.models.members import MEMBERS

PLACES = [(0.0, 0.3), (0.7, 2.5)]  # the lower end, and the scale
KINKS = {  # of the density, before shifting and scaling
    "triang": lambda c: [c],
    "trapezoid": lambda c, d: [c, d],
    "loglaplace": lambda c: [1],
    "irwinhall": np.arange,
    "ksone": lambda n: np.arange(min(n, 12)) / n,  # later ones are too smooth to show
    "kstwo": lambda n: np.arange(1, 2 * n) / (2 * n),
}


class RangeOfThree(stats.rv_continuous):
    """`studentized_range` for k = 3, as one integral over the side of a hexagon."""

    _nodes, _weights = special.roots_sh_legendre(20)
    _squares = 2 * np.cos(_nodes * np.pi / 6) ** 2

    def _sf(self, q, k, df):
        q, df = np.expand_dims(q, -1), np.expand_dims(df, -1)
        return (1 + q**2 / (df * self._squares)) ** (-df / 2) @ self._weights

    def _cdf(self, q, k, df):
        return 1 - self._sf(q, k, df)

    def _pdf(self, q, k, df):
        q, df = np.expand_dims(q, -1), np.expand_dims(df, -1)
        terms = q / self._squares * (1 + q**2 / (df * self._squares)) ** (-df / 2 - 1)
        return terms @ self._weights


def for_reference(law):
    """The same law, in a form that is quick enough, and has a far tail."""
    if law.dist.name != "studentized_range":
        return law
    assert law.args[0] == 3
    return RangeOfThree(a=0, name="range_of_three")(*law.args, **law.kwds)


def cases():
    for name, shapes in MEMBERS:
        if hasattr(stats, name):  # a few are newer than the oldest scipy that we support
            for low, scale in PLACES:
                yield pytest.param(name, shapes, low, scale, id=f"{name}{shapes}-{low}")


def placed(name, shapes, low, scale):
    family = getattr(stats, name)
    start = family.support(*shapes)[0]
    if isinstance(family, stats.rv_discrete):
        return family(*shapes, loc=low + scale - start)
    return family(*shapes, loc=low - scale * start, scale=scale)


def nodes_between(edges, order):
    points, weights = special.roots_sh_legendre(order)
    return edges[:-1, None] + np.outer(np.diff(edges), points), np.outer(np.diff(edges), weights)


def discrete_tail(law, order):
    """Times, their weights, and P[X > t] at each."""
    *_, shift = law.kwds.values()
    whole = law.dist.support(*law.args)[0] + np.arange(1500)
    chances = law.dist.pmf(whole, *law.args)
    used = np.flatnonzero(chances * np.arange(1, 1501) > 1e-13)[-1] + 1
    t, weights = nodes_between(np.r_[0, whole[:used] + shift], 2 * order)
    return t.ravel(), weights.ravel(), np.repeat(chances[::-1].cumsum()[::-1][:used], 2 * order)


def continuous_tail(law, order):
    (low, high), middle = law.support(), law.median()
    kinks = np.array(KINKS.get(law.dist.name, lambda *_: [])(*law.args))
    halves = 0.5 ** np.arange(1, 42)
    outer = law.ppf(1 - 1e-4)
    top = high - (high - middle) * halves if high < np.inf else outer * 1.1 ** np.arange(12)
    near = np.minimum(middle + (outer - middle) * np.array([1.2, 1.5, 2, 3]), high)
    far = np.r_[near, high] if high < np.inf else outer * 1.5 ** np.arange(150)
    odds = np.r_[-20:-8:2, -8:9.1:0.5]
    bulk = np.r_[law.ppf(special.expit(odds)), np.geomspace(middle / 100, outer, 40)]
    kinks = law.kwds["loc"] + law.kwds["scale"] * kinks
    edges = np.unique(np.r_[0, max(low, 0), low + (middle - low) * halves, bulk, kinks, top, far])
    if high == np.inf:
        edges = edges[(edges < outer) | (np.nan_to_num(law.pdf(edges)) * edges**2 > 1e-30)]
    t, weights = (a.ravel() for a in nodes_between(edges, order))
    tail, is_far = np.empty(len(t)), (t > outer) & (high == np.inf)
    tail[~is_far] = law.sf(t[~is_far])
    if is_far.any():  # where sf may be 1 − cdf
        points, shares = nodes_between(np.r_[t[is_far], edges[-1]], order)
        tail[is_far] = (law.pdf(points) * shares).sum(axis=1)[::-1].cumsum()[::-1]
    return t, weights, tail


def reference(law, order):
    """The rates to use, and the mean stage, the share of time busy, and the mean wait."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        t, weights, tail = (continuous_tail if hasattr(law, "pdf") else discrete_tail)(law, order)
    mean = weights @ tail
    rate = float(f"{1.25 / mean:.3g}")

    # A stage outlasts t if an arrival in the stage before needs longer than t. The chance is
    # u·rate·∫ exp(−u·rate·s) P[D > s] ds with u = P[X > t], plus u if nobody came.
    kernel = np.exp(-rate * np.outer(np.r_[tail, 1], t)) * weights * rate
    longer = tail
    for _ in range(500):
        some = kernel @ longer
        previous, longer = longer, tail * (some[:-1] + 1 - some[-1])
        if weights @ np.abs(longer - previous) < 1e-14 * mean:
            break

    # One exponential server with independent gaps: Takács's root.
    gap = optimize.brentq(
        lambda g: rate * (weights * tail) @ np.exp(-g * rate * t) - 1, 0, 1, xtol=1e-16
    )
    return rate, np.array([weights @ longer, 1 / (rate * mean), (1 - gap) / (gap * rate)])


def has_no_mean(law):
    """Whether t²·density has stopped falling, far out."""
    t = np.array([1e6, 1e8])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        size = t**2 * law.pdf(t)
    return size[1] > 0.99 * size[0] > 0


def check(name, shapes, low, scale):
    law = placed(name, shapes, low, scale)
    same = for_reference(law)
    if hasattr(law, "pdf") and has_no_mean(same):
        with pytest.raises(ValueError, match="its mean is inf"):
            GatedInfiniteServerQueue(1, law)
        with pytest.raises(ValueError, match="its mean is inf"):
            MovingAverageQueue([1], law, 1, 1)
        return

    rate, expected = reference(same, 9)
    assert reference(same, 6)[1] == pytest.approx(expected, rel=1e-8), "the reference is unsettled"
    stages, queue = GatedInfiniteServerQueue(rate, law), MovingAverageQueue([1], law, 1, rate)
    assert stages.stage_duration.mean() == pytest.approx(expected[0], rel=1e-8)
    found = queue.time_average.sf(0), queue.waiting_time.mean()
    assert found == pytest.approx(expected[1:], rel=1e-7)

    if name in ("ksone", "kstwo"):  # scipy takes milliseconds for each draw
        return
    # Stages depend on each other only weakly, so 0.05 is over six standard errors of a share.
    durations = stages.simulate(12_000, rng=1).stage_duration
    middle = stages.stage_duration.ppf(0.5)
    assert (durations <= middle).mean() == pytest.approx(
        stages.stage_duration.cdf(middle), abs=0.05
    )
