import json
from pathlib import Path

import nbformat
import pytest

import gqlib
from gqlib.catalog import PAPERS
from gqlib.claims import ledger
from tests.cli.helpers import command
from tests.own.helpers import edit, write
from tools import stored
from tools.mutation.wrong_rules import wrong_models

CELLS = [
    "false = paper.check('eq-1', 'x = 2*x')\npaper.check('after', 'x < 1')",
    "paper.let('y', 'y', false.right)\npaper.check('uses-it', 'y = 2*x')",
    "paper.misprint('mended-wrongly', 'x = -x', fix={'-x': '3*x'}, why='w')",
    "paper.misprint('now-true', 'x = x*1', fix={'*1': ''}, why='w')",
    "@paper.routes('a table')('t')\ndef t():\n    return {}['gone']",
    "paper.check('crashes', 't = 1')\npaper.check('also-false', ['t = 1', 'x > 1'])",
    "with paper.fold('Routine'):\n    paper.check('hidden', 'x > 1', folded=True)",
    "1/0\npaper.check('unreached', 'x < 1')\npaper.finish()",
]


def test_every_claim_gets_a_verdict_of_its_own():
    write("", *CELLS)
    stopped = command("run own.ipynb")
    assert (stopped.exit_code, "--keep-going" in stopped.stderr) == (1, True)
    assert not Path("build").exists()

    done = command("run own.ipynb --keep-going")

    assert done.exit_code == 1
    found = {row["id"]: row for row in ledger.read(Path("build/own"))}
    assert {id: row["verdict"] for id, row in found.items()} == {
        "eq-1": "fails",
        "after": "holds",
        "uses-it": "holds",
        "mended-wrongly": "fails",
        "now-true": "fails",
        "crashes": "untested",
        "also-false": "fails",
        "hidden": "fails",
        "unreached": "untested",
    }
    assert found["eq-1"]["witness"] == "At $x=0.5$, the left side is 0.5 and the right 1."
    assert "No longer true (3): eq-1, also-false, hidden" in done.stdout
    assert "no longer as described (2): mended-wrongly, now-true" in done.stdout
    assert "ZeroDivisionError: division by zero (1): unreached" in done.stdout
    page = Path("build/own/own.ipynb").read_text(encoding="utf-8")
    assert found["eq-1"]["witness"] in page
    assert r"class=\"steps\" open" in page


def test_it_exits_with_0_only_if_nothing_went_wrong():
    write("", "paper.check('a', 'x < 1')", "paper.finish()")
    assert command("run own.ipynb --keep-going").exit_code == 0
    write("", "paper.finish()", "1/0")
    assert command("run own.ipynb --keep-going").exit_code == 1


def test_an_edited_copy_says_whose_results_it_gives():
    command("new late --from coleman")
    assert "caveat" not in json.loads(command("solve late.ipynb --json").stdout)
    edit("late.ipynb", "inside == self.k", "inside == self.k + 1")
    assert "caveat" in json.loads(command("solve late.ipynb --json").stdout)
    with pytest.warns(UserWarning, match="does not follow edits"):
        gqlib.solve("late.ipynb")
    with pytest.warns(UserWarning, match="does not follow edits"):
        gqlib.figure("late.ipynb", "gate")


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_a_changed_rule_leaves_no_claim_untested(paper):
    command(f"new changed --from {paper}")
    for old, new in next(iter(wrong_models(paper).values())).items():
        edit("changed.ipynb", old, new)

    done = command("run changed.ipynb --keep-going")

    assert done.exit_code == 1
    found = {row["id"]: row["verdict"] for row in ledger.read(Path("build/changed"))}
    original = stored.verdicts(stored.read(paper))
    assert found.keys() == original.keys()
    assert {verdict for id, verdict in found.items() if verdict != original[id]} == {"fails"}
    assert stored.verdicts(nbformat.read("build/changed/changed.ipynb", 4)) == found
    assert "caveat" in json.loads(Path("build/changed/results.json").read_text())
    if paper == "coleman":
        assert (
            ledger.tally(found.values())
            in (Path(stored.__file__).parents[1] / "docs/papers.md").read_text()
        )
