"""Lists and ranges as people type them."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gqlib.inputs.numbers import to_number
from gqlib.numerics.validation import shown


def check_commas(name: str, text: str) -> None:
    """Refuse a list in which "0,7" may be one number. Brackets or even spacing settle it."""
    inner = text.strip("[]()")
    if not re.search(r"(?<![\d.])\d+,\d+(?![\d.])", inner):
        return
    commas = inner.count(",")
    is_uneven = re.search(r";|\d +\d|, ", inner)
    looks_decimal = commas % 2 and "." not in inner and re.search(r"(?<!\d)0,\d", inner)
    if is_uneven or looks_decimal or (inner == text and commas == 1):
        raise ValueError(
            f"{name} must be a list with decimal points and a space after each comma, "
            f"such as [0.7, 0.3], got {shown(text)}"
        )


def items(name: str, value: Any) -> list[Any]:
    """The items of a list, of one value, or of text such as "[0.7, 0.3]" or "0.7; 0.3"."""
    if isinstance(value, str):
        check_commas(name, text := value.strip())
        inner = text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text
        inner = re.sub(r"\s*/\s*", "/", inner.strip())
        return [item for item in re.split(r"\s*[,;]\s*|\s+", inner) if item]
    if hasattr(value, "tolist"):  # numpy's and pandas'
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def to_numbers(name: str, value: Any) -> list[Any]:
    return [to_number(name, item) for item in items(name, value)]


def outer_items(name: str, text: str) -> list[str]:
    """Split at spaces, commas and semicolons, except inside brackets."""
    check_commas(name, re.sub(r"\([^()]*\)|\[[^][]*\]", "()", text))
    found, depth = [""], 0
    for character in re.sub(r"(?<=\w)\s+\(", "(", text):
        depth += (character in "([") - (character in ")]")
        if depth == 0 and (character in ",;" or character.isspace()):
            found.append("")
        else:
            found[-1] += character
    return [item for item in found if item]


def _exactly(text: str, number: float) -> Fraction:
    above, _, below = text.partition("/")
    return Fraction(above.replace("−", "-")) / Fraction(below) if below else Fraction(str(number))


def steps(name: str, text: str, read: Callable[[str], Any], most: int) -> list[Any]:
    """The values of "start:stop:step", worked out in fractions so that the stop is hit exactly."""
    pieces = text.split(":")
    numbers = [read(piece) for piece in pieces]
    if len(numbers) != 3 or not all(
        isinstance(n, int | float) and math.isfinite(n) for n in numbers
    ):
        raise ValueError(
            f"{name} must range over start:stop:step, such as 1:9:2, got {shown(text)}"
        )
    start, stop, step = map(_exactly, pieces, numbers)
    count = (stop - start) // step + 1 if step else 0
    if not 1 <= count <= most:
        raise ValueError(
            f"{name} must step from its start to its stop in 1 to {most:,} values, got {shown(text)}"
        )
    exact = (start + index * step for index in range(count))
    return [int(value) if value.denominator == 1 else float(value) for value in exact]
