"""A spec beside the notebook, and sweeps that know their code."""

import pickle
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import gqlib
from gqlib.notebook import Paper
from gqlib.runs import papers, results, workers
from tests.cli.helpers import ROOT, command, rows
from tests.own.helpers import edit, write_paper_with_helpers
from tests.test_docs import blocks


@pytest.fixture
def mm1():
    """The manual's example."""
    command("new mm1")
    (spec,) = blocks(ROOT / "docs/papers.md", "python")
    Path("mm1.py").write_text(spec)
    return "mm1.ipynb"


def test_a_spec_adds_ranges_and_results(mm1):
    found = gqlib.solve(mm1, load=0.75)
    assert found[["prob_delay", "present.mean", "present.p50"]].tolist() == [0.75, 3, 2]
    assert gqlib.sweep(mm1, {"load": [0.5, 1.5]})["status"].tolist() == ["ok", "failed"]
    assert "customers present" in command(f"solve {mm1}").stdout
    assert "unstable" in command(f"run {mm1} -p load 2").stderr


def test_in_jupyter_it_is_found_by_name_and_adds_compare(mm1):
    paper = Paper("mm1", {"load": 0.5})
    present = paper.models["queue"].present.rvs(10_000, random_state=1)
    paper.compare(queue=SimpleNamespace(present=present, prob_delay=present > 0))
    lines = paper.files["tables/results.csv"].decode().splitlines()
    simulated = [float(line.split(",")[2].split()[0]) for line in lines[1:3]]
    assert simulated == pytest.approx([0.5, 1], abs=5 * np.sqrt(2 / 10_000))
    with pytest.warns(UserWarning, match="present.mean is 1 by the model, .* too far off"):
        paper.compare(queue=SimpleNamespace(present=2 * present))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("import stats", "import stat_s", "mm1.py: line 3: ImportError"),
        ("return self.load", "return float('nan')", "the model gives NaN"),
        ("PAPER =", "SPEC =", "must set PAPER = PaperSpec"),
        ('"queue.present"', '"present"', 'must be "model.attribute"'),
        ('"queue.present"', '"queue.absent"', "a SingleServer has none"),
        ("@property\n    def prob", "def prob", "a method needs @property"),
    ],
)
def test_slips_in_a_spec_are_named(mm1, old, new, message):
    edit("mm1.py", old, new)
    with pytest.raises(ValueError, match=message):
        gqlib.solve(mm1)


def test_an_edit_is_seen_at_once_and_nothing_stays_imported():
    path, before = write_paper_with_helpers(Path("mine")), list(sys.path)
    assert gqlib.least(path, "size", "scaled >= 20") == 4
    edit("mine/factors.py", "2 *", "7 *")
    assert gqlib.least(path, "size", "scaled >= 20") == 1
    assert "factors" not in sys.modules and sys.path == before


def test_a_paper_travels_without_its_folder():
    sent = pickle.dumps(papers.find(write_paper_with_helpers(Path("mine"))))
    shutil.rmtree("mine")
    assert results.solve(pickle.loads(sent), {"size": 2})[1] == {"scaled": 12}


def test_other_processes_solve_it(monkeypatch):
    monkeypatch.setattr(workers, "_ALONE_SECONDS", 0)
    found = gqlib.sweep(write_paper_with_helpers(Path("mine")), {"size": [1, 2, 3]}, n_jobs=2)
    assert found["scaled"].tolist() == [6, 12, 18]


@pytest.mark.parametrize("how", ["--solve", pytest.param("", marks=pytest.mark.slow)])
def test_a_sweep_resumes_only_while_the_code_and_data_are_the_same(how):
    def swept():
        printed = command(f"sweep {path} --vary size 2 {how} -o out -j 1").stdout
        return "1 finished earlier" in printed, float(rows()[0]["scaled"])

    path = write_paper_with_helpers(Path("mine"))
    assert swept() == (False, 12)
    edit(path, '"cells": [', '"cells": [{"cell_type": "markdown", "metadata": {}, "source": "Hi"},')
    assert swept() == (True, 12)
    for file, old, new, scaled in [
        (path, "import factors", "import factors, math", 12),
        ("mine/own.py", "* factors", "+ factors", 8),
        ("mine/factors.py", "2 *", "4 *", 14),
        ("mine/data/base.txt", "3", "5", 22),
    ]:
        edit(file, old, new)
        assert swept() == (False, scaled)
