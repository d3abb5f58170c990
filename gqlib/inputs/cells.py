"""A column's cells as numbers: plain ones with either decimal mark, or durations."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gqlib.inputs import durations, numbers
from gqlib.inputs.timestamps import Refusal
from gqlib.numerics.arrays import Array

_WANTED = "one number in [0, inf), with the same decimal mark and no unit, or a duration"


class Values(NamedTuple):
    """`form` says how durations were written, and is empty for plain numbers."""

    values: Array
    form: str
    doubts: list[str]


def _decimal_mark(cells: Array, separator: str, refusal: Refusal) -> tuple[str, list[str]]:
    """The column's decimal mark, from a value that can be read in only one way."""
    in_doubt: dict[str, str] = {}
    for cell in cells:
        if cell.isdecimal():
            continue
        if mark := numbers.decimal_mark(cell):
            return mark, []
        if numbers.is_doubtful(cell):
            in_doubt.setdefault(numbers.thousands_separator(cell), cell)

    mark, cell = min(in_doubt.items(), default=(".", ""))
    has_hundreds = any(len(other) == 3 and other.isdecimal() for other in cells[:1000])
    if not cell or (mark == "." and separator == "," and not has_hundreds):
        return ".", []
    whole, decimal = cell.replace(mark, ""), cell.replace(mark, ".")
    word = "comma" if mark == "," else "point"
    doubt = f"the {word} in {cell!r} could be decimal or could separate thousands"
    choice = f"write the values with no thousands separator, as {whole}, or write one as {decimal}0"
    if mark == ",":
        raise refusal(int(np.argmax(cells == cell)), reason=f"{doubt}; {choice}")
    return ".", [f"{doubt}, and is read as decimal; to be sure, {choice}"]


def _number(cell: str, mark: str) -> float:
    plain = numbers.with_point(cell, mark)
    value = numbers.number(plain) if plain and "%" not in plain else None
    return np.nan if value is None else value


def _plain_numbers(cells: Array, mark: str) -> Array:
    import pandas as pd

    joined = "\n".join(cells)
    if "_" not in joined and ("," if mark == "." else ".") not in joined:
        with suppress(ValueError):  # the usual case, at numpy's speed
            return np.array(joined.replace(",", ".").split("\n"), dtype=float).reshape(len(cells))
    places, texts = pd.factorize(cells)
    return np.array([_number(text, mark) for text in texts], dtype=float)[places]


def _durations(cells: Array) -> Values:
    import pandas as pd

    places, texts = pd.factorize(cells)
    found = [durations.duration(text) or (0 if text == "0" else np.nan, "") for text in texts]
    forms = dict.fromkeys(form for _, form in found if form)
    doubts = []
    if list(forms) == [durations.MINUTES_AND_SECONDS]:  # beside 1:04:54, nobody would doubt 2:46
        text, (seconds, _) = next(pair for pair in zip(texts, found, strict=True) if pair[1][1])
        doubts.append(durations.doubt_about(text, seconds))
    return Values(np.array([seconds for seconds, _ in found])[places], " and ".join(forms), doubts)


def read(cells: Array, separator: str, refusal: Refusal) -> Values:
    """`separator` is that of the file's columns, which may settle the decimal mark."""
    if durations.duration(next((cell for cell in cells if cell != "0"), "")):
        found = _durations(cells)
    else:
        mark, doubts = _decimal_mark(cells, separator, refusal)
        found = Values(_plain_numbers(cells, mark), "", doubts)
    if not (is_valid := (found.values >= 0) & (found.values < np.inf)).all():
        raise refusal(int(is_valid.argmin()), _WANTED)
    return found
