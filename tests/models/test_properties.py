"""One suite for every distribution, and the laws that every queue obeys, over the stated ranges."""

import dataclasses
import inspect
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special, stats

import gqlib
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.distributions import Continuous, Discrete, Distribution
from gqlib.numerics.estimates import quiet_estimate
from gqlib.numerics.laplace import InvertedWait
from gqlib.numerics.sums import sum_rule
from tests.models import strategies

LEVELS = np.array([0.001, 0.3, 0.5, 0.9, 0.9999])


def kind(model):
    return type(model).__name__


def distributions(model):
    try:
        found = {name: getattr(model, name) for name in model._defined()}
    except AccuracyError as refusal:  # allowed only where the manual says so
        assume("too many" not in str(refusal))
        raise
    assert all(0 <= value <= 1 for value in found.values() if isinstance(value, float))
    return {name: law for name, law in found.items() if isinstance(law, Distribution)}


def check_any(law):
    x = law.ppf(LEVELS)
    absolute = 1e-9 if isinstance(law, InvertedWait) else 1e-12
    assert (np.diff(x) >= 0).all()
    assert law.cdf(x) + law.sf(x) == pytest.approx(1, abs=1e-10)
    assert (law.cdf(x * (1 + 1e-12)) >= LEVELS - absolute).all()
    before = x - 1 if isinstance(law, Discrete) else x * (1 - 1e-9) - 1e-300
    assert (law.cdf(before) <= LEVELS + absolute).all()
    assert law.cdf([-np.inf, -1, np.inf]).tolist() == [0, 0, 1]
    assert np.isnan([law.sf(np.nan), *law.ppf([-0.1, 1.1, np.nan])]).all()
    assert law.sf(x.reshape(5, 1)).shape == (5, 1)
    assert np.isscalar(law.cdf(x[0]))
    assert law.moment(0) == 1
    assert law.std() ** 2 + law.mean() ** 2 == pytest.approx(law.moment(2), rel=1e-9, abs=0)


def check_discrete(law):
    k = law.ppf(LEVELS)
    assert law.pmf(k) == pytest.approx(law.sf(k - 1) - law.sf(k), rel=1e-7, abs=1e-13)
    assert (law.pmf(k + 0.5) == 0).all()
    low, high = law.ppf(1e-15), law.ppf(1 - 1e-15)
    if high - low < 3000:
        k = np.arange(max(0, 2 * low - high - 30), 3 * high - 2 * low + 30)
        mass = law.pmf(k)
    elif hasattr(law, "_load"):  # a formula that is smooth between the whole numbers
        k, weights = sum_rule(40 * high)
        mass = weights * np.r_[0, law._pmf(k[1:])] + (k == 0) * law.pmf(0)
    else:  # too wide to add up whole, so add up a stretch
        k = np.arange(1000) + law.ppf(0.5)
        assert law.pmf(k).sum() == pytest.approx(law.sf(k[0] - 1) - law.sf(k[-1]), rel=1e-7)
        return
    moments = [law.moment(n) for n in range(3)]
    assert [mass @ k**n for n in range(3)] == pytest.approx(moments, rel=1e-7, abs=1e-20)


def check_continuous(law):
    """The density integrates to the fall of the tail between two quantiles."""
    delayed = law.sf(0)
    if delayed < 1e-6:
        return
    edges = np.unique(law.ppf(1 - delayed * np.array([0.6, 0.58])))
    if len(edges) == 2:
        nodes, weights = special.roots_sh_legendre(20)
        area = np.diff(edges)[0] * weights @ law.pdf(edges[0] + np.diff(edges)[0] * nodes)
        # An atomic service puts jumps into the wait's density, which this rule does not resolve.
        jumps = hasattr(law, "_chain") and hasattr(law._chain.law, "values")
        assert area == pytest.approx(-np.diff(law.sf(edges))[0], rel=0.05 if jumps else 1e-5)


@pytest.mark.parametrize("name", strategies.MODELS)
@settings(max_examples=14)
@given(data=st.data())
@pytest.mark.filterwarnings("ignore:the tail is known only")
def test_every_distribution_is_consistent(name, data):
    for law in distributions(data.draw(strategies.MODELS[name])).values():
        check_any(law)
        if isinstance(law, Discrete):
            check_discrete(law)
        elif isinstance(law, Continuous):
            check_continuous(law)


EXAMPLES = [
    gqlib.GatedInfiniteServerQueue(3.39),
    gqlib.GatedInfiniteServerQueue(2, stats.expon()),
    gqlib.GatedInfiniteServerQueue(1, stats.binom(3, 0.4)),
    gqlib.ThresholdGateQueue(5.6, 7, 5),
    gqlib.ThresholdGateQueue(1.2, 1, 1, service_rate=2),
    gqlib.ThresholdGateQueue(2.1, 3, math.inf),
    gqlib.ThresholdGateQueue(0.95, 1, 70),
    gqlib.BusyPeriod(0.7),
    gqlib.RankedServers(0.5),
    gqlib.RankedServers(5000),
    gqlib.RankedStations(0.7),
    gqlib.RankedStations(0.93),
    gqlib.MovingAverageQueue([0.6, 0.3, 0.1], [0.5, 3.5], 2, 0.4),
    gqlib.MovingAverageQueue([np.sqrt, lambda u: min(u, 1)], stats.expon(), 3, 0.2, capacity=6),
    gqlib.MovingAverageQueue([0.2, 0.5, 0, 0.3], stats.gamma(0.5), math.inf, 0.5),
]


