"""A generator gives the observations that it gave in be98379, and is left in the same state."""

import pytest

from tests.released import FIRST, SAMPLES, read_json, runs

PINNED = read_json(SAMPLES[FIRST] / "runs.json")


@pytest.mark.parametrize("name", PINNED)
def test_a_run_is_the_released_one(name):
    present = runs.seeded(runs.MODELS[name])
    assert present.keys() == PINNED[name].keys()
    for result, (kind, total) in PINNED[name].items():
        # Processors differ in how they round a sum of times, but not in the draws.
        assert present[result] == [kind, pytest.approx(total, rel=1e-10)], result
