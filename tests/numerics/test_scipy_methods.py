"""The methods of scipy's frozen distributions, against scipy where a queue has a textbook law."""

import math

import numpy as np
import pytest
from scipy import stats

import gqlib
from tests.models.test_properties import EXAMPLES, distributions

MM1 = gqlib.MovingAverageQueue([1], stats.expon(scale=1 / 0.8), servers=1, service_rate=1)
LIGHT = 1e-13  # an arrival rate at which a stage is one service
TEXTBOOK = {
    "geometric": (MM1.time_average, stats.geom(0.2, loc=-1)),
    "poisson": (
        gqlib.MovingAverageQueue([1], stats.expon(), math.inf, 1 / 30).time_average,
        stats.poisson(30),
    ),
    **{
        law.dist.name: (gqlib.GatedInfiniteServerQueue(LIGHT, law).stage_duration, law)
        for law in (stats.gamma(0.5), stats.uniform(20, 1), stats.binom(5, 0.3, loc=0.25))
    },
}
LAWS = {
    f"{place}-{name}": law
    for place, model in enumerate(EXAMPLES)
    for name, law in distributions(model).items()
}
each_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)


@pytest.mark.parametrize(("ours", "theirs"), TEXTBOOK.values(), ids=TEXTBOOK)
def test_a_textbook_law_answers_as_scipy_does(ours, theirs):
    def answers(law):
        return [
            *law.isf(q=[0, 1e-12, 0.3, 0.99]),
            law.median(),
            *law.interval(confidence=0.9),
            *law.support(),
            *law.stats(moments="kmsv"),
            *law.stats(),
            law.stats("v"),
            law.moment(order=2),
            law.expect(),
            law.expect(func=np.sqrt),
        ]

    assert answers(ours) == pytest.approx(answers(theirs), rel=2e-6, abs=1e-7)


@pytest.mark.parametrize("name", ["geometric", "poisson", "gamma", "uniform", "binom"])
@pytest.mark.parametrize("conditional", [False, True])
def test_a_mean_over_a_range_is_scipys(name, conditional):
    ours, theirs = TEXTBOOK[name]
    how = dict(lb=theirs.ppf(0.3), ub=theirs.ppf(0.9), conditional=conditional)
    assert ours.expect(np.sqrt, **how) == pytest.approx(theirs.expect(np.sqrt, **how), rel=1e-6)


def test_the_atom_of_a_wait_counts():
    wait = MM1.waiting_time  # zero with chance 0.2, and otherwise exponential with mean 5
    assert wait.expect(lambda x: math.exp(-x)) == pytest.approx(0.2 + 0.8 / 6, rel=1e-6)
    assert wait.expect(lambda x: 1, ub=0) == pytest.approx(0.2)
    assert wait.expect(lb=3, conditional=True) == pytest.approx(8, rel=1e-6)
    assert wait.expect(lambda x: x > 50) == pytest.approx(0.8 * math.exp(-10), rel=1e-6)
    assert wait.isf([0.9, wait.sf(0), 1e-15]) == pytest.approx([0, 0, 5 * math.log(0.8e15)])


def test_only_the_positive_waits_can_go_into_kolmogorovs_test():
    wait = MM1.waiting_time
    draws = wait.rvs(5000, random_state=1)
    assert stats.kstest(draws, wait.cdf).pvalue < 1e-100
    assert stats.kstest(draws[draws > 0], stats.expon(scale=5).cdf).pvalue > 1e-4


@each_law
def test_means_of_functions_agree_with_the_moments(law):
    assert law.expect(lambda x: x * x) == pytest.approx(law.moment(2), rel=1e-6)


@each_law
def test_draws_fit_and_isf_mirrors_ppf(law):
    levels = np.array([0.05, 0.4, 0.77, 0.98])
    cuts, draws = law.ppf(levels), law.rvs(10_000, random_state=1)
    assert law.isf(1 - levels) == pytest.approx(cuts, rel=1e-9)
    # By Dvoretzky, Kiefer and Wolfowitz, a right sample misses this once in 130,000 times.
    assert (draws[:, None] <= cuts).mean(axis=0) == pytest.approx(law.cdf(cuts), abs=0.025)
    assert law.support()[0] <= draws.min() <= draws.max() <= law.support()[1]


def test_a_table_of_quantiles_gives_the_draws_that_a_search_does():
    wait = gqlib.ThresholdGateQueue(5.6, 7, 5).waiting_time
    many, few = wait.rvs(20_000, random_state=2), wait.rvs(500, random_state=2)
    assert wait.cdf(many[:500]) == pytest.approx(wait.cdf(few), abs=1e-8)


def test_draws_take_scipys_shapes_and_seeds():
    law = MM1.time_average
    assert isinstance(law.rvs(), np.integer)
    assert law.rvs(size=(2, 3)).shape == (2, 3)
    assert MM1.waiting_time.rvs(0).shape == (0,)
    for seed in (int, np.random.default_rng, np.random.RandomState):
        assert law.rvs(9, seed(4)).tolist() == law.rvs(9, random_state=seed(4)).tolist()


def test_a_heavy_tail_has_infinite_moments_and_no_end():
    heavy = gqlib.GatedInfiniteServerQueue(1, stats.lomax(3.5)).stage_duration
    assert heavy.stats("k") == math.inf
    assert gqlib.GatedInfiniteServerQueue(1, stats.poisson(3)).waiting_time.support()[1] == math.inf


@pytest.mark.parametrize(
    "ask",
    [
        lambda: MM1.waiting_time.expect(lambda x: math.exp(x / 5)),
        lambda: MM1.time_average.expect(lambda k: 1.25**k),
        lambda: gqlib.BusyPeriod(0.9999).customers_served.expect(lambda k: k),
        lambda: MM1.time_average.isf(1e-30),
        lambda: gqlib.RankedStations(0.5).waiting_time.isf(1e-10),
    ],
)
def test_what_rests_on_the_far_tail_warns(ask):
    with pytest.warns(gqlib.AccuracyWarning):
        ask()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda law: law.moment(order=11), "order must be a whole number from 0 to 10"),
        (lambda law: law.interval(95), "confidence must be from 0 to 1"),
        (lambda law: law.stats("mean"), "moments must be some of the letters mvsk"),
        (lambda law: law.rvs(-1), "size must be a whole number from 0"),
        (lambda law: law.rvs(random_state="x"), "random_state must be"),
        (lambda law: law.expect(ub=-1, conditional=True), "must enclose some probability"),
    ],
)
def test_bad_arguments_are_named(ask, message):
    with pytest.raises(ValueError, match=message):
        ask(MM1.waiting_time)


def test_the_released_keywords_still_work():
    duration = TEXTBOOK["binom"][0]
    assert duration.moment(n=2) == duration.moment(2)
    assert duration.pmf(x=1.25) == duration.pmf(k=1.25) > 0
