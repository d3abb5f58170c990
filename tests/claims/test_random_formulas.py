"""Random formulas of the notation, each beside its value from mpmath alone."""

import math
import random
import re
import traceback
from typing import NamedTuple

import mpmath as mp
import pytest

from gqlib.claims.claim import ClaimError, InconclusiveClaimError

FORMULAS = 100


class Formula(NamedTuple):
    text: str
    value: mp.mpf


def leaf(rng, point):
    """A positive number, often at a scale that floats or a naive sum cannot take."""
    name = rng.choice(list(point))
    x, n = mp.mpf(point[name]), rng.randint(1, 4)
    hump = mp.sqrt(mp.pi) * (1 + mp.erf(x)) / 2
    return Formula(
        *rng.choice(
            [
                (name, x),
                (str(n), mp.mpf(n)),
                (f"exp(-{name})", mp.exp(-x)),
                (f"log(2 + {name})", mp.log(2 + x)),
                (f"fact({n} + {name})", mp.gamma(n + x + 1)),
                (f"poisson({n}, {name})", x**n * mp.exp(-x) / mp.factorial(n)),
                (f"binom({n + 3}, {n})", mp.binomial(n + 3, n)),
                (f"Sum(k*poisson(k, {name}), k, 0, oo)", x),
                (f"Sum(poisson(k, 0.{n}) + poisson(k, {name}), k, 0, oo)", mp.mpf(2)),
                (f"Sum({name}^k/fact(k), k, 0, oo)", mp.exp(x)),
                (f"Sum(({name}/(1 + {name}))^k, k, {n}, oo)", (x / (1 + x)) ** n * (1 + x)),
                (f"Product(k + {name}, k, 1, {n})", mp.rf(x + 1, n)),
                (f"Integral(t^{n}*exp(-{name}*t), t, 0, oo)", mp.factorial(n) / x ** (n + 1)),
                (f"Integral(exp(-(t - {name})^2), t, 0, oo)", hump),
                (f"Integral(1/(1 + t^2), t, 0, {name})", mp.atan(x)),
                (f"Sup(t*exp(-t/{name}), t, 0, oo)", x / mp.e),
                (f"Diff({name}^{n}, {name}, 1)", n * x ** (n - 1)),
                (f"Cases(2, {name} < 1, 3)", mp.mpf(2 if x < 1 else 3)),
            ]
        )
    )


def formula(rng, point, depth):
    """Nothing is subtracted, so that a true identity loses no digits."""
    if depth == 0:
        return leaf(rng, point)
    a, b = (formula(rng, point, rng.randrange(depth)) for _ in range(2))
    return Formula(
        *rng.choice(
            [
                (f"({a.text} + {b.text})", a.value + b.value),
                (f"({a.text})*({b.text})", a.value * b.value),
                (f"({a.text})/({b.text})", a.value / b.value),
                (f"sqrt({a.text})", mp.sqrt(a.value)),
                (f"({a.text})^2", a.value**2),
                (f"min({a.text}, {b.text})", min(a.value, b.value)),
            ]
        )
    )


def written(value):
    """As a power of e, since the value may be beyond the floats."""
    power = int(mp.log(value))
    return f"{float(value / mp.exp(power))!r}*exp({power})"


def outcome(claims, id, text, point):
    try:
        claims.check(id, text, **{name: [value] for name, value in point.items()})
    except InconclusiveClaimError:
        return "inconclusive"
    except ClaimError:
        return "fails"
    return "passes"


@pytest.mark.filterwarnings("ignore:.* is given .*, which is neither")
def test_a_true_identity_never_fails_and_a_perturbed_one_never_passes(claims):
    rng, passed = random.Random(0), 0
    for number in range(FORMULAS):
        point = {name: math.exp(rng.uniform(-7, 7.5)) for name in "ab"}
        with mp.workdps(40):
            text, value = formula(rng, point, rng.randrange(3))
            right = written(value)
            wrong = rng.choice(["0", written(value * (1 + 1e-6)), written(value / 2)])

        true = outcome(claims, f"true-{number}", f"{text} = {right}", point)
        assert true != "fails", (text, point)
        assert outcome(claims, f"false-{number}", f"{text} = {wrong}", point) != "passes", text
        passed += true == "passes"
    assert passed > 0.9 * FORMULAS  # or a checker that never tells would do


TOKENS = [
    *["x", "j", "y", "e", "oo", "lambda", "0", "1", "2.5", "1e999", "1j", "True", "'a'", "λ"],
    *["+", "-", "*", "/", "^", "**", "@", "%", "!", "(", ")", "[", "]", ",", ".", " ", "\n", "#"],
    *["=", "==", "<", "<=", "!=", "~", "->", " and ", " or ", " not ", " in ", ":=", "\\", "\0"],
    *["f(", "exp(", "log(", "min(", "fact2(", "Sum(", "Integral(", "Max(", "Cases(", "O(", "frac("],
]
SOUND = [
    "f(x) = Sum(x^j/fact(j), j, 0, oo)",
    "Integral(exp(-y), y, 0, x) < min(1, x)",
    "Cases(1, x < 0.5, 2) <= Max(j, j, 1, 2)",
    "Diff(x^2, x, 1) = At(2*y, y, x)",
    "Product(j, j, 1, 3) = fact2(3)*binom(2, 1)",
]


def garbled(rng):
    if rng.random() < 0.3:
        return "".join(rng.choices(TOKENS, k=rng.randint(1, 8)))
    pieces = re.findall(r"\w+|<=|\S", rng.choice(SOUND))
    place = rng.randrange(len(pieces))
    pieces[place : place + rng.randint(0, 2)] = rng.choices(TOKENS, k=rng.randint(0, 2))
    return " ".join(pieces)


@pytest.mark.filterwarnings("ignore")
def test_garbled_text_gets_a_verdict_or_a_message_of_ours(claims):
    rng = random.Random(0)
    for number in range(1500):
        text = garbled(rng)
        try:
            claims.check(f"a-{number}", text)
        except (ClaimError, ValueError) as problem:
            *_, raised_by = traceback.extract_tb(problem.__traceback__)
            assert "gqlib" in raised_by.filename and raised_by.line.startswith("raise"), text
            assert len(str(problem)) < 500, text
