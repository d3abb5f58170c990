"""Sums, integrals, derivatives and suprema of Python functions, in double or high precision.

An operation that has to stop somewhere takes a `Guide`, which says where else to look.
"""

import math
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
from scipy import integrate, special

from gqlib.formulas.errors import NoValueError, UndecidedError
from gqlib.formulas.integrals import integral
from gqlib.formulas.outline import Guide, probe, size
from gqlib.formulas.suprema import supremum

Function = Callable[[Any], Any]
_MOST_TERMS = 200_000
_QUIET_TERMS = 5  # negligible terms in a row, after which a sum may stop
_LEADING_ZEROS = 80  # the same while the total is zero, since those say less about the tail
_HUGE = 1e300
_NOISE = 1e-13  # an integral of differences that cancel is known only to this
_LIMIT_SETTLED = 1e-12  # relative change from one step to the next


def _indices(low: Any, high: Any) -> range:
    if math.isinf(low) or math.isinf(high):
        raise UndecidedError("only a sum or a product can be endless, and only upwards")
    indices = range(math.ceil(low), math.floor(high) + 1)
    if len(indices) > 100 * _MOST_TERMS:
        raise UndecidedError("a sum is too long to add up")
    return indices


def _mass_beyond(term: Function, last: int, least: Any, guide: Guide, low: Any) -> float:
    """The farthest hint past the index `last` at which the terms add more than `least`, if any."""
    for hint in reversed(guide.hints(low - 1, math.inf)):
        index = math.floor(hint.place)
        for k in (index, index + 1) if index >= last else ():
            place = k if k <= _MOST_TERMS else float(k)  # 2^k as a whole number would be slow
            value = probe(term, place, hint.is_traced)
            if size(value) * max(hint.width, 1) > least:
                return k
    return last


def _alternates(term: Function, index: int) -> bool:
    return bool(np.any(term(index) * term(index + 1) < 0))


def _diverges(term: Function, index: int) -> bool:
    """Whether the terms fall no faster than 1/k from this index on; if they alternate, not at all."""
    index, power = max(index, 1), 0 if _alternates(term, index) else 1
    here = size(term(index)) * index**power
    further, furthest = (
        size(probe(term, mp.mpf(k))) * k**power for k in (10**6 * index, 10**9 * index)
    )
    return bool(furthest >= 0.99 * further >= 0.98 * here > 0)


def _endless_sum(term: Function, low: Any, negligible: Any, guide: Guide) -> tuple[Any, int]:
    """The sum, and its last index: where the terms are negligible, falling, and have no hump left."""
    start = _indices(low, low).start
    total, go_on_to = 0, start - 1.0
    quiet: list[Any] = []
    for index in range(start, start + _MOST_TERMS):
        value = term(index)
        total += value
        height, so_far = size(value), size(total)
        if not so_far < _HUGE:
            if isinstance(so_far, float):
                raise OverflowError("so large a sum needs high precision")
            if not guide.outline.is_plain or _diverges(term, index):
                break
        if height > negligible * so_far:
            quiet.clear()
            continue

        quiet.append(height)
        needed = _QUIET_TERMS if so_far else _LEADING_ZEROS
        if len(quiet) >= needed and height <= quiet[-needed] and index > go_on_to:
            go_on_to = _mass_beyond(term, index, negligible * so_far, guide, start)
            if go_on_to <= index:
                return total, index
            if go_on_to > start + _MOST_TERMS:
                break
    if guide.outline.is_plain and _diverges(term, index):
        raise NoValueError("a sum does not converge")
    raise UndecidedError(
        f"a sum does not settle within {_MOST_TERMS:,} terms; if they fall like a power, use Series"
    )


class Double:
    """Python floats."""

    @staticmethod
    def negligible() -> Any:
        return 1e-17

    @staticmethod
    def normal(value: Any) -> Any:
        if isinstance(value, float) and abs(value) < sys.float_info.min:
            raise OverflowError("a value that may have underflowed needs high precision")
        return value

    @classmethod
    def Sum(cls, term: Function, low: Any, high: Any, guide: Guide) -> Any:
        if high != math.inf:
            return sum(map(term, _indices(low, high)))
        return _endless_sum(term, low, cls.negligible(), guide)[0]

    @staticmethod
    def Series(term: Function, low: Any, high: Any, guide: Guide) -> Any:
        raise OverflowError("a slowly converging series needs high precision")

    @staticmethod
    def Product(factor: Function, low: Any, high: Any, guide: Guide) -> Any:
        if high == math.inf:
            raise OverflowError("an endless product needs high precision")
        return math.prod(map(factor, _indices(low, high)))

    @staticmethod
    def Max(term: Function, low: Any, high: Any) -> Any:
        return max(map(term, _indices(low, high)))

    @staticmethod
    def Mean(body: Function, values: Sequence[Any]) -> Any:
        return sum(map(body, values)) / len(values)

    @staticmethod
    def At(body: Function, value: Any) -> Any:
        return body(value)

    @staticmethod
    def adaptive(integrand: Function, low: Any, high: Any) -> tuple[Any, Any]:
        value, error, panels, *complaint = integrate.quad(
            integrand, low, high, epsabs=0, epsrel=1e-11, limit=100, full_output=True
        )
        if complaint:  # it may have extrapolated to a wrong value, with a small error
            error = max(error, abs(panels["rlist"][: panels["last"]].sum() - value))
        return value, error

    @classmethod
    def quadrature(cls, integrand: Function, low: Any, high: Any) -> tuple[Any, Any]:
        return cls.adaptive(integrand, low, high)

    @staticmethod
    def is_accurate(value: Any, error: Any) -> bool:
        return error <= 1e-9 * size(value) + _NOISE

    @classmethod
    def Integral(cls, integrand: Function, low: Any, high: Any, guide: Guide) -> Any:
        if low == high:
            return 0
        if low > high:
            return -cls.Integral(integrand, high, low, guide)
        return integral(
            cls.quadrature, cls.adaptive, cls.is_accurate, integrand, (low, high), guide
        )

    @staticmethod
    def Diff(body: Function, at: Any, order: int) -> Any:
        raise OverflowError("a derivative needs high precision")

    @staticmethod
    def Limit(body: Function, target: Any, guide: Guide) -> Any:
        """From below. It goes past every number in the formula, since a plateau may end there."""
        scales = (abs(x) if target == math.inf else 1 / abs(x) for x in guide.landmarks())
        far_enough = 4 * max(scales, default=0)

        def at(n: int) -> Any:
            return body(n if target == math.inf else target - 1 / mp.mpf(n))

        def is_near(other: Any) -> bool:
            return bool(size(value - other) <= _LIMIT_SETTLED * size(value))

        value = at(2**4)
        for n in (2**step for step in range(5, 200)):
            previous, value = value, at(n)
            # An odd n too, or (−1)ⁿ would have a limit.
            if n >= far_enough and is_near(previous) and (target != math.inf or is_near(at(n + 1))):
                return value
        raise UndecidedError("a limit does not settle")

    @staticmethod
    def Sup(body: Function, low: Any, high: Any, guide: Guide) -> Any:
        return supremum(body, low, high, guide)


