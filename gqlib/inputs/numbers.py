"""The one grammar of numbers: what is typed, and what a file holds.

`number` reads text that has a decimal point. `with_point` brings other text into that form, once
its decimal mark is known.
"""

import re
from typing import Any

from gqlib.numerics.validation import shown

_DIGITS = r"(?:\d+\.?\d*|\.\d+)"
_UNSIGNED = rf"{_DIGITS}(?:e[+-]?\d+)?"
_WHOLE = re.compile(r"[+-]?\d{1,30}(_\d{3})*")
_REAL = re.compile(rf"[+-]?({_UNSIGNED}|\.?inf(inity)?|∞|nan)")
_PERCENT = re.compile(rf"({_DIGITS})\s*%")
_FRACTION = re.compile(rf"([+-]?{_UNSIGNED})\s*/\s*({_UNSIGNED})")
DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?\s*%?")
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<separator>[.,' \u202f])\d{3}(?P<more_groups>(?P=separator)\d{3})*"
    r"(?P<decimals>(?!(?P=separator))[.,]\d+)?"
)


def number(text: str) -> float | None:
    """The number that text spells, if any.

    >>> [number(text) for text in ("1e-3", " 7 ", "inf", "90%", "1/4", "seven")]
    [0.001, 7, inf, 0.9, 0.25, None]
    """
    text = text.strip().replace("−", "-").lower()
    if _WHOLE.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text):
        return float(text.replace("∞", "inf").replace(".inf", "inf"))
    if percent := _PERCENT.fullmatch(text):
        return float(percent[1] + "e-2")
    if (fraction := _FRACTION.fullmatch(text)) and float(fraction[2]):
        return float(fraction[1]) / float(fraction[2])
    return None


def to_number(name: str, value: Any) -> Any:
    """The number that a typed value spells; anything else comes back for the range check."""
    if not isinstance(value, str):
        return value
    if (found := number(value)) is not None:
        return found
    if re.fullmatch(r"[+−-]?\d+([.,\s']\d+)+", value.strip()):
        raise ValueError(
            f"{name} must be a number with a decimal point and no thousands separator, "
            f"got {shown(value)}"
        )
    return value


def thousands_separator(text: str) -> str:
    """What may separate the thousands in text such as 20,000 or 1 250.5; empty if nothing."""
    grouped = _GROUPED.fullmatch(text)
    return grouped["separator"] if grouped else ""


def is_doubtful(text: str) -> bool:
    """Whether the one mark in text such as 1,250 could be decimal, or could separate thousands."""
    grouped = _GROUPED.fullmatch(text)
    if not grouped or grouped["more_groups"] or grouped["decimals"]:
        return False
    return grouped["separator"] in ".,"


def decimal_mark(text: str) -> str:
    """The decimal mark that this number proves, if it proves one.

    >>> [decimal_mark(text) for text in ("0,5", "1.250,5", "1,000,000", "1,250", "7")]
    [',', ',', '.', '', '']
    """
    grouped = _GROUPED.fullmatch(text)
    if not grouped:
        if DECIMAL_COMMA.fullmatch(text):
            return ","
        return "." if "." in text or "," in text else ""
    if grouped["decimals"]:
        return grouped["decimals"][0]
    if grouped["more_groups"]:
        return {".": ",", ",": "."}.get(grouped["separator"], "")
    return ""


def with_point(text: str, mark: str) -> str | None:
    """A number whose decimal mark is `mark`, with a point and no thousands separator.

    None if it holds the other mark, and that separates no thousands.
    """
    if (separator := thousands_separator(text)) not in ("", mark):
        text = text.replace(separator, "")
    other_mark = "." if mark == "," else ","
    return None if other_mark in text else text.replace(mark, ".")
