"""`solve`, `least` and the planner's parameters."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gqlib
from gqlib.runs import results

CALLS = dict(weights=1, innovation="expon(scale=18)", service_rate="1/180", within=20)


def erlang_b(servers, offered):
    return stats.poisson.pmf(servers, offered) / stats.poisson.cdf(servers, offered)


def test_erlangs_call_centre():
    lost = erlang_b(14, 10)
    answered = 1 - lost / (1 - 10 / 14 * (1 - lost)) * math.exp(-4 * 20 / 180)
    assert answered == pytest.approx(0.888350, abs=5e-7)

    found = gqlib.solve("pearce", servers=14, **CALLS)
    assert found["waiting_time.within"] == pytest.approx(answered, rel=1e-7)
    assert "prob_blocked" not in found
    assert gqlib.least("pearce", "servers", "waiting_time.within >= 80%", **CALLS) == 14


@pytest.mark.parametrize("load", [{"load": 1.2}, {"service_rate": 1 / 6}])
def test_an_overloaded_queue_is_solved_in_its_room(load):
    found = gqlib.solve("pearce", weights=1, servers=5, capacity=5, **load)
    assert found["prob_blocked"] == pytest.approx(erlang_b(5, 6), rel=1e-7)
    assert "waiting_time.mean" not in found
    with pytest.raises(ValueError, match=r"unstable.* unless capacity is set"):
        gqlib.solve("pearce", weights=1, servers=5, **load)


def test_a_capacity_that_the_user_set_must_hold_the_servers():
    with pytest.raises(ValueError, match="capacity must be a whole number from 14"):
        gqlib.solve("pearce", servers=14, capacity=10)


def test_an_arrival_rate_replaces_the_load():
    with pytest.warns(UserWarning, match="load is not used"):
        by_rate = gqlib.solve("coleman", arrival_rate=2.1, service_rate=0.5, load=0.1)
    by_load = gqlib.solve("coleman", load=0.6, service_rate=0.5)
    assert by_rate.to_dict() == pytest.approx(by_load.to_dict(), rel=1e-10)


@pytest.mark.parametrize("paper", ["browne", "coleman", "eschenfeldt", "pearce"])
def test_within_adds_a_share_to_each_wait(paper):
    plain = gqlib.solve(paper)
    timed = gqlib.solve(paper, within=plain["waiting_time.p90"])
    waits = [key for key in plain.index if key.endswith("waiting_time.mean")]
    assert set(timed.index) - set(plain.index) == {key.replace("mean", "within") for key in waits}
    assert timed["waiting_time.within"] == pytest.approx(0.9)


@pytest.mark.parametrize("unit", [18591, 1e-9, 3e12])
def test_the_range_does_not_depend_on_the_unit_of_time(unit):
    def in_unit(c):
        found = gqlib.solve("browne", arrival_rate=1 / c, service=stats.gamma(2, scale=c))
        return [found["stage_size.var"], found["waiting_time.p99"] / c]

    assert in_unit(unit) == pytest.approx(in_unit(1), rel=1e-8)


def test_values_and_text_mean_the_same():
    typed = gqlib.solve("pearce", weights="0.5 0.5", innovation="gamma(2)", servers="2")
    objects = gqlib.solve("Pearce", weights=np.full(2, 0.5), innovation=stats.gamma(2), servers=2)
    assert typed.equals(objects)


def assert_agrees_with_a_plain_search(paper, name, key, sign, tried, data, **others):
    """The bound is a result at one of the values `tried`, so a search of those finds an answer."""
    found = {}
    for value in tried:
        with suppress(ValueError):  # unstable, or with less room than servers
            found[value] = gqlib.solve(paper, **others, **{name: value})[key]
    direction = 1 if sign == "<=" else -1
    bound = data.draw(st.sampled_from(list(found.values()))) * (1 + direction * 1e-9)
    plainly = next(value for value in found if direction * found[value] <= direction * bound)
    assert gqlib.least(paper, name, f"{key} {sign} {bound}", **others) == plainly


signs = st.sampled_from(["<=", ">="])


@given(st.floats(0.2, 5), st.sampled_from(["waiting_time.var", "prob_delay"]), signs, st.data())
def test_the_least_servers(rate, key, sign, data):
    rate = round(rate, 1)  # so that no load is just under 1
    assert_agrees_with_a_plain_search(
        "coleman", "servers", key, sign, range(1, 8), data, arrival_rate=rate
    )


@given(
    st.floats(0.3, 0.8),
    st.sampled_from(["waiting_time.p90", "waiting_time.within", "bunch_size.var"]),
    signs,
    st.data(),
)
def test_the_least_threshold(load, key, sign, data):
    assert_agrees_with_a_plain_search(
        "coleman", "threshold", key, sign, range(1, 8), data, load=load, servers=2, within=1
    )


@given(
    st.floats(0.3, 2),
    st.sampled_from(["prob_blocked", "finite.waiting_time.mean"]),
    signs,
    st.data(),
)
def test_the_least_capacity(load, key, sign, data):
    assert_agrees_with_a_plain_search(
        "pearce", "capacity", key, sign, range(1, 8), data, load=load, innovation=[1, 3]
    )


def test_a_result_that_rises_and_then_falls_as_the_threshold_grows():
    queue = dict(servers=1, load=0.6)
    waits = gqlib.sweep("coleman", {"threshold": [1, 3, 4, 1000]}, **queue)["waiting_time.p90"]
    assert (waits >= 4.6).tolist() == [False, False, True, False]
    assert gqlib.least("coleman", "threshold", "waiting_time.p90 >= 4.6", **queue) == 4
    assert gqlib.least("coleman", "threshold", "waiting_time.p90 <= 4.43", **queue) == 1


def test_every_target_must_be_met():
    targets = "prob_blocked <= 1%", "finite.waiting_time.mean <= 0.1"
    with pytest.raises(ValueError, match="no servers from 1 to 200 meets prob_blocked <= 1% and"):
        gqlib.least("pearce", "servers", *targets, weights=1, service_rate=0.1, capacity=6)


def test_if_nothing_will_do_it_names_the_nearest():
    with pytest.raises(ValueError, match=r"no servers from 1 to 1000 .* = 1000, load is 0.9$"):
        gqlib.least("coleman", "servers", "load < 0.5", arrival_rate=900)
    with pytest.raises(ValueError, match="at servers = 1000, the queue is unstable"):
        gqlib.least("coleman", "servers", "load < 0.5", arrival_rate=2000)


def test_a_search_for_servers_at_the_default_load_warns():
    with pytest.warns(UserWarning, match="to keep the traffic fixed, set arrival_rate"):
        gqlib.least("coleman", "servers", "prob_delay < 0.8")


def test_a_stable_size_that_cannot_be_solved_is_no_silent_miss():
    with pytest.warns(gqlib.AccuracyWarning, match="at servers = 10, load"):
        assert gqlib.least("coleman", "servers", "prob_delay < 1", arrival_rate=9.995) == 11


@pytest.mark.parametrize(
    ("words", "others", "message"),
    [
        (["load", "load < 1"], {}, "coleman has servers, threshold"),
        (["server", "load < 1"], {}, "did you mean servers"),
        (["servers"], {}, "needs a target"),
        (["servers", "load = 1"], {}, "a target must be"),
        (["servers", "load < soon"], {}, "a target must be"),
        (["servers", "waiting_time.p95 < 1"], {}, "must be one of .*waiting_time.p99"),
        (["servers", "waiting_time.within > 0.8"], {}, "needs the parameter within"),
        (["servers", "load < 1"], {"service_rate": -1}, "service_rate must be a number from"),
        (["servers", "waiting_time.within > 80"], {"within": 1}, "did you mean 80%"),
        (["servers", "load < 1"], {"within": -1}, "within must be a number from 0"),
    ],
)
def test_bad_questions_are_refused_before_the_search(words, others, message, monkeypatch):
    monkeypatch.delattr(results, "one")
    with pytest.raises(ValueError, match=message):
        gqlib.least("coleman", *words, **others)
