"""A file of observations: a table of one column."""

import io
import itertools
import os
import re
import warnings
from functools import lru_cache

import numpy as np

from gqlib.inputs import distributions, numbers, tables, text
from gqlib.numerics.arrays import Array
from gqlib.numerics.validation import shown

LARGEST = 50_000_000  # bytes
_MOST_HEADINGS = 10
_LIKE_A_NUMBER = re.compile(r"[\s,;\"'=$€£<>~(+−-]*\.?\d")
_MISSING = re.compile(r"#.*|n/?a|nan|null|none|inf(inity)?|\W*", re.IGNORECASE)
_HOLDS_A_NUMBER = re.compile(r"(?<![\w:])\d+([.,]\d+)?(?![\w:])")
_AFTER_LABELS = re.compile(r'(""|Unnamed: 0)?(?P<separator>[,;\t])(?P<heading>[^,;\t]+)')
_UNNAMED_SERIES = ",0"  # as pandas heads it

Cell = tuple[int, str]  # its line, and its text


def is_named(value: str) -> bool:
    """Whether text names a file, even a missing one."""
    has_ending = re.search(r"\.(csv|tsv|txt|dat|xlsx?)$", value, re.IGNORECASE)
    return bool(has_ending) or os.path.isfile(text.as_path(value))


def names_a_file(value: str) -> bool:
    """The same for text that may name a distribution, which wins."""
    return value.lower() not in distributions.families() and is_named(value)


def contents(name: str, file: str) -> bytes:
    try:
        return text.read_bytes(text.as_path(file), LARGEST)
    except ValueError as problem:
        raise ValueError(f"{name}: {problem}") from None


def _find_heading(content: str) -> Cell:
    """The last line of words above the values. With none, it is empty and at line 0."""
    lines = enumerate(io.StringIO(content), start=1)
    filled = ((number, line) for number, line in lines if not tables.is_skipped(line))
    heading = 0, ""
    for number, line in itertools.islice(filled, _MOST_HEADINGS + 1):
        line = line.rstrip(f" \n{tables.SEPARATORS}").lstrip(" ")
        if _LIKE_A_NUMBER.match(line) or _MISSING.fullmatch(line):
            if _HOLDS_A_NUMBER.search(heading[1].replace("Unnamed: 0", "")):
                message = f"{shown(heading[1])} is taken as a heading, not an observation"
                warnings.warn(message, stacklevel=2)
            return (number, line) if line == _UNNAMED_SERIES else heading
        heading = number, line
    only_words = next(filled, None) is None
    return heading if only_words else (0, "")


def _cells(content: str) -> list[Cell]:
    """The values, without headings, row labels or a total."""
    line, heading = _find_heading(content)
    if labelled := _AFTER_LABELS.fullmatch(heading):
        separator, header = labelled["separator"], ["", labelled["heading"]]
    else:
        separator, header = tables.ONE_COLUMN, [heading]
    table = tables.read(content, separator, header, line + 1)
    if table.total:
        message = f"line {table.total.line} of the observations is a total, and is left out"
        warnings.warn(message, stacklevel=2)

    padding = f' "{tables.SEPARATORS}'
    cells = [(row.line, separator.join(row.cells).rstrip(padding)) for row in table.rows]
    has_columns = not labelled and re.search(r"\w,\w", re.sub(r'"[^"]*"', "q", heading))
    if has_columns and any("," in cell for _, cell in cells):
        raise ValueError(f"its heading {shown(heading)} names several columns; keep only one")
    return cells


def _decimal_mark(cells: list[Cell]) -> str:
    """The file's decimal mark, from a value that can be read in only one way."""
    for _, cell in cells:
        if mark := numbers.decimal_mark(cell):
            return mark
    for line, cell in cells:
        if "," in cell:
            raise ValueError(
                f"line {line}: the comma in {cell!r} could be decimal or could separate "
                "thousands; write the values with a decimal point and no thousands separator"
            )
    return "."


def _value(line: int, cell: str, mark: str) -> float:
    plain = numbers.with_point(cell, mark)
    value = numbers.number(plain) if plain and "%" not in plain else None
    if value is None or not 0 <= value < np.inf:
        raise ValueError(
            f"line {line}: each line must hold one number in [0, inf), with the same decimal mark "
            f"and no unit, got {shown(cell)}"
        )
    return float(value)


@lru_cache(maxsize=2)  # every row of a sweep asks again
def _parse(data: bytes) -> Array:
    cells = _cells(text.decode(data))
    if not cells:
        raise ValueError("it holds no numbers")
    mark = _decimal_mark(cells)
    values = np.array([_value(line, cell, mark) for line, cell in cells])
    values.flags.writeable = False
    return values


def parse(name: str, file: str, data: bytes) -> Array:
    """The observations of the parameter `name`, in their order, from the contents of `file`."""
    try:
        return _parse(data)
    except ValueError as problem:
        raise ValueError(f"{name}: {file}, {problem}") from None
