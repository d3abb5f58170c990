"""A closer look at a side that comes out as zero, since it may have underflowed or cancelled."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import mpmath as mp

from gqlib.formulas.errors import NoValueError, UndecidedError
from gqlib.formulas.evaluate import Evaluator, Point

_UNDERFLOW = 1e-290  # below this, a float may have lost digits
_MANY_DIGITS, _FEW_DIGITS = 400, 20  # for a plain formula, and for one with routes or sums
_NUDGE = 1e-14  # a little more than the rounding of a point's values
_STEADY = 1e-3  # a value that a nudge changes by less than this is no rounding error


class Zeros:
    def __init__(self, side: Evaluator) -> None:
        self._side = side

    @staticmethod
    def is_zero(value: Any) -> bool:
        return isinstance(value, int | float | mp.mpf) and abs(value) < _UNDERFLOW

    @cached_property
    def _precise(self) -> Evaluator:
        digits = _MANY_DIGITS if self._side.notation.is_plain(self._side.node) else _FEW_DIGITS
        return Evaluator(self._side.node, self._side.notation, max(digits, self._side.digits or 0))

    def _is_steady(self, point: Point, value: Any) -> bool:
        """Whether `value` survives more digits, and a nudge to each of the point's floats."""
        nudged = {
            name: x * (1 + _NUDGE * (place + 1)) if isinstance(x, float) else x
            for place, (name, x) in enumerate(point.items())
        }
        finer = Evaluator(self._side.node, self._side.notation, 2 * (self._precise.digits or 0))
        return bool(abs(finer(nudged) - value) < _STEADY * abs(value))

    def closer(self, point: Point, value: Any) -> Any:
        """The side's small but real value at `point`, if it has one; else `value`."""
        if isinstance(value, int):
            return value
        with suppress(NoValueError, UndecidedError):
            if self._side.nodes:  # integrals so deeply nested would take mpmath for ever
                return Evaluator(self._side.node, self._side.notation)(point)
            precise = self._precise(point)
            if self._side.notation.has_routes(self._side.node):  # which may refuse a nudged point
                return precise if self.is_zero(precise) else value
            if precise and self._is_steady(point, precise):
                return precise
        return value
