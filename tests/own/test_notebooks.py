"""`gqlib new`, and a notebook that has no spec."""

import json
import math
import re
from pathlib import Path

import nbformat
import pytest

import gqlib
from gqlib.catalog import PAPERS
from gqlib.claims import ledger
from gqlib.runs import files, papers, parameters
from tests.cli.helpers import command
from tests.notebooks.test_reruns import papermill
from tests.own.helpers import edit, write
from tools import stored

KINDS = """import math
size: int = 3  # how many
rate = 1/4
room = math.inf
exact = True
label = "a # b"
sizes = (1, 2)
cap = None
"""
TABLE = "paper.table('Sizes', 'Some.', ['size'], [[size]])"


def test_a_new_paper_runs_and_drawing_leaves_its_run_alone():
    assert command("new erlang").exit_code == 0
    done = command("run erlang.ipynb -p load 0.75 -o both")
    assert "3 claims (holds 2, misprint 1)" in done.stdout
    before = files.read_tree(Path("both"))
    assert json.loads(before["results.json"])["results"] == pytest.approx({"mean_present": 3})

    assert command("figures erlang.ipynb -f both/results.json -o both").exit_code == 0
    after = files.read_tree(Path("both"))
    assert after.items() >= before.items()
    assert after["mean-queue.pdf"] == before["figures/mean-queue.pdf"]
    assert after["chances.csv"] == before["tables/chances.csv"]

    # The executed notebook is a paper too, and the values of its run are not its defaults.
    assert gqlib.table("both/erlang.ipynb", "chances", load=0.5)["chance"][0] == 0.5


def test_the_python_calls_take_a_path_and_need_no_outputs():
    command("new erlang -o work")
    path = Path("work/erlang.ipynb")
    assert gqlib.figure(path, "mean-queue").axes[0].get_xlabel() == "Load"
    assert gqlib.claim(path, "eq-3").right(rho=0.5) == 1
    assert gqlib.claim(path, "eq-2").verdict == "holds"
    edit(path, "yield 1, present", "yield 1.1, present")
    assert gqlib.claim(path, "eq-2").verdict == "fails"
    assert list(Path("work").iterdir()) == [path]


def test_plain_papermill_runs_it_and_refuses_a_misspelt_parameter():
    write("size = 3", "paper.results['twice'] = 2 * paper.parameters.size", "paper.finish()")
    assert "did you mean size" in papermill("own.ipynb", ".", {"sise": 4}).stderr
    assert papermill("own.ipynb", ".", {"size": 4}).returncode == 0
    assert json.loads(Path("build/own/results.json").read_text())["results"] == {"twice": 8}


@pytest.mark.parametrize("paper", PAPERS)
def test_a_copy_has_its_pictures_and_no_dead_link(paper):
    command(f"new mine --from {paper}")
    copy = nbformat.read("mine.ipynb", 4)
    prose = "\n".join(cell.source for cell in copy.cells if cell.cell_type == "markdown")
    attached = {f"attachment:{name}" for cell in copy.cells for name in cell.get("attachments", {})}
    targets = re.findall(r"\]\(((?!#|https:)[^)]*\.\w+[^)]*)\)", prose)
    assert set(targets) == attached != set()
    assert len(stored.figures(copy)) == len(stored.figures(stored.read(paper)))
    assert "output_dir = build/mine" in command("params mine.ipynb").stdout
    assert gqlib.solve("mine.ipynb").to_dict() == gqlib.solve(paper).to_dict()


def test_a_copy_takes_its_defaults_from_its_own_cell():
    command("new mine --from coleman")
    edit("mine.ipynb", "arrival_rate = None", "arrival_rate = 3.5")
    assert gqlib.solve("mine.ipynb")["load"] == 0.5
    assert gqlib.solve("mine.ipynb", arrival_rate=None)["load"] == pytest.approx(0.9)
    with pytest.raises(ValueError, match="load cannot vary"):
        gqlib.sweep("mine.ipynb", {"load": [0.5]})


def test_typed_values_are_read_like_their_defaults():
    paper = papers.find(write(KINDS))
    usual = dict(
        size=3, rate=0.25, room=math.inf, exact=True, label="a # b", sizes=[1, 2], cap=None
    )
    assert parameters.resolve(paper, {}).items() >= usual.items()
    typed = dict(size="1e3", rate="2", exact="no", label="010", sizes="4 5 6", cap="1/2")
    found = parameters.resolve(paper, typed)
    assert repr([found[name] for name in typed]) == "[1000, 2.0, False, '010', [4, 5, 6], 0.5]"
    assert parameters.parameters(paper)["size"].meaning == "how many"


def test_the_kernel_gets_values_and_not_their_text():
    write(KINDS, "assert room == math.inf and exact is False and size == 4", "paper.finish()")
    assert command("run own.ipynb -p exact false -p size 4").exit_code == 0


def test_magics_and_a_paired_script_do_no_harm():
    write("size = 3", "%matplotlib inline\n!false\n%time size += 1", TABLE)
    Path("own.py").write_text("raise SystemExit")
    assert gqlib.table("own.ipynb", "Sizes")["size"].tolist() == [4]
    assert command("figures own.ipynb sizes -o out").exit_code == 0
    assert Path("out/Sizes.csv").read_text() == "size\n4\n"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("new own", 2, "own.ipynb exists, and is left as it is"),
        ("new coleman", 2, "add --from coleman"),
        ("new a/b", 2, "choose the folder with -o"),
        ("new b --from colman", 2, "did you mean coleman"),
        ("run own", 2, "with its ending .ipynb"),
        ("run own.ipynb -p sise 2", 2, "did you mean size"),
        ("run own.ipynb -p size many", 2, "size must be a number"),
        ("run own.ipynb -o .", 2, "would overwrite own.ipynb"),
        ("run own.ipynb", 1, "ended without calling paper.finish()"),
        ("solve own.ipynb", 2, "put own.py beside it"),
        ("figures own.ipynb -o out", 2, "no figure and no table"),
        ("run missing.ipynb", 2, "cannot read missing.ipynb"),
        ("run text.ipynb", 2, "not a Jupyter notebook"),
        ("run derived.ipynb", 2, "has 'twice = 2 * size'; move that to a later cell"),
        ("figures typo.ipynb", 1, "starts 'nothing', line 1: NameError"),
        ("run typo.ipynb", 1, "starts 'nothing': NameError"),
    ],
)
def test_slips_get_a_line_and_lose_nothing(line, status, message):
    write("size = 3")
    write("size = 3\ntwice = 2 * size", path="derived.ipynb")
    write("", "nothing", path="typo.ipynb")
    Path("text.ipynb").write_text("size = 3")
    before = files.read_tree(Path())
    done = command(line)
    assert (done.exit_code, message in done.stderr) == (status, True), done.stderr
    assert files.read_tree(Path()) == before


def test_the_ledger_of_a_paper_under_any_name():
    from gqlib.notebook import Paper

    paper = Paper("Érlang 1917", {"servers": 3, "output_dir": "out"})
    paper.check("eq-1", "1 < 2")
    paper.finish()
    assert paper.parameters.servers == 3
    assert [row["verdict"] for row in ledger.read(Path("out"))] == ["holds"]
