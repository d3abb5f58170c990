from pathlib import Path

import nbformat

START = "from gqlib.notebook import Paper\npaper = Paper('own', globals())\npaper.points(x=[0.5])"
SPEC = """
from types import SimpleNamespace
from gqlib.notebook import PaperSpec
import factors

PAPER = PaperSpec(
    "Scaling",
    parameters=[PaperSpec.count("size", 1, "how many", 1, 9)],
    models=lambda values: {"it": SimpleNamespace(scaled=values["size"] * factors.FACTOR)},
    results={"scaled": "it.scaled"},
)
"""


def write(parameters, *sources, path="own.ipynb"):
    tagged = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    cells = [tagged, *map(nbformat.v4.new_code_cell, [START, *sources])]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return Path(path)


def write_paper_with_helpers(folder):
    """A notebook, its spec, a module that the spec imports, and a file that the module reads."""
    (folder / "data").mkdir(parents=True)
    (folder / "data/base.txt").write_text("3")
    (folder / "factors.py").write_text("FACTOR = 2 * int(open('data/base.txt').read())")
    (folder / "own.py").write_text(SPEC)
    return write("size = 1", "import factors", "paper.finish()", path=folder / "own.ipynb")


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")
