"""Durations as people write them, in seconds."""

import re
import warnings
from typing import Any

_SECONDS = r"(?P<seconds>[0-5]\d(?:[.,]\d+)?)"
_AMOUNT = r"\d+(?:[.,]\d+)?"
MINUTES_AND_SECONDS = "minutes:seconds"
_FORMS = {
    MINUTES_AND_SECONDS: re.compile(rf"(?P<minutes>\d+):{_SECONDS}"),
    "hours:minutes:seconds": re.compile(
        rf"(?:(?P<days>\d+) days?,? )?(?P<hours>\d+):(?P<minutes>[0-5]\d):{_SECONDS}"
    ),
    "days": re.compile(r"(?P<days>\d+) days?"),
    "ISO 8601": re.compile(
        rf"P(?=T?\d)(?:(?P<days>{_AMOUNT})D)?(?:T(?=\d)(?:(?P<hours>{_AMOUNT})H)?"
        rf"(?:(?P<minutes>{_AMOUNT})M)?(?:(?P<seconds>{_AMOUNT})S)?)?",
        re.IGNORECASE,
    ),
}
_UNITS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_WITHIN_TEXT = re.compile(r"(?<![\w:.])(?:(?:\d+ days? )?\d+(?::\d\d){1,2}(?:\.\d+)?|P[\dT][\w.]+)")


def duration(text: str) -> tuple[float, str] | None:
    """The seconds that text spells, and the name of its form.

    >>> [duration(text)[0] for text in ("2:46", "0:02:46", "0 days 00:02:46", "PT2M46S")]
    [166.0, 166.0, 166.0, 166.0]
    """
    for form, pattern in _FORMS.items():
        if match := pattern.fullmatch(text):
            parts = match.groupdict("0").items()
            return sum(_UNITS[unit] * float(n.replace(",", ".")) for unit, n in parts), form
    return None


def doubt_about(text: str, seconds: float) -> str:
    return (
        f"{text} is read as minutes and seconds, {seconds:g} s; "
        f"for hours and minutes, write {text.partition('.')[0]}:00"
    )


def spelt_in_seconds(name: str, value: Any) -> Any:
    """Typed text with each duration in it as a number, even among a distribution's arguments.

    >>> spelt_in_seconds("service", "uniform(0:01:00, PT2M)")
    'uniform(60, 120)'
    """

    def in_seconds(match: re.Match[str]) -> str:
        if not (found := duration(match[0])):
            return match[0]
        if found[1] == MINUTES_AND_SECONDS:
            warnings.warn(f"in {name}, {doubt_about(match[0], found[0])}", stacklevel=2)
        return f"{found[0]:.15g}"

    return _WITHIN_TEXT.sub(in_seconds, value) if isinstance(value, str) else value
