import pytest

from gqlib.formulas.braces import tidy


@pytest.mark.parametrize(
    "latex",
    [
        r"\frac{a}{b}+\binom{n}{k}",
        r"\mathbf{K}{-x}",
        r"{x^2}^3+{f'}^2+{a_i}_j",
        r"a\\ {[b]}+{}+c",
        r"{\color{red}\boxed{x}}y",
        r"\genfrac\{\}{0pt}{}{n}{k}",
        r"\text{a {b} c_d}",
        r"\unknown{a}{b}",
        r"e^{-x}+x_{10}+{unbalanced",
    ],
)
def test_braces_that_mean_something_stay(latex):
    assert tidy(latex) == latex


@pytest.mark.parametrize(
    ("printed", "typed"),
    [
        (r"f_{{p}}({u})", "f_p(u)"),
        (r"\mu{s}+{\lambda}N", r"\mu s+\lambda N"),
        (r"g({-x})", "g(-x)"),
        (r"\frac{1}{2}{x}", r"\frac{1}{2}x"),
    ],
)
def test_the_others_go(printed, typed):
    assert tidy(printed) == typed
