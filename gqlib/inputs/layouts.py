"""How a file of observations is laid out: what separates its cells, and where its header is."""

import io
import itertools
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from gqlib.inputs import durations, numbers, tables, timestamps
from gqlib.inputs.tables import ONE_COLUMN, Row
from gqlib.numerics.validation import shown

MISSING = re.compile(r"#?n/?a|nan|nat|<na>|null|none|[-–—?.]*", re.IGNORECASE)
ROW_NUMBERS = re.compile(r"(unnamed:\s\d)?", re.IGNORECASE)  # their heading
_HEAD = 100_000  # characters, from which the layout is told
_MOST_ROWS = 200
_MOST_HEADINGS = 10
_LIKE_A_VALUE = re.compile(r"[\s,;\"'=$€£<>~(+−-]*\.?\d|#.*|inf(inity)?$", re.IGNORECASE)
_HOLDS_A_NUMBER = re.compile(r"(?<![\w:])\d+([.,]\d+)?(?![\w:])")
_AFTER_LABELS = re.compile(r'(?:\D*\n)?(""|Unnamed: 0)?[,;\t][^,;\t\n]+[,;\t]*\n')  # as in ",talk"
_WITH_A_UNIT = re.compile(r"[\d.,]+ (m?s|secs?|seconds?|mins?|minutes?|h|hours?)", re.IGNORECASE)
# Two spaces or more; or else any, but those within a timestamp such as 2026-03-02 8:00 AM.
_PADDINGS = (r" {2,}", r" {2,}| (?![AP]M\b)(?!(?<=[-/.]\d\d )\d\d?:|(?<=[-/.]\d{4} )\d\d?:)")


class Layout(NamedTuple):
    """The rows of `text` start at `first_line`. A column with no heading has an empty one."""

    text: str
    separator: str
    header: list[str]
    first_line: int
    doubts: list[str]
    is_padded: bool = False  # with spaces, which are tabs in `text`

    def first_cells(self) -> list[str]:
        """One for each column; none if there is no row."""
        found = _first_rows(self.text[:_HEAD], self.separator, self.first_line)
        width = len(self.header)
        return (found[0].cells + [""] * width)[:width] if found else []


def _is_value(cell: str) -> bool:
    """A number with either decimal mark, a duration or a timestamp."""
    plain = (numbers.with_point(cell, mark) or "" for mark in ".,")
    is_number = any(numbers.number(text) is not None for text in plain) and not cell.isalpha()
    return is_number or bool(durations.duration(cell)) or timestamps.looks_like_one(cell)


def _first_rows(head: str, separator: str, first_line: int = 1) -> list[Row]:
    found: list[Row] = []
    with suppress(ValueError):  # a quote may be open under a wrong separator only
        for row in itertools.islice(tables.rows(head, separator, first_line), _MOST_ROWS):
            found.append(row)
    return found


def _usual_width(rows: list[Row]) -> tuple[int, int]:
    """How many cells the rows with a digit mostly have, and how many of all the rows have as many."""
    widths = Counter(len(row.cells) for row in rows if re.search(r"\d", "".join(row.cells)))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    return width, sum(len(row.cells) == width for row in rows)


def _one_column(text: str, head: str) -> Layout:
    """The values follow the last line of words."""
    lines = enumerate(io.StringIO(head), start=1)
    filled = ((number, line) for number, line in lines if not tables.is_skipped(line))
    above: list[tuple[int, str]] = []
    for number, line in itertools.islice(filled, _MOST_HEADINGS + 1):
        line = line.strip(f' "\n{tables.SEPARATORS}')
        if _LIKE_A_VALUE.match(line) or MISSING.fullmatch(line) or _is_value(line):
            break
        is_next = above and above[-1][0] == number - 1
        above = [*above, (number, line)] if is_next else [(number, line)]
    else:
        above = [] if next(filled, None) else above
    last, heading = above[-1] if above else (0, "")

    doubts = []
    if len(above) > 1:
        doubts.append(
            f"each of the {len(above)} lines from {shown(above[0][1])} to {shown(heading)} is taken "
            "as a heading, not an observation; if they are rows with no number, they are left out"
        )
    elif _HOLDS_A_NUMBER.search(heading):
        doubts.append(f"{shown(heading)} is taken as a heading, not an observation")
    return Layout(text, ONE_COLUMN, [heading], last + 1, doubts)


def _counts_rows(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows]
    return firsts in ([str(n + start) for n in range(len(rows))] for start in (0, 1))


