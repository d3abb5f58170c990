"""A parameter, and the number that text means for it.

The mark in 20,000 or 500.000 may be decimal or may separate thousands. The range decides.
"""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from gqlib.inputs import numbers

Kind = Literal["number", "count", "time", "numbers", "counts", "distribution", "text", "plain"]
SINGLE_NUMBERS = ("number", "count", "time")  # a time may also be a duration


@dataclass(frozen=True)
class Parameter:
    """One parameter of a notebook.

    `kind` says how typed text is read. `check(name, value)` then returns the clean value, or
    raises a `ValueError` that names the `range`. A parameter whose default is None may be left
    unset; once it is set, the one that it `replaces` is not used. A count lists its `whole`
    values. A default is unset where it `lapses`, which is asked of all the values.

    A `recent` parameter joined after sweeps and notebooks were in users' hands. Unset, it is no
    part of a row's name; its column comes last; and an older notebook may use its name freely.
    """

    name: str
    default: Any
    meaning: str
    range: str
    kind: Kind
    check: Callable[[str, Any], Any]
    replaces: str = ""
    whole: Sequence[int] = ()
    lapses: Callable[[dict[str, Any]], bool] | None = None
    recent: bool = False
    was_unset: bool = False  # before a notebook gave it a default

    @property
    def is_optional(self) -> bool:
        return self.default is None or self.was_unset


def _allows(parameter: Parameter, text: str) -> bool:
    value = float(text)
    try:
        parameter.check(parameter.name, [value] if parameter.kind.endswith("s") else value)
    except ValueError:
        return False
    return True


def _ungrouped(parameter: Parameter, text: str, in_doubt: str) -> str:
    """The one reading that is in range, as plain text; other text comes back as it is.

    A single mark is decimal unless it is the one `in_doubt`. In a count, both marks are.
    """
    mark = numbers.thousands_separator(text)
    whole, decimal = text.replace(mark, ""), text.replace(mark, ".")
    if not (mark and whole.isdecimal()):
        return text
    if not numbers.is_doubtful(text):
        return whole
    is_count = parameter.kind.startswith("count")
    if mark != in_doubt and not is_count:
        return decimal

    readings = [reading for reading in (whole, decimal) if _allows(parameter, reading)]
    if len(readings) == 2:
        plainly = f"{float(decimal):g}" if is_count else f"{decimal}0"
        raise ValueError(
            f"{parameter.name} is {text!r}, whose mark could be decimal or could separate "
            f"thousands; write {whole} or {plainly}"
        )
    if readings == [decimal] and mark == in_doubt == ",":
        warnings.warn(
            f"{parameter.name} {text!r} is read as {float(decimal):g}, since {whole} is out of range",
            stacklevel=2,
        )
    if readings:
        return readings[0]
    return whole if mark == "," else decimal


def typed_number(parameter: Parameter, value: Any) -> Any:
    """The number that one typed value means; anything else comes back for the range check."""
    if isinstance(value, str) and numbers.thousands_separator(value.strip()):
        value = _ungrouped(parameter, value.strip(), ",")
    return numbers.to_number(parameter.name, value)


def from_spreadsheet(parameter: Parameter, cell: str, separator: str) -> str:
    """A grid's cell with a decimal point. Semicolons between cells mean decimal commas."""
    if parameter.kind in ("counts", "text", "plain"):
        return cell
    if parameter.kind in SINGLE_NUMBERS or re.fullmatch(r"\d+[.,]\d+", cell):
        cell = _ungrouped(parameter, cell, "." if separator == ";" else ",")
    return cell.replace(",", ".") if numbers.DECIMAL_COMMA.fullmatch(cell) else cell
