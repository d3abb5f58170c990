import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, special, stats

from gqlib import MovingAverageQueue as Queue
from gqlib import estimate
from gqlib.models.moving_average import solver
from gqlib.numerics.accuracy import AccuracyError

EXPONENTIAL = stats.expon()
CLOSE = {"rel": 1e-7, "abs": 1e-20}


def brute_force(pieces, mass, rates):
    """What arrivals find, from the whole chain of innovations and queue length."""
    order, size = len(pieces) - 1, len(rates)
    generator = np.diag(rates[1:], -1) - np.diag(rates)
    arrive = np.eye(size)[np.minimum(np.arange(size) + 1, size - 1)]
    windows = np.array(list(itertools.product(range(len(mass)), repeat=order + 1)))
    gaps = sum(pieces[i][windows[:, order - i]] for i in range(order + 1))
    steps = arrive @ linalg.expm(gaps[:, None, None] * generator) * mass[windows[:, -1], None, None]
    law = np.full((len(mass) ** order, size), 1 / len(mass) ** order / size)
    for _ in range(1500):
        moved = np.repeat(law, len(mass), axis=0)[:, None] @ steps
        law = moved.reshape(len(mass), -1, size).sum(axis=0)
    return law.sum(axis=0) / law.sum()


@pytest.mark.parametrize(
    "innovation", [[0.5, 3.5], stats.rv_discrete(values=([0.5, 3.5], [0.5, 0.5]))]
)
def test_reference_values(innovation):
    queue = Queue(weights=(0.6, 0.3, 0.1), innovation=innovation, servers=2, service_rate=0.4)
    found = queue.seen_by_arrival.pmf(2), queue.waiting_time.sf(1), queue.decay_rate
    assert found == pytest.approx((0.162209694, 0.266700419, 0.572402982), abs=6e-10)


@pytest.mark.parametrize("servers", [1, 4, 200])
@pytest.mark.parametrize("load", [0.02, 0.8, 0.999])
def test_one_exponential_weight_gives_erlangs_formulas(servers, load):
    offered, counts = load * servers, np.arange(servers + 1)
    poisson = stats.poisson.pmf(counts, offered)
    blocked = poisson[-1] / poisson.sum()
    delayed = blocked / (1 - load * (1 - blocked))
    loss = Queue([1], EXPONENTIAL, servers, 1 / offered, capacity=servers)
    assert loss.prob_blocked == pytest.approx(blocked, **CLOSE)
    assert loss.time_average.pmf(counts) == pytest.approx(poisson / poisson.sum(), **CLOSE)
    wait = Queue([1], EXPONENTIAL, servers, 1 / offered).waiting_time
    assert wait.sf([0, 2]) == pytest.approx(delayed * np.exp([0, -2 * (1 / load - 1)]), **CLOSE)
    endless = Queue([1], EXPONENTIAL, math.inf, 1 / offered)
    assert endless.seen_by_arrival.pmf(counts) == pytest.approx(poisson, **CLOSE)
    assert endless.time_average.pmf(counts) == pytest.approx(poisson, **CLOSE)


@pytest.mark.parametrize(
    "weights", [[0.3, 0.7], [0.1, 0, 0.9], [0.4, 0.3, 0.2, 0.1], [0.1, 0.3, 0.2, 0.1, 0.3]]
)
@pytest.mark.parametrize(("servers", "capacity"), [(3, None), (3, 5), (math.inf, None)])
def test_every_order_equals_brute_force(weights, servers, capacity):
    values, mass = np.array([0.0, 1.0, 4.0]), np.array([0.2, 0.5, 0.3])
    queue = Queue(weights, stats.rv_discrete(values=(values, mass)), servers, 0.5, capacity)
    counts = np.arange((capacity or 50) + 1)
    expected = brute_force(np.outer(weights, values), mass, 0.5 * np.minimum(counts, servers))
    assert queue.seen_by_arrival.pmf(counts[:14]) == pytest.approx(
        expected[:14], rel=1e-7, abs=1e-14
    )


