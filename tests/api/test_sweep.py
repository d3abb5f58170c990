import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gqlib
from gqlib.runs import progress, workers


def test_a_row_can_be_a_half_hour_and_a_refused_one_is_marked():
    times = pd.to_datetime(["2024-05-06 09:00", "2024-05-06 09:30"]).repeat(2)
    grid = pd.DataFrame({"Arrival Rate": [3.5, 8, np.nan, 3.5], "label": list("abcd")}, times)
    before = grid.copy()

    found = gqlib.sweep("coleman", grid, within=1)

    assert grid.equals(before)
    assert found[list(grid)].equals(grid)
    alone = gqlib.solve("coleman", arrival_rate=3.5, within=1)
    assert list(found) == [*grid, *alone.index, "status", "error"]
    assert found[alone.index].iloc[0].tolist() == alone.tolist()
    assert found["status"].tolist() == ["ok", "failed", "failed", "ok"]
    assert "unstable" in found["error"].iloc[1]
    assert "arrival_rate must be a number" in found["error"].iloc[2]
    assert found["load"].isna().tolist() == [False, True, True, False]


def test_lists_multiply_and_may_be_typed():
    found = gqlib.sweep("coleman", {"load": "0.5:0.6:0.1", "threshold": [math.inf, 2]})
    assert found[["load", "threshold"]].to_numpy().tolist() == [
        [0.5, math.inf], [0.5, 2], [0.6, math.inf], [0.6, 2],
    ]  # fmt: skip
    assert found["bunch_size.mean"].isna().tolist() == [True, False, True, False]
    assert found["load"].dtype == float


def test_a_cell_may_be_a_list_a_distribution_or_unset():
    laws = [stats.lomax(1.5), "expon()", [1, 2]]
    waits = gqlib.sweep("browne", {"service": laws}, arrival_rate=0.1)["waiting_time.mean"]
    assert np.isinf(waits).tolist() == [True, False, False]
    found = gqlib.sweep("pearce", {"weights": [[1], [0.5, 0.5]], "within": [None, 1]})
    assert found["status"].eq("ok").all()
    assert found["waiting_time.within"].isna().tolist() == [True, False, True, False]


def test_more_processes_give_the_same_frame(monkeypatch):
    monkeypatch.setattr(workers, "_ALONE_SECONDS", 0)
    frames = [gqlib.sweep("coleman", {"servers": range(1, 7)}, n_jobs=jobs) for jobs in (1, 2)]
    assert frames[0].equals(frames[1])


def test_only_a_long_sweep_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 1e9)
    gqlib.sweep("coleman", {"servers": [1, 2]})
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    gqlib.sweep("coleman", {"servers": [1, 2]})
    assert "/2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("grid", "others", "message"),
    [
        (pd.DataFrame({"lod": [0.5]}), {}, "did you mean load"),
        (pd.DataFrame({"load": ["high"]}, ["noon"]), {}, "row noon: load must be a number"),
        (pd.DataFrame({"label": ["a"]}), {}, "must have a column for one of servers"),
        (pd.DataFrame({"load": []}), {}, "1 to 100,000 rows"),
        ({"seed": range(1000), "servers": range(1000)}, {}, "1 to 100,000 rows"),
        ([0.5, 0.6], {}, "grid must be a DataFrame"),
        ({"load": [0.5]}, {"load": 0.6}, "load is given twice"),
        ({"load": [0.5]}, {"arrival_rate": 1}, "arrival_rate replaces it"),
        ({"load": [0.5]}, {"servers": 0}, "servers must be"),
        ({"load": [0.5]}, {"n_jobs": 0}, "n_jobs must be"),
    ],
)
def test_bad_grids_are_refused(grid, others, message):
    with pytest.raises(ValueError, match=message):
        gqlib.sweep("coleman", grid, **others)
