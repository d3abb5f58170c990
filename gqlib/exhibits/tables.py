"""Tables as CSV, booktabs TeX and Markdown. Text stays text in each."""

import csv
import io
import itertools
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from gqlib.exhibits import tex
from gqlib.numerics.estimates import Estimate

if TYPE_CHECKING:
    import pandas as pd

Rows = Sequence[Sequence[Any]]
Format = str | Callable[[Any], str]

_PAGE = 340  # points across the text of LaTeX's article class
# A size of type, its usual character's width, and the space on each side of a column, in points.
_SIZES = [("", 5.1, 6), (r"\small", 4.7, 4), (r"\footnotesize", 4.3, 3), (r"\scriptsize", 4.0, 2)]
_WRAPS = [(999, 999), (16, 999), (9, 32), (9, 22)]  # characters in a line of a heading, of a cell


class Marked(str):
    """A cell that should stand out, such as a misprinted one.

    Parameters
    ----------
    value : number or str
        What the cell holds.
    note : str, optional
        Words to show after it.
    """

    value: Any
    note: str

    def __new__(cls, value: Any, note: str = "") -> "Marked":
        cell = super().__new__(cls, f"{value} {note}" if note else value)
        cell.value, cell.note = value, note
        return cell


def _rounded(cell: Any, how: Format) -> str:
    if isinstance(cell, Marked):
        return Marked(_rounded(cell.value, how), cell.note)
    if isinstance(cell, Estimate):
        return f"{_rounded(cell.mean, how)} ± {cell.high - cell.mean:.2g}"
    if isinstance(cell, str):
        return cell
    if callable(how):
        return how(cell)
    return "" if cell is None else format(cell, how) if how else str(cell)


def rounded(
    header: Sequence[str], rows: Rows, formats: Format | Sequence[Format]
) -> list[list[str]]:
    """The cells as a reader sees them. The last of the `formats` serves all further columns."""
    given = [formats] if isinstance(formats, str) or callable(formats) else list(formats)
    by_column = given + given[-1:] * (len(header) - len(given))
    if any(len(row) != len(header) for row in [by_column, *rows]):
        raise ValueError(
            f"the table has {len(header)} columns, so it needs as many cells in each row, and "
            "no more formats"
        )
    return [list(map(_rounded, row, by_column)) for row in rows]


def frame(header: Sequence[str], rows: Rows) -> "pd.DataFrame":
    """The cells unrounded. The half-widths of a column of estimates get a column at the end."""
    import pandas as pd

    def value(cell: Any) -> Any:
        if isinstance(cell, Marked):
            return cell.value
        if isinstance(cell, Estimate):
            return cell.mean
        if getattr(cell, "is_Integer", False):  # sympy's
            return int(cell)
        return math.nan if cell is None else cell

    table = pd.DataFrame([list(map(value, row)) for row in rows], columns=list(header))
    for name, cells in zip(header, zip(*rows, strict=True), strict=False):
        if any(isinstance(cell, Estimate) for cell in cells):
            table[f"{name} ±"] = [
                cell.high - cell.mean if isinstance(cell, Estimate) else math.nan for cell in cells
            ]
    return table


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _inert(cell: Any) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe precedes it."""
    text = "" if cell is None else str(cell)
    return "'" + text if re.match(r"\s*[=+\-@]", text) and not _is_number(text) else text


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in [header, *rows])
    return out.getvalue()


def _wrapped(cell: Any, width: int) -> list[str]:
    return textwrap.wrap(str(cell), width, break_long_words=False, break_on_hyphens=False) or [""]


def _layout(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> tuple[str, int, int]:
    """The largest type, and the least wrapping of headings and cells, with which a table fits."""
    for (size, character, gap), (heading, cell) in itertools.product(_SIZES, _WRAPS):
        layout = size and rf"{size}\setlength{{\tabcolsep}}{{{gap}pt}}", heading, cell
        lines = [[_wrapped(word, heading) for word in header]]
        lines += [[_wrapped(value, cell) for value in row] for row in rows]
        widths = [max(map(len, itertools.chain(*column))) for column in zip(*lines, strict=True)]
        if sum(widths) * character + 2 * gap * len(widths) <= _PAGE:
            break
    return layout


def tex_text(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """A `tabular` that fits an article's page: a wide one wraps its words, or is set smaller."""
    setting, heading_width, cell_width = _layout(header, rows)
    sides = "l" + "r" * (len(header) - 1)

    def text(cell: Any, side: str, width: int, level: str) -> str:
        lines = list(map(tex.escaped, _wrapped(cell, width)))
        body = r"\\ ".join(lines)
        if len(lines) > 1:
            body = rf"\begin{{tabular}}[{level}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"
        return rf"\textbf{{{body}}}" if isinstance(cell, Marked) else body

    def line(cells: Sequence[Any], width: int = cell_width, level: str = "t") -> str:
        texts = (text(cell, side, width, level) for cell, side in zip(cells, sides, strict=True))
        return " & ".join(texts) + r" \\"

    body = [line(header, heading_width, "b"), r"\midrule", *map(line, rows), r"\bottomrule"]
    table = "\n".join([rf"\begin{{tabular}}{{{sides}}}", r"\toprule", *body, r"\end{tabular}"])
    return f"{{{setting}%\n{table}}}\n" if setting else f"{table}\n"


def markdown_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def text(cell: Any) -> str:
        escaped = re.sub(r"([|$*<\\])", r"\\\1", str(cell))
        return f"<mark>**{escaped}**</mark>" if isinstance(cell, Marked) else escaped

    def line(cells: Sequence[Any]) -> str:
        return "| " + " | ".join(map(text, cells)) + " |"

    return "\n".join([line(header), "|:--|" + "--:|" * (len(header) - 1), *map(line, rows)])
