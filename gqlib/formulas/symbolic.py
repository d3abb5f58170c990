"""An inert formula brought to life in sympy: for a proof, or for a reader to work with."""

import sympy as sp

from gqlib.formulas.evaluate import Point
from gqlib.formulas.functions import STANDARD
from gqlib.formulas.notation import Notation
from gqlib.formulas.syntax import BINDERS, head

Values = dict[str, sp.Expr]


def _bind(node: sp.Expr, notation: Notation, values: Values) -> sp.Expr:
    kind, (body, variable, *rest) = head(node), node.args
    limits = [live(limit, notation, values) for limit in rest]

    def at(value: sp.Expr) -> sp.Expr:
        return live(body, notation, values | {variable.name: value})

    if kind in ("Sum", "Product") and all(limit.is_Integer for limit in limits):
        parts = (at(sp.Integer(i)) for i in range(limits[0], limits[1] + 1))
        return sp.Add(*parts) if kind == "Sum" else sp.Mul(*parts)
    dummy = sp.Dummy(variable.name, positive=True)
    match kind:
        case "At":
            return at(dummy).subs(dummy, limits[0])
        case "Integral":
            return sp.integrate(sp.expand(at(dummy)), (dummy, *limits))
    raise NotImplementedError(f"{kind} has no symbolic form")


def live(node: sp.Expr, notation: Notation, values: Values) -> sp.Expr:
    """The ordinary sympy expression for `node`, with `values` for its symbols."""
    kind = head(node)
    if kind in BINDERS:
        return _bind(node, notation, values)
    args = [live(arg, notation, values) for arg in node.args]
    if name := notation.meaning(node):
        needs = {need: values[need] for need in name.needs}
        if name.route:
            return sp.sympify(name.route(*args, **needs))
        return live(name.body, notation, needs | dict(zip(name.arguments, args, strict=True)))
    if node.is_Symbol:
        return values[node.name]
    return _operate(node, args)


def _operate(node: sp.Expr, args: list[sp.Expr]) -> sp.Expr:
    """`node`'s own operation, on live arguments."""
    kind = head(node)
    if not node.args:
        return sp.Rational(repr(float(node))) if node.is_Float else node
    if kind in STANDARD:
        return STANDARD[kind].exact(*args)
    match kind:
        case "neg":
            return -args[0]
        case "frac":
            return args[0] / args[1]
        case "Diff":
            return sp.diff(*args)
        case "Add" | "Mul" | "Pow":
            return node.func(*args)
    raise NotImplementedError(f"{kind} has no symbolic form")


def generic(point: Point) -> Values:
    """Keep a point's whole numbers, and let each of its other values be any positive number."""
    return {
        name: sp.Integer(value) if isinstance(value, int) else sp.Symbol(name, positive=True)
        for name, value in point.items()
    }


def is_zero(difference: sp.Expr) -> bool:
    """True only when sympy reaches zero; an undecided simplification is False."""
    return any(step(difference) == 0 for step in (sp.cancel, sp.simplify))


_RELATIONALS = {"eq": sp.Eq, "ne": sp.Ne, "lt": sp.Lt, "le": sp.Le, "gt": sp.Gt, "ge": sp.Ge}
_OPERATORS = {"Sum": sp.Sum, "Series": sp.Sum, "Product": sp.Product, "Integral": sp.Integral}


def expression(node: sp.Expr, notation: Notation, bound: Values | None = None) -> sp.Expr:
    """`node` for a reader's own algebra: in plain symbols, with sums and integrals left undone.

    A route is an undefined function of its arguments and then its needs. So is whatever sympy lacks.
    """
    kind, bound = head(node), bound or {}
    if kind in (*BINDERS, "Diff"):
        dummy = sp.Dummy(node.args[1].name)
        body = expression(node.args[0], notation, bound | {dummy.name: dummy})
        limits = [expression(limit, notation, bound) for limit in node.args[2:]]
        if kind in _OPERATORS:
            return _OPERATORS[kind](body, (dummy, *limits))
        if kind == "Diff":
            at = expression(node.args[1], notation, bound)
            return sp.Derivative(body, (dummy, *limits)).subs(dummy, at)
        if kind == "At":
            return body.subs(dummy, limits[0])
        if kind == "Limit":
            return sp.Limit(body, dummy, limits[0], dir="-")
        # Left to work out whether this commutes, sympy can crash on the Lambda.
        return sp.Function(kind, commutative=True)(sp.Lambda(dummy, body), *limits)

    args = [expression(arg, notation, bound) for arg in node.args]
    if name := notation.meaning(node):
        needs = {need: bound.get(need, sp.Symbol(need)) for need in name.needs}
        if name.body is None:
            return sp.Function(node.name)(*args, *needs.values())
        return expression(name.body, notation, needs | dict(zip(name.arguments, args, strict=True)))
    if node.is_Symbol:
        return bound.get(node.name, node)
    if kind.startswith("if_"):
        tests = zip(kind.split("_")[1:], args, args[1:], strict=False)
        return sp.And(*(_RELATIONALS[sign](a, b) for sign, a, b in tests))
    match kind:
        case "both":
            return sp.And(*args)
        case "Cases":
            return sp.Piecewise(*zip(args[::2], [*args[1::2], True], strict=False))
        case "O" | "apply":
            return sp.Function(kind)(*args)
    return _operate(node, args)
