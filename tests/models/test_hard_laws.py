"""Laws and weights on which a quadrature, or trust in scipy, can go quietly wrong."""

import math
import random

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, special, stats

from gqlib import GatedInfiniteServerQueue as Gated
from gqlib import MovingAverageQueue as Moving
from gqlib.numerics.accuracy import AccuracyError, AccuracyWarning
from tests.models import families

EXPONENTIAL = stats.make_distribution(stats.expon)()


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=0)


def takacs_root(transform, rate):
    """The T of one exponential server, for independent gaps with this Laplace transform."""
    return optimize.brentq(lambda t: transform(rate * (1 - t)) - t, 0, 1 - 1e-4, xtol=1e-300)


@pytest.mark.parametrize(
    ("name", "shapes", "low", "scale"), random.Random(1).sample(list(families.cases()), 5)
)
def test_a_sample_of_scipys_families(name, shapes, low, scale):
    families.check(name, shapes, low, scale)


def test_a_histogram_with_an_empty_bin():
    law = stats.rv_histogram(([94, 0, 6], [0, 1, 9, 10]), density=False)
    assert Moving([1], law, 1, 1).waiting_time.mean() == close(67.62617501, 1e-9)


@pytest.mark.parametrize("odds", [-3.501, 0.2499, 0.251, 1.0, 2.752])  # panels end at −6 + 1.25 n
def test_a_step_in_a_weight_is_found_wherever_it_is(odds):
    share = special.expit(odds)
    queue = Moving([lambda u: np.where(u < share, 1, 5)], stats.uniform(), 1, 1)
    root = takacs_root(lambda s: share * math.exp(-s) + (1 - share) * math.exp(-5 * s), 1)
    assert (queue.decay_rate, queue.load) == close((root, 1 / (5 - 4 * share)))


def test_a_narrow_pulse_and_a_staircase_as_weights():
    pulse = Moving([lambda u: 2 + 100 * ((u > 0.4) & (u < 0.402))], stats.uniform(), 1, 1)
    assert pulse.load == close(1 / 2.2)
    assert Moving([np.ceil], stats.expon(), 1, 1).load == close(-math.expm1(-1))


def test_a_gap_in_a_law_that_does_not_declare_it():
    class Gapped(stats.rv_continuous):
        def _pdf(self, t):
            return np.select([t < 1, t > 9], [0.94, 0.06])

        def _cdf(self, t):
            return np.interp(t, [0, 1, 9, 10], [0, 0.94, 0.94, 1])

        def _ppf(self, q):
            return np.where(q < 0.94, q / 0.94, 9 + (q - 0.94) / 0.06)

        def _stats(self):
            return 1.04, None, None, None

    assert Moving([1], Gapped(a=0, b=10), 1, 1).waiting_time.mean() == close(67.62617501)


def test_a_shifted_discrete_law_keeps_its_atoms():
    queue = Gated(2, stats.binom(5, 0.5, loc=0.1))
    assert queue.stage_duration.mean() == close(4.073856433, 1e-9)
    assert queue.simulate(50_000, rng=1).stage_duration.mean() == close(
        4.073856433, 0.015
    )  # 5 s.e.
    assert Moving([1], stats.poisson(3, 0.7), 1, 1).load == close(1 / 3.7)


def test_a_moment_is_finite_infinite_or_out_of_reach():
    assert Gated(1, stats.lognorm(2)).stage_duration.moment(10) == close(3.942155799e89, 1e-9)
    assert Gated(1, stats.lomax(3)).stage_duration.moment(3) == math.inf
    with pytest.raises(AccuracyError, match="out of reach for moment 10"):
        Gated(1e-4, stats.lognorm(4)).stage_duration.moment(10)


