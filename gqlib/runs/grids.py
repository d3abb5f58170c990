"""The rows of a sweep, from a grid file, from ranges of values, and from fixed settings."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gqlib.catalog.spec import PaperSpec, Parameter, Values
from gqlib.inputs import grid_files, lists
from gqlib.inputs.durations import spelt_in_seconds
from gqlib.inputs.grid_files import MOST_ROWS, Line
from gqlib.inputs.names import clean_name, without_repeats
from gqlib.inputs.parameter import SINGLE_NUMBERS, typed_number
from gqlib.inputs.parameter_files import beside
from gqlib.numerics.validation import shown
from gqlib.runs import parameters

_NO_RANGE = re.compile(r"(?<![\w:.])(\d+:\d\d|\d+:0\d:\d\d|\d+:\d\d:0\d|P[\w.]+)(?![\w:.])")


class Grid(NamedTuple):
    """Every row's parameters and labels, and the names that are `swept`, the leading one first."""

    rows: list[Values]
    swept: list[str]
    labels: list[dict[str, str]]


def values_of(parameter: Parameter, text: str) -> list[Any]:
    """What `--vary` was given: a list, in which a range may stand for several numbers."""
    name, read = parameter.name, partial(typed_number, parameter)
    if parameter.kind == "time":  # 10:30:10 is a range, but 0:20 and 0:00:20 can only be durations
        text = _NO_RANGE.sub(lambda match: spelt_in_seconds(name, match[0]), text)
    if parameter.kind in SINGLE_NUMBERS:
        values = []
        for item in lists.items(name, re.sub(r"\s*:\s*", ":", text)):
            values += lists.steps(name, item, read, MOST_ROWS) if ":" in item else [read(item)]
    else:
        values = lists.outer_items(name, text)
    if not values:
        raise ValueError(f"{name} must be given at least one value to vary over, got {shown(text)}")
    return values


def check_size(rows: int) -> None:
    if not 1 <= rows <= MOST_ROWS:
        raise ValueError(f"a sweep must have 1 to {MOST_ROWS:,} rows, but this has {rows:,}")


def combinations(choices: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    check_size(math.prod(map(len, choices)))
    return list(itertools.product(*choices))


def _from_file(paper: PaperSpec, file: Path | None) -> tuple[list[str], list[tuple[str, Line]]]:
    """The grid's columns, and each row's cells after its place in the file."""
    if file is None:
        return [], [("", Line({}, {}))]
    columns, lines = grid_files.read(file, parameters.parameters(paper), paper.name)
    return columns, [
        (f"{file}, line {number}: ", Line(beside(file, line.values), line.labels))
        for number, line in lines.items()
    ]


def as_far_as_valid(paper: PaperSpec, given: Mapping[str, Any]) -> Values:
    """Values that can be read. One that is out of range stays, for the model to refuse."""
    with suppress(ValueError):
        return parameters.clean(paper, given)
    values = parameters.read(paper, given)
    for name, parameter in parameters.parameters(paper).items():
        if name not in given or parameter.kind == "text":
            values[name] = parameters.checked(parameter, values[name])
        else:
            with suppress(ValueError):
                values[name] = parameters.checked(parameter, values[name])
    return parameters.without_replaced(paper, values)


def check_names(paper: PaperSpec, swept: Sequence[str], fixed: Mapping[str, Any]) -> None:
    known = parameters.parameters(paper)
    for name in without_repeats([(name, None) for name in [*swept, *fixed]]):
        parameters.check_name(paper, name)
        if name == "output_dir":
            raise ValueError("output_dir cannot be set in a sweep; choose the folder with -o")
    kept = {name: value for name, value in paper.defaults.items() if name not in swept}
    for name, value in {**kept, **fixed}.items():
        is_set = parameters.checked(known[name], parameters.read(paper, {name: value})[name])
        if is_set is not None and known[name].replaces in swept:
            raise ValueError(f"{known[name].replaces} cannot vary, since {name} replaces it")


def build(
    paper: PaperSpec,
    file: Path | None,
    varied: Sequence[tuple[str, str]],
    fixed: Mapping[str, Any],
    *,
    lenient: bool = False,
) -> Grid:
    """The command's grid. A `lenient` sweep keeps rows that the model will refuse."""
    if file is None and not varied:
        raise ValueError("a sweep needs a grid file or --vary, such as --vary load 0.5:0.9:0.1")
    columns, lines = _from_file(paper, file)
    names = [clean_name(name) for name, _ in varied]
    check_names(paper, [*names, *columns], fixed)

    known = parameters.parameters(paper)
    ranges = [values_of(known[name], text) for name, (_, text) in zip(names, varied, strict=True)]

    resolve = as_far_as_valid if lenient else parameters.resolve
    grid = Grid([], [*names, *columns], [])
    for *chosen, (place, line) in combinations([*ranges, lines]):
        given = {**fixed, **line.values, **dict(zip(names, chosen, strict=True))}
        try:
            grid.rows.append(resolve(paper, given))
        except ValueError as problem:
            raise ValueError(f"{place}{problem}") from None
        grid.labels.append(line.labels)
    return grid
