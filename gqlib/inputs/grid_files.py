"""A grid: a table whose header names parameters, with a row for each run."""

import itertools
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from gqlib.inputs import names, numbers, tables, text
from gqlib.inputs.parameter import Parameter, from_spreadsheet
from gqlib.numerics.validation import shown

LARGEST = 20_000_000  # bytes
MOST_ROWS = 100_000
_MOST_TITLES = 20  # rows above the header
_REMARKS = {"comment", "comments", "description", "label", "note", "notes", "remark", "remarks"}

Known = Mapping[str, Parameter]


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


def _check_header(header: list[str], known: Known, owner: str) -> None:
    for name in names.without_repeats([(name, None) for name in header if name]):
        if name not in _REMARKS:
            names.check_known(name, known, owner)
    if "output_dir" in header:
        raise ValueError("output_dir cannot be a column; choose the folder with -o")


def _under_no_heading(cell: str, separator: str) -> ValueError:
    return ValueError(
        f"{shown(cell)} is under no heading; put quotes around a value that holds {separator!r}"
    )


def _check_labels(path: Path, table: tables.Table, separator: str) -> None:
    """Only row numbers may stand under no heading. Those out of step might be meant as values."""
    for labels in filter(any, table.labels):
        if not all(map(str.isdecimal, labels)) or len(set(labels)) < len(labels):
            row, label = next(pair for pair in zip(table.rows, labels, strict=True) if pair[1])
            raise ValueError(f"line {row.line}: {_under_no_heading(label, separator)}")
        first = int(labels[0])
        if first > 1 or labels != [str(first + step) for step in range(len(labels))]:
            warnings.warn(f"{path}: the first column has no heading, and is ignored", stacklevel=2)


def _values(header: list[str], cells: list[str], separator: str, known: Known) -> dict[str, str]:
    if len(header) == 1 and numbers.DECIMAL_COMMA.fullmatch(whole := separator.join(cells)):
        cells = [whole]  # with one column, a spreadsheet sees no need to quote 0,5
    if any(header[len(cells) :]):
        raise ValueError(f"it has {len(cells)} cells, but the header has {len(header)}")

    values = {}
    for name, cell in itertools.zip_longest(header, cells, fillvalue=""):
        if cell and not name:
            raise _under_no_heading(cell, separator)
        if cell and name not in _REMARKS:
            text.check_decoded(name, cell)
            values[name] = from_spreadsheet(known[name], cell, separator)
    return values


def read(path: Path, known: Known, owner: str) -> tuple[list[str], dict[int, dict[str, str]]]:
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
        _check_header(header, known, owner)
        for line, _, cells in table.rows:
            grid[line] = _values(header, cells, separator, known)
    except ValueError as problem:
        raise ValueError(f"{path}, line {line}: {problem}") from None
    return [name for name in header if name and name not in _REMARKS], grid
