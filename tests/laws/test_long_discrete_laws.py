"""Discrete laws with too many values to list, against closed forms and plain sums."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from gqlib import GatedInfiniteServerQueue as Gated
from gqlib import MovingAverageQueue as Moving
from gqlib.laws import as_law
from gqlib.numerics import whole_panels
from gqlib.numerics.accuracy import AccuracyError
from tests.models.families import nodes_between
from tests.models.test_hard_laws import close, takacs_root


def test_the_rule_has_whole_nodes_and_no_negative_weight():
    lengths = np.r_[1:2000, 1e6, 1e12, 1e99]
    k, weights = whole_panels.rule(0 * lengths, lengths)
    assert (k == np.round(k)).all()
    assert weights.min() >= 0
    assert (weights * k**2).sum(axis=1) == close(
        lengths * (lengths - 1) * (2 * lengths - 1) / 6, 1e-13
    )


def zipf_stages(a, rate):
    """Durations and their chances: 1 to 400, and then Euler and Maclaurin's integral."""
    logs, widths = (x.ravel() for x in nodes_between(math.log(400.5) + np.arange(70.0), 10))
    k = np.r_[1:402, np.exp(logs)]
    weights = np.r_[np.ones(399), 23 / 24, 1 / 24, widths * np.exp(logs)]
    p, above = (x[:, None] / special.zeta(a) for x in (k**-a, special.zeta(a, k + 1)))
    m = rate * k
    step = weights[:, None] * (p * np.exp(-m) - np.exp(-m * above) * np.expm1(-m * p))
    mass = step[:, 0]
    for _ in range(200):
        mass = step @ mass / mass.sum()
    return k, mass


@pytest.mark.parametrize(("a", "rate"), [(4, 3.39), (2.5, 1), (4.5, 40)])
def test_stages_of_zipf_services(a, rate):
    queue, (k, mass) = Gated(rate, stats.zipf(a)), zipf_stages(a, rate)
    duration, size, wait = queue.stage_duration, queue.stage_size, queue.waiting_time
    moments = [mass @ k**n if n < a - 1 else math.inf for n in (1, 2, 3)]
    mean_size = rate * moments[0] + mass @ np.exp(-rate * k)
    assert [duration.moment(n) for n in (1, 2, 3)] == close(moments)
    assert duration.pmf([1, 2.5, 300, np.inf]) == close([mass[0], 0, mass[299], 0])
    assert duration.ppf([0.5, 0.99]).tolist() == [
        k[(mass.cumsum() >= q).argmax()] for q in (0.5, 0.99)
    ]
    assert size.mean() == close(mean_size)
    assert size.sf(50) == close(mass @ stats.poisson.sf(50, rate * k))
    assert wait.mean() == close(rate * moments[1] / 2 / mean_size)
    assert wait.sf(7.5) == close(rate * mass @ np.maximum(k - 7.5, 0) / mean_size)


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:scipy")  # in yulesimon's skewness
@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (stats.zipf(4, loc=0.1), lambda z: z**0.1 * mp.polylog(4, z) / mp.zeta(4)),
        (stats.yulesimon(1.5), lambda z: 0.6 * z * mp.hyp2f1(1, 1, 3.5, z)),
        (
            stats.betanbinom(5, 2.5, 3),
            lambda z: mp.beta(7.5, 3) / mp.beta(2.5, 3) * mp.hyp2f1(5, 3, 10.5, z),
        ),
        (stats.geom(1e-9), lambda z: 1e-9 * z / (1 - z + 1e-9 * z)),
        (stats.poisson(1e8), lambda z: mp.exp(1e8 * (z - 1))),
        (stats.randint(0, 10**8), lambda z: (1 - z**10**8) / (1 - z) / 10**8),
        (stats.make_distribution(stats.zipf)(a=4), lambda z: mp.polylog(4, z) / mp.zeta(4)),
    ],
    ids=["zipf", "yulesimon", "betanbinom", "geom", "poisson", "randint", "newer"],
)
def test_one_server_by_the_generating_function(law, transform):
    rate = 2 / law.mean()
    with mp.workdps(30):
        root = takacs_root(lambda s: float(mp.re(transform(mp.exp(-s)))), rate)
    queue = Moving([1], law, 1, rate)
    assert (queue.load, queue.waiting_time.mean()) == close((0.5, root / (1 - root) / rate))


def test_means_of_long_bounded_laws():
    harmonic = [mp.zeta(a) + 1e12 ** (1 - a) / (1 - a) + 1e12**-a / 2 for a in (-0.5, 0.5)]
    assert as_law("x", stats.zipfian(0.5, 10**12)).mean == close(float(harmonic[0] / harmonic[1]))
    assert as_law("x", stats.betabinom(10**7, 0.5, 1.5)).mean == close(2.5e6)
    assert as_law("x", stats.nhypergeom(10**6, 500_000, 50)).mean == close(50 * 500_000 / 500_001)


def test_a_step_in_a_weight_is_found_among_the_values():
    queue = Moving([lambda u: np.where(u < 12_345_678, 1, 5)], stats.randint(0, 10**8), 1, 1)
    assert queue.load == close(1 / (5 - 4 * 0.12345678))


def test_a_weight_that_tells_each_value_from_the_next():
    assert Moving([lambda u: 1 + u % 2], stats.randint(0, 10**4), 1, 1).load == close(1 / 1.5)
    with pytest.raises(AccuracyError, match=r"innovation has over .* pass observations"):
        Moving([lambda u: 1 + u % 2], stats.randint(0, 10**8), 1, 1)


@pytest.mark.parametrize("law", [stats.yulesimon(1.1), stats.geom(1e-7)])
def test_draws_follow_the_law_and_not_the_rule(law):
    draws = as_law("x", law).sample(200_000, np.random.default_rng(1))
    for t in law.isf([0.5, 0.1, 0.01]):
        expected = len(draws) * law.sf(t)
        assert (draws > t).sum() == pytest.approx(expected, abs=5 * expected**0.5)
    far = draws[draws > 2000]
    assert len(np.unique(far)) > 0.9 * len(far) > 0


def test_a_law_that_fits_in_a_list_draws_from_it():
    k, law = np.arange(1, 100_000), stats.geom(1e-3)
    expected = np.random.default_rng(1).choice(k, 1000, p=law.pmf(k))
    assert (as_law("x", law).sample(1000, np.random.default_rng(1)) == expected).all()


@pytest.mark.parametrize("law", [stats.zipf(2), stats.yulesimon(0.5), stats.betanbinom(3, 1, 2)])
def test_an_infinite_mean_is_refused(law):
    with pytest.raises(ValueError, match=r"service must .* its mean is inf; truncate it"):
        Gated(1, law)