def with_fixed_rule(nodes: int) -> type[Double]:
    """Doubles, with Gauss's rules for integrals: adaptive ones are too slow inside nested sums."""
    finite, infinite = special.roots_sh_legendre(nodes), special.roots_laguerre(nodes)
    rules = {
        False: np.transpose(finite).tolist(),
        True: np.transpose([infinite[0], infinite[1] * np.exp(infinite[0])]).tolist(),
    }

    class FixedRule(Double):
        @classmethod
        def quadrature(cls, integrand: Function, low: Any, high: Any) -> tuple[Any, Any]:
            if low == -math.inf:
                return cls.adaptive(integrand, low, high)
            length, rule = 1 if high == math.inf else high - low, rules[high == math.inf]
            return length * sum(w * integrand(low + length * x) for x, w in rule), 0

    return FixedRule


class Precise(Double):
    """mpmath numbers, at the working precision."""

    @staticmethod
    def negligible() -> Any:
        return mp.eps()

    @staticmethod
    def Series(term: Function, low: Any, high: Any, guide: Guide) -> Any:
        """Term by term until they are smooth, and from there by Euler and Maclaurin."""
        if high != math.inf:
            return sum(map(term, _indices(low, high)))
        start = _indices(low, low).start
        humps = (h for h in guide.hints(start, high) if h.is_traced and h.width < h.place / 2)
        smooth = math.ceil(max([start + 50, *(h.place + 40 * h.width for h in humps)]))
        if smooth > start + _MOST_TERMS:
            raise UndecidedError(f"a series has a hump beyond its first {_MOST_TERMS:,} terms")
        if _diverges(term, smooth):
            raise NoValueError("a sum does not converge")
        if _alternates(term, smooth):
            raise UndecidedError("Series needs terms of one sign; add them up in pairs")
        if not abs(term(10**8)) * 10**8 <= abs(term(10**6)) * 10**6 * 0.99:
            raise UndecidedError("the terms of a series fall too slowly")
        return sum(map(term, range(start, smooth))) + mp.sumem(term, [smooth, high])

    @classmethod
    def Product(cls, factor: Function, low: Any, high: Any, guide: Guide) -> Any:  # type: ignore[override]
        if high == math.inf:
            factor = cache(factor)
            try:
                high = _endless_sum(lambda k: abs(factor(k) - 1), low, cls.negligible(), guide)[1]
            except (NoValueError, UndecidedError):
                raise UndecidedError("the factors of a product do not settle at 1") from None
        return math.prod(map(factor, _indices(low, high)))

    @staticmethod
    def adaptive(integrand: Function, low: Any, high: Any) -> tuple[Any, Any]:
        value, error = mp.quad(integrand, [low, high], error=True)
        if 0 < abs(value) < mp.sqrt(mp.eps):  # mpmath aims at an absolute error
            scaled, scaled_error = mp.quad(lambda t: integrand(t) / value, [low, high], error=True)
            return scaled * value, scaled_error * abs(value)
        return value, error

    @staticmethod
    def is_accurate(value: Any, error: Any) -> bool:
        return error <= mp.sqrt(mp.eps) * (abs(value) + _NOISE)

    @staticmethod
    def Diff(body: Function, at: Any, order: int) -> Any:
        if order < 0:
            raise NoValueError("a derivative has negative order")
        if not order < _MOST_TERMS or order % 1:
            raise NoValueError("the order of a derivative is no whole number")
        return mp.diff(body, at, order)

    @staticmethod
    def power(base: Any, exponent: Any) -> Any:
        whole = isinstance(base, int) and isinstance(exponent, int) and 0 <= exponent < 1000
        return base**exponent if whole else mp.power(base, exponent)
