"""The released notebooks, which users have copied, run unedited. They come from git history."""

import re
import shutil

import pytest

from gqlib.claims import ledger
from gqlib.runs import files
from tests.notebooks.test_reruns import papermill
from tests.released import FIRST, PAPERS, SAMPLES, SECOND, git, read_json, released_files
from tests.released.comparing import assert_same_table, lines
from tests.tools import new_paper

pytestmark = pytest.mark.slow


def run_released(release, paper, folder):
    (name,) = (name for name in released_files(release, "notebooks") if f"/{paper}_" in name)
    (folder / "copy.ipynb").write_bytes(git("show", f"{release}:{name}"))
    old = read_json(SAMPLES[release] / paper / "results.json")

    done = papermill("copy.ipynb", folder, old["parameters"])

    assert done.returncode == 0, done.stderr[-2000:]
    found = read_json(folder / "build" / paper / "results.json")["results"]
    assert {key: found[key] for key in old["results"]} == pytest.approx(old["results"], rel=1e-7)
    return folder / "build" / paper


@pytest.mark.parametrize("paper", PAPERS)
def test_a_notebook_of_the_first_release_runs_unedited(paper, tmp_path):
    rows = ledger.read(run_released(FIRST, paper, tmp_path))
    tally = ledger.tally(row["verdict"] for row in rows)
    assert tally in lines(SAMPLES[FIRST] / paper / "run.txt")


@pytest.mark.parametrize("paper", PAPERS)
def test_a_notebook_of_the_second_release_runs_unedited(paper, tmp_path):
    def verdicts(folder):
        columns = ("id", "verdict", "method", "says", "inherits", "form", "basis", "doubt")
        return [[row[column] for column in columns] for row in ledger.read(folder)]

    shutil.copytree(SAMPLES[SECOND] / "input", tmp_path, dirs_exist_ok=True)
    old, new = SAMPLES[SECOND] / paper, run_released(SECOND, paper, tmp_path)

    assert verdicts(new) == verdicts(old)
    assert set(lines(old / "files.txt")) - {f"{paper}.ipynb"} <= set(files.read_tree(new))
    for table in (old / "tables").iterdir():
        assert_same_table(new / "tables" / table.name, table)


def test_the_paper_in_the_second_releases_manual_works(tmp_path):
    """Its entry imports from the library's folders, and holds its own reruns and wrong models."""
    manual = git("show", f"{SECOND}:docs/claims.md").decode()
    entry, script = re.findall(r"(?ms)^```python\n(.*?)^```", manual)
    python = new_paper.project_with(entry, script, tmp_path)

    assert "waiting_time.mean  1\n" in python("gqlib run mm1 -p load 0.5 -o half")
    assert [row["verdict"] for row in ledger.read(tmp_path / "half")] == [
        "holds",
        "holds",
        "misprint",
    ]
    assert "the server is a tenth faster: caught by 3 of 3" in python("tools.mutation")
