"""Where the body of a sum or an integral may have mass, read from its formula.

Adding up terms, or sampling an integrand, can stop short of a hump that lies far out. So each
summand of the body is traced in logarithms, which do not underflow, and its peaks are handed on
as hints. A route is opaque, and counts as flat. The numbers in the formula are hints too.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy import special

from gqlib.formulas import syntax
from gqlib.formulas.notation import Notation

Values = Mapping[str, Any]

_LADDER = np.arange(-35, 35.1, 0.5)  # logs of the distance from an end: 1e-15 to 1e15
_FAR = (1e3, 1e6, 1e12)  # distances at which a tail that does not fall is tried
_MOST_SUMMANDS = 32
_PROMINENCE = 0.01  # in logs; a smaller bump may be rounding
_RESOLVED = 1.0  # a peak's width is where it has fallen by at most this, in logs
_LANDMARK_WIDTH = 1e-3  # relative

_VALUE: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: sum(terms),
    "Mul": np.multiply,
    "neg": np.negative,
    "frac": np.divide,
    "Pow": np.power,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "min": np.minimum,
    "fact": lambda n: special.gamma(n + 1),
}


def _log_factorial(n: Any) -> Any:
    return special.gammaln(n + 1)


_LOG: dict[str, Callable[..., Any]] = {
    "exp": lambda x: x,
    "fact": _log_factorial,
    "binom": lambda n, k: _log_factorial(n) - _log_factorial(k) - _log_factorial(n - k),
    "poisson": lambda n, mean: special.xlogy(n, mean) - mean - _log_factorial(n),
}


class Hint(NamedTuple):
    """A place to look. Unless it `is_traced`, it is only a number that the formula mentions."""

    place: float
    width: float
    is_traced: bool


def _grid(low: float, high: float) -> tuple[Any, Any]:
    """Places that crowd towards each finite end, and the log of each one's room."""
    if math.isfinite(low) and math.isfinite(high):
        places = low + (high - low) * special.expit(_LADDER)
    elif math.isfinite(low) or math.isfinite(high):
        places = low + np.exp(_LADDER) if math.isfinite(low) else high - np.exp(-_LADDER)
    else:
        return np.sinh(_LADDER), np.log(np.cosh(_LADDER))
    return places, -np.log(1 / (places - low) + 1 / (high - places))