@pytest.mark.parametrize(
    ("law", "n", "moment"),
    [
        (stats.pareto(3.001), 3, 3.001 / (3.001 - 3)),
        (stats.fisk(3.05), 3, 1 / np.sinc(3 / 3.05)),
        (stats.zipf(4.001), 3, special.zeta(4.001 - 3) / special.zeta(4.001)),
        (stats.zipf(3.01), 2, special.zeta(3.01 - 2) / special.zeta(3.01)),
        (stats.zipf(11.5), 10, special.zeta(1.5) / special.zeta(11.5)),
    ],
)
def test_a_moment_that_is_barely_finite(law, n, moment):
    """A stage of two comes once in 1e8, and then the sum of the powers is near the larger one."""
    queue = Gated(1e-4, law)
    assert queue.stage_duration.moment(n) == close(queue.stage_size.mean() * moment)
    assert queue.stage_duration.var() == close(
        queue.stage_duration.moment(2) - queue.stage_duration.mean() ** 2
    )


@pytest.mark.parametrize("shape", [5, 20, 60])
def test_light_traffic_rests_on_the_lowest_tail(shape):
    root = 0.0
    for _ in range(3):
        root = (1 + 1e4 * (1 - root) / shape) ** -shape
    assert shape != 5 or root == close(3.117199205e-17, 1e-9)
    assert Moving([1], stats.gamma(shape, scale=1 / shape), 1, 1e4).decay_rate == close(root)


def test_a_small_chance_of_not_waiting():
    wait = Moving([1], stats.expon(scale=0.5), 1, 1, 60).waiting_time
    found = 2.0 ** np.arange(60) / (2.0**60 - 1)
    assert wait.cdf(0) == close(8.673617380e-19)
    assert wait.cdf(1) == close(found[0] + found[1:] @ stats.gamma.cdf(1, np.arange(1, 60)), 1e-7)
    assert wait.pdf(1) == close(found[1:] @ stats.gamma.pdf(1, np.arange(1, 60)), 1e-7)


def test_a_tail_that_scipy_finds_by_subtraction():
    """Far out, a stage is long if any one of its services is."""
    queue = Gated(1, stats.mielke(2, 4))
    with mp.workdps(50):
        tail = float(1 - (1 + mp.mpf(10) ** -20) ** -0.5)
    assert queue.stage_duration.sf(1e5) == close(queue.stage_size.mean() * tail)


@pytest.mark.parametrize("shape", [1e-3, 1e-5])
def test_a_cdf_that_overflows_below_all_the_mass(shape):
    root = takacs_root(lambda s: np.exp(-2 * s / (1 + np.sqrt(1 + 2 * shape * s))), 2)
    assert Moving([1], stats.invgauss(shape, scale=1 / shape), 1, 2).decay_rate == close(root)


def test_a_decay_rate_too_close_to_one_warns():
    with pytest.warns(AccuracyWarning, match="good only to"):
        Moving([1], stats.pareto(1.2), 1, 1 / (6 * 0.99)).waiting_time.mean()


@pytest.mark.parametrize("weight", [lambda u: np.multiply(u, 2, out=u), lambda u: 2 * np.max(u)])
def test_weights_that_work_in_place_or_on_one_number(weight):
    assert Moving([weight], [0.5, 1.5], 1, 1).decay_rate == close(0.3169667265, 1e-9)


def test_scipys_mean_is_not_taken_on_trust():
    queue = Moving([1], stats.truncweibull_min(2, 5.5, 7), 1, 0.4)
    assert queue.time_average.sf(0) == close(0.4472691638, 1e-9)


class _Mistaken(stats.rv_continuous):
    """Uniform on [0, 1], but its quantiles and draws are not."""

    def _pdf(self, t):
        return np.ones_like(t)

    def _cdf(self, t):
        return t

    def _ppf(self, q):
        return q**2


@pytest.mark.parametrize("law", [stats.vonmises_line(2, loc=4), _Mistaken(a=0, b=1)()])
def test_scipys_draws_are_not_taken_on_trust(law):
    queue = Gated(1, law)
    exact = queue.stage_duration.mean()
    assert exact == pytest.approx(4.91 if law.kwds else Gated(1).stage_duration.mean(), abs=0.005)
    durations = queue.simulate(20_000, rng=1, warmup=100).stage_duration
    assert durations.mean() == pytest.approx(exact, abs=6 * durations.std() / len(durations) ** 0.5)


