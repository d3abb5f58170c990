"""Ways in which a false or untested claim once got a tick. Each true twin must still get one."""

import math

import pytest

from gqlib.claims.claim import ClaimError
from gqlib.notebook import Approach, Chain, part

pytestmark = pytest.mark.filterwarnings("error")
SMALL = Approach("x", 0, [1e-1, 1e-2, 1e-3])

# An expression, its value, the value that a naive method finds, and the m at which it does.
HIDDEN = [
    ("Sum(poisson(k,m), k, 0, oo)", "1", "0", 2000.0),
    ("Sum(m^k/fact(k)*exp(-m), k, 0, oo)", "1", "0", 2000.0),
    ("Sum(poisson(k,0.001) + poisson(k,m), k, 0, oo)", "2", "1", 100.0),
    ("Sum(k*(poisson(k,0.5) + poisson(k,m*m)), k, 0, oo)", "0.5 + m^2", "0.5", 70.0),
    ("Sum(two_humps(k), k, 0, oo)", "2", "1", 3000.0),
    ("Sum(by_route(k), k, 0, oo)", "1", "0", 3000.0),
    ("Sum(delta(k, 0) + delta(k, 100), k, 0, oo)", "2", "1", 1.0),
    ("Sum(Cases(0.5^(k - m), k > m, 0), k, 0, oo)", "1", "0", 500),
    ("Series(poisson(k,m) + 1/(k + 1)^2, k, 0, oo)", "1 + zeta(2)", "zeta(2)", 900.0),
    ("Product(1 + k*(k - 1)*delta(k, m), k, 0, oo)", "1 + m*(m - 1)", "1", 30),
    ("Integral(exp(-(t-m)^2), t, 0, oo)", "sqrt(pi)", "0", 500.0),
    ("Integral(exp(-(t-m)^2), t, 0, oo)", "sqrt(pi)", "0", 59.63146265308533),
    ("Sup(t*exp(-t/m), t, 0, oo)", "m/e", "0", 500.0),
    ("Integral(exp(-(t+m)^2), t, -oo, oo)", "sqrt(pi)", "0", 500.0),
    ("Integral(exp(-(t-m^2)^2), t, 0, 10000)", "sqrt(pi)", "0", 60.0),
    ("Integral(exp(-t) + exp(-(t-2*m)^2), t, 0, oo)", "1 + sqrt(pi)", "1", 500.0),
    ("Integral(poisson(m, t), t, 0, oo)", "1", "0", 20000),
    ("Integral(m*exp(-m*t), t, 0, 1)", "1", "0", 1e9),
    ("Integral(exp(-t) + exp(-t/m)/m, t, 0, oo)", "2", "1", 1e14),
    ("Integral(Cases(1, m < t < m + 1, 0), t, 0, oo)", "1", "0", 300.0),
    ("Sup(exp(-(t-m)^2), t, 0, oo)", "1", "0", 500.0),
    ("Sup(exp(-m*(t-0.31)^2), t, 0, 1)", "1", "0", 1e8),
    ("Limit(exp(-(m/n)^2), n, oo)", "1", "0", 2000.0),
    ("exp(-m)", "exp(-m/2)^2", "2*exp(-m)", 800.0),
    ("Sum(exp(-m - k), k, 0, oo)", "exp(-m)/(1 - 1/e)", "exp(-m)", 800.0),
    ("Integral(exp(-t), t, m, oo)", "exp(-m)", "0", 800.0),
]


@pytest.fixture
def claims(claims):
    claims.let("h(#1)", "two_humps(k) = poisson(k, 0.001) + poisson(k, m)")

    @claims.routes("the chain")("p(#1)")
    def by_route(k, *, m):
        return math.exp(k * math.log(m) - m - math.lgamma(k + 1))

    return claims


@pytest.mark.parametrize(("text", "right", "wrong", "m"), HIDDEN)
def test_hidden_mass_is_found(claims, text, right, wrong, m):
    claims.check("right", f"{text} = {right}", m=[m])
    with pytest.raises(ClaimError, match="but it fails"):
        claims.check("wrong", f"{text} = {wrong}", m=[m])


@pytest.mark.parametrize("options", [{"digits": 30}, {"nodes": 20}])
def test_hidden_mass_is_found_by_every_quadrature(claims, options):
    claims.check("right", "Integral(exp(-(t-m)^2), t, 0, oo) = sqrt(pi)", m=[500.0], **options)