class Outline:
    """`constant(node, values)` works out a part of the formula that tracing cannot see into."""

    def __init__(
        self, binder: sp.Expr, notation: Notation, constant: Callable[[sp.Expr, Values], Any]
    ) -> None:
        self._body, self._variable = binder.args[0], binder.args[1].name
        self._notation, self._constant = notation, constant
        self._symbols = notation.symbols(binder)
        parts = notation.written_out(self._body)
        self._numbers = {float(part) for part in parts if part.is_Number and part.is_finite}
        self.is_plain = notation.is_plain(self._body)

    def _inside(self, node: sp.Expr, values: Values) -> tuple[sp.Expr, Values] | None:
        """A shorthand's body, and the values of the symbols there."""
        name = self._notation.meaning(node)
        if not name or name.body is None:
            return None
        arguments = (self._value(argument, values) for argument in node.args)
        return name.body, {**values, **dict(zip(name.arguments, arguments, strict=True))}

    def _value(self, node: sp.Expr, values: Values) -> Any:
        """NaN where it cannot be told."""
        if inside := self._inside(node, values):
            return self._value(*inside)
        if not self._notation.meaning(node):
            if not node.args:
                value = values[node.name] if node.is_Symbol else node
                is_number = isinstance(value, Real | sp.Expr)
                return float(value) if is_number else value if np.ndim(value) else math.nan
            if operation := _VALUE.get(syntax.head(node)):
                return operation(*(self._value(argument, values) for argument in node.args))
        if not any(np.ndim(values[symbol]) for symbol in self._notation.symbols(node)):
            with suppress(ArithmeticError, LookupError, TypeError, ValueError):
                return float(self._constant(node, values))
        return math.nan

    def _logs(self, node: sp.Expr, values: Values, *, apart: bool) -> list[Any]:
        """The log of the size of `node`: of each summand if they are wanted `apart`."""
        if inside := self._inside(node, values):
            return self._logs(*inside, apart=apart)
        if apart and self._notation.is_opaque(node):
            return [0.0]
        kind, parts = "" if self._notation.meaning(node) else syntax.head(node), node.args

        def logs(part: sp.Expr) -> list[Any]:
            return self._logs(part, values, apart=apart)

        def whole(part: sp.Expr) -> Any:
            return self._logs(part, values, apart=False)[0]

        if apart and kind in ("Add", "Cases"):
            summands = parts if kind == "Add" else {*parts[::2]}
            return [log for summand in summands for log in logs(summand)]
        match kind:
            case "neg" | "abs":
                return logs(parts[0])
            case "Mul":
                pairs = itertools.product(*map(logs, parts))
                return [a + b for a, b in itertools.islice(pairs, _MOST_SUMMANDS)]
            case "frac":
                below = whole(parts[1])
                return [log - below for log in logs(parts[0])]
            case "sqrt":
                return [log / 2 for log in logs(parts[0])]
            case "Pow":
                log = self._value(parts[1], values) * whole(parts[0])
            case _ if kind in _LOG:
                log = _LOG[kind](*(self._value(part, values) for part in parts))
            case _:
                log = np.log(np.abs(self._value(node, values)))
        return [0.0 if np.isnan(log).all() else log]

    def _traced(self, places: Any, values: Values) -> Any:
        """A row for each summand."""
        logs = self._logs(self._body, {**values, self._variable: places}, apart=True)
        rows = np.empty((len(logs), len(places)))
        for row, log in zip(rows, logs, strict=True):
            row[:] = log
        return np.fmax(rows, -np.inf)  # NaN counts as no mass

    def _zoomed(self, row: int, left: float, right: float, values: Values) -> Hint:
        """Close in on a narrow peak, until its neighbours are nearly as high."""
        while True:
            places = np.linspace(left, right, 17)
            logs = self._traced(places, values)[row]
            best = int(logs[1:-1].argmax()) + 1
            left, right = places[best - 1], places[best + 1]
            is_resolved = not logs[best] - logs[[best - 1, best + 1]].min() > _RESOLVED
            if is_resolved or right - left <= 1e-13 * abs(places[best]):
                return Hint(float(places[best]), float(right - left), True)

    def _peaks(self, low: float, high: float, values: Values) -> Iterator[Hint]:
        places, room = _grid(low, high)
        mass = np.fmax(self._traced(places, values) + room, -np.inf)
        middle = mass[:, 2:-2]
        is_peak = (middle > mass[:, 1:-3]) & (middle >= mass[:, 3:-1]) & np.isfinite(middle)
        is_peak &= middle > np.maximum(mass[:, :-4], mass[:, 4:]) + _PROMINENCE
        for row, index in np.argwhere(is_peak) + np.array([0, 2]):
            left, right = places[index - 1], places[index + 1]
            if mass[row, index] - mass[row, [index - 1, index + 1]].min() > _RESOLVED:
                yield self._zoomed(row, left, right, values)
            else:
                yield Hint(float(places[index]), float(right - left), True)
        if self.is_plain and high == math.inf and (mass[:, -1] > mass[:, -2] - _PROMINENCE).any():
            yield from (Hint(max(low, 0) + distance, distance, True) for distance in _FAR)

    def landmarks(self, *given: Any) -> set[float]:
        """The numbers in the body, and the values `given` to the binder's symbols."""
        numbers: list[Any] = [x for x in (*self._numbers, *given) if isinstance(x, Real)]
        return {float(number) for number in numbers if 0 < abs(number) < 1e300}

    def hints(self, low: Any, high: Any, *given: Any) -> list[Hint]:
        """The places between `low` and `high` at which the body should be looked at, in order."""
        low, high = float(low), float(high)
        hints = {Hint(x, _LANDMARK_WIDTH * abs(x), False) for x in self.landmarks(*given)}
        with np.errstate(all="ignore"), suppress(OverflowError):  # a value beyond the floats
            hints.update(self._peaks(low, high, dict(zip(self._symbols, given, strict=True))))
        return sorted(hint for hint in hints if low < hint.place < high)


class Guide(NamedTuple):
    """An outline, with the values that its symbols have in one evaluation."""

    outline: Outline
    given: tuple[Any, ...]

    def hints(self, low: Any, high: Any) -> list[Hint]:
        return self.outline.hints(low, high, *self.given)

    def landmarks(self) -> set[float]:
        return self.outline.landmarks(*self.given)


def size(value: Any) -> Any:
    """The absolute value of a number, or the largest one in a vector."""
    return np.abs(value).max() if isinstance(value, np.ndarray) else abs(value)


def probe(body: Callable[[Any], Any], place: Any, is_traced: bool = False) -> Any:
    """The body's value at a hint. A route need not be defined there, and then it counts as 0."""
    try:
        value = body(place)
        if not size(value) < math.inf:
            raise OverflowError
    except OverflowError:
        if is_traced:
            raise  # so that the formula is worked out again, in mpmath
        return 0
    except (ArithmeticError, LookupError, TypeError, ValueError):
        return 0
    return value
