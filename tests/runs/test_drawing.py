"""`gqlib figures` runs a notebook from the top, whatever its names and stored outputs."""

import nbformat
import pytest

from gqlib.runs import running
from tests.cli.helpers import command

START = """
import numpy as np
from gqlib.notebook import Paper
paper = Paper("coleman", globals())
dice = np.random.default_rng(0)
"""
FIGURE = """
with paper.figure("both", "A line.", alt="It rises.") as plot:
    plot.curve([0, 1], [0, 1], "line")
"""


@pytest.fixture
def notebook_of(tmp_path, monkeypatch):
    """Makes these cells, with no stored outputs, the paper's notebook."""

    def write(*sources):
        first = nbformat.v4.new_code_cell("", metadata={"tags": ["parameters"]})
        cells = [first, *map(nbformat.v4.new_code_cell, [START, *sources])]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "paper.ipynb")

    monkeypatch.setattr(running, "notebook_path", lambda _: tmp_path / "paper.ipynb")
    monkeypatch.chdir(tmp_path)
    return write


def test_a_cell_counts_though_it_binds_no_name_that_the_table_reads(notebook_of, tmp_path):
    table = 'paper.table("throw", "A throw.", ["x"], [[dice.integers(1000)]])'
    notebook_of("unused = dice.integers(1000)", table)
    assert command("figures coleman throw -o out").exit_code == 0
    assert (tmp_path / "out/throw.csv").read_text() == "x\n636\n"  # the first throw is 850


def test_it_stops_after_the_last_exhibit_of_that_id(notebook_of, tmp_path):
    table = 'paper.table("both", "Its ends.", ["x"], [[0], [1]])'
    notebook_of(FIGURE, table, "assert paper.parameters.seed == 1")
    assert command("figures coleman both -p seed 2 -o out --format svg").exit_code == 0
    assert {"both.svg", "both-table.csv"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_ids_are_listed_before_any_output_is_stored(notebook_of):
    notebook_of(FIGURE, 'paper.check("false", "1 = 2")')
    assert command("figures coleman").stdout == "both\n    Figure: A line.\n"


def test_drawing_writes_no_ledger(notebook_of, tmp_path):
    notebook_of(FIGURE + "paper.finish()")
    assert command("figures coleman -o out").exit_code == 0
    assert not [*tmp_path.rglob("ledger.csv"), *tmp_path.rglob("results.json")]
