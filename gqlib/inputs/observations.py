"""Observations from a file: lengths of time, or the gaps between times of arrival."""

import os
import warnings
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from gqlib.inputs import cells, columns, distributions, selections, text, timestamps, workbooks
from gqlib.inputs.columns import Column
from gqlib.inputs.layouts import MISSING
from gqlib.inputs.names import counted
from gqlib.inputs.selections import Selection
from gqlib.numerics.arrays import Array

LARGEST = 250_000_000  # bytes
_FEW = 8  # so few durations can rise by chance
# Only gaps can come from timestamps. For a fit, rising numbers are times of arrival too.
Wanted = Literal["lengths", "gaps", "arrivals"]
_WANTED_FOR: dict[str, Wanted] = {"innovation": "gaps", "arrivals": "arrivals"}


class Reading(NamedTuple):
    """`notes` tell how the file was read. `doubts` are what its user must not overlook."""

    values: Array
    notes: list[str]
    doubts: list[str]


def names_a_file(value: str) -> bool:
    """Whether text names a file, even a missing one. The name of a distribution wins."""
    return value.lower() not in distributions.families() and bool(selections.split(value))


def selected(value: str | os.PathLike[str]) -> Selection:
    return selections.split(os.fspath(value)) or Selection(os.fspath(value))


def contents(name: str, file: str) -> bytes:
    try:
        return text.read_bytes(text.as_path(file), LARGEST, may_be_a_workbook=True)
    except ValueError as problem:
        raise ValueError(f"{name}: {problem}") from None


def _between(times: Array, note: str, *, in_seconds: bool = True) -> Reading:
    found = timestamps.gaps(times, in_seconds=in_seconds)
    return Reading(found.values, [f"the gaps between {len(times):,} {note}"], found.doubts)


def _from_clock(column: Column) -> Reading | None:
    """Cells such as 9:01:10 are clock times if they have days beside them, or run in order."""
    import pandas as pd

    is_certain = column.cells[0][-1].isalpha()  # with AM or PM
    try:
        clock = timestamps.read(column.cells, column.refusal)
    except ValueError:
        if is_certain:
            raise
        return None  # over 24 hours, or so
    if column.days is None:
        times, in_order = timestamps.over_days(clock), timestamps.direction(clock) != 0
    else:
        days, dates = pd.factorize(column.days)
        for day, date in enumerate(dates):
            if MISSING.fullmatch(date.strip()):
                raise column.refusal(int(np.argmax(days == day)), reason="its date is missing")
        way = timestamps.direction(clock[np.argsort(days, kind="stable")])
        times = (clock + timestamps.DAY * days * (way or 1))[:: way or 1]
        in_order = way != 0 or np.median(clock) > 3 * 3600
    if not (is_certain or in_order):
        return None

    found = _between(times, "clock times, in seconds")
    if len(clock) < _FEW and not is_certain:
        found.doubts.append(
            f"{column.cells[0]} and the rest are read as clock times, since they are in order; "
            "if they are gaps, write them in seconds"
        )
    return found


def _lengths(column: Column, wanted: Wanted) -> Reading:
    found = cells.read(column.cells, column.separator, column.refusal)
    notes = [f"durations written as {found.form}, in seconds"] if found.form else []
    if wanted == "arrivals" and not found.form and timestamps.direction(found.values):
        is_epoch = 1e9 < found.values.min() < 4e9  # seconds since 1970
        between = _between(found.values, "times of arrival", in_seconds=is_epoch)
        return between._replace(doubts=found.doubts + between.doubts)

    doubts = list(found.doubts)
    if wanted != "lengths" and ":" in found.form and np.median(found.values) > 3600:
        doubts.append(
            f"{column.cells[0]} and the rest are read as gaps, since they are in no order; "
            "if they are clock times, sort the rows or add their dates"
        )
    elif wanted == "arrivals":
        doubts.append("the values are read as gaps, since they do not rise as times of arrival do")
    if column.lines[0] == 1 and column.cells[0] == "0" and len(column.cells) > 1:
        doubts.append(
            "the 0 on line 1 is read as an observation, but may be the heading that pandas gives a "
            "Series; delete it if so, or else put a heading above it"
        )
    return Reading(found.values, notes, doubts)


def _values(column: Column, wanted: Wanted) -> Reading:
    first = column.cells[0]
    if timestamps.has_date(first):
        if wanted == "lengths":
            raise column.refusal(0, "a length of time, and not a date")
        return _between(timestamps.read(column.cells, column.refusal), "timestamps, in seconds")
    if wanted != "lengths" and timestamps.looks_like_one(first) and (found := _from_clock(column)):
        return found
    return _lengths(column, wanted)


@lru_cache(maxsize=2)  # every row of a sweep asks again
def _read(selection: Selection, data: bytes, wanted: Wanted) -> Reading:
    if is_workbook := workbooks.is_one(data):
        content, doubts = workbooks.as_csv(data)
    else:
        content, doubts = text.decode(data), []
    column = columns.read(content, selection)
    found = _values(column, wanted)
    if is_workbook and not found.notes and workbooks.look_like_days(found.values):
        doubts.append("the values look like durations in days; if so, format them as [h]:mm:ss")
    if zeros := np.count_nonzero(found.values == 0):
        found.notes.append(f"{counted(zeros, 'zero')} kept")
    found.values.flags.writeable = False
    return found._replace(doubts=[*doubts, *column.doubts, *found.doubts])


def read(name: str, selection: Selection, data: bytes) -> Reading:
    """The observations of the parameter `name`, in their order, from the contents of a file."""
    label = f"{name}: {text.legible(selection.file)}"
    try:
        found = _read(selection, data, _WANTED_FOR.get(name, "lengths"))
    except ValueError as problem:
        raise ValueError(f"{label}, {problem}") from None
    for doubt in found.doubts:
        warnings.warn(f"{label}, {doubt}", stacklevel=2)
    return found


def from_file(name: str, value: str | os.PathLike[str]) -> Reading:
    selection = selected(value)
    return read(name, selection, contents(name, selection.file))
