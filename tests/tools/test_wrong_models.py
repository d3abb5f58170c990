import pytest

from gqlib.catalog import PAPERS
from tools.mutation.trials import code_cells
from tools.mutation.wrong_models import broken, catches
from tools.mutation.wrong_rules import wrong_models

CELLS = [
    """
from gqlib.claims.stating import Claims
paper = Claims()
paper.points(x=[0.3])
@paper.routes("the rules", rules=True)("f")
def f(x):
    return 2 * x
""",
    'paper.check("sharp", "f(x) = x + x")',
    'paper.check("circular", "f(x) = f(2*x)/2")',
    'paper.check("algebra", "x + x = 2*x")',
]


def test_only_a_check_that_depends_on_the_rules_catches_a_wrong_model():
    assert catches(broken(CELLS, {"2 * x": "2.2 * x"})) == {"sharp": True, "circular": False}


@pytest.mark.parametrize("crash", ["1 / 0", "undefined", "float('nan')", "2 *"])
def test_a_crash_is_no_catch(crash):
    assert catches(broken(CELLS, {"2 * x": crash})) == {}


def test_an_edit_that_finds_nothing_is_refused():
    with pytest.raises(ValueError, match="no 'absent' to break"):
        broken(CELLS, {"absent": ""})


@pytest.mark.parametrize("paper", PAPERS)
def test_every_wrong_model_still_fits_its_notebook(paper):
    for edits in wrong_models(paper).values():
        for cell in broken(code_cells(paper), edits):
            compile(cell, paper, "exec")
