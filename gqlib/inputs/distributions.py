"""Distributions as people type them: Python calls, with plain numbers for arguments."""

import ast
import difflib
import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from scipy import stats

from gqlib.numerics.validation import shown

_MOST_COMPONENTS = 20
_MIXTURE = "mixture([expon(scale=1), expon(scale=10)], weights=[0.9, 0.1])"
_USUAL_NAMES = {  # scipy's spelling is often closer to that of some other family
    "exponential": "expon(scale=mean)",
    "exp": "expon(scale=mean)",
    "weibull": "weibull_min(c=shape, scale=scale)",
    "lognormal": "lognorm(s=sigma, scale=median)",
    "normal": "truncnorm(a, b, loc, scale)",
    "gaussian": "truncnorm(a, b, loc, scale)",
    "triangular": "triang(c, loc=lowest, scale=width)",
    "loglogistic": "fisk(c=shape, scale=median)",
    "binomial": "binom(n, p)",
    "geometric": "geom(p)",
    "negativebinomial": "nbinom(n, p)",
    "chisquare": "chi2(df)",
    "hyperexponential": _MIXTURE,
    "mix": _MIXTURE,
    "constant": "a plain number",
    "deterministic": "a plain number",
}


class Mixture(NamedTuple):
    """Like scipy's, but of frozen distributions or constants."""

    components: list[Any]
    weights: list[float]


@cache
def families() -> dict[str, Any]:
    kinds = (stats.rv_continuous, stats.rv_discrete)
    return {key: family for key, family in vars(stats).items() if isinstance(family, kinds)}


def _signature(family: Any) -> str:
    scale = "scale" if isinstance(family, stats.rv_continuous) else None
    return f"({', '.join(filter(None, [family.shapes, 'loc', scale]))})"


def _hint(word: str) -> str:
    hints = {key: key + _signature(family) for key, family in families().items()} | _USUAL_NAMES
    close = difflib.get_close_matches(word.lower(), list(hints), n=1)
    return f" (did you mean {hints[close[0]]}?)" if close else ""


def _literal(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_literal(operand)
        case ast.BinOp(op=ast.Div(), left=left, right=right):
            return _literal(left) / _literal(right)
        case ast.Name(id="inf"):
            return float("inf")
    raise SyntaxError


def _component(name: str, node: ast.expr) -> Any:
    try:
        return _literal(node)
    except SyntaxError:
        return to_distribution(name, ast.unparse(node))


def _mixture(name: str, text: str, arguments: str) -> Mixture:
    try:
        match ast.parse(f"f{arguments}", mode="eval").body:
            case ast.Call(args=[ast.List(elts=parts)], keywords=[]):
                weights = [1 / len(parts)] * len(parts)
            case (
                ast.Call(args=[ast.List(elts=parts), ast.List(elts=shares)], keywords=[])
                | ast.Call(
                    args=[ast.List(elts=parts)],
                    keywords=[ast.keyword(arg="weights", value=ast.List(elts=shares))],
                )
            ):
                weights = [_literal(share) for share in shares]
            case _:
                raise SyntaxError
        if not len(weights) == len(parts) <= _MOST_COMPONENTS:
            raise SyntaxError
        components = [_component(name, part) for part in parts]
    except (SyntaxError, ArithmeticError, RecursionError, MemoryError):
        raise ValueError(
            f"{name} must list 1 to {_MOST_COMPONENTS} distributions and a weight for each, as in "
            f"{_MIXTURE}, got {shown(text)}"
        ) from None
    if not (abs(sum(weights) - 1) < 1e-9 and min(weights) >= 0):
        raise ValueError(f"{name} must have weights in [0, 1] that sum to 1, got {shown(weights)}")
    return Mixture(components, weights)


def _from_moments(name: str, family: str, given: dict[str, float]) -> dict[str, float]:
    """scipy's arguments, for a law that is given by its mean and its standard deviation."""
    mean, sd = given.get("mean", math.nan), given.get("sd", given.get("std", math.nan))
    if family == "expon" and len(given) == 1 and mean > 0:
        return {"scale": mean}
    if family == "gamma" and len(given) == 2 and mean > 0 and sd > 0:
        return {"a": (mean / sd) ** 2, "scale": sd**2 / mean}
    if family == "lognorm" and len(given) == 2 and mean > 0 and sd > 0:
        spread = math.log1p((sd / mean) ** 2)
        return {"s": math.sqrt(spread), "scale": mean * math.exp(-spread / 2)}
    raise ValueError(
        f"{name} can be given by its mean only as expon(mean=...), gamma(mean=..., sd=...) or "
        f"lognorm(mean=..., sd=...), with numbers above 0; {family} itself takes "
        f"{_signature(families()[family])}"
    )


@lru_cache(maxsize=16)  # the same object, so that the rows of a sweep check it only once
def to_distribution(name: str, text: str) -> Any:
    """The frozen distribution, or the mixture, that text such as "gamma(a=2, scale=0.5)" names."""
    expected = (
        f"{name} must name a scipy.stats distribution, such as gamma(a=2, scale=0.5), or be a "
        "number, a list of observations or a file of them"
    )
    match = re.fullmatch(
        r"(?s)\s*(?:scipy\.)?(?:stats\.)?([A-Za-z]\w*)\s*(\(.{0,4000}\))?\s*", text
    )
    if not match:
        raise ValueError(f"{expected}, got {shown(text)}")
    word, arguments = match[1].lower(), (match[2] or "()").replace("−", "-")
    if word == "mixture":
        return _mixture(name, text, arguments)
    if (family := families().get(word)) is None:
        raise ValueError(f"{expected}, got {shown(text)}{_hint(word)}")
    try:
        call = ast.parse(f"f{arguments}", mode="eval").body
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
            raise SyntaxError
        keywords = {str(keyword.arg): _literal(keyword.value) for keyword in call.keywords}
        positional = [_literal(argument) for argument in call.args]
        if not keywords.keys() & {"mean", "sd", "std"}:
            return family(*positional, **keywords)
    except (SyntaxError, TypeError, ValueError, ArithmeticError, RecursionError, MemoryError):
        raise ValueError(
            f"{name} must give {family.name} plain numbers for {_signature(family)}, "
            f"got {shown(text)}"
        ) from None
    return family(**_from_moments(name, word, {} if positional else keywords))
