"""Numbers such as 20,000 and 500.000, whose mark may be decimal or may separate thousands."""

import re
import warnings
from typing import Any

from gqlib.catalog.spec import Parameter

GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u202f])\d{3}(\1\d{3})*")
DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?\s*%?")


def _allows(parameter: Parameter, text: str) -> bool:
    value = float(text)
    try:
        parameter.check(parameter.name, [value] if parameter.kind.endswith("s") else value)
    except ValueError:
        return False
    return True


def ungrouped(parameter: Parameter, value: Any, doubtful: str = ",") -> Any:
    """The one reading that is in range, as plain text; anything else comes back as it is.

    A single mark is decimal unless it is among the `doubtful`. In a count, both always are.
    """
    if not (isinstance(value, str) and (grouped := GROUPED.fullmatch(text := value.strip()))):
        return value
    mark, is_count = grouped[1], parameter.kind.startswith("count")
    whole, decimal = text.replace(mark, ""), text.replace(mark, ".")
    if grouped[2] or mark not in ".,":
        return whole
    if mark not in doubtful and not is_count:
        return decimal
    readings = [reading for reading in (whole, decimal) if _allows(parameter, reading)]
    if len(readings) == 2:
        plainly = f"{float(decimal):g}" if is_count else f"{decimal}0"
        raise ValueError(
            f"{parameter.name} is {text!r}, whose mark could be decimal or could separate "
            f"thousands; write {whole} or {plainly}"
        )
    if readings == [decimal] and mark == "," and mark in doubtful:
        warnings.warn(
            f"{parameter.name} {text!r} is read as {float(decimal):g}, since {whole} is out of range",
            stacklevel=2,
        )
    return readings[0] if readings else whole if mark == "," else decimal


def from_spreadsheet(parameter: Parameter, cell: str, separator: str) -> str:
    """A grid's cell with a decimal point. Semicolons between cells mean decimal commas."""
    if parameter.kind in ("counts", "text"):
        return cell
    if parameter.kind in ("number", "count") or re.fullmatch(r"\d+[.,]\d+", cell):
        cell = ungrouped(parameter, cell, "." if separator == ";" else ",")
    return cell.replace(",", ".") if DECIMAL_COMMA.fullmatch(cell) else cell
