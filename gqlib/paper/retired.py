"""Functions that only programs written for the first release still call."""

from pathlib import Path
from typing import Any

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.inputs import parameter_files, text
from gqlib.runs import grids, sweeps


def read_text(path: Path, largest: int = parameter_files.LARGEST) -> str:
    return text.read_text(path, largest)


def read_grid(paper: PaperSpec, path: Path) -> list[Values]:
    """Every row of a grid as a full set of checked parameters. A blank cell takes the default."""
    return grids.build(paper, path, [], {})[0]


def sweep(paper: PaperSpec, grid: list[Values], folder: Path, **how: Any) -> int:
    """Run the notebook for the rows that are not finished yet, and return how many failed."""
    return sweeps.Sweep(paper, grid, folder).run(**how)
