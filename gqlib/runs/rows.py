"""Working out one row of a sweep, wherever that happens."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.exhibits import styles
from gqlib.runs import results, running

Task = tuple[PaperSpec, str, Values, bytes]  # the paper, the row's name, its values, its style file


class Outcome(NamedTuple):
    """A row's results and files, or why it failed. A warning is a `message` beside results."""

    name: str
    results: Values | None = None
    files: dict[str, bytes] | None = None
    message: str = ""


def run(paper: PaperSpec, name: str, values: Values, style: bytes) -> Outcome:
    """Run the notebook. A worker may share no disk with the caller, so files travel as bytes."""
    with tempfile.TemporaryDirectory(prefix="gqlib-") as scratch:
        local = dict(values)
        if styles.is_file(values["figure_style"]):
            local["figure_style"] = str(Path(scratch, "style.mplstyle"))
            Path(local["figure_style"]).write_bytes(style)
        try:
            files = running.execute(paper, local, recorded=values)
        except running.RunError as stopped:
            return Outcome(name, message=str(stopped))
    return Outcome(name, json.loads(files["results.json"])["results"], files)


def solve(paper: PaperSpec, name: str, values: Values, style: bytes) -> Outcome:
    """The exact results alone, with no kernel."""
    try:
        with warnings.catch_warnings(record=True) as doubts:
            _, found = results.solve(paper, values | {"figure_style": "column"})
    except ValueError as refusal:
        return Outcome(name, message=str(refusal))
    except Exception as fault:
        if not paper.source:
            raise
        return Outcome(name, message=f"{type(fault).__name__}: {fault}")  # in a user's own model
    messages = dict.fromkeys(str(doubt.message) for doubt in doubts)
    return Outcome(name, results.strict(found), message="; ".join(messages))