def _columns(text: str, separator: str, rows: list[Row], chosen: str, is_padded: bool) -> Layout:
    """The header is the fullest row of words above the first full row of values."""
    width, _ = _usual_width(rows)
    counted = [str(n) for n in range(width)]  # as pandas heads the columns that have no names

    def filled(row: Row) -> int:
        return sum(map(bool, row.cells))

    def has_value(row: Row) -> bool:
        is_pandas = ROW_NUMBERS.fullmatch(row.cells[0]) and row.cells[1:] == counted[:-1]
        return not is_pandas and any(map(_is_value, filter(None, row.cells)))

    if rows[0].cells == counted and len(rows) > 1:
        doubt = "the first row, which counts from 0, is taken as a heading"
        return Layout(text, separator, [""] * width, rows[0].last_line + 1, [doubt])

    fills = sorted(filled(row) for row in rows if has_value(row) and len(row.cells) == width)
    usual = fills[len(fills) // 2] if fills else width
    above = itertools.takewhile(
        lambda row: not (has_value(row) and filled(row) >= usual and len(row.cells) == width), rows
    )
    words = [row for row in above if not has_value(row)]
    fitting = [row for row in words if len(row.cells) >= width and not any(row.cells[width:])]
    fitting += [row for row in words if len(row.cells) > width and not is_padded]
    if fitting:
        named = [row for row in fitting if chosen and chosen in row.cells]
        heading = max(named or fitting, key=filled)
        if filled(heading) == 1:  # a title is as full as the heading of a single column
            heading = (named or fitting)[-1]
        return Layout(text, separator, heading.cells, heading.last_line + 1, [])

    start = words[-1].last_line + 1 if words else 1
    body = [row for row in rows if row.line >= start]
    if words and len(words[-1].cells) == width - 1 and separator != "," and _counts_rows(body):
        return Layout(text, separator, ["", *words[-1].cells], start, [])  # as R writes a table
    if words and len(words[-1].cells) > 1 and not is_padded:
        if not any(cell for row in body for cell in row.cells[len(words[-1].cells) :]):
            return Layout(text, separator, words[-1].cells, start, [])
        raise ValueError(
            f"line {words[-1].line} has {len(words[-1].cells)} headings, but the rows have {width} "
            f"cells; put quotes around a value that holds {separator!r}"
        )
    return Layout(text, separator, [""] * width, start, [])


def _tabbed(text: str, padding: str) -> str:
    trimmed = re.sub(r"(?m)^ *# .*|^ +| +$", "", text.replace("\t", "  "))
    return re.sub(padding, "\t", trimmed)


def _table(text: str, head: str, chosen: str) -> Layout | None:
    """By the separator with which most rows have the same width, if there is one."""
    tried = [(separator, _first_rows(head, separator)) for separator in "\t;|,"]
    if wide := [(sep, rows) for sep, rows in tried if _usual_width(rows)[0] > 1]:
        separator, rows = max(wide, key=lambda pair: _usual_width(pair[1])[1])
        return _columns(text, separator, rows, chosen, is_padded=False)

    padded = [(padding, _first_rows(_tabbed(head, padding), "\t")) for padding in _PADDINGS]
    if wide := [(padding, rows) for padding, rows in padded if _usual_width(rows)[0] > 1]:
        padding, rows = max(wide, key=lambda pair: _usual_width(pair[1])[1])
        layout = _columns(_tabbed(text, padding), "\t", rows, chosen, is_padded=True)
        return layout._replace(is_padded=True)
    return None


def _either(single: Layout, values: list[str], head: str, is_chosen: bool) -> Layout | None:
    """For lines that are each one value. `34,104` and `1 166` might also be two, if all are so."""
    marks = [m for m in ", " if all(re.fullmatch(rf"\d+({m}[\d.]+)+", value) for value in values)]
    mark = marks[0] if marks else ""
    heading = single.header[0]
    if not mark or len({value.count(mark) for value in values}) > 1 or '"' + values[0] in head:
        return single
    words = next(tables.rows(heading.replace(" (", "("), mark), Row(0, 0, [])).cells
    is_quoted = f'"{heading}"' in head and '"' not in heading
    if len(words) == 1 or is_quoted:
        return single

    names_columns = len(words) == values[0].count(mark) + 1
    if is_chosen or (names_columns and ", " not in heading):
        return None
    doubt = (
        f"each line, such as {values[0]!r}, is read as one number, but could be several columns; "
        "for the first of those, add :1 to the file's name, or else give it a heading of one word"
    )
    return single._replace(doubts=[*single.doubts, doubt])


def _without_notes(text: str) -> str:
    """Workload traces open with lines that start with a semicolon. Their places are kept."""
    notes = re.match(r"(;.*\n)+(?=[^;\n]+(\n|$))", text)
    if notes and text.startswith("; "):
        return "\n" * notes[0].count("\n") + text[notes.end() :]
    return text


def find(text: str, chosen: str) -> Layout:
    """If a column is `chosen`, a file that might have several is taken to have them."""
    text = _without_notes(text)
    head = text if len(text) <= _HEAD else text[:_HEAD].rpartition("\n")[0]
    single = _one_column(text, head)

    lines = {
        row.line: row.cells[0].rstrip(f' "{tables.SEPARATORS}')
        for row in _first_rows(head, ONE_COLUMN)
        if re.search(r"\d", row.cells[0]) and not tables.is_total(row, has_labels=True)
    }
    body = [cell for line, cell in lines.items() if line >= single.first_line] or [*lines.values()]
    values = [cell for cell in body if _is_value(cell)]
    if not chosen and not values and all(map(_WITH_A_UNIT.fullmatch, body)):
        return single  # to be refused for its unit

    headings = re.split(r"\s*[,;\t|]\s*", single.header[0])
    heads_others = bool(chosen) and chosen in headings and len(headings) > 1  # which may be empty
    is_one_column = 2 * len(values) > len(body) and not (heads_others or _AFTER_LABELS.match(head))
    if is_one_column and (layout := _either(single, values, head, bool(chosen))):
        return layout
    return _table(text, head, chosen) or single
