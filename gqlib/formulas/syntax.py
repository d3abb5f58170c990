"""Formula text to an inert sympy expression that keeps the order and grouping of the page.

Python's own grammar is used, with `^` for powers, `=` for equality, `~` for asymptotic
equality and `->` for a limit. `docs/claims.md` lists the functions.
"""

import ast
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import sympy as sp

from gqlib.formulas.errors import FormulaError

# Each of these takes (body, variable, ...) and binds the variable within the body.
BINDERS = {"Sum", "Series", "Product", "Integral", "Sup", "Max", "Limit", "At", "Mean"}

_RELATIONS = {
    ast.Eq: "=", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
    ast.In: "~", ast.Is: "->",
}  # fmt: skip
_CONDITIONS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_USAGE = {
    **dict.fromkeys(["Sum", "Series", "Product", "Max"], ("f", "k", "first", "last")),
    **dict.fromkeys(["Integral", "Sup"], ("f", "x", "low", "high")),
    **dict.fromkeys(["Limit", "At"], ("f", "x", "value")),
    "Mean": ("f", "u", "values"),
    "Diff": ("f", "x", "order"),
    "O": ("size",),
}
_INNER_NAMES = re.compile(r"Add|Mul|Pow|neg|frac|apply|both|if_.*")  # of nodes in the tree
_LONGEST = 20_000  # characters
CONSTANTS = {"oo": sp.oo, "pi": sp.pi, "e": sp.E, "euler": sp.EulerGamma}


@dataclass(frozen=True)
class Relation:
    """A chain such as a = b ≤ c: its `sides`, and the `links` between them."""

    sides: tuple[sp.Expr, ...]
    links: tuple[str, ...]


@cache
def _function(name: str) -> sp.FunctionClass:
    return sp.Function(name)


def call(name: str, *args: sp.Expr) -> sp.Expr:
    """An application that sympy will not evaluate."""
    return _function(name)(*args)


def negate(x: sp.Expr) -> sp.Expr:
    return call("neg", x)


def head(node: sp.Expr) -> str:
    """The name of a node's operation: "Add", "Mul", "Pow", "neg", "frac", "exp" and so on."""
    return type(node).__name__


def rebuild(node: sp.Expr, args: list[sp.Expr]) -> sp.Expr:
    """The same operation on other arguments, still unevaluated."""
    if isinstance(node, sp.Add | sp.Mul | sp.Pow):
        return node.func(*args, evaluate=False)
    return node.func(*args)


def walk(node: sp.Expr) -> Iterator[sp.Expr]:
    yield node
    for child in node.args:
        yield from walk(child)


def _terms(node: ast.expr) -> list[sp.Expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        last = _convert(node.right)
        return [*_terms(node.left), negate(last) if isinstance(node.op, ast.Sub) else last]
    return [_convert(node)]


def check_free(name: str) -> None:
    """Refuse a constant's name for anything else."""
    if name in CONSTANTS:
        raise FormulaError(f"{name} is a constant in formulas, and cannot be a symbol; rename it")


def _call(name: str, given: list[ast.expr]) -> sp.Expr:
    usage = _USAGE.get(name)
    if _INNER_NAMES.fullmatch(name):
        raise FormulaError(f"{name} cannot name a function in a formula")
    if not given or (name == "Cases" and len(given) < 2):
        raise FormulaError(f"{name} has too few arguments")
    if usage and len(given) != len(usage):
        raise FormulaError(f"write {name}({', '.join(usage)}); it has {len(given)} arguments here")
    if usage and name != "O":
        if not isinstance(variable := given[1], ast.Name):
            raise FormulaError(f"{name} needs a symbol second, got {ast.unparse(variable)!r}")
        check_free(variable.id)
    if name == "Cases" and not all(isinstance(c, ast.Compare | ast.BoolOp) for c in given[1::2]):
        raise FormulaError("write Cases(value, condition, ...), with a condition after each value")
    return call(name, *map(_convert, given))


def _links(node: ast.Compare) -> tuple[str, ...]:
    if any(type(op) not in _RELATIONS for op in node.ops):
        raise FormulaError("a relation must be one of =, !=, <, <=, >, >=, ~ and ->")
    return tuple(_RELATIONS[type(op)] for op in node.ops)


def _convert(node: ast.expr) -> sp.Expr:
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return sp.Integer(value) if isinstance(value, int) else sp.Float(repr(value))
        case ast.Name(id=name):
            return CONSTANTS.get(name) or sp.Symbol(name)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return negate(_convert(operand))
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return sp.Add(*_terms(node), evaluate=False)
        case ast.BinOp(op=ast.Mult(), left=left, right=right):
            return sp.Mul(_convert(left), _convert(right), evaluate=False)
        case ast.BinOp(op=ast.Pow(), left=left, right=right):
            return sp.Pow(_convert(left), _convert(right), evaluate=False)
        case ast.BinOp(op=ast.Div() | ast.MatMult() as op, left=left, right=right):
            name = "frac" if isinstance(op, ast.Div) else "apply"
            return call(name, _convert(left), _convert(right))
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
            return _call(name, args)
        case ast.Compare(left=left, comparators=rest) if set(_links(node)) <= _CONDITIONS.keys():
            names = "_".join(_CONDITIONS[link] for link in _links(node))
            return call(f"if_{names}", *map(_convert, [left, *rest]))
        case ast.BoolOp(op=ast.And(), values=[first, second]):
            return call("both", _convert(first), _convert(second))
    raise FormulaError(f"{ast.unparse(node).replace('**', '^')!r} is not part of the notation")


@contextmanager
def _reading(text: str) -> Iterator[ast.expr]:
    """The tree of `text`. Whatever goes wrong with it, the message quotes the text."""
    if not isinstance(text, str):
        raise FormulaError(f"a formula must be text, got {text!r:.80}")
    python = re.sub(r"(?<![<>!])=", "==", text.replace("->", " is ").replace("~", " in "))
    try:
        if "==" in text:
            raise FormulaError("write = for equality")
        if "#" in text or len(text) > _LONGEST:
            raise FormulaError(f"it must have no #, and at most {_LONGEST:,} characters")
        yield ast.parse(f"({python.replace('^', '**')})", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as problem:
        reason = getattr(problem, "msg", "it is not a formula, or is nested too deeply")
        if re.search(r"\blambda\b", text):
            reason = "write lam for λ"
        elif not isinstance(problem, FormulaError) and re.search(
            r"\b\d+[a-df-z(]|\) *\w|\w +\w", text
        ):
            reason = f"{reason.partition('.')[0]}; a product needs its *"
        raise FormulaError(f"cannot read {text[:200]!r}: {reason}") from None


def expression(text: str) -> sp.Expr:
    """Read one side of a formula, or a condition."""
    with _reading(text) as tree:
        return _convert(tree)


def relation(text: str) -> Relation:
    """Read a formula.

    >>> relation("a = b^2 <= 1 - c").links
    ('=', '<=')
    """
    with _reading(text) as tree:
        if not isinstance(tree, ast.Compare):
            raise FormulaError("a formula needs a relation such as = or <=")
        return Relation(tuple(map(_convert, [tree.left, *tree.comparators])), _links(tree))
