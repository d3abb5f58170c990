"""A grid: a table whose header names parameters, with a row for each run."""

import itertools
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gqlib.inputs import names, numbers, tables, text
from gqlib.inputs.parameter import Parameter, from_spreadsheet
from gqlib.numerics.validation import shown

LARGEST = 20_000_000  # bytes
MOST_ROWS = 100_000
_MOST_TITLES = 20  # rows above the header
# Headings of columns that only tell the rows apart.
LABELS = {
    "comment", "comments", "description", "label", "note", "notes", "remark", "remarks",
    "date", "datetime", "day", "end", "half_hour", "hour", "interval", "period", "slot", "start",
    "time", "timestamp",
}  # fmt: skip
_MOMENT = re.compile(r"(\w+,? )?(\d{1,2}:\d\d|\d{4}-\d\d-\d\d|\d{1,2}([./])\d{1,2}\3\d{2,4})")

Known = Mapping[str, Parameter]


class Line(NamedTuple):
    """A row of a grid: the cells that set parameters, and those that only label it."""

    values: dict[str, str]
    labels: dict[str, str]


def _find_header(content: str, known: Known) -> tuple[str, tables.Row]:
    """The separator and the row with which most parameters are named."""
    candidates = []
    for separator in tables.SEPARATORS:
        with suppress(ValueError):  # a quote may be open under a wrong separator only
            for row in itertools.islice(tables.rows(content, separator), _MOST_TITLES):
                candidates.append((separator, row))

    def named(candidate: tuple[str, tables.Row]) -> int:
        return sum(names.clean_name(cell) in known for cell in candidate[1].cells)

    return max(candidates, key=named, default=(",", tables.Row(0, 0, [])))


def _tells_the_time(cells: list[str]) -> bool:
    return all(map(_MOMENT.match, cells)) and len(set(cells)) == len(cells)


def _label_headings(
    path: Path, header: list[str], rows: list[tables.Row], known: Known
) -> set[str]:
    """Those that say so, and those over times. A near miss of a parameter's name is a slip."""
    found = {name for name in header if name in LABELS and name not in known}
    for place, name in enumerate(header):
        is_open = name and name not in (*known, *found) and not names.suggestion(name, known)
        if is_open and _tells_the_time(["".join(row.cells[place : place + 1]) for row in rows]):
            warnings.warn(f"{path}: {name} holds times, and only labels the rows", stacklevel=2)
            found.add(name)
    return found


def _check_header(header: list[str], labels: set[str], known: Known, owner: str) -> None:
    for name in names.without_repeats([(name, None) for name in header if name]):
        if name not in labels:
            names.check_known(name, known, owner)
    if "output_dir" in header:
        raise ValueError("output_dir cannot be a column; choose the folder with -o")


def _under_no_heading(cell: str, separator: str) -> ValueError:
    return ValueError(
        f"{shown(cell)} is under no heading; put quotes around a value that holds {separator!r}"
    )


def _check_labels(path: Path, table: tables.Table, separator: str) -> None:
    """Only times and row numbers may stand under no heading. Numbers out of step might be values."""
    for labels in filter(any, table.labels):
        if _tells_the_time(labels):
            continue
        if not all(map(str.isdecimal, labels)) or len(set(labels)) < len(labels):
            row, label = next(pair for pair in zip(table.rows, labels, strict=True) if pair[1])
            raise ValueError(f"line {row.line}: {_under_no_heading(label, separator)}")
        first = int(labels[0])
        if first > 1 or labels != [str(first + step) for step in range(len(labels))]:
            warnings.warn(f"{path}: the first column has no heading, and is ignored", stacklevel=2)


def _line(header: list[str], cells: list[str], separator: str, known: Known) -> Line:
    if len(header) == 1 and numbers.DECIMAL_COMMA.fullmatch(whole := separator.join(cells)):
        cells = [whole]  # with one column, a spreadsheet sees no need to quote 0,5
    if any(header[len(cells) :]):
        raise ValueError(f"it has {len(cells)} cells, but the header has {len(header)}")

    line = Line({}, {})
    for name, cell in itertools.zip_longest(header, cells, fillvalue=""):
        if cell and not name:
            raise _under_no_heading(cell, separator)
        if name and name not in known:
            line.labels[name] = cell
        elif cell:
            text.check_decoded(name, cell)
            line.values[name] = from_spreadsheet(known[name], cell, separator)
    return line


def read(path: Path, known: Known, owner: str) -> tuple[list[str], dict[int, Line]]:
    """The parameters that a grid names, and each row's cells by its line. `owner` has `known`."""
    content = text.read_text(path, LARGEST)
    separator, heading = _find_header(content, known)
    try:
        table = tables.read(content, separator, heading.cells, heading.last_line + 1)
        _check_labels(path, table, separator)
    except ValueError as problem:
        raise ValueError(f"{path}, {problem}") from None

    if table.total:
        warnings.warn(f"{path}, line {table.total.line}: a total is left out", stacklevel=2)
    if not 1 <= len(table.rows) <= MOST_ROWS:
        raise ValueError(
            f"{path} must have a header of parameter names and 1 to {MOST_ROWS:,} rows, "
            f"but has {len(table.rows):,} rows"
        )

    header, line, grid = list(map(names.clean_name, table.header)), heading.line, {}
    try:
        _check_header(header, _label_headings(path, header, table.rows, known), known, owner)
        for line, _, cells in table.rows:
            grid[line] = _line(header, cells, separator, known)
    except ValueError as problem:
        raise ValueError(f"{path}, line {line}: {problem}") from None
    for name in (name for name in header if name in known):
        if blank := [line for line, row in grid.items() if name not in row.values]:
            warnings.warn(
                f"{path}: {name} is blank in {len(blank):,} of {len(grid):,} rows, the first at line "
                f"{blank[0]}; they take its default",
                stacklevel=2,
            )
    for times in filter(_tells_the_time, table.labels):  # as pandas writes an index with no name
        for row, time in zip(grid.values(), times, strict=True):
            row.labels.setdefault("time", time)
    return [name for name in header if name in known], grid
