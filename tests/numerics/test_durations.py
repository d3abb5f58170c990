"""A duration counts in seconds, wherever a time is expected."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import gqlib

QUEUE = gqlib.GatedInfiniteServerQueue(3, [0.2, 1.5])
WAIT = QUEUE.waiting_time
each_kind = pytest.mark.parametrize(
    "duration", [np.timedelta64(200, "ms"), timedelta(milliseconds=200), pd.Timedelta("200ms")]
)


@each_kind
@pytest.mark.parametrize("method", [WAIT.cdf, WAIT.sf, WAIT.pdf, QUEUE.stage_duration.pmf])
def test_alone_in_a_list_or_among_numbers(method, duration):
    expected = method(0.2)
    assert 0 < expected != method(200)
    assert method(duration) == expected
    assert method([[duration], [duration]]).tolist() == [[expected], [expected]]
    assert method([duration, 0.2, 1]).tolist() == [expected, expected, method(1)]
    assert method(pd.Series([duration])).tolist() == [expected]


@each_kind
def test_as_a_bound_an_observation_or_a_parameter(duration):
    assert WAIT.expect(lb=duration, ub=5 * duration) == WAIT.expect(lb=0.2, ub=1)
    for service, seconds in [(duration, 0.2), ([duration, 1], [0.2, 1])]:
        expected = gqlib.solve("browne", service=seconds, within=0.2)
        assert gqlib.solve("browne", service=service, within=duration).equals(expected)
    with pytest.warns(UserWarning, match="too few"):
        assert gqlib.estimate([duration, 2 * duration]).mean == pytest.approx(0.3)


def test_nanoseconds_count_and_a_missing_duration_is_nan():
    assert WAIT.cdf(pd.Timedelta(1500, "ns")) == WAIT.cdf(1.5e-6)
    assert np.isnan(WAIT.cdf([pd.NaT, np.timedelta64("NaT")])).all()


@pytest.mark.parametrize("day", [np.datetime64("2020-01-01"), date(2020, 1, 1), pd.Timestamp(0)])
def test_a_date_is_refused(day):
    with pytest.raises(ValueError, match="not dates"):
        WAIT.cdf([day, 1.0])
