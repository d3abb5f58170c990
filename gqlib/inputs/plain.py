"""A parameter that has no spec. Its default tells how typed text is read."""

import math
from functools import partial
from numbers import Real
from typing import Any

from gqlib.inputs import lists, numbers
from gqlib.inputs.notebooks import Default
from gqlib.inputs.parameter import Parameter
from gqlib.numerics.validation import shown

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _number(name: str, value: Any, *, like: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise ValueError(f"{name} must be a number, got {shown(value)}")
    is_whole = math.isfinite(value) and value == math.floor(value)
    return int(value) if is_whole and isinstance(like, int) else float(value)  # type: ignore[call-overload]


def _truth(name: str, value: Any) -> bool:
    if (word := str(value).strip().lower()) not in _TRUTH:
        raise ValueError(f"{name} must be true or false, got {shown(value)}")
    return _TRUTH[word]


def _text(name: str, value: Any) -> str:
    return str(value)


def _anything(name: str, value: Any) -> Any:
    return numbers.to_number(name, value.item() if hasattr(value, "dtype") else value)


def _list(name: str, value: Any, *, like: list[Any]) -> list[Any]:
    items = lists.items(name, value)
    if not like or not all(type(item) in (int, float) for item in like):
        return [item.strip("'\"") if isinstance(item, str) else item for item in items]
    kind = max(like, key=lambda item: isinstance(item, float))
    return [_number(name, numbers.to_number(name, item), like=kind) for item in items]


def parameter(name: str, default: Default) -> Parameter:
    described = partial(Parameter, name, default.value, default.comment or name.replace("_", " "))
    match default.value:
        case bool():
            return described("true or false", "plain", _truth)
        case int() | float():
            return described("a number", "number", partial(_number, like=default.value))
        case str():
            return described("text", "plain", _text)
        case list():
            return described("a list", "plain", partial(_list, like=default.value))
    return described("any value", "plain", _anything)
