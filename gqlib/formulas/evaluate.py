"""The value of a formula at a point: its tree is compiled to a Python function."""

import math
import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from numbers import Number
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from gqlib.formulas.arithmetic import Double, Precise, with_fixed_rule
from gqlib.formulas.errors import FormulaError, NoValueError, UndecidedError, unknown_function
from gqlib.formulas.functions import STANDARD
from gqlib.formulas.notation import Name, Notation
from gqlib.formulas.outline import Guide, Outline
from gqlib.formulas.syntax import BINDERS, head, walk

Point = Mapping[str, Any]
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_CONSTANTS = {sp.pi: "pi", sp.E: "e", sp.EulerGamma: "euler"}
_FALLBACK_DIGITS = 30
_GUIDED = {"Sum", "Series", "Product", "Integral", "Sup", "Limit"}


def _remember(function: Callable[..., Any], precise: bool) -> Callable[..., Any]:
    if not precise:
        return lru_cache(2**17, typed=True)(function)
    # Differentiation raises the precision on the way, so that is part of the key.
    cached = lru_cache(2**17, typed=True)(lambda _, *args: function(*args))
    return lambda *args: cached(mp.mp.prec, *args)


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, mp.mpf | sp.Expr | np.floating) else value


def _route(name: Name, precise: bool) -> Callable[..., Any]:
    route, shown = name.route, len(name.arguments)
    assert route is not None

    def call(*values: Any) -> Any:
        if not (precise and name.precise):
            values = tuple(map(_plain, values))
        try:
            value = route(*values[:shown], **dict(zip(name.needs, values[shown:], strict=True)))
        except (TypeError, ValueError) as problem:
            problem.add_note(f"in the route {route.__name__}")  # so not the formula's own fault
            raise
        if isinstance(value, np.generic):
            return value.item()
        return mp.mpmathify(value) if precise and isinstance(value, sp.Expr) else value

    if precise:
        return _remember(call, name.precise)
    return _remember(lambda *values: _plain(call(*values)), False)


class _Compiler:
    """A `wary` one gives up on floats where a power or an exponential underflows."""

    def __init__(
        self, notation: Notation, precise: bool, nodes: int | None = None, wary: bool = False
    ) -> None:
        self.notation, self.precise = notation, precise
        self._is_fixed, self._is_wary = bool(nodes) and not precise, wary and not precise
        self._depth = 0  # of binders
        arithmetic = Precise if precise else with_fixed_rule(nodes) if nodes else Double
        self.scope: dict[str, Any] = {"A": arithmetic, "mp": mp, "math": math, "Guide": Guide}

    def function(self, node: sp.Expr, symbols: tuple[str, ...]) -> Callable[..., Any]:
        arguments = ", ".join(f"v_{symbol}" for symbol in symbols)
        code = self._binder(node) if head(node) in BINDERS else self._code(node)
        return eval(f"lambda {arguments}: {code}", self.scope)

    def _call(self, function: Callable[..., Any], arguments: list[str]) -> str:
        self.scope[label := f"f{len(self.scope)}"] = function
        return f"{label}({', '.join(arguments)})"

    def _named(self, name: Name) -> Callable[..., Any]:
        if self.precise not in name.compiled:
            if name.body is None:
                name.compiled[self.precise] = _route(name, self.precise)
            else:
                compiler = _Compiler(self.notation, self.precise)
                body = compiler.function(name.body, name.arguments + name.needs)
                name.compiled[self.precise] = _remember(body, self.precise)
        return name.compiled[self.precise]

    def _binder(self, node: sp.Expr) -> str:
        self._depth += 1
        body, variable, *limits = map(self._code, node.args)
        self._depth -= 1
        if head(node) == "Integral" and self._is_fixed and self._depth:
            # Fixed rules are asked for where inner integrals are too many to look into.
            return f"A.quadrature(lambda {variable}: {body}, {', '.join(limits)})[0]"
        if head(node) in _GUIDED:
            given = "".join(f"v_{symbol}, " for symbol in self.notation.symbols(node))
            self.scope[label := f"f{len(self.scope)}"] = self._outline(node)
            limits.append(f"Guide({label}, ({given}))")
        return f"A.{head(node)}(lambda {variable}: {body}, {', '.join(limits)})"

    def _outline(self, binder: sp.Expr) -> Outline:
        evaluator = cache(lambda node: Evaluator(node, self.notation))
        return Outline(binder, self.notation, lambda node, values: evaluator(node)(values))

    def _check_differentiable(self, body: sp.Expr, variable: str) -> None:
        """A route in floats does not feel so small a step, and its derivative would be 0."""
        for part in walk(body):
            if not (name := self.notation.meaning(part)):
                continue
            moving = [
                argument
                for argument, given in zip(name.arguments, part.args, strict=False)
                if variable in self.notation.symbols(given)
            ]
            for symbol in moving + [variable] * (variable in name.needs):
                if name.body is not None:
                    self._check_differentiable(name.body, symbol)
                elif name.route and not name.precise:
                    raise FormulaError(
                        f"Diff cannot differentiate the route {name.route.__name__}, which works "
                        "in floats; write it in mpmath, and make it with precise=True"
                    )

    def _atom(self, node: sp.Expr) -> str:
        if node.is_Symbol:
            return f"v_{node.name}"
        if node is sp.oo:
            return "math.inf"
        if node in _CONSTANTS:
            return f"(+mp.{_CONSTANTS[node]})" if self.precise else repr(float(node))
        if node.is_Integer:
            return f"({node})"
        return f"mp.mpf('{float(node)!r}')" if self.precise else repr(float(node))

    def _code(self, node: sp.Expr) -> str:
        code = self._operation(node)
        # Within a sum or an integral, terms underflow all the time, and harmlessly.
        is_watched = self._is_wary and not self._depth and head(node) in ("exp", "poisson", "Pow")
        return f"A.normal({code})" if is_watched else code

    def _operation(self, node: sp.Expr) -> str:
        kind = head(node)
        if kind in BINDERS:  # remembered, since an inner sum often ignores the outer index
            symbols = self.notation.symbols(node)
            function = _remember(self.function(node, symbols), self.precise)
            return self._call(function, [f"v_{symbol}" for symbol in symbols])
        args = [self._code(arg) for arg in node.args]
        if name := self.notation.meaning(node):
            if len(args) != len(name.arguments):
                wanted = ", ".join(name.arguments) or "no arguments"
                raise FormulaError(f"{node.name} takes {wanted}, but is given {len(args)}")
            return self._call(self._named(name), args + [f"v_{need}" for need in name.needs])
        if not node.args:
            return self._atom(node)
        if kind in STANDARD:
            standard = STANDARD[kind]
            if len(args) != standard.arity:  # the page would not show what is tested
                raise FormulaError(f"{kind} takes {standard.arity}, and not {len(args)}, arguments")
            return self._call(standard.precise if self.precise else standard.double, args)
        if kind.startswith("if_"):
            signs = [_COMPARISONS[sign] for sign in kind.split("_")[1:]]
            return "({})".format("".join(a + s for a, s in zip(args, [*signs, ""], strict=True)))
        match kind:
            case "Add" | "Mul" | "apply" | "both":
                sign = {"Add": "+", "Mul": "*", "apply": "@", "both": " and "}[kind]
                return f"({sign.join(args)})"
            case "neg":
                return f"(-{args[0]})"
            case "frac":
                return ("mp.fdiv({}, {})" if self.precise else "({}/{})").format(*args)
            case "Pow":
                return ("A.power({}, {})" if self.precise else "({}**{})").format(*args)
            case "Diff":
                self._check_differentiable(node.args[0], node.args[1].name)
                return "A.Diff(lambda {1}: {0}, {1}, {2})".format(*args)
            case "Cases":
                pairs = zip(args[::2], args[1::2], strict=False)
                otherwise = args[-1] if len(args) % 2 else "math.nan"
                return "({}{})".format("".join(f"{v} if {c} else " for v, c in pairs), otherwise)
        raise unknown_function(kind)


