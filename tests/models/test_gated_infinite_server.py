import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from gqlib import GatedInfiniteServerQueue as Queue
from gqlib.numerics import poisson


def stationary(matrix):
    matrix = matrix / matrix.sum(axis=1, keepdims=True)
    law = np.full(len(matrix), 1 / len(matrix))
    for _ in range(300):
        law = law @ matrix
    return law


def size_chain(rate, sizes):
    """The stage-size chain for uniform service, on a window of sizes; another route."""
    s, weights = special.roots_laguerre(60)  # the longest of i uniforms is exp(−s/i)
    t, w = special.roots_sh_legendre(200)
    rows = []
    for i in sizes:
        times, mass = (np.exp(-s / i), weights) if i > 300 else (t, w * i * t ** (i - 1))
        row = stats.poisson.pmf(sizes[:, None], rate * times) @ mass
        row[0] += (sizes[0] == 1) * (np.exp(-rate * times) @ mass)
        rows.append(row)
    return stationary(np.array(rows))


def test_reference_values():
    queue = Queue(arrival_rate=3.39)
    found = queue.stage_size.mean(), queue.stage_size.var()
    assert found == pytest.approx((2.373688180, 2.404933794), abs=5e-10)
    assert queue.stage_duration.mean() == pytest.approx(0.647429504, abs=5e-10)
    assert queue.waiting_time.mean() == pytest.approx(0.352042994, abs=5e-10)


@pytest.mark.parametrize("rate", [1e-4, 0.3, 8, 50, 1000])
def test_probabilities_equal_the_size_chain_into_both_tails(rate):
    sizes = np.arange(max(1, int(rate - 13 * rate**0.5)), int(rate + 14 * rate**0.5) + 40)
    law, size = size_chain(rate, sizes), Queue(rate).stage_size
    close = {"rel": 1e-8, "abs": 1e-25}
    assert size.pmf(sizes) == pytest.approx(law, **close)
    assert size.cdf(sizes) == pytest.approx(law.cumsum(), **close)
    assert size.sf(sizes - 1) == pytest.approx(law[::-1].cumsum()[::-1], **close)
    assert size.var() == pytest.approx(law @ (sizes - law @ sizes) ** 2, rel=1e-8, abs=0)


def test_the_heaviest_traffic_follows_the_asymptotic_series():
    size = Queue(1e5).stage_size
    assert size.mean() == pytest.approx(1e5 - 1 - 1e-5, rel=1e-12)
    assert size.var() == pytest.approx(1e5 + 1e-5, rel=1e-12)


def test_exponential_service_equals_its_size_chain():
    """The longest of i exponentials is a sum of exponentials with rates 1 to i."""
    rate, top = 3.39, 250
    rows, arrivals = [], np.eye(top + 1)[0]
    for i in range(1, top + 1):
        arrivals = np.convolve(arrivals, stats.geom.pmf(np.arange(top + 1) + 1, i / (i + rate)))
        arrivals = arrivals[: top + 1]
        rows.append(np.r_[arrivals[0] + arrivals[1], arrivals[2:]])
    found = Queue(rate, stats.expon()).stage_size.pmf(np.arange(1, 101))
    assert found == pytest.approx(stationary(np.array(rows))[:100], rel=1e-8, abs=0)


def test_constant_service_gives_poisson_stages():
    queue = Queue(2, stats.rv_discrete(values=([1.5], [1])))
    assert queue.stage_size.sf([1, 4]) == pytest.approx(stats.poisson.sf([1, 4], 3))
    assert queue.stage_duration.pmf([1, 1.5]) == pytest.approx([0, 1])


@pytest.mark.parametrize(
    "service",
    [
        stats.invgauss(1),
        stats.fisk(4),
        stats.triang(0.3),
        stats.ncf(27, 27, 0.4),
        stats.foldnorm(2),
    ],
    ids=lambda law: law.dist.name,
)
def test_families_whose_scipy_tails_are_unreliable(service):
    """In light traffic a stage is one service, up to O(λ²)."""
    duration = Queue(1e-4, service).stage_duration
    assert (duration.mean(), duration.var()) == pytest.approx(service.stats(), rel=1e-6)


def test_moments_that_do_not_exist_are_infinite():
    queue = Queue(0.5, stats.pareto(1.5))
    assert math.isfinite(queue.stage_size.mean())
    assert queue.stage_size.var() == queue.waiting_time.mean() == math.inf


@pytest.mark.parametrize("k", [40_000, 3_000_000])
@pytest.mark.parametrize("deviations", [-9, -4.6, 0.3, 4.6, 9])
def test_poisson_tails_at_large_means(k, deviations):
    mean = k + deviations * k**0.5
    with mp.workdps(30):
        at_k = mp.exp(k * mp.log(mean) - mean - mp.loggamma(k + 1))
    steps = np.arange(1, 30 * int(k**0.5))
    ratios = mean / (k + steps) if deviations < 0 else (k + 1 - steps) / mean
    tail = float(at_k) * (np.cumprod(ratios).sum() + (deviations > 0))
    assert poisson.pmf(k, mean) == pytest.approx(float(at_k), rel=1e-11, abs=0)
    assert poisson.tail(k, mean, upper=deviations < 0) == pytest.approx(tail, rel=1e-9, abs=0)


@pytest.mark.parametrize("rate", [-1, 0, math.nan, math.inf, "3", None, True, 1e-25, 2e24])
def test_a_bad_rate_is_refused(rate):
    with pytest.raises(ValueError, match=r"arrival_rate must be a number from 1e-24 to 1e\+24"):
        Queue(rate)


@pytest.mark.parametrize(
    "service",
    [stats.norm(), stats.pareto(1), stats.halfcauchy(), stats.gamma(-1), stats.gamma, "expon", 0],
)
def test_a_bad_service_is_refused(service):
    with pytest.raises(ValueError, match=r"service must .*0, inf\)"):
        Queue(1, service)
