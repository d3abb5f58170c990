"""The standard functions: how each is typeset, and its value in each kind of arithmetic."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
import sympy as sp
from scipy import special


class Standard(NamedTuple):
    latex: str  # #1 is the first argument; @1 and &1 bracket it as a base and as a factor need
    double: Callable[..., Any]
    precise: Callable[..., Any]
    exact: Callable[..., Any]

    @property
    def arity(self) -> int:
        return 2 if "#2" in self.latex or "@2" in self.latex else 1


def _factorial(n: Any) -> Any:
    return math.factorial(n) if isinstance(n, int) and n <= 170 else math.gamma(n + 1)


def _binomial(n: Any, k: Any) -> Any:
    whole = isinstance(n, int) and isinstance(k, int) and 0 <= k <= n <= 1000
    return math.comb(n, k) if whole else float(special.binom(n, k))


def _double_factorial(n: int) -> int:
    if n < -1:
        raise ValueError("the double factorial's domain starts at -1")
    return math.prod(range(n, 0, -2))


def _poisson(n: Any, mean: Any) -> float:
    if mean == 0:
        return float(n == 0)
    return math.exp(n * math.log(mean) - mean - math.lgamma(n + 1))


def _precise_poisson(n: Any, mean: Any) -> Any:
    return mp.power(mean, n) / mp.factorial(n) * mp.exp(-mean)


def _exact_poisson(n: Any, mean: Any) -> Any:
    return mean**n / sp.factorial(n) * sp.exp(-mean)


def _norm(x: Any) -> float:
    return float(np.linalg.norm(x)) if isinstance(x, np.ndarray) else abs(x)


def _delta(i: Any, j: Any) -> int:
    return int(i == j)


STANDARD = {
    "exp": Standard("e^{#1}", math.exp, mp.exp, sp.exp),
    "log": Standard(r"\log @1", math.log, mp.log, sp.log),
    "sqrt": Standard(r"\sqrt{#1}", math.sqrt, mp.sqrt, sp.sqrt),
    "abs": Standard(r"\left|#1\right|", _norm, abs, sp.Abs),
    "floor": Standard(
        r"\lfloor #1\rfloor", math.floor, lambda x: int(mp.floor(x)), sp.floor
    ),
    "min": Standard(r"\min(#1,#2)", min, min, sp.Min),
    "fact": Standard("@1!", _factorial, mp.factorial, sp.factorial),
    "fact2": Standard("@1!!", _double_factorial, _double_factorial, sp.factorial2),
    "binom": Standard(r"\binom{#1}{#2}", _binomial, mp.binomial, sp.binomial),
    "delta": Standard(r"\delta_{#1#2}", _delta, _delta, sp.KroneckerDelta),
    "poisson": Standard(r"\frac{@2^{#1}}{@1!}e^{-&2}", _poisson, _precise_poisson, _exact_poisson),
    "zeta": Standard(r"\zeta(#1)", lambda x: float(mp.zeta(x)), mp.zeta, sp.zeta),
}  # fmt: skip
