"""What the committed notebooks hold."""

import json
import re
from typing import Any

import nbformat

from gqlib.catalog import PAPERS
from gqlib.exhibits import tex
from gqlib.runs.running import notebook_path

_FOR_LATEX = "% Symbols, for export to PDF"


def read(paper: str) -> Any:
    """The notebook, without the cell that `write` puts first."""
    notebook = nbformat.read(notebook_path(PAPERS[paper]), 4)
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith(_FOR_LATEX)]
    return notebook


def with_symbols(notebook: Any) -> Any:
    """A copy that starts by teaching nbconvert's LaTeX the symbols that its fonts lack."""
    text = json.dumps(notebook.cells, ensure_ascii=False)
    lines = [
        rf"\catcode`{symbol}=\active \protected\def{symbol}{{\ensuremath{{{maths}}}}}"
        for symbol, maths in tex.SYMBOLS.items()
        if symbol in text
    ]
    hidden = {"raw_mimetype": "text/latex", "jupyter": {"source_hidden": True}}
    cell = nbformat.v4.new_raw_cell("\n".join([_FOR_LATEX, *lines]), metadata=hidden, id="symbols")
    return nbformat.from_dict({**notebook, "cells": [cell, *notebook.cells]})


def write(paper: str, notebook: Any) -> None:
    nbformat.write(with_symbols(notebook), notebook_path(PAPERS[paper]))


def outputs(notebook: Any) -> list[Any]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def verdicts(notebook: Any) -> dict[str, str]:
    """Each claim's verdict, by its id."""
    shown = (output.get("data", {}) for output in outputs(notebook))  # printed text has no data
    text = "".join(data.get("text/markdown", "") for data in shown)
    return dict(re.findall(r'<div id="([^"]+)" class="claim (\w+)">', text))


def is_machinery(cell: Any) -> bool:
    """Whether a code cell shows nothing, and is not there to be read or edited."""
    tags = cell.metadata.get("tags", [])
    return not cell.outputs and "parameters" not in tags and "worked" not in tags


def figures(notebook: Any) -> list[Any]:
    """The outputs that stand for figures; `metadata.gqlib` has each one's id, caption and alt."""
    return [output for output in outputs(notebook) if "gqlib" in output.get("metadata", {})]
