"""An .xlsx workbook, as the text that the one table reader takes."""

import datetime
import io
import warnings
from typing import Any

import numpy as np

from gqlib.numerics.arrays import Array

LARGEST = 50_000_000  # bytes; a sheet is packed, and slow to read


def is_one(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.timedelta):
        return str(cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    if isinstance(cell, float):  # a fourth decimal shows that the point separates no thousands
        return "#N/A" if cell != cell else f"{cell:.4f}" if round(cell, 3) == cell else repr(cell)
    return " ".join(str(cell).split())


def as_csv(data: bytes) -> tuple[str, list[str]]:
    """The first sheet that holds something, and what a user should be told."""
    import pandas as pd

    if len(data) > LARGEST:
        raise ValueError(f"a workbook's limit is {LARGEST:,} bytes; save it as CSV")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pd.ExcelFile(io.BytesIO(data), "openpyxl") as book,
        ):
            sheets = (
                (n, book.parse(n, header=None, dtype=object, na_filter=False))
                for n in book.sheet_names
            )
            name, sheet = next(((n, s) for n, s in sheets if s.size), ("", pd.DataFrame()))
            doubts = [f"only the sheet {name!r} is read"] * (len(book.sheet_names) > 1)
    except Exception:  # openpyxl has many ways to say so
        raise ValueError("it is not an .xlsx workbook that can be read; save it as CSV") from None
    return sheet.map(_text).to_csv(header=False, index=False, lineterminator="\n"), doubts


def look_like_days(values: Array) -> bool:
    """Whole seconds, as a sheet holds them in a cell that is not formatted as a time."""
    seconds = values * 86400
    return bool(0 < np.median(values) < 0.1 and np.allclose(seconds, seconds.round(), 0, 1e-4))
