"""The one reader of tables, as spreadsheets, pandas and R save them.

Its caller knows what a header looks like, and so says where it is and what separates its cells.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

SEPARATORS = ",;\t|"
ONE_COLUMN = "\x1f"  # a separator that no text holds, so that 0,5 stays in one piece
_TAIL = 10_000  # characters, among which the last row is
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


def _is_no_row(line: str, separator: str) -> bool:
    is_gap = separator == ONE_COLUMN and line.strip() == '""'  # pandas' missing value
    return is_skipped(line) and not is_gap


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
            if is_open or not _is_no_row(own[0], separator):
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


def is_total(row: Row, has_labels: bool) -> bool:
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
    total = body.pop() if len(body) > 1 and is_total(body[-1], unheaded > 0) else None

    labels = [["".join(row.cells[i : i + 1]) for row in body] for i in range(unheaded)]
    if unheaded:
        body = [row._replace(cells=row.cells[unheaded:]) for row in body]
    return Table(header[unheaded:], body, labels, total)


def _by_pandas(body: str, separator: str, width: int, wanted: set[int]) -> "pd.DataFrame | None":
    """None unless each line is one row, and none is too wide or a comment. `rows` knows the rest."""
    import pandas as pd

    if "\0" in body or ("#" in body and re.search(r'(?m)^[ "]*# ', body)):
        return None
    # A column that is not wanted is cut to a byte a cell. Skipping it would hide a row's width.
    kinds = {place: object if place in wanted else "S1" for place in range(width)}
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            found = pd.read_csv(
                io.BytesIO(body.encode()), sep=separator, names=range(width), index_col=False,
                dtype=kinds, na_filter=False, skipinitialspace=True, skip_blank_lines=False,
            )  # fmt: skip
    except (ValueError, pd.errors.ParserWarning):
        return None
    if '"' in body and len(found) != body.count("\n") + 1:
        return None

    found = found[sorted(wanted)]
    first = found[min(wanted)]
    is_empty = first.isin(["", *SEPARATORS]) if separator == ONE_COLUMN else first.to_numpy() == ""
    if is_empty.any():
        lines = body.split("\n")
        found = found.drop([n for n in found.index[is_empty] if _is_no_row(lines[n], separator)])
    return found


def frame(
    text: str, separator: str, width: int, first_line: int, wanted: set[int]
) -> tuple["pd.DataFrame", int | None]:
    """The `wanted` columns of a long table, counted from 0, by line; and the line of its total."""
    import pandas as pd

    body = text.split("\n", first_line - 1)[-1].rstrip("\n")
    found = _by_pandas(body, separator, width, wanted)
    if found is not None:
        found.index += first_line
    else:
        listed = list(rows(text, separator, first_line))
        if wide := next((row for row in listed if any(row.cells[width:])), None):
            raise ValueError(
                f"line {wide.line}: it has {len(wide.cells)} cells, where the others have {width}; "
                "put quotes around a value that holds the separator"
            )
        cells = [(row.cells + [""] * width)[:width] for row in listed]
        lines = [row.line for row in listed]
        found = pd.DataFrame(cells, lines, range(width), dtype=object)[sorted(wanted)]

    last = [line for line in body[-_TAIL:].split("\n") if not _is_no_row(line, separator)][-1:]
    last_cells = [cell.strip() for cell in next(csv.reader(last, delimiter=separator), [""])]
    if len(found) > 1 and is_total(Row(0, 0, last_cells), has_labels=True):
        return found.iloc[:-1], found.index[-1]
    return found, None
