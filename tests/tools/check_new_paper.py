"""The manual's example, added to a copy of the project as two files. `make site-test` runs this."""

import zipfile

import jupytext

from gqlib.runs import starting
from tests.test_docs import blocks
from tests.tools.new_paper import ROOT, project_with

FIELDS = """    notebook="mm1_queue.ipynb",
    subject="One exponential server",
    wrong_models={"the server is a tenth faster": {"yield 1, present": "yield 1.1, present"}},
    title="""


def test_a_paper_is_two_new_files_and_no_edits(tmp_path):
    def text(name):
        return (tmp_path / name).read_text(encoding="utf-8")

    (spec,) = blocks(ROOT / "docs/papers.md", "python")
    entry = spec.replace("gqlib.notebook", "gqlib.catalog.spec").replace("    title=", FIELDS)
    script = jupytext.writes(jupytext.read(starting.new("mm1", None, tmp_path)), "py:percent")
    python = project_with(entry, script, tmp_path)

    assert python("gqlib list").startswith("mm1 ")
    assert "prob_delay    0.5\n" in python("gqlib run mm1 -p load 0.5 -o half")
    assert "3 claims" in python("tools.build")
    assert (tmp_path / "figures/mm1/mean-queue.pdf").exists()
    assert "of 3 claims killed" in python("tools.mutation")

    python("tools.build --store")
    assert "notebooks/mm1_queue.ipynb" in text("README.md")
    assert "mm1_queue.ipynb#eq-3" in text("docs/errata.md")
    assert "mm1/mean-queue.png" in text("figures/README.md")
    python("tools.site")
    assert 'id="eq-3"' in text("build/site/notebooks/mm1_queue.html")

    (tmp_path / "notebooks/Untitled.ipynb").write_text("{}")
    python("pip wheel --quiet --no-deps --wheel-dir dist .")
    (wheel,) = (tmp_path / "dist").iterdir()
    shipped = [name for name in zipfile.ZipFile(wheel).namelist() if name.endswith(".ipynb")]
    assert shipped == ["gqlib/notebooks/mm1_queue.ipynb"]