def test_no_model_or_distribution_escapes_the_suite():
    def concrete(base):
        own = {base} if not inspect.isabstract(base) else set()
        return own.union(*map(concrete, base.__subclasses__()))

    assert {type(law) for m in EXAMPLES for law in distributions(m).values()} == concrete(
        Distribution
    )
    models = {name for name in gqlib.__all__ if hasattr(getattr(gqlib, name), "simulate")}
    assert models == set(strategies.MODELS)


@pytest.mark.parametrize("model", [m for m in EXAMPLES if hasattr(m, "waiting_time")], ids=kind)
def test_moments_of_a_wait_are_integrals_of_its_tail(model):
    wait = model.waiting_time
    top = wait.ppf(1) if wait.ppf(1) < np.inf else 150 * wait.moment(3) / wait.moment(2)
    edges = np.unique(np.r_[0, np.geomspace(1e-6, 1, 40) * top, np.minimum([1, 2], top)])
    nodes, weights = special.roots_sh_legendre(12)
    t = (edges[:-1, None] + np.diff(edges)[:, None] * nodes).ravel()
    tail = np.outer(np.diff(edges), weights).ravel() * wait.sf(t)
    for n in (1, 2, 3):  # an inverted tail is cut off where it falls below 1e-12
        assert n * tail @ t ** (n - 1) == pytest.approx(wait.moment(n), rel=1e-8 * 30**n)


def undecided_by_simulation(model, size, seed):
    """Assert that a run agrees with each exact result, and name those on which it cannot tell."""
    run, undecided = model.simulate(size, rng=seed), []
    assert list(vars(run)) == list(model._results)
    for name in model._defined():
        exact, samples = getattr(model, name), getattr(run, name)
        pairs = [(exact, samples)]
        if isinstance(exact, Distribution):
            cuts = exact.ppf([0.5, 0.95])
            pairs = [(exact.mean(), samples), *((exact.sf(x), samples > x) for x in cuts)]
        for value, observed in pairs:
            if (found := quiet_estimate(observed)).reliable:
                # Three half-widths: a right simulator misses about once in 25,000.
                assert abs(found.mean - value) < 3 * (found.high - found.mean), name
            elif value == 0:
                assert not observed.any(), name
            elif len(observed) or name != "decay_rate":  # a finite room has no tail to observe
                undecided.append(name)
    return undecided


@pytest.mark.parametrize("model", EXAMPLES, ids=kind)
def test_the_simulator_agrees_on_every_result(model):
    assert undecided_by_simulation(model, 2_000_000, seed=1) == []


@settings(max_examples=40)
@given(
    strategies.threshold_gates(st.floats(0.3, 0.9))
    | strategies.moving_averages(st.floats(0.3, 0.9))
    | st.builds(
        gqlib.GatedInfiniteServerQueue,
        strategies.log_uniform(0.05, 30),
        st.sampled_from(strategies.LAWS),
    )
)
def test_the_simulators_agree_at_random_parameters(model):
    distributions(model)
    undecided = undecided_by_simulation(model, 300_000, seed=2)
    assume(not undecided)  # so that each example which counts has tested every result


@given(strategies.moving_averages())
def test_littles_law_with_moving_average_input(queue):
    distributions(queue)
    admitted = (1 - queue.prob_blocked) / (sum(queue.weights) * queue.innovation.mean())
    stay = queue.waiting_time.mean() + 1 / queue.service_rate
    assert queue.time_average.mean() == pytest.approx(admitted * stay, rel=3e-7)


@given(strategies.threshold_gates(strategies.loads(1e-6, 0.99)))
def test_littles_law_with_a_gate(queue):
    """Given that all servers are busy, the number waiting is geometric whatever the order."""
    waiting = queue.prob_delay * queue.load / (1 - queue.load)
    assert queue.arrival_rate * queue.waiting_time.mean() == pytest.approx(
        waiting, rel=1e-9, abs=1e-280
    )


@given(strategies.ranked_stations)
def test_littles_law_at_ranked_stations(queue):
    load = queue.arrival_rate
    assert load * queue.waiting_time.mean() == pytest.approx(load**2 / (1 - load), rel=1e-9, abs=0)


@settings(max_examples=10)
@given(strategies.log_uniform(1e-3, 1e3), st.floats(0.1, 0.95))
def test_the_unit_of_time_does_not_matter(unit, load):
    def waits(c):
        models = (
            gqlib.GatedInfiniteServerQueue(5 * load / c, stats.gamma(2, scale=c)),
            gqlib.ThresholdGateQueue(3 * load / c, 3, 4, service_rate=1 / c),
            gqlib.MovingAverageQueue([0.5, 0.2, 0.3], stats.expon(scale=c), 2, 1 / (2 * load * c)),
        )
        laws = [model.waiting_time for model in models]
        return [v for law in laws for v in (law.sf(c), law.pdf(c) * c, law.std() / c)]

    assert waits(unit) == pytest.approx(waits(1), rel=2e-7, abs=1e-9)


@pytest.mark.parametrize("model", EXAMPLES, ids=kind)
def test_models_are_frozen(model):
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.arrival_rate = 2
