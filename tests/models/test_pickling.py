"""Every model can go to another process, before and after it is solved."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import gqlib
from gqlib.runs.results import numbers
from tests.released.laws import LAWS

# scipy cannot pickle a class that `make_distribution` made, as the mixture's parts are.
PICKLABLE = [name for name in LAWS if name != "mixture"]


def everything(model):
    exact = {name: numbers(model, name) for name in model._defined()}
    return exact, vars(model.simulate(5, rng=1, warmup=0))


def assert_it_travels(model):
    unsolved = pickle.loads(pickle.dumps(model))
    expected = everything(model)
    solved = pickle.loads(pickle.dumps(model))
    np.testing.assert_equal(everything(unsolved), expected)
    np.testing.assert_equal(everything(solved), expected)


@pytest.mark.parametrize(
    "model",
    [
        gqlib.BusyPeriod(0.7),
        gqlib.RankedServers(10),
        gqlib.RankedStations(0.7),
        gqlib.ThresholdGateQueue(6.3, 7, 5),
        gqlib.ThresholdGateQueue(6.3, 7, math.inf),
        gqlib.MovingAverageQueue([np.sqrt, 0.5], stats.expon(), 2, 0.4, capacity=6),
        gqlib.GatedInfiniteServerQueue(1, stats.Mixture([stats.Uniform(a=0, b=1)] * 2)),
    ],
    ids=lambda model: type(model).__name__,
)
def test_each_model(model):
    assert_it_travels(model)


@pytest.mark.parametrize("name", PICKLABLE)
def test_each_kind_of_law(name):
    law, rate = LAWS[name]
    assert_it_travels(gqlib.GatedInfiniteServerQueue(rate, law))
    assert_it_travels(gqlib.MovingAverageQueue([0.7, 0.3], law, 2, rate / 2))


def test_a_model_that_can_only_be_simulated():
    queue = gqlib.GatedInfiniteServerQueue(100, stats.kstwo(700))
    runs = [
        vars(model.simulate(3, rng=1, warmup=0))
        for model in (queue, pickle.loads(pickle.dumps(queue)))
    ]
    np.testing.assert_equal(*runs)