@pytest.mark.parametrize(
    ("formula", "x", "reason"),
    [
        ("exp(-x) <= exp(-2*x)", 800.0, "fails"),
        ("1 - exp(-x) = 0", 1e-20, "fails"),
        ("x = 2*x", 0.0, "both sides vanish"),
        ("Integral(1/t^2, t, 0, x) = -1", 1.0, "does not converge"),
        ("Integral(1/sqrt(t), t, x, oo) = -2", 1.0, "does not converge"),
        ("Integral(1/(t - 0.3)^2, t, 0, x) = -1/0.3 - 1/0.7", 1.0, "inconclusive"),
        ("Sum(x^k + 1e-40*1.001^k, k, 0, oo) = 2", 0.5, "does not converge"),
        ("Sum(poisson(k, x), k, 0, oo) = 0", 1e7, "does not settle"),
        ("Product(1 + k*x^k, k, 0, oo) = 1", 0.5, "fails"),
        ("Limit(x*(-1)^n, n, oo) = x", 1.0, "does not settle"),
        ("Sup(x*log(1 + t), t, 0, oo) < 100", 1.0, "still rising"),
    ],
)
def test_a_false_claim_is_refused(claims, formula, x, reason):
    with pytest.raises(ClaimError, match=reason):
        claims.check("a", formula, x=[x])


@pytest.mark.parametrize("formula", ["x - x = 0", "3*x - 1 = 0", "Sum(0*x^k, k, 0, oo) = 0"])
def test_a_true_zero_passes(claims, formula):
    claims.check("a", formula, x=[1 / 3])


def test_underflow_does_not_hide_a_remainder(claims):
    far = Approach("x", math.inf, [800.0, 1600.0, 3200.0])
    with pytest.raises(ClaimError, match="unbounded"):
        claims.check("a", "exp(-x) = 2*exp(-x) + O(exp(-2*x))", limit=far)


def test_sides_below_atol_warn(claims):
    with pytest.warns(UserWarning, match="within atol, both sides vanish"):
        claims.check("a", "x = 2*x", x=[1e-12], atol=1e-9)


@pytest.mark.parametrize("side", ["log(x - 2)", "sqrt(x - 2)", "fact(-x)", "exp((x - 2)^0.5)"])
def test_a_printed_form_outside_its_domain_is_a_witness(claims, side):
    claims.misprint("a", f"{side} = 2 - x", x=[1.0], fix={side: "x"}, why="w")
    assert claims.claims["a"].witness.startswith("As printed it has no value")


def test_a_correction_may_make_the_sides_the_same(claims):
    claims.misprint("a", "log(x - 2) = log(2 - x)", x=[1.0], fix={"x - 2": "2 - x"}, why="w")
    assert "outside its domain" in claims.claims["a"].witness


@pytest.mark.parametrize(
    "side", ["Sum(1/k^2, k, 1, oo)", "Sum((-1)^k/k, k, 1, oo)", "Series((-1)^k/k^2, k, 1, oo)"]
)
def test_a_sum_that_is_only_slow_is_no_witness(claims, side):
    with pytest.raises(ClaimError, match="inconclusive"):
        claims.misprint("a", f"{side} < 2", fix={side: "1"}, why="w")


def test_a_witness_at_which_the_correction_fails_too_is_none(claims):
    with pytest.raises(ClaimError, match="fails at the witness"):
        claims.error("a", "abs(x) = x", fix={"abs(x)": "sqrt(x^2)"}, witness={"x": -1.0}, why="w")


