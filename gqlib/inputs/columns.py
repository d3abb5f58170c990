"""One column of a file, and only some of its rows."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gqlib.inputs import layouts, numbers, tables, timestamps
from gqlib.inputs.names import clean_name, counted, suggestion
from gqlib.inputs.selections import Selection
from gqlib.numerics.arrays import Array
from gqlib.numerics.validation import shown

if TYPE_CHECKING:
    import pandas as pd

_MOST_LISTED = 30
_DATE_HEADINGS = {"date", "datum", "day", "tag", "fecha", "data", "jour"}


@dataclass(frozen=True)
class Column:
    """`days` are the cells of a column of dates, if the file has one beside it."""

    cells: Array
    lines: Array
    days: Array | None
    separator: str
    doubts: list[str]

    def refusal(self, place: int, wanted: str = "", reason: str = "") -> ValueError:
        holder = "line" if self.separator == tables.ONE_COLUMN else "cell of the column"
        reason = reason or f"each {holder} must hold {wanted}, got {shown(self.cells[place])}"
        return ValueError(f"line {self.lines[place]}: {reason}")


def _listed(header: list[str], first: list[str]) -> str:
    """Each column's number, with its heading or else its first cell."""
    names = [
        f"{number} {heading!r}" if heading else f"{number} (starting {shown(cell)})"
        for number, (heading, cell) in enumerate(zip(header, first, strict=False), start=1)
    ]
    return ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)


def _as_decoded(text: str) -> str:
    """In a file in a Windows code page, each letter beyond ASCII is lost."""
    return re.sub(r"[^\x00-\x7f]", "\ufffd", text).lower()


def _place_of(name: str, header: list[str], first: list[str]) -> int:
    for spelling in (str.strip, clean_name, _as_decoded):
        places = [i for i, heading in enumerate(header) if spelling(heading) == spelling(name)]
        if len(places) == 1:
            return places[0]
        if places:
            raise ValueError(f"{name!r} heads {len(places)} columns; choose one by its number")
    if name.isdecimal() and 1 <= int(name) <= len(header):
        return int(name) - 1
    raise ValueError(
        f"it has no column {shown(name)}{suggestion(name, header)}; "
        f"its columns are {_listed(header, first)}"
    )


def _only_place(header: list[str], first: list[str], frame: "pd.DataFrame", file: str) -> int:
    """Where no column is chosen: row numbers and empty columns do not count."""
    places = [i for i, heading in enumerate(header) if heading or (frame[i] != "").any()]
    while len(places) > 1 and any(header) and layouts.ROW_NUMBERS.fullmatch(header[places[0]]):
        places.pop(0)
    if len(places) > 1:
        might_be_one = len(header) == 2 and all(cell.strip().isdecimal() for cell in frame[0][:9])
        example = next((i for i in places if ":" in first[i]), places[-1])
        or_else = "; if each line is one number, give it a heading of one word" * might_be_one
        raise ValueError(
            f"it has several columns: {_listed(header, first)}. Choose one by its heading or its "
            f"number, as in {file}:{header[example] or example + 1}{or_else}"
        )
    return places[0] if places else 0


def _stripped(column: "pd.Series", characters: str) -> Array:
    cells = column.to_numpy()
    joined = "\n".join(["", *cells, ""])
    if not any(f"{c}\n" in joined or f"\n{c}" in joined for c in characters if c in joined):
        return cells
    return np.array([cell.strip(characters) for cell in cells], dtype=object)


def _matching(cells: Array, other: str, value: str) -> Array:
    import pandas as pd

    def is_same(text: str) -> bool:
        number = numbers.number(text)
        return text.lower() in (value.lower(), _as_decoded(value)) or (
            number is not None and number == numbers.number(value)
        )

    places, texts = pd.factorize(cells)
    texts = [text.strip() for text in texts]
    if not (matches := np.array([is_same(text) for text in texts], dtype=bool)).any():
        raise ValueError(
            f"no row has {other}={value}; that column holds {shown(list(texts))}, and rows are "
            "chosen by one value of one column"
        )
    return matches[places]


def _place_of_days(header: list[str], first: list[str]) -> list[int]:
    """The column that dates the rows, if there is just one."""
    places = [
        place
        for place, (heading, cell) in enumerate(zip(header, first, strict=True))
        if cell and ":" not in cell
        if heading.lower() in _DATE_HEADINGS or timestamps.has_date(cell)
    ]
    return places if len(places) == 1 else []


def _left_out(cells: Array, lines: Array, heading: str) -> tuple[Array, list[str]]:
    """Which cells hold nothing, and a count of each kind."""
    # Only a short cell can be missing, and looking at the others would be slow.
    short = set(cells[np.fromiter(map(len, cells), int, len(cells)) <= 4])
    is_missing = np.zeros(len(cells), dtype=bool)
    for absent in filter(layouts.MISSING.fullmatch, short):
        is_missing |= cells == absent
    is_heading = (cells == heading) & ~is_missing & (not heading.isdecimal())
    return is_missing | is_heading, [
        f"{counted(mask.sum(), what)} left out, the first at line {lines[mask][0]}"
        for mask, what in ((is_missing, "blank or missing cell"), (is_heading, "repeated heading"))
        if mask.any()
    ]


def read(text: str, selection: Selection) -> Column:
    """The cells that hold something."""
    name, other, value = selection.parts
    layout = layouts.find(text, name or other)
    header, first, doubts = layout.header, layout.first_cells(), list(layout.doubts)
    if not first:
        list(tables.rows(text, layout.separator))  # which raises if an open quote hides the rows
        raise ValueError("it holds no numbers")

    places = {given: _place_of(given, header, first) for given in (name, other) if given}
    days, last = _place_of_days(header, first), len(header) - 1
    wanted = {*places.values(), *days} if name and not layout.is_padded else {*range(len(header))}
    frame, total = tables.frame(
        layout.text, layout.separator, len(header), layout.first_line, wanted
    )
    if total:
        doubts.append(f"line {total} of the observations is a total, and is left out")
    if layout.is_padded and len(short := frame.index[frame[last] == ""]):
        raise ValueError(
            f"line {short[0]}: it has fewer than {len(header)} cells, and spaces do not show which "
            "is blank; write NA there"
        )

    place = places[name] if name else _only_place(header, first, frame, selection.file)
    if other:
        frame = frame[_matching(frame[places[other]].to_numpy(), other, value)]
    is_alone = layout.separator == tables.ONE_COLUMN
    cells = _stripped(frame[place], f' "{tables.SEPARATORS}' if is_alone else " \t")
    lines = frame.index.to_numpy()

    is_left_out, counts = _left_out(cells, lines, header[place])
    if not (kept := ~is_left_out).any():
        raise ValueError("it holds no numbers")
    dates = frame[days[0]].to_numpy()[kept] if days and days != [place] else None
    return Column(cells[kept], lines[kept], dates, layout.separator, doubts + counts)
