"""A distribution takes a duration for its seconds."""

from datetime import timedelta

import numpy as np
import pytest

import gqlib

QUEUE = gqlib.GatedInfiniteServerQueue(3, [0.2, 1.5])
METHODS = [QUEUE.waiting_time.cdf, QUEUE.waiting_time.sf, QUEUE.waiting_time.pdf]


@pytest.mark.parametrize("method", [*METHODS, QUEUE.stage_duration.pmf])
@pytest.mark.parametrize("duration", [np.timedelta64(200, "ms"), timedelta(milliseconds=200)])
def test_alone_in_a_list_or_among_numbers(method, duration):
    expected = method(0.2)
    assert 0 < expected != method(200)
    assert method(duration) == expected
    assert method([[duration], [duration]]).tolist() == [[expected], [expected]]
    assert method([duration, 0.2]).tolist() == [expected, expected]


def test_a_date_is_refused():
    with pytest.raises(ValueError, match="not a date"):
        QUEUE.waiting_time.cdf(np.datetime64("2020-01-01"))
