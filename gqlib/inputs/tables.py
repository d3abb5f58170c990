"""Reading a grid, as spreadsheets and pandas save it."""

import csv
import io
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from gqlib.numerics import text_files
from gqlib.numerics.data_files import TOTAL
from gqlib.numerics.validation import shown
from gqlib.runs import parameters, separators
from gqlib.runs.input_files import (
    LARGEST_GRID,
    MOST_ROWS,
    beside,
    clean_name,
    read_text,
    without_repeats,
)

_REMARKS = {"comment", "comments", "description", "label", "note", "notes", "remark", "remarks"}
_UNCLOSED = "a quote opens here and is not closed; close it, or remove it"


class _Row(NamedTuple):
    line: int  # the first, if a cell runs over several
    cells: list[str]


def _swallows_rows(lines: list[str], separator: str, width: int) -> bool:
    """Whether a cell runs over these lines by a stray quote, and not as a note of several lines."""
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    pieces = (line.split(separator) for line in lines[1:])
    return any(
        len(cells) == width and any(re.fullmatch(r'"?[\d.,]+', cell.strip()) for cell in cells)
        for cells in pieces
    )


def _rows(text: str, separator: str) -> tuple[list[_Row], int | None]:
    """The rows that hold something, and the line of the first unclosed quote."""
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: list[_Row] = []
    done = 0
    try:
        for row in reader:
            own = lines[done : reader.line_num]
            if any("\n" in cell for cell in row) and _swallows_rows(own, separator, len(row)):
                return rows, done + 1
            cells = [cell.strip() for cell in row]
            # A comment needs its space: "#N/A" is a spreadsheet's error, and must not drop a row.
            if any(cells) and not cells[0].startswith("# "):
                rows.append(_Row(done + 1, cells))
            done = reader.line_num
    except csv.Error:  # a cell is too long
        if '"' not in lines[done]:
            raise
        return rows, done + 1
    return rows, None


def _table(paper: str, text: str) -> tuple[str, list[_Row], int | None]:
    """The separator, the rows from the header on, and the line of an unclosed quote."""
    known = parameters.parameters(paper)
    best, found = 0, (",", *_rows(text, ","))
    for separator in ",;\t|":
        rows, unclosed = _rows(text, separator)
        for start, row in enumerate(rows[:20]):
            if (score := sum(clean_name(cell) in known for cell in row.cells)) > best:
                best, found = score, (separator, rows[start:], unclosed)
    return found


def _without_index(path: Path, header: list[str], rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """Drop the row numbers that pandas and R write first, under no heading."""
    labels = [row.cells[0] if row.cells else "" for row in rows]
    is_index = all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels)
    if not (header[0] in ("", "unnamed:_0") and is_index and len(header) > 1):
        return header, rows
    first = int(labels[0])
    if first > 1 or labels != [str(first + step) for step in range(len(labels))]:
        warnings.warn(f"{path}: the first column has no heading, and is ignored", stacklevel=2)
    return _without_index(path, header[1:], [_Row(line, cells[1:]) for line, cells in rows])


def _values(paper: str, header: list[str], cells: list[str], separator: str) -> dict[str, Any]:
    if len(header) == 1 and separators.DECIMAL_COMMA.fullmatch(whole := separator.join(cells)):
        cells = [whole]  # with one column, a spreadsheet sees no need to quote 0,5
    padded = header + [""] * len(cells)
    if stray := [cell for name, cell in zip(padded, cells, strict=False) if cell and not name]:
        raise ValueError(
            f"{shown(stray[0])} is under no heading; put quotes around a value that holds "
            f"{separator!r}"
        )
    if any(header[len(cells) :]):
        raise ValueError(f"it has {len(cells)} cells, but the header has {len(header)}")
    known, values = parameters.parameters(paper), {}
    for name, cell in zip(header, cells, strict=False):
        if cell and name not in _REMARKS:
            text_files.check_decoded(name, cell)
            values[name] = separators.from_spreadsheet(known[name], cell, separator)
    return values


def read_table(paper: str, path: Path) -> tuple[list[str], list[tuple[str, dict[str, Any]]]]:
    """The parameters that a grid names, and each row's cells after its place in the file."""
    try:
        separator, table, unclosed = _table(paper, read_text(path, LARGEST_GRID))
    except csv.Error as problem:
        raise ValueError(f"{path} is not a CSV file: {problem}") from None
    if unclosed:
        raise ValueError(f"{path}, line {unclosed}: {_UNCLOSED}")
    if len(table) > 2 and any(map(TOTAL.fullmatch, table[-1].cells)):
        warnings.warn(f"{path}, line {table.pop().line}: a total is left out", stacklevel=2)
    if not 2 <= len(table) <= MOST_ROWS + 1:
        raise ValueError(
            f"{path} must have a header of parameter names and 1 to {MOST_ROWS:,} rows, "
            f"but has {max(len(table) - 1, 0):,} rows"
        )
    line, header = table[0].line, [clean_name(cell) for cell in table[0].cells]
    header, rows = _without_index(path, header, table[1:])
    grid = []
    try:
        for name in without_repeats([(name, None) for name in header if name]).keys() - _REMARKS:
            parameters.check_name(paper, name)
        if "output_dir" in header:
            raise ValueError("output_dir cannot be a column; choose the folder with -o")
        for line, cells in rows:
            values = _values(paper, header, cells, separator)
            grid.append((f"{path}, line {line}: ", beside(path, values)))
    except ValueError as problem:
        raise ValueError(f"{path}, line {line}: {problem}") from None
    return [name for name in header if name and name not in _REMARKS], grid
