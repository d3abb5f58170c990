"""Testing a statement: numerically, symbolically, as a bound, by its order or by simulation."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from gqlib.claims.statements import Options, Statement
from gqlib.claims.zeros import Zeros
from gqlib.formulas import symbolic, syntax
from gqlib.formulas.errors import FormulaError, NoValueError, UndecidedError
from gqlib.formulas.evaluate import Evaluator, Point
from gqlib.formulas.notation import Notation
from gqlib.formulas.outline import size
from gqlib.numerics.estimates import Estimate

# Three 95% half-widths: by Student's law, a true claim fails about once in 25,000 seeds.
HALF_WIDTHS = 3

# What an O-term means. Along the limit, the residual over the O-term's size is a ratio that must
# stay bounded. It counts as bounded if it, or the step that it takes, shrinks by `_SHRINK` each
# time. Growth like a logarithm keeps its steps, and growth like a power lengthens them.
_SHRINK = 0.8
_LEVEL = 1e-3  # a step of this share of the ratio is too small to count as growth
_MOST_NOISE = 0.05  # if rounding is more of the ratio than this, the check cannot tell
_FALLING = 0.95  # a remainder is small if its last step shrinks it so; 1/log falls slowly

_FLOAT_ROUNDING = 1e-13  # relative, in a side that is worked out in floats
_LOST_DIGITS = 8  # and in one that is worked out to `digits`
_ORDER_DIGITS = 120  # for an O-term's size, which is a tiny difference
_LEAST_DIGITS = 60  # for comparing two sides
_TELLING = 1e-6  # a value this far from 0 and from 1 is worth showing

INEQUALITIES = ("<", "<=", ">", ">=")


class InconclusiveError(RuntimeError):
    """A check can say neither yes nor no."""


@dataclass(frozen=True)
class Failure:
    """The first point at which a statement fails: the two `sides` there, and their `values`.

    For an order, `ratios` are the last residuals over the claimed remainder.
    """

    point: Point
    seen: str
    has_value: bool = True
    sides: tuple[sp.Expr, ...] = ()
    values: tuple[Any, ...] = ()
    ratios: tuple[float, ...] = ()


@dataclass(frozen=True)
class Sample:
    """One point at which a statement holds, and its sides' values. Below `noise` they are zero.

    If the right side is nothing but O-terms, `order` is their size. A statement `vanishes` if two
    of its sides are zero at every point, and it does not say that they are.
    """

    point: Point
    values: tuple[Any, ...]
    noise: float
    has_remainder: bool
    order: float | None = None
    vanishes: bool = False


def has_order(node: sp.Expr) -> bool:
    return any(syntax.head(part) == "O" for part in syntax.walk(node))


def _satisfied(a: Any, link: str, b: Any, options: Options) -> bool:
    if isinstance(b, Estimate) or (isinstance(a, Estimate) and link != "="):
        raise FormulaError("a simulation must stand alone, on the left of an =")
    if link in INEQUALITIES and (np.ndim(a) or np.ndim(b)):
        raise FormulaError("an inequality needs a number on each side, and not a vector")
    if isinstance(a, Estimate):
        if not a.reliable:
            raise InconclusiveError("the simulation is too short to tell")
        return bool(abs(a.mean - b) <= HALF_WIDTHS * (a.high - a.mean))
    slack = options.rtol * max(size(a), size(b)) + options.atol
    if link in ("=", "!="):
        return bool(size(a - b) <= slack) == (link == "=")
    gap = b - a if "<" in link else a - b
    return bool(gap >= -slack if "=" in link else gap > slack)


def _digits(value: Any) -> str:
    return mp.nstr(value, 17) if isinstance(value, mp.mpf) else str(value)


def _replace(node: sp.Expr, swap: Any) -> sp.Expr:
    if (new := swap(node)) is not None:
        return new
    return syntax.rebuild(node, [_replace(a, swap) for a in node.args]) if node.args else node


def _orders(node: sp.Expr, keep: int | None) -> sp.Expr:
    """`node` with O-term number `keep` replaced by its argument, and the others by zero.

    None keeps no O-term, and -1 keeps them all.
    """
    counter = itertools.count()

    def swap(part: sp.Expr) -> sp.Expr | None:
        if syntax.head(part) != "O":
            return None
        return part.args[0] if keep in (next(counter), -1) else sp.Integer(0)

    return _replace(node, swap)


def _cut(node: sp.Expr, last: sp.Expr) -> sp.Expr:
    """An asymptotic series, stopped at the index `last`."""

    def swap(part: sp.Expr) -> sp.Expr | None:
        infinite = syntax.head(part) == "Sum" and part.args[3] is sp.oo
        return syntax.rebuild(part, [*part.args[:3], last]) if infinite else None

    return _replace(node, swap)


def leading_terms(node: sp.Expr, options: Options) -> sp.Expr:
    """A side without its O-terms, and with an asymptotic series cut off."""
    if options.cut:
        node = _cut(node, syntax.expression(options.cut))
    return _orders(node, None)


def _links(statement: Statement) -> Iterator[tuple[sp.Expr, str, sp.Expr]]:
    """The comparisons in a chain. A side with an O-term is compared with the last exact one."""
    options, (left, *rest) = statement.options, statement.relation.sides
    for link, right in zip(statement.relation.links, rest, strict=True):
        if link in ("~", "->"):
            if options.cut:
                right = _cut(right, syntax.expression(options.cut))
            if not options.remainder:
                raise ValueError(f"a claim with {link} needs its remainder")
            remainder = syntax.call("O", syntax.expression(options.remainder))
            link, right = "=", sp.Add(right, remainder, evaluate=False)
        if has_order(right) and link not in ("=", "<=", ">="):
            raise FormulaError(f"an O-term must follow =, <= or >=, and not {link}")
        yield left, link, right
        left = left if has_order(right) else right
    if options.derived:
        yield statement.relation.sides[-1], "=", syntax.expression(options.derived)


def _is_bounded(ratios: list[float], noise: float) -> bool:
    """Whether the last three ratios settle on a value, or fall towards zero."""
    steps = list(itertools.pairwise(ratios[-3:]))
    before, last = (abs(b - a) for a, b in steps)
    allowed = _SHRINK * before + 2 * noise + _LEVEL * abs(ratios[-2])
    settles = last < np.inf and last <= allowed
    falls = all(a and 0 < b / a < _SHRINK for a, b in steps)
    return settles or falls


class _Test:
    """One comparison of two sides."""

    def __init__(
        self, left: sp.Expr, link: str, right: sp.Expr, options: Options, names: Notation
    ) -> None:
        self.link, self.options, self.sides = link, options, (left, right)
        self.seen: list[tuple[Point, Any, Any]] = []
        self.left = Evaluator(_orders(left, -1), names, options.digits, options.nodes)
        self.right = Evaluator(_orders(right, None), names, options.digits, options.nodes)
        self._zeros = Zeros(self.left), Zeros(self.right)
        count = sum(syntax.head(part) == "O" for part in syntax.walk(right))
        # An O-term's size is what it adds to the right side. Summands without one are left out.
        summands = right.args if syntax.head(right) == "Add" else [right]
        sized = sp.Add(0, *filter(has_order, summands), evaluate=False)
        self.terms = [Evaluator(_orders(sized, i), names, _ORDER_DIGITS) for i in range(count)]
        self.base = Evaluator(_orders(sized, None), names, _ORDER_DIGITS)

    def _along(self, point: Point) -> Iterator[list[Point]]:
        """For each step of the limit, the points over which the claim is uniform."""
        limit, uniform = self.options.limit, self.options.uniform
        if limit is None:
            yield [point]
            return
        for value in limit.via:
            step = {**point, limit.symbol: value}
            yield [step | {uniform[0]: v} for v in uniform[1](value)] if uniform else [step]

    def _values(self, point: Point) -> tuple[Any, Any]:
        a, b = self.left(point), self.right(point)
        if not self.options.atol and Zeros.is_zero(a) and Zeros.is_zero(b):
            return self._zeros[0].closer(point, a), self._zeros[1].closer(point, b)
        return a, b

    def vanishes(self) -> bool:
        values = (value for _, *sides in self.seen for value in sides)
        is_trivial = self.sides[0] == self.sides[1]
        return not (self.terms or is_trivial) and all(
            not isinstance(value, Estimate) and size(value) <= self.options.atol for value in values
        )

    def scale(self, point: Point) -> Any:
        """The size of the O-terms."""
        return sum(abs(term(point) - self.base(point)) for term in self.terms)

    def _ratio(self, point: Point) -> tuple[float, float]:
        """The residual over the size of the O-terms, and the rounding noise in that ratio."""
        a, b = self._values(point)
        self.seen.append((point, a, b))
        scale = self.scale(point)
        if not scale:
            raise NoValueError("its O-term is zero")
        residual = {"=": a - b, "<=": max(a - b, 0), ">=": max(b - a, 0)}[self.link]
        digits = self.options.digits
        rounding = mp.mpf(10) ** (_LOST_DIGITS - digits) if digits else _FLOAT_ROUNDING
        noise = rounding * max(abs(a), abs(b)) + self.options.atol
        return float(residual / scale), float(noise / scale)

    def _order(self, point: Point) -> Failure | None:
        if self.options.limit is None:
            raise ValueError("a claim with an O-term needs its limit")
        ratios, noise = [], 0.0
        earlier = len(self.seen)
        for points in self._along(point):
            values, noises = zip(*map(self._ratio, points), strict=True)
            ratios.append(max(map(abs, values)) if self.options.uniform else values[0])
            noise = max(noises)
            worst = self.seen[int(np.argmax(np.abs(values))) - len(values)]
        self.seen[earlier:] = [worst]  # the last step is the one to show
        if _is_bounded(ratios, noise):
            if noise > _MOST_NOISE * max(1, abs(ratios[-1])):
                raise InconclusiveError("rounding hides the remainder; ask for more digits")
            return None
        shown = ", ".join(f"{ratio:.3g}" for ratio in ratios[-3:])
        seen = f"the residual over the claimed order runs {shown}, unbounded"
        return Failure(worst[0], seen, True, self.sides, worst[1:], tuple(ratios[-3:]))

    def run(self, point: Point) -> Failure | None:
        if self.terms:
            return self._order(point)
        for step in itertools.chain.from_iterable(self._along(point)):
            a, b = self._values(step)
            if not _satisfied(a, self.link, b, self.options):
                return Failure(
                    step, f"its sides are {_digits(a)} and {_digits(b)}", True, self.sides, (a, b)
                )
            self.seen.append((step, a, b))
        return None


def _prove(statement: Statement, names: Notation) -> None:
    instances = {tuple(symbolic.generic(point).items()) for point in statement.points}
    for instance, (left, _, right) in itertools.product(instances, _links(statement)):
        try:
            a, b = (symbolic.live(side, names, dict(instance)) for side in (left, right))
        except (NotImplementedError, TypeError) as reason:
            raise InconclusiveError(f"sympy cannot take it: {reason}") from None
        if not symbolic.is_zero(a - b):
            raise InconclusiveError(f"sympy cannot decide whether {a} equals {b}")


def _sample(tests: list[_Test], options: Options) -> Sample:
    """The first point at which the sides are neither 0 nor 1, if there is one."""

    def telling(value: Any) -> bool:
        return bool(size(value) > max(_TELLING, 1e4 * options.atol) and size(value - 1) > _TELLING)

    # Along a limit, an O-term keeps only its last step, and every side must be shown there.
    seen = [
        entry
        for entry in tests[0].seen
        if all(any(at == entry[0] for at, _, _ in test.seen) for test in tests if test.terms)
    ] or tests[0].seen
    point, left, _ = next((entry for entry in seen if telling(entry[2])), seen[0])
    values = [left]
    for test in tests:
        values += [right for at, _, right in test.seen if at == point][:1]
    only_order = len(tests) == 1 and tests[0].terms and not values[-1]
    order = float(tests[0].scale(point)) if only_order else None
    return Sample(point, tuple(values), options.atol, any(test.terms for test in tests), order)


def failure(statement: Statement, names: Notation) -> Failure | None:
    """Test a statement. Returns None if it holds."""
    outcome = examine(statement, names)
    return outcome if isinstance(outcome, Failure) else None


def examine(statement: Statement, names: Notation) -> Failure | Sample:
    """Test a statement. A wrong value outranks a missing one."""
    options, missing, undecided = statement.options, None, None
    tests = [_Test(*link, options, names) for link in _links(statement)]
    with mp.workdps(max(options.digits or 0, _LEAST_DIGITS)):
        for test in tests:
            for point in statement.points:
                try:
                    if found := test.run(point):
                        return found
                except NoValueError as reason:
                    missing = missing or Failure(point, str(reason), has_value=False)
                    if "converge" in str(reason):
                        break  # finding that out again at each point is slow
                except UndecidedError as reason:
                    undecided = UndecidedError(f"at {dict(point)}, {reason}")
                    break
    if missing:
        return missing
    if undecided:
        raise undecided
    if options.symbolic:
        _prove(statement, names)
    says_zero = any(side == 0 for side in statement.relation.sides)
    vanishes = not says_zero and any(test.vanishes() for test in tests)
    return replace(_sample(tests[: len(statement.relation.links)], options), vanishes=vanishes)


def require_small_remainder(statement: Statement, names: Notation) -> None:
    """The remainder of a `->` must vanish, and that of a `~` must be small beside the rest."""
    (first, *_), links, options = (
        statement.relation.sides,
        statement.relation.links,
        statement.options,
    )
    if not ({"~", "->"} & set(links) and options.limit and options.remainder):
        return
    rest = syntax.expression(options.remainder)
    share = Evaluator(
        syntax.call("frac", rest, first) if "~" in links else rest, names, options.digits
    )
    for point in statement.points:
        before, after = (share({**point, options.limit.symbol: v}) for v in options.limit.via[-2:])
        if not abs(after) < _FALLING * abs(before):
            raise InconclusiveError(f"the remainder {options.remainder} is not small")


def methods(statement: Statement, names: Notation) -> Iterator[str]:
    """Which of the five methods tests each link of a statement."""
    simulated = "simulation" in names.sources(*statement.relation.sides)
    exact = "symbolic" if statement.options.symbolic else "numeric"
    for _, link, right in itertools.islice(_links(statement), len(statement.relation.links)):
        plain = "bound" if link in INEQUALITIES else exact
        yield "order" if has_order(right) else "simulation" if simulated else plain
