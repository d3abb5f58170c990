"""Times of arrival, as logs write them, and the gaps between them."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from gqlib.inputs.names import counted
from gqlib.numerics.arrays import Array

DAY = 86400.0
# A gap is a break if it is longer than some seconds, and so many times some quantile of the gaps.
# One exponential gap in 30,000 is 15 times the median. The second rule is for a hole in a busy log.
_BREAKS = [(4 * 3600.0, 15, 0.5), (1800.0, 20, 0.95)]
_MANY_TIES, _TOO_MANY_TIES = 0.25, 0.9  # as shares of the gaps
_MOSTLY = 0.75

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?"
    r"|\d\d?[-/. ](?:\d\d?|[a-z]{3,9})[-/. ]\d\d(?:\d\d)?"
    r"|[a-z]{3,9} \d\d?,? \d{4}"
)
_CLOCK = r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
_MOMENT = re.compile(
    rf"(?:({_DATE})(?:$|,?[ T:]+))?(?:{_CLOCK} ?(z|utc|[+-]\d\d:?\d\d)?)?", re.IGNORECASE
)

Refusal = Callable[..., ValueError]  # from a cell's place, and what it should hold


class Gaps(NamedTuple):
    values: Array
    doubts: list[str]


def _parts(text: str) -> tuple[Any, ...] | None:
    match = _MOMENT.fullmatch(text) if text else None
    if not match or (match[1] and _month_name(match[1]) == 0):
        return None
    return match.groups()


def _month_name(date: str) -> int | None:
    """The month that it names, or 0 if its word is none."""
    word = re.search("[a-z]{3}", date.lower())
    return word and (_MONTHS.index(word[0]) + 1 if word[0] in _MONTHS else 0)


def looks_like_one(text: str) -> bool:
    return _parts(text) is not None


def has_date(text: str) -> bool:
    parts = _parts(text)
    return bool(parts and parts[0])


def _is_day_first(dates: Sequence[str]) -> bool:
    """Only dates such as 02/03/2026 are in doubt, and only if there are several."""
    pairs = {m.groups() for date in dates if (m := re.match(r"(\d\d?)[-/ ](\d\d?)[-/ ]", date))}
    if any(int(second) > 12 for _, second in pairs):
        return False
    if len(pairs) > 1 and not any(int(first) > 12 for first, _ in pairs):
        first, second = max(pairs, key=lambda pair: pair[0] != pair[1])
        raise ValueError(
            f"in its dates, such as {first}/{second}, either the day or the month could come first; "
            "write them as 2026-03-02"
        )
    return True


def _day_number(date: str, is_day_first: bool) -> int:
    figures = [int(digits) for digits in re.findall(r"\d+", date)]
    if month := _month_name(date):
        day, year = figures
    elif figures[0] > 31:
        year, month, day = figures
    else:
        day, month, year = figures
        if not is_day_first and "." not in date:
            day, month = month, day
    return datetime.date(year + 2000 * (year < 100), month, day).toordinal()


def _clock(hours: str, minutes: str, seconds: str, half: str, zone: str) -> float:
    if not hours:
        return 0.0
    if int(hours) > (12 if half else 24):
        raise ValueError
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    time = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    if zone and zone[0] in "+-":
        time -= int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
    return time


def from_dates(moments: Any) -> Array:
    """numpy's, pandas' or Python's dates, as seconds from the first."""
    import pandas as pd

    times = pd.DatetimeIndex(pd.to_datetime(moments, utc=True, format="ISO8601"))
    return np.asarray((times - times.min()) / np.timedelta64(1, "s"))


def read(cells: Array, refusal: Refusal) -> Array:
    """Seconds since some midnight, or for clock times since their own. All or none have dates."""
    import pandas as pd

    if re.match(r"\d{4}-", cells[0]):
        try:
            return from_dates(cells)
        except ValueError:
            pass  # the slower way below says where

    places, texts = pd.factorize(cells)
    is_dated, dates = has_date(cells[0]), dict[str, int]()
    clocks, date_numbers = np.empty(len(texts)), np.empty(len(texts), dtype=int)

    def refused(index: int) -> ValueError:
        return refusal(int(np.argmax(places == index)), "a time like the others")

    for index, text in enumerate(texts):
        try:
            if not (match := _MOMENT.fullmatch(text)) or bool(match[1]) != is_dated:
                raise ValueError
            date, *clock = match.groups("")
            clocks[index], date_numbers[index] = _clock(*clock), dates.setdefault(date, len(dates))
        except ValueError:
            raise refused(index) from None

    is_day_first, days = _is_day_first(list(dates)), np.zeros(len(dates))
    for date, number in dates.items() if is_dated else ():
        try:
            days[number] = _day_number(date, is_day_first)
        except ValueError:
            raise refused(int(np.argmax(date_numbers == number))) from None
    return (clocks + DAY * (days - days[0])[date_numbers])[places]


def direction(times: Array) -> int:
    """1 if they mostly rise, as a log's do; -1 if they mostly fall; or else 0."""
    steps = np.sign(np.diff(times))
    for way in (1, -1):
        if (steps == way).sum() >= max(_MOSTLY * np.count_nonzero(steps), 1):
            return way
    return 0


def over_days(clock: Array) -> Array:
    """Clock times with no dates. A long step back starts a new day, and a short one is disorder."""
    clock = clock[:: direction(clock) or 1]
    new_day = -np.diff(clock) > min(np.ptp(clock) / 2, 3600)
    return clock + DAY * np.r_[0, np.cumsum(new_day)]


def gaps(times: Array, *, in_seconds: bool) -> Gaps:
    """Breaks can be told only where the unit is known."""
    if len(times) < 2:
        raise ValueError(f"a gap needs 2 times of arrival or more, but there are {len(times)}")
    doubts = []
    if back := np.count_nonzero(np.diff(times) < 0):
        doubts.append(f"the times are out of order in {back:,} places, and are sorted")
    values = np.diff(np.sort(times))
    if (ties := np.mean(values == 0)) > _MANY_TIES:
        coarse = (
            f"{ties:.0%} of the times are the same as the one before, so the clock is too coarse"
        )
        if ties > _TOO_MANY_TIES:
            raise ValueError(f"{coarse} to give gaps; choose a column that has the time of day")
        doubts.append(f"{coarse} to show the gaps as they were; a fit will be off")

    if in_seconds:
        longest = min(
            max(seconds, factor * np.quantile(values[values > 0], level))
            for seconds, factor, level in _BREAKS
        )
        if breaks := np.count_nonzero(values > longest):
            doubts.append(
                f"{counted(breaks, 'break')} left out, such as a night or a "
                f"weekend: any gap of over {longest / 3600:.3g} hours"
            )
        values = values[values <= longest]
    elif values.max() > 200 * values.mean():
        doubts.append(
            f"the longest gap is {values.max() / values.mean():.0f} times the mean; if it is a night, "
            "give the times as dates, so that breaks are left out"
        )
    return Gaps(values, doubts)