def test_functions_with_a_kink_equal_brute_force():
    weights = [np.sqrt, lambda u: min(u, 1), 0.2]
    nodes, mass = special.roots_sh_legendre(9)  # in √u, on each side of the kink
    roots = np.r_[nodes, 1 + nodes]
    pieces = np.array([roots, np.minimum(roots**2, 1), 0.2 * roots**2])
    expected = brute_force(pieces, np.tile(mass, 2) * roots / 2, 0.3 * np.minimum(np.arange(5), 2))
    found = Queue(weights, stats.uniform(0, 4), 2, 0.3, capacity=4).seen_by_arrival.pmf(range(5))
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("load", [0.02, 0.9])
def test_a_pure_delay_is_renewal_input(load):
    """This drives the higher-order solver, and its quadrature, towards a known answer."""
    delayed = Queue([0, 0, 1, 0], EXPONENTIAL, 4, 1 / (4 * load)).waiting_time.mean()
    assert delayed == pytest.approx(
        Queue([1], EXPONENTIAL, 4, 1 / (4 * load)).waiting_time.mean(), **CLOSE
    )


def test_an_overloaded_queue_with_a_capacity_is_valid():
    assert Queue([0.7, 0.3], EXPONENTIAL, 2, 0.1, capacity=40).prob_blocked == pytest.approx(0.8)


@pytest.fixture
def train_only(monkeypatch):
    monkeypatch.setattr(solver.Solver, "solutions", solver.Solver.compressed)


@pytest.mark.usefixtures("train_only")
@pytest.mark.parametrize("weights", [[0.1, 0, 0.9], [0.1, 0.3, 0.2, 0.1, 0.3], [0.1, 0.2] * 3])
@pytest.mark.parametrize(("servers", "capacity"), [(3, None), (3, 5), (math.inf, None)])
def test_the_train_equals_brute_force(weights, servers, capacity):
    values, mass = np.array([0.1, 3.0]), np.array([0.45, 0.55])
    queue = Queue(weights, stats.rv_discrete(values=(values, mass)), servers, 0.5, capacity)
    counts = np.arange((capacity or 50) + 1)
    expected = brute_force(np.outer(weights, values), mass, 0.5 * np.minimum(counts, servers))
    assert queue.seen_by_arrival.pmf(counts[:14]) == pytest.approx(
        expected[:14], rel=1e-7, abs=1e-14
    )


@pytest.mark.parametrize(
    ("weights", "innovation", "servers", "rate", "capacity"),
    [
        ([0.2] * 5, EXPONENTIAL, 4, 0.3, None),
        ([0.5, 0.1, 0.4], stats.lognorm(1), 12, 0.04, 20),
        ([0.4, 0.3, 0.2, 0.1], stats.lomax(2.5), 3, 0.6, None),
        ([0.3, 0.02, 1], stats.gamma(2), 20, 1, None),
    ],
)
def test_the_train_agrees_with_listing_every_history(
    monkeypatch, weights, innovation, servers, rate, capacity
):
    def solved(method, rtol):
        monkeypatch.setattr(solver.Solver, "solutions", method)
        queue = Queue(weights, innovation, servers, rate, capacity, rtol)
        return np.r_[queue.seen_by_arrival.pmf(range(25)), queue.time_average.pmf(0)]

    listed = solved(lambda self: self.listed(math.inf), 1e-8)
    for rtol in (1e-2, 1e-4, 1e-7):
        found = solved(solver.Solver.compressed, rtol)
        assert found == pytest.approx(listed, rel=rtol, abs=rtol * solver.FLOOR)


