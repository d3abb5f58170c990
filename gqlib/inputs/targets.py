"""A target as people type it, such as "waiting_time.p99 <= 180"."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from gqlib.inputs import numbers
from gqlib.numerics.validation import shown

_COMPARISONS = {
    "<=": operator.le, "≤": operator.le, "<": operator.lt,
    ">=": operator.ge, "≥": operator.ge, ">": operator.gt,
}  # fmt: skip
_TARGET = re.compile(rf"\s*([\w.]+)\s*({'|'.join(_COMPARISONS)})(.+)")


class Target(NamedTuple):
    text: str
    key: str
    compare: Callable[[float, float], bool]
    bound: float

    def is_met(self, value: float) -> bool:
        return self.compare(value, self.bound)


def read(text: Any) -> Target:
    """
    >>> read("prob_delay < 20%").is_met(0.15)
    True
    """
    match = _TARGET.fullmatch(text) if isinstance(text, str) else None
    bound = numbers.to_number("a target's bound", match[3]) if match else None
    if not match or isinstance(bound, str | None) or math.isnan(bound):
        raise ValueError(
            "a target must be a result's key, one of <= < >= >, and a number, such as "
            f"'waiting_time.p99 <= 180', got {shown(text)}"
        )
    return Target(text.strip(), match[1].lower(), _COMPARISONS[match[2]], bound)
