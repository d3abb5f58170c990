"""What a model, a distribution and a simulation look like at a prompt."""

import pickle

import numpy as np
import pytest
from IPython.lib.pretty import pretty
from scipy import stats

import gqlib
from gqlib.models.moving_average import queue as moving_average
from tests.models.test_properties import EXAMPLES, kind

DICE = np.random.default_rng(1)
LAWS = [
    stats.gamma(2),
    stats.gamma(3),
    stats.expon,
    stats.poisson(2),
    stats.Uniform(a=0, b=1),
    stats.Uniform(a=0, b=2),
    stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=1, b=3)]),
    stats.rv_histogram(([1, 2], [0, 1, 2])),
    stats.rv_histogram(([2, 1], [0, 1, 2])),
    stats.rv_discrete(values=([1, 4], [0.5, 0.5])),
    stats.kstwo(700),  # it can only be simulated
    1.5,
    [1, 2],
    DICE.random(1000),
    DICE.random(1000),
]


@pytest.mark.parametrize(
    "build",
    [
        lambda law: gqlib.GatedInfiniteServerQueue(1, law),
        lambda law: gqlib.MovingAverageQueue([1], law, 3, 100),
    ],
)
def test_queues_with_different_laws_print_differently_and_briefly(build):
    printed = [repr(build(law)) for law in LAWS]
    assert len(set(printed)) == len(LAWS)
    assert max(map(len, printed)) < 220
    assert not any(" at 0x" in text for text in printed)


def test_a_model_gives_every_parameter_and_solves_nothing(monkeypatch):
    monkeypatch.delattr(moving_average, "Solver")
    assert repr(gqlib.MovingAverageQueue([0.7, 0.3], stats.gamma(2), 3, 0.5)) == (
        "MovingAverageQueue(weights=(0.7, 0.3), innovation=gamma(a=2, loc=0, scale=1), servers=3, "
        "service_rate=0.5, capacity=None, rtol=1e-07)"
    )


def test_a_distribution_gives_its_name_and_mean():
    assert repr(gqlib.RankedStations(0.9).waiting_time) == "<distribution of waiting_time, mean 9>"
    heavy = gqlib.GatedInfiniteServerQueue(1, stats.lomax(1.8))
    assert repr(heavy.waiting_time).endswith("mean inf>")


def test_a_mean_that_is_refused_does_not_break_the_repr(monkeypatch):
    def refuse(order):
        raise gqlib.AccuracyError

    law = gqlib.BusyPeriod(0.5).customers_served
    monkeypatch.setattr(law, "_moment", refuse)
    assert repr(law).endswith("mean out of reach>")


def test_a_simulation_gives_its_arrays_names_and_lengths():
    run = pickle.loads(pickle.dumps(gqlib.BusyPeriod(0.5).simulate(2000, rng=1)))
    expected = "<simulation of customers_served: 2,000 values; peak_occupancy: 2,000 values>"
    assert repr(run) == pretty(run) == expected


def test_the_summary_of_mm1():
    summary = gqlib.MovingAverageQueue([1], stats.expon(scale=2), 1, 1).summary()
    assert list(summary) == ["mean", "std", "p50", "p90", "p99"]
    wait = [1, 3**0.5, 0, 2 * np.log(5), 2 * np.log(50)]
    assert summary.loc["waiting_time"].tolist() == pytest.approx(wait, abs=1e-6)
    assert summary.loc["decay_rate"].dropna().to_dict() == pytest.approx({"mean": 0.5})


@pytest.mark.parametrize("model", EXAMPLES, ids=kind)
def test_a_summary_has_a_row_for_each_result(model):
    assert tuple(model.summary()["mean"].dropna().index) == model._defined()
