"""Numbers and lists as people type them. Text is parsed, and never evaluated."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

from gqlib.numerics.validation import shown
from gqlib.runs.distribution_text import to_distribution  # noqa: F401 (its released place)

_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?({_DIGITS}|\.?inf(inity)?|∞|nan)", re.IGNORECASE)


def suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(choices), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def to_number(name: str, value: Any) -> Any:
    """The number that text spells; anything else comes back as it is, for the range check.

    >>> [to_number("x", text) for text in ("1e-3", " 7 ", "inf", "90%", "1/4", "seven")]
    [0.001, 7, inf, 0.9, 0.25, 'seven']
    """
    if not isinstance(value, str):
        return value
    text = value.strip().replace("−", "-").lower()
    if re.fullmatch(r"[+-]?\d{1,30}(_\d{3})*", text):
        return int(text)
    if _NUMBER.fullmatch(text):
        return float(text.replace("∞", "inf").replace(".inf", "inf"))
    if re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*%", text):
        return float(text[:-1].strip() + "e-2")
    fraction = re.fullmatch(rf"([+-]?{_DIGITS})\s*/\s*({_DIGITS})", text)
    if fraction and float(fraction[2]):
        return float(fraction[1]) / float(fraction[2])
    if re.fullmatch(r"[+-]?\d+([.,\s']\d+)+", text):
        raise ValueError(
            f"{name} must be a number with a decimal point and no thousands separator, "
            f"got {shown(value)}"
        )
    return value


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
    return list(value) if isinstance(value, list | tuple) else [value]


def to_numbers(name: str, value: Any) -> list[Any]:
    return [to_number(name, item) for item in items(name, value)]