@pytest.mark.parametrize(
    ("innovation", "servers"), [(EXPONENTIAL, 100), (stats.lognorm(1), 20), (stats.lomax(2.5), 5)]
)
def test_five_weights_on_a_large_or_bursty_queue_agree_with_simulation(innovation, servers):
    queue = Queue([0.2] * 5, innovation, servers, 1 / (0.8 * servers * innovation.mean()))
    seen = queue.simulate(4_000_000, rng=1).seen_by_arrival
    for count in queue.seen_by_arrival.ppf([0.02, 0.5, 0.98]):
        simulated = estimate(seen <= count)
        half_width = simulated.high - simulated.mean
        assert abs(simulated.mean - queue.seen_by_arrival.cdf(count)) < 2 * half_width


def test_a_refusal_names_an_accuracy_that_can_be_had(monkeypatch):
    for name in ("_SURE_TRAIN_WORK", "_MOST_TRAIN_WORK", "_MOST_WORK"):
        monkeypatch.setattr(solver, name, 2e9)
    queue = Queue([0.2] * 5, stats.lognorm(1), 20, 0.04)
    with pytest.raises(AccuracyError, match="fewer weights, servers or capacity") as refusal:
        _ = queue.seen_by_arrival

    rtol = float(re.search(r"ask for rtol=(\S+),", str(refusal.value))[1])
    rough = replace(queue, rtol=rtol).seen_by_arrival.pmf(range(40))
    monkeypatch.undo()
    assert rough == pytest.approx(queue.seen_by_arrival.pmf(range(40)), rel=rtol)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"service_rate": 0.25}, "unstable: load.* is 2"),
        ({"weights": []}, "weights must be a list of 1 to 12"),
        ({"weights": [1] * 13}, "weights must be a list of 1 to 12"),
        ({"rtol": 0}, "rtol must be a number from 1e-09 to 0.1"),
        ({"weights": 1}, "weights must be a list"),
        ({"weights": [1, -0.1]}, r"weights\[1\] must be a number from 0"),
        ({"weights": [0, 0]}, "weights must .* not all zero"),
        ({"weights": [lambda u: 1 - u]}, r"weights\[0\] must give values in \[0, inf\)"),
        ({"innovation": stats.norm(5)}, r"innovation must take values in \[0, inf\)"),
        ({"innovation": [1, -1, 3]}, "innovation must hold finite values"),
        ({"innovation": []}, "innovation must be"),
        ({"capacity": 1}, "capacity must be a whole number from 2 to 500"),
        ({"servers": 201}, "servers must be a whole number from 1 to 200, or inf"),
        ({"servers": math.inf, "capacity": 5}, "capacity"),
        ({"servers": math.inf, "service_rate": 0.001}, "offered load"),
    ],
)
def test_bad_input(changes, message):
    valid = {"weights": [0.7, 0.3], "innovation": EXPONENTIAL, "servers": 2, "service_rate": 1}
    with pytest.raises(ValueError, match=message):
        Queue(**valid | changes)


@pytest.mark.parametrize("name", ["capacity", "servers", "service_rate", "weights"])
@pytest.mark.parametrize("value", [np.arange(19), list(range(10_000))], ids=["array", "long"])
def test_a_refusal_names_its_parameter_in_a_line(name, value):
    valid = {"weights": [1], "innovation": EXPONENTIAL, "servers": 2, "service_rate": 1}
    with pytest.raises(ValueError, match=f"^{name} must .{{1,150}}$"):
        Queue(**valid | {name: value})


def test_the_load():
    assert Queue([0.5, 1.5], EXPONENTIAL, 2, 0.125, capacity=3).load == 2
    assert Queue([1], EXPONENTIAL, math.inf, 1).load == 0


def test_customers_still_in_line_have_no_wait_yet():
    runs = [Queue([1], EXPONENTIAL, 1, 1.2).simulate(24, rng=seed, warmup=0) for seed in range(8)]
    assert [len(run.waiting_time) for run in runs] == [24 - run.seen_by_arrival[-1] for run in runs]
    assert min(len(run.waiting_time) for run in runs) < 24
