"""A sweep in memory: from a DataFrame or a mapping of lists, to a DataFrame."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from gqlib.catalog.spec import PaperSpec, Parameter, Values
from gqlib.inputs import grid_files
from gqlib.inputs.names import clean_name
from gqlib.numerics.validation import shown
from gqlib.runs import grids, parameters, progress, results, workers
from gqlib.runs.rows import Task


def _choices(parameter: Parameter, given: Any) -> list[Any]:
    if isinstance(given, str):
        return grids.values_of(parameter, given)
    return list(given) if isinstance(given, Iterable) else [given]


def _multiplied(paper: PaperSpec, lists: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each combination. The first list varies slowest, as on the command line."""
    for name in lists:
        parameters.check_name(paper, clean_name(name))
    known = parameters.parameters(paper)
    choices = [_choices(known[clean_name(name)], given) for name, given in lists.items()]
    cells = pd.DataFrame(grids.combinations(choices), columns=list(lists), dtype=object)
    has_unset = cells.map(lambda cell: cell is None).any()  # which would turn into NaN
    return cells.apply(lambda column: column if has_unset[column.name] else column.infer_objects())


def _as_frame(paper: PaperSpec, grid: Any) -> pd.DataFrame:
    if isinstance(grid, Mapping) and grid:
        return _multiplied(paper, grid)
    if isinstance(grid, pd.Series):
        grid = grid.to_frame()
    if not isinstance(grid, pd.DataFrame):
        raise ValueError(
            "grid must be a DataFrame, or a mapping such as {'load': [0.5, 0.9]}, "
            f"got {shown(grid)}"
        )
    grids.check_size(len(grid))
    return grid


def _is_label(heading: Hashable, column: pd.Series) -> bool:
    return clean_name(heading) in grid_files.LABELS or column.dtype.kind == "M"


def _cell(parameter: Parameter, value: Any) -> Any:
    """A missing value is NaN, which fails its row. Only None can leave a parameter unset."""
    if value is None and parameter.is_optional:
        return None
    return math.nan if value is None or value is pd.NA else value


def _rows(paper: PaperSpec, frame: pd.DataFrame, fixed: Mapping[str, Any]) -> list[Values]:
    known = parameters.parameters(paper)
    columns = [
        (clean_name(heading), column)
        for heading, column in frame.items()
        if clean_name(heading) in known or not _is_label(heading, column)
    ]
    if not columns:
        raise ValueError(f"grid must have a column for one of {', '.join(known)}")
    grids.check_names(paper, [name for name, _ in columns], fixed)

    rows, cells = [], {name: column.tolist() for name, column in columns}
    for place, label in enumerate(frame.index):
        given = {name: _cell(known[name], column[place]) for name, column in cells.items()}
        try:
            rows.append(
                grids.as_far_as_valid(paper, {**fixed, **parameters.from_python(paper, given)})
            )
        except ValueError as problem:
            raise ValueError(f"grid, row {label}: {problem}") from None
    return rows


def sweep(paper: PaperSpec, grid: Any, jobs: int, fixed: Mapping[str, Any]) -> pd.DataFrame:
    results.check_solvable(paper)
    frame = _as_frame(paper, grid)
    rows = _rows(paper, frame, fixed)
    tasks: list[Task] = [(paper, str(place), row, b"") for place, row in enumerate(rows)]
    finished = progress.when_long(workers.solve_here(tasks, jobs), len(tasks), paper.name)
    outcomes = sorted(finished, key=lambda outcome: int(outcome.name))

    found = pd.DataFrame([outcome.results or {} for outcome in outcomes]).astype(float)
    keys = [key for key in results.possible_keys(paper) if key in found and key not in frame]
    added = {key: found[key].to_numpy() for key in keys}
    added["status"] = ["failed" if outcome.results is None else "ok" for outcome in outcomes]
    added["error"] = [outcome.message for outcome in outcomes]
    return frame.assign(**added)
