"""No claim drops out of the ledger, and no failure is left out of it."""

import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from gqlib.claims import ledger
from gqlib.claims.claim import ClaimError
from gqlib.notebook import Paper

START = """
from gqlib.notebook import Paper
paper = Paper("coleman", {"output_dir": "out"})
paper.points(x=[0.5])
"""
MISPRINT = 'paper.misprint("a", "x = -x", fix={"-x": "x"}, why="w")'


def verdicts(folder):
    return {row["id"]: row["verdict"] for row in ledger.read(folder)}


def test_an_id_serves_one_claim(claims):
    for _ in range(2):  # as when its cell is run again
        claims.misprint("a", "x = -x", fix={"-x": "x"}, why="w")
    with pytest.raises(ValueError, match="a is already the id of another claim, marked 'misprint'"):
        claims.check("a", "x = x")
    with pytest.raises(ValueError, match="already the id"):
        claims.define("a")
    assert claims.claims["a"].verdict == "misprint"

    claims.check("b", "x = x")
    with pytest.warns(UserWarning, match="replaces the other"):
        claims.check("b", "x < 1")


def test_a_failure_that_was_caught_is_in_the_ledger_until_it_is_mended(tmp_path):
    paper = Paper("coleman", {"output_dir": tmp_path})
    for id, formula in {"a": "1 = 2", "b": "Sum(1/k^2, k, 1, oo) = 1", "c": "1 = 2x"}.items():
        with pytest.raises((ClaimError, ValueError)):
            paper.check(id, formula)
    with pytest.warns(UserWarning, match="went past a failure"):
        paper.finish()
    assert verdicts(tmp_path) == {"a": "fails", "b": "untested", "c": "untested"}

    for id in "abc":
        paper.check(id, "1 < 2")
    paper.finish()
    assert set(verdicts(tmp_path).values()) == {"holds"}


def test_cells_that_a_typist_edits_and_runs_again(tmp_path):
    cells = [
        ("start", START),
        ("one", 'paper.check("a", "x = x")'),
        ("one", MISPRINT),  # the same cell, edited
        ("two", 'paper.check("old-name", "x = 1")'),
        ("two", 'paper.check("b", "x < 1")'),
        ("scratch", "1/0"),
        ("three", 'typo; paper.check("c", "x < 1")'),
        ("four", 'typo; paper.check("d", "x < 1")'),
        ("four", 'paper.check("d", "x < 1")'),
        ("end", "paper.finish()"),
    ]
    code = (
        "from IPython import InteractiveShell\n"
        "shell = InteractiveShell.instance()\n"
        f"for id, cell in {cells!r}: shell.run_cell(cell, cell_id=id)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    expected = {"a": "misprint", "b": "holds", "c": "untested", "d": "holds"}
    assert verdicts(tmp_path / "out") == expected


def run_past_errors(notebook, folder):
    NotebookClient(notebook, allow_errors=True, resources={"metadata": {"path": folder}}).execute()


def test_a_run_that_allows_errors(tmp_path):
    sources = [
        START,
        'paper.check("true", "x < 1")\npaper.check("false", "x > 1")\npaper.check("next", "x < 1")',
        "1/0",
        MISPRINT,
        'paper.check("a", "x = x")',
        "paper.finish()",
    ]
    run_past_errors(
        nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)]), tmp_path
    )
    assert verdicts(tmp_path / "out") == {
        "true": "holds",
        "false": "fails",
        "next": "untested",
        "cell-3": "untested",
        "a": "untested",
    }