def test_a_law_that_lacks_mass_is_refused():
    class Light(stats.rv_continuous):
        def _pdf(self, t):
            return 0.9 * np.exp(-t)

    class Short(stats.rv_discrete):
        def _pmf(self, k):
            return np.full(np.shape(k), 0.3)

    with pytest.raises(AccuracyError, match=r"service must have a density of mass 1, not 0\.9"):
        Gated(1, Light(a=0))
    with pytest.raises(AccuracyError, match=r"sum to 1, not 0\.9"):
        Gated(1, Short(a=1, b=3))


@pytest.mark.parametrize("law", [stats.gamma(1e-4), stats.beta(1, 0.01)])
def test_a_median_that_rounds_to_an_end(law):
    assert Gated(1e-4, law).stage_duration.mean() == close(law.mean(), 1e-7)  # O(λ²)


def test_a_variance_that_is_lost_in_rounding_warns():
    with pytest.warns(AccuracyWarning, match="rounding limits"):
        Gated(1, stats.uniform(1, 1e-13)).stage_duration.var()


def test_a_support_that_rounds_below_zero():
    law = stats.truncnorm(-3, np.inf, loc=0.3, scale=0.1)
    assert Moving([1], law, 1, 10).load == close(1 / (3 + stats.norm.pdf(3) / special.ndtr(3)))
    with pytest.raises(ValueError, match="reaches down to -1e-09"):
        Gated(1, stats.uniform(-1e-9, 1))


@pytest.mark.parametrize(
    ("newer", "frozen"),
    [
        (stats.Uniform(a=1, b=3), stats.uniform(1, 2)),
        (2 * EXPONENTIAL + 1, stats.expon(1, 2)),
        (stats.truncate(stats.Normal(mu=1, sigma=1), 0, 3), stats.truncnorm(-1, 2, loc=1)),
        (stats.make_distribution(stats.poisson)(mu=2), stats.poisson(2)),
    ],
    ids=["Uniform", "make_distribution", "truncate", "discrete"],
)
def test_scipys_newer_distributions(newer, frozen):
    queue, expected = Gated(2, newer), Gated(2, frozen).waiting_time.mean()
    assert queue.waiting_time.mean() == close(expected)
    assert queue.simulate(50_000, rng=1).waiting_time.mean() == close(expected, 0.06)
    assert Moving([1], newer, 1, 1).decay_rate == close(Moving([1], frozen, 1, 1).decay_rate)


def test_a_mixture_of_narrow_peaks_with_a_thin_tail_between():
    peak = stats.Uniform(a=100, b=100.1)
    law = stats.Mixture([EXPONENTIAL * 3, peak], weights=[0.7, 0.3])

    def transform(s):
        return 0.7 / (1 + 3 * s) - 0.3 * math.exp(-100 * s) * math.expm1(-0.1 * s) / (0.1 * s)

    assert Moving([1], law, 1, 2).decay_rate == close(takacs_root(transform, 2))


def test_a_hyperexponential():
    law = stats.Mixture([EXPONENTIAL, 10 * EXPONENTIAL], weights=[0.9, 0.1])
    queue, root = (
        Moving([1], law, 1, 1),
        takacs_root(lambda s: 0.9 / (1 + s) + 0.1 / (1 + 10 * s), 1),
    )
    assert queue.waiting_time.mean() == close(root / (1 - root))
    assert queue.simulate(200_000, rng=1).time_average.mean() == close(1 / 1.9 / (1 - root), 0.1)
    assert Gated(1e-4, law).stage_duration.moment(2) == close(0.9 * 2 + 0.1 * 200, 1e-5)  # O(λ²)
