import math

import pytest

from gqlib.formulas import syntax
from gqlib.formulas.errors import NoValueError
from gqlib.formulas.evaluate import Evaluator
from gqlib.formulas.latex import Printer
from gqlib.formulas.notation import Notation


def value(text, digits=None, **point):
    return Evaluator(syntax.expression(text), Notation(), digits)(point)


def latex(text):
    return Printer(Notation()).relation(syntax.relation(text)).replace(r"\,", " ")


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 - 2 - 3", -4),
        ("-2^2", -4),
        ("12/3/2*5", 10),
        ("2^(-2)", 0.25),
        ("Sum(x^k, k, 0, oo)", 2),
        ("Sum(k, k, 3, 2)", 0),
        ("Sum(k, k, 0.5, 3.5)", 6),
        ("Sum(Cases(1, k = 40, 0), k, 0, oo)", 1),
        ("Series(1/k^2, k, 1, oo)", math.pi**2 / 6),
        ("Product(k, k, 1, 5)", 120),
        ("Integral(exp(-t/x), t, 0, oo)", 0.5),
        ("Diff(x^3, x, 2)", 3),
        ("At(Diff(x^3, x, 1), x, 2)", 12),
        ("Sup(t*(1 - t)^2, t, 0, 1)", 4 / 27),
        ("Max(k*(5 - k), k, 0, 5)", 6),
        ("Limit(1/(1 + x^n), n, oo)", 1),
        ("Cases(1, x < 0, 2, 0 <= x < 1 and x > 0.1, 3)", 2),
        ("(1000*x)^500/fact(500)*exp(-500)", 0.0178382678695117),  # each factor overflows
    ],
)
def test_value(text, expected, digits):
    assert float(value(text, digits, x=0.5)) == pytest.approx(expected, rel=1e-12)


def test_digits_survive_cancellation():
    assert float(value("(exp(x) - 1 - x)/x^2", 50, x=1e-15)) == pytest.approx(0.5, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    ["y", "1/0", "Sum(1, k, 0, oo)", "Series(1/k, k, 1, oo)", "Integral(1/t, t, 0, 1)", "(-1)^0.5"],
)
def test_no_value(text):
    with pytest.raises(NoValueError):
        value(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y = 1 - x + x", "y = 1-x+x"),
        ("y = z*(1 - x) - (a - b)", "y = z (1-x)-(a-b)"),
        ("y = 2*3", r"y = 2\cdot 3"),
        ("y < (-x)^2", r"y < {(-x)}^{2}"),
        ("y = exp(-lam/4)", r"y = e^{{-\lambda/4}}"),
        ("y = x^(1/(2*a))", "y = {x}^{1/(2 a)}"),
        ("y = Sum(k, k, 0, n)*x", r"y = \left(\sum_{k=0}^{n} k\right) x"),
        ("y = fact(n - 1)", "y = (n-1)!"),
    ],
)
def test_typesetting_keeps_order_and_grouping(text, expected):
    assert latex(text) == expected


def test_a_long_formula_breaks_outside_left_and_right():
    text = latex("y = a*(" + " + ".join(f"x^{n}/(1 + x + x^2)" for n in range(14)) + ")")
    lines = text.split(r"\\")
    assert len(lines) > 1
    assert all(line.count(r"\left") == line.count(r"\right") for line in lines)
