"""Plain papermill, with other parameters."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

from gqlib.catalog import PAPERS
from gqlib.claims import ledger
from gqlib.runs.running import notebook_path
from tests.notebooks.reruns import reruns
from tools import errata, readme, stored

ROOT = Path(__file__).parents[2]
RERUNS = [(paper, values) for paper in PAPERS for values in reruns(paper)]
pytestmark = pytest.mark.slow


def papermill(notebook, folder, values):
    command = [sys.executable, "-m", "papermill", notebook, "run.ipynb", "-y", yaml.dump(values)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(("paper", "values"), RERUNS)
def test_other_parameters_give_the_same_verdicts(paper, values, tmp_path):
    done = papermill(notebook_path(PAPERS[paper]), tmp_path, values)
    assert done.returncode == 0, done.stderr[-2000:]
    folder = tmp_path / "build" / paper
    assert {row["id"]: row["verdict"] for row in ledger.read(folder)} == stored.verdicts(
        stored.read(paper)
    )
    assert json.loads((folder / "results.json").read_text())["parameters"].items() >= values.items()
    # Witnesses are at our own points, so any run's ledger shows whether the docs are stale.
    page = (ROOT / "docs/errata.md").read_text(encoding="utf-8")
    listed = [
        text.strip()
        for text in re.split(r"(?m)^(?=###? )", page)
        if notebook_path(PAPERS[paper]).name in text
    ]
    assert listed == list(errata.sections(paper, ledger.read(folder)).values())
    assert page.startswith(errata.OPENING)
    assert readme.row(paper, ledger.read(folder)) in (ROOT / "README.md").read_text("utf-8")
    # Text that is cut off or overlaps in a figure would show up as a warning.
    cells = nbformat.read(tmp_path / "run.ipynb", 4).cells
    assert [o.text for c in cells for o in c.get("outputs", []) if o.output_type == "stream"] == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"arrival_rate": -1}, "arrival_rate must be a number from 1e-24 to 1e+24, got -1"),
        ({"arival_rate": 2}, "did you mean arrival_rate"),
    ],
)
def test_the_notebook_refuses_bad_input(values, message, tmp_path):
    done = papermill(notebook_path(PAPERS["browne"]), tmp_path, values)
    assert done.returncode != 0
    assert message in done.stderr
    assert not (tmp_path / "build").exists()


def test_a_changed_coefficient_stops_the_run_and_names_the_equation(tmp_path):
    text = notebook_path(PAPERS["coleman"]).read_text(encoding="utf-8")
    changed = text.replace("(u^k - 1)*Pn", "(u^k - 2)*Pn")
    (tmp_path / "changed.ipynb").write_text(changed, "utf-8")
    done = papermill("changed.ipynb", tmp_path, {})
    assert done.returncode != 0
    assert "eq-2 is marked 'holds', but it fails" in done.stderr
