"""A claim's sides can be called, and turned into sympy."""

import math

import numpy as np
import pytest
import sympy as sp

from gqlib.notebook import Approach

x, j = sp.symbols("x j")


def test_a_side_is_a_function_that_broadcasts(claims):
    claim = claims.check("eq-1", "Sum(x^i, i, 0, j) = (1 - x^(j + 1))/(1 - x)")
    assert claim.left(x=0.5, j=2, unused=7) == 1.75
    assert claim.right(x=np.array([[0.5], [2.0]]), j=[0, 2]).tolist() == [[1, 1.75], [1, 7]]
    with pytest.raises(ValueError, match="needs a value for j"):
        claim.left(x=0.5)


def test_a_fault_gives_its_correction_unless_asked(claims):
    claim = claims.misprint("eq-1", "f(x) = exp(-x)", fix={"-x": "x"}, why="")
    assert claim.right(x=1) == pytest.approx(math.e)
    assert claim.as_printed.right.sympy == sp.exp(-x)


def test_a_call_leaves_out_the_remainder(claims):
    claim = claims.check(
        "eq-1", "f(x) = 1 + x + O(x^2)", limit=Approach("x", 0, [0.1, 0.01, 0.001])
    )
    assert claim.right(x=0.5) == 1.5
    assert claim.right.sympy == 1 + x + sp.Function("O")(x**2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sum(x^i/fact(i), i, 0, oo)", sp.exp(x)),
        ("Integral(t^2, t, 0, x)", x**3 / 3),
        ("At(Diff(x^3, x, 1), x, j)", 3 * j**2),
        ("Product(i*x, i, 1, 3)", 6 * x**3),
        ("Cases(1, 0 <= x < 1, 2)", sp.Piecewise((1, (x >= 0) & (x < 1)), (2, True))),
        ("twice(j) + 0.5", 2 * j * x + sp.Rational(1, 2)),
        ("Sum(twice(1), x, 1, 2)", 6),
        ("f(2*x)", sp.Function("f")(2 * x)),
    ],
)
def test_a_side_as_sympy(claims, text, expected):
    claims.let("T", "twice(n) = 2*n*x")
    side = claims.define("eq-1", ("S", f"S = {text}")).right
    assert side.sympy.doit() == expected


def test_a_side_can_be_named_for_later_claims(claims):
    claims.let("g(#1)", "g(x)", claims.check("eq-1", "f(x) = exp(x)").right)
    claims.check("eq-2", "f(2*x) = g(x)^2", end_to_end=True)
    assert claims.claims["eq-2"].printed == [r"f(2 x) = g(x)^2"]
