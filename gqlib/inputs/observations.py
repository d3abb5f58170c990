"""A one-column file of observations."""

import os
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from gqlib.numerics import text_files
from gqlib.numerics.distributions import Array
from gqlib.numerics.validation import shown

LARGEST = 50_000_000  # bytes
TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_MOST_HEADINGS = 10
_DIGITS = r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?{_DIGITS}")
_FRACTION = re.compile(rf"({_DIGITS}) ?/ ?(?P<below>[1-9]\d*)")
_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u202f])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_MISSING = re.compile(r"#.*|n/?a|nan|null|none|inf(inity)?|\W*", re.IGNORECASE)
_INDEX_HEADING = re.compile(r'(""|Unnamed: 0)?([,;\t])[^,;\t]+')
Line = tuple[int, str]


def is_named(text: str) -> bool:
    """Whether text names a file, even a missing one."""
    has_ending = re.search(r"\.(csv|tsv|txt|dat|xlsx?)$", text, re.IGNORECASE)
    return bool(has_ending) or os.path.isfile(text_files.as_path(text))


def contents(name: str, file: str) -> bytes:
    try:
        return text_files.read_bytes(text_files.as_path(file), LARGEST)
    except ValueError as problem:
        raise ValueError(f"{name}: {problem}") from None


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        # A comment needs its space: "#N/A" is a spreadsheet's error, and must not be skipped.
        # Nor must "", which is how pandas writes a missing value.
        if (line == '""' or line.strip(' ,;\t|"')) and not line.startswith("# "):
            yield number, line.rstrip(" ,;\t|").lstrip(" ")


def _is_heading(line: str) -> bool:
    return not re.match(r"[\s,;\"'=$€£<>~(+−-]*\.?\d", line) and not _MISSING.fullmatch(line)


def _cells(text: str) -> list[Line]:
    """The lines that hold values, without headings, an index column or a total."""
    lines = list(_lines(text))
    start = next((i for i, (_, line) in enumerate(lines) if not _is_heading(line)), len(lines))
    if start > _MOST_HEADINGS:
        start = 0
    heading, lines = lines[start - 1][1] if start else "", lines[start:]
    if re.search(r"(?<![\w:])\d+([.,]\d+)?(?![\w:])", heading.replace("Unnamed: 0", "")):
        warnings.warn(f"{shown(heading)} is taken as a heading, not an observation", stacklevel=2)
    if lines and TOTAL.match(lines[-1][1].lstrip('"')):
        warnings.warn(
            f"line {lines.pop()[0]} of the observations is a total, and is left out", stacklevel=2
        )
    if lines and lines[0][1] == ",0":  # how pandas heads a series that has no name
        heading = lines.pop(0)[1]
    if index := _INDEX_HEADING.fullmatch(heading):
        lines = [(number, line.partition(index[2])[2]) for number, line in lines]
    elif re.search(r"\w,\w", re.sub(r'"[^"]*"', "q", heading)) and any("," in c for _, c in lines):
        raise ValueError(f"its heading {shown(heading)} names several columns; keep only one")
    return [(number, line.strip(' \t"').replace("−", "-")) for number, line in lines]


def _decimal_mark(cells: list[Line]) -> str:
    """The file's decimal mark, from a value that can be read in only one way."""
    doubtful = None
    for number, cell in cells:
        grouped = _GROUPED.fullmatch(cell)
        if not grouped:
            if "." in cell or "," in cell:
                return "," if _COMMA.fullmatch(cell) else "."
        elif grouped[3]:
            return grouped[3][0]
        elif grouped[2] and grouped[1] in ".,":
            return "," if grouped[1] == "." else "."
        elif grouped[1] == ",":
            doubtful = doubtful or (number, cell)
    if doubtful:
        raise ValueError(
            f"line {doubtful[0]}: the comma in {doubtful[1]!r} could be decimal or could separate "
            "thousands; write the values with a decimal point and no thousands separator"
        )
    return "."


def _number(line: int, cell: str, mark: str) -> float:
    text = cell
    if mark == "," or not _PLAIN.fullmatch(cell):
        if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != mark:
            text = cell.replace(grouped[1], "")
        if fraction := _FRACTION.fullmatch(cell):
            return float(fraction[1]) / float(fraction["below"])
        other_mark = "." if mark == "," else ","
        if other_mark in text or not _PLAIN.fullmatch(text := text.replace(mark, ".")):
            text = "nan"
    if not 0 <= (value := float(text)) < np.inf:
        raise ValueError(
            f"line {line}: each line must hold one number in [0, inf), with the same decimal mark "
            f"and no unit, got {shown(cell)}"
        )
    return value


@lru_cache(maxsize=2)  # every row of a sweep asks again
def _parse(data: bytes) -> Array:
    cells = _cells(text_files.decode(data))
    if not cells:
        raise ValueError("it holds no numbers")
    mark = _decimal_mark(cells)
    values = np.array([_number(line, cell, mark) for line, cell in cells])
    values.flags.writeable = False
    return values


def parse(name: str, file: str, data: bytes) -> Array:
    """The observations of the parameter `name`, in their order, from the contents of `file`."""
    try:
        return _parse(data)
    except ValueError as problem:
        raise ValueError(f"{name}: {file}, {problem}") from None