def _is_real(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return bool(np.isfinite(value).all())
    return not isinstance(value, complex | mp.mpc) and bool(abs(value) < math.inf)


def _explained(problem: Exception) -> Exception:
    """What an error from the middle of a formula means."""
    if isinstance(problem, FormulaError) or hasattr(problem, "__notes__"):
        return problem
    if re.search("domain|pole|negative|positive|complex|mpc", str(problem)):
        return NoValueError("a function is taken outside its domain")
    return FormulaError(f"a formula cannot be worked out with these kinds of value: {problem}")


class Evaluator:
    """One expression, callable at a point; in doubles unless `digits` asks for more."""

    def __init__(
        self, node: sp.Expr, notation: Notation, digits: int | None = None, nodes: int | None = None
    ) -> None:
        self.node, self.notation, self.digits, self.nodes = node, notation, digits, nodes
        self.symbols = notation.symbols(node)
        self._functions: dict[bool, Callable[..., Any]] = {}

    def _run(self, values: list[Any], precise: bool) -> Any:
        if precise not in self._functions:
            wary = not self.notation.has_routes(self.node)  # those would stay in floats
            compiler = _Compiler(self.notation, precise, self.nodes, wary)
            self._functions[precise] = compiler.function(self.node, self.symbols)
        return self._functions[precise](*values)

    def _value(self, values: list[Any]) -> Any:
        if self.digits is None:
            try:
                value = self._run(values, precise=False)
                if not isinstance(value, float) or math.isfinite(value):
                    return value
            except (OverflowError, ZeroDivisionError):
                pass  # mpmath has no largest number, and no smallest
        with mp.workdps(self.digits or _FALLBACK_DIGITS):
            return self._run([mp.mpf(v) if isinstance(v, float) else v for v in values], True)

    def __call__(self, point: Point) -> Any:
        if unbound := [symbol for symbol in self.symbols if symbol not in point]:
            raise NoValueError(f"nothing fixes ${unbound[0]}$")
        try:
            value = self._value([point[symbol] for symbol in self.symbols])
        except ZeroDivisionError:
            raise NoValueError("it divides by zero") from None
        except (OverflowError, MemoryError):
            raise UndecidedError("a number in it is too large to work with") from None
        except (TypeError, ValueError) as problem:
            raise _explained(problem) from None
        if hasattr(value, "reliable"):  # a simulation's estimate
            return value
        if not isinstance(value, Number | np.ndarray):
            raise FormulaError(f"a formula must give a number, but gives {value!r:.60}")
        if not _is_real(value):
            raise NoValueError("it is not a finite real number")
        return value
