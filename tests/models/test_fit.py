import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gqlib import AccuracyWarning
from gqlib import MovingAverageQueue as Queue
from tests.cli.helpers import command

SIZE = 50_000


def arrivals(weights, law, size=SIZE):
    draws = law.rvs(size=size + len(weights) - 1, random_state=1)
    return np.convolve(draws, weights, "valid").cumsum()


def quiet_fit(times, rate=1.0, **options):
    with warnings.catch_warnings(action="error"):
        return Queue.fit(times, 3, rate, **options)


@pytest.mark.parametrize(
    ("weights", "law"),
    [
        ([1], stats.expon()),
        ([0.7, 0.3], stats.expon()),
        ([0.3, 0.7], stats.gamma(4)),
        ([0.5, 0.5], stats.lognorm(1)),
        ([0.6, 0, 0.4], stats.gamma(0.3)),
        ([0.5, 0.3, 0.2], stats.uniform()),
    ],
)
def test_it_recovers_a_known_moving_average(weights, law):
    rate = 1 / (0.8 * 3 * law.mean())
    fitted, true = quiet_fit(arrivals(weights, law), rate), Queue(weights, law, 3, rate, rtol=1e-3)
    assert fitted.weights == pytest.approx(weights, abs=0.03)
    assert fitted.waiting_time.mean() == pytest.approx(true.waiting_time.mean(), rel=0.1)


def test_it_says_why_the_weights_are_not_reversed():
    def evidence(law):
        return " ".join(quiet_fit(arrivals([0.3, 0.7], law), 10).evidence.split())

    assert "this order fits better" in evidence(stats.expon())
    assert "the data cannot tell the two apart" in evidence(stats.uniform())


@pytest.mark.parametrize("calls_a_day", [300, 5000])
def test_a_daily_cycle_warns_and_is_not_taken_for_correlation(calls_a_day):
    times = arrivals([1], stats.expon(), 2 * SIZE)
    busy = 0.5 + 0.4 * np.sin(np.pi * times / calls_a_day)
    with pytest.warns(AccuracyWarning) as told:
        fitted = Queue.fit(times[np.random.default_rng(2).random(len(times)) < busy], 3, 1)
    assert "time of day" in str(told[0].message)
    assert "time of day" in " ".join(fitted.evidence.split())
    if calls_a_day > 1000:
        assert fitted.weights == (1,)


def test_negative_correlation_and_long_memory_warn():
    appointments = np.sort(np.arange(SIZE) + np.random.default_rng(1).normal(0, 0.3, SIZE))
    with pytest.warns(AccuracyWarning, match="negatively correlated"):
        assert Queue.fit(appointments, 3, 1).weights == (1,)
    with pytest.warns(AccuracyWarning, match="memory is longer than 12 weights reach"):
        Queue.fit(arrivals([1 / 25] * 25, stats.expon(), 10_000), 3, 1)
    with pytest.warns(AccuracyWarning, match="memory is longer than 1 weight reaches"):
        Queue.fit(arrivals([0.7, 0.3], stats.expon()), 3, 1, order=1)


def test_dates_and_a_log_give_the_fit_of_their_seconds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    seconds = arrivals([0.7, 0.3], stats.expon(), 5000).round(3)
    dates = pd.Series(pd.Timestamp("2026-03-02", tz="UTC") + pd.to_timedelta(seconds, "s"))
    pd.DataFrame({"start": dates, "desk": "A"}).to_csv("calls.csv")
    expected = quiet_fit(seconds)
    for given in (dates, dates.tolist(), dates - dates[0], "calls.csv:start"):
        assert quiet_fit(given).weights == pytest.approx(expected.weights, abs=1e-3)
    with pytest.warns(UserWarning, match="1 break is left out"):
        Queue.fit(dates + pd.to_timedelta(dates.index // 2500, "D"), 3, 1)

    with pytest.warns(UserWarning, match="missing times are left out: 1"):
        Queue.fit(dates.mask(dates.index == 7), 3, 1)

    Path("study").mkdir()
    Path("study/calls.yaml").write_text(command("fit calls.csv:start").stdout)
    found = json.loads(command("solve pearce -f study/calls.yaml -p service_rate 1 --json").stdout)
    assert found["results"]["decay_rate"] == pytest.approx(expected.decay_rate, rel=1e-3)
    assert (
        "order must be a whole number from 1 to 12" in command("fit calls.csv:2 --order x").stderr
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.arange(50) ** 2, "100 gaps or more"),
        (np.arange(500), "evenly spaced"),
        (np.random.default_rng(1).random(500), "if they are gaps, pass their np.cumsum"),
        ([1, np.inf, 3], "must be a list of times"),
        (7, "must be a list of times"),
    ],
)
def test_refused_arrivals(given, message):
    with pytest.raises(ValueError, match=message):
        Queue.fit(given, 3, 1)
