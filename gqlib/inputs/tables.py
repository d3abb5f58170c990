"""The one reader of tables, as spreadsheets, pandas and R save them.

Its caller knows what a header looks like, and so says where it is and what separates its cells.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

SEPARATORS = ",;\t|"
ONE_COLUMN = "\x1f"  # a separator that no text holds, so that 0,5 stays in one piece
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum)\b:?", re.IGNORECASE)
_INDEX_HEADING = re.compile(r"(unnamed:\s0)?", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    last_line: int  # a cell may run over several
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`labels` are the columns that stand first under no heading, such as pandas' row numbers.

    They are in neither the `header` nor the `rows`, and nor is a last row that is a `total`.
    """

    header: list[str]
    rows: list[Row]
    labels: list[list[str]]
    total: Row | None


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


def is_skipped(line: str) -> bool:
    """Whether a line is empty or a comment."""
    # A comment needs its space: "#N/A" is a spreadsheet's error, and must not drop a row.
    content = line.strip(f' "\n{SEPARATORS}')
    return not content or line.lstrip(' "').startswith("# ")


def rows(text: str, separator: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that hold something. Raises a `ValueError` that starts with the line at fault."""
    lines = io.StringIO(text).readlines()[first_line - 1 :]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            own = lines[done : reader.line_num]
            is_open = any("\n" in cell for cell in cells)
            if is_open and _swallows_rows(own, separator, len(cells)):
                break
            is_gap = separator == ONE_COLUMN and own[0].strip() == '""'  # pandas' missing value
            if is_open or is_gap or not is_skipped(own[0]):
                line = first_line + done
                yield Row(line, line + len(own) - 1, [cell.strip() for cell in cells])
            done = reader.line_num
        else:
            return
    except csv.Error as problem:  # a cell is too long
        if '"' not in lines[done]:
            raise ValueError(f"line {first_line + done}: this is not a table: {problem}") from None
    raise ValueError(
        f"line {first_line + done}: a quote opens here and is not closed; close it, or remove it"
    )


def _is_total(row: Row, has_labels: bool) -> bool:
    may_go_on = has_labels or len(row.cells) == 1  # as in "Total of May"
    if may_go_on and _TOTAL.match(row.cells[0]):
        return True
    return any(map(_TOTAL.fullmatch, row.cells))


def read(text: str, separator: str, header: list[str], first_line: int) -> Table:
    """The table whose rows start at `first_line`, under this `header`."""
    unheaded = 0
    while unheaded < len(header) - 1 and _INDEX_HEADING.fullmatch(header[unheaded]):
        unheaded += 1

    body = list(rows(text, separator, first_line))
    total = body.pop() if len(body) > 1 and _is_total(body[-1], unheaded > 0) else None

    labels = [["".join(row.cells[i : i + 1]) for row in body] for i in range(unheaded)]
    if unheaded:
        body = [row._replace(cells=row.cells[unheaded:]) for row in body]
    return Table(header[unheaded:], body, labels, total)