def test_a_routes_own_error_is_no_witness(claims):
    with pytest.raises(ValueError, match="domain"):
        claims.misprint("a", "by_route(1) = m", m=[-1.0], fix={"by_route(1)": "m"}, why="w")


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("x = x + 1e-10*x", {"rtoll": 1e-14}, r"rtoll.*did you mean rtol\?"),
        (part("x = x", symbolc=True), {}, r"symbolc.*did you mean symbolic\?"),
        ("x = x", {"x": 0.5}, r"write x=\[0.5\]"),
        ("x = x", {"x": "abc"}, "x needs a list"),
        ("x = x", {"x": [[1, 2]]}, "x must list numbers"),
        ("x = x", {"cases": {"x": 1}}, "cases needs a list"),
        ("y = y", {"cases": [{"y": 1}, {"z": 1}]}, "only some of the cases give y"),
        ("x = x + 1", {"x": ["a"]}, "must give a number"),
        ("x = 2*x", {"rtol": 1}, "rtol must be a number from 0"),
        ("x = x", {"where": "log(-x) > 0"}, "has no value"),
        ("x = x", {"fix": {"x": "y"}}, "takes no fix"),
        ("e = 2", {"e": [2.0]}, "e is a constant"),
        ("Sum(e, e, 1, 2) = 3", {}, "e is a constant"),
        ("lambda = 1", {}, "write lam"),
        ("x == x", {}, "write = for equality"),
        ("x(1 - x) = 0", {}, r"write x\*\(...\)"),
        ("log(8, 2) = 3", {}, "log takes 1"),
        ("min(3, 2, 1) = 1", {}, "min takes 2"),
        ("Sum(k, k, 3) = 6", {}, r"write Sum\(f, k, first, last\)"),
        ("f(x, 1) = 1", {}, "f takes x"),
        ("Diff(f(x), x, 1) = 0", {}, "route f, which works in floats"),
        ("j = O(j^2)", {"limit": SMALL}, "the limit moves x, which is no symbol"),
        ("x < O(x)", {"limit": SMALL}, "an O-term must follow"),
        ("x = O(x)", {"limit": ("x", 0)}, "limit must be an Approach"),
        ("x = x", {"uniform": ("j", list)}, "uniform needs a limit"),
        ([], {}, "needs a formula"),
        (0.5, {}, "must be text"),
    ],
)
def test_a_slip_is_named(claims, formula, options, message):
    with pytest.raises(ValueError, match=message):
        claims.check("a", formula, **options)
    assert "a" not in claims.claims


@pytest.mark.parametrize(
    ("definition", "message"),
    [("g(e) = e^2", "are constants"), ("g(x) < 2", "needs ="), ("g(x) = g(x - 1)", "uses g")],
)
def test_a_slip_in_a_definition_is_named(claims, definition, message):
    with pytest.raises(ValueError, match=message):
        claims.let("g(#1)", definition)


def test_values_for_a_symbol_that_nothing_has_warn(claims):
    with pytest.warns(UserWarning, match="is given X, which is neither"):
        claims.check("a", "x < 1", X=[2.0])


@pytest.mark.parametrize(
    ("via", "message"),
    [
        ([0.1, 0.01], "3 or more"),
        ([0.001, 0.01, 0.1], "must close in on 0"),
        ([0.1, 0.0999, 0.0998], "must close in on 0"),
        ([0.1, 0.001, 0.0005], "by equal factors"),
        ([0.1, 0.01, 0], "must close in on 0"),
    ],
)
def test_an_approach_must_approach(via, message):
    with pytest.raises(ValueError, match=message):
        Approach("x", 0, via)


def test_a_formula_is_not_taken_for_a_sentence(claims):
    with pytest.raises(ValueError, match=r"cannot read 'x = 2x'.*a product needs its \*"):
        claims.check("a", "x = 2x", "x = x")
    with pytest.warns(UserWarning, match="as a sentence"), pytest.raises(ClaimError):
        claims.check("a", "x = 2*x", "x = x")
    claims.check("a", "For x > 0 the sides agree:", "x = x")


@pytest.mark.parametrize("source", ["eq-999", "true", "a"])
def test_only_an_earlier_fault_can_be_inherited(claims, source):
    claims.check("true", "x = x")
    with pytest.raises(ValueError, match="which is no earlier fault"):
        claims.misprint("a", "x = -x", fix={"-x": "x"}, why="w", inherits=source)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: Chain([0], lambda n: [(1, 2 if n == 1 else 1)]).stationary, "0, is transient"),
        (lambda: Chain([0], lambda n: [(1, None)]).stationary, "no long-run law"),
        (lambda: Chain([0], lambda n: [(1, 1 - n)]).moment(1), "never ends"),
        (lambda: Chain([0], lambda n: [(-1, 1 - n)]), "the rate is -1"),
        (lambda: Chain([0], lambda n: []).vector([(5, 1.0)]), "5 is no state"),
        (lambda: Chain([], lambda n: []), "at least one state"),
    ],
)
def test_a_slip_in_a_chain_is_named(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
