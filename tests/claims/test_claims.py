"""Each method must accept a true formula and reject a wrong one."""

import csv
import json
import math

import numpy as np
import pytest

import gqlib
from gqlib.claims.claim import ClaimError
from gqlib.notebook import Approach, Paper

SMALL = Approach("x", 0, [1e-1, 1e-2, 1e-3])


@pytest.fixture
def paper(tmp_path):
    paper = Paper("browne", {"output_dir": str(tmp_path / "out")})
    paper.points(x=[0.2, 0.7])
    uniform = np.random.default_rng(1).random(100_000)

    @paper.routes("the library")("f(#1)")
    def f(x):
        return math.exp(x)

    @paper.routes("simulation")("F(#1)")
    def below(x):
        return gqlib.estimate(uniform < x)

    @paper.routes("simulation")("G(#1)")
    def short(x):
        return paper.estimate(uniform[:20] < x)

    return paper


@pytest.mark.parametrize(
    ("method", "right", "wrong", "options"),
    [
        ("numeric", "f(x) = Sum(x^k/fact(k), k, 0, oo)", "f(x) = Sum(x^k/fact(k), k, 0, 8)", {}),
        ("symbolic", "(1 + x)^2 = 1 + 2*x + x^2", "(1 + x)^2 = 1 + x^2", {"symbolic": True}),
        ("bound", "f(x) > 1 + x", "f(x) < 1 + x", {}),
        ("bound", "x <= x", "x < x", {}),
        ("bound", "f(x) >= 1 + x", "f(x) >= 1 + x/2", {"derived": "1 + Integral(1, t, 0, x)"}),
        ("order", "f(x) = 1 + x + O(x^2)", "f(x) = 1 + 1.01*x + O(x^2)", {"limit": SMALL}),
        ("order", "x = O(x)", "x*log(x) = O(x)", {"limit": SMALL}),
        ("order", "f(x) = (1 + O(x^2))/(1 - x)", "f(x) = (1 + O(x^3))/(1 - x)", {"limit": SMALL}),
        ("order", "f(x) - 1 ~ x", "f(x) - 1 ~ 2*x", {"limit": SMALL, "remainder": "x^2"}),
        ("simulation", "below(x) = x", "below(x) = x + 0.02", {}),
    ],
)
def test_method(paper, method, right, wrong, options):
    paper.check("eq-1", right, **options)
    assert paper.claims["eq-1"].method == method
    with pytest.raises(ClaimError, match="eq-2 is marked 'holds', but it fails"):
        paper.check("eq-2", wrong, **options)


def test_the_first_releases_form_is_judged_alike_but_leaves_form_and_basis_open(paper):
    paper.check("eq-1", ["f(x) = exp(x)", "x < 1"])
    paper.check("eq-2", "It grows.", "f(x) = exp(x)", "x < 1")
    new, old = paper.claims.values()
    assert (new.form, new.basis, new.says) == ("printed", "algebra", "(1)")
    assert (old.form, old.basis, old.says) == ("", "", "It grows.")
    assert (old.printed, old.evidence) == (new.printed, new.evidence)
    with pytest.raises(ClaimError, match="eq-3 is marked 'holds', but it fails"):
        paper.check("eq-3", "It grows.", "f(x) = exp(x)", "x > 1")


def test_an_undecided_simplification_is_no_pass(paper):
    with pytest.raises(ClaimError, match="inconclusive"):
        paper.check("eq-1", "abs(1 - x) = 1 - x", symbolic=True)


def test_a_short_simulation_neither_passes_nor_fails(paper):
    with pytest.raises(ClaimError, match="inconclusive"):
        paper.check("eq-1", "short(x) = x")


def test_a_remainder_below_rounding_is_no_pass(paper):
    with pytest.raises(ClaimError, match="inconclusive"):
        paper.check("eq-1", "f(x) = exp(x) + O(x^9)", limit=SMALL)


def test_a_limit_needs_a_remainder_that_vanishes(paper):
    with pytest.raises(ClaimError, match="not small"):
        paper.check("eq-1", "f(x) -> 7", limit=SMALL, remainder="1")


def test_a_fault_needs_both_halves(paper):
    paper.misprint("eq-1", "f(x) = exp(-x)", fix={"-x": "x"}, why="")
    assert "printed form gives 0.818731; the library gives 1.2214" in paper.claims["eq-1"].witness
    with pytest.raises(ClaimError, match="printed form passes"):
        paper.error("eq-2", "f(x) = exp(x)", fix={"exp(x)": "e^x"}, why="")
    with pytest.raises(ClaimError, match="its correction fails"):
        paper.error("eq-3", "f(x) = exp(-x)", fix={"-x": "2*x"}, why="")


def test_a_claim_with_no_points_is_refused(paper):
    with pytest.raises(ValueError, match="no point"):
        paper.check("eq-1", "x = 1", where="x > 1")


def test_nothing_is_written_before_the_end(paper):
    paper.check("eq-1", "f(x) = exp(x)")
    assert not paper.folder.exists()
    paper.finish()
    with (paper.folder / "ledger.csv").open(encoding="utf-8") as file:
        assert [row[:3] for row in csv.reader(file)] == [
            ["id", "verdict", "method"],
            ["eq-1", "holds", "numeric"],
        ]
    saved = json.loads((paper.folder / "results.json").read_text())
    assert list(saved) == ["format", "paper", "parameters", "versions", "results"]
    assert saved["results"]["stage_size.mean"] == pytest.approx(2.373688180, rel=1e-9)


def test_a_name_that_papermill_only_warns_of_is_refused():
    with pytest.raises(ValueError, match="did you mean arrival_rate"):
        Paper("browne", {"In": ["# Parameters\narival_rate = 2\n"]})
