"""Running a notebook with its rules broken, to see which claims notice."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any
from unittest import mock

from gqlib.claims import stating
from gqlib.claims.claim import Claim
from gqlib.formulas.notation import Notation
from gqlib.notebook import Paper
from tools.mutation.trials import at_most, code_cells, fate, kernel
from tools.mutation.wrong_rules import wrong_models

_SECONDS_A_CELL = 120
_SECONDS_A_FORMULA = 20


def broken(cells: Sequence[str], edits: Mapping[str, str]) -> list[str]:
    """The code with each edit made wherever its text stands."""
    for old, new in edits.items():
        if not any(old in cell for cell in cells):
            raise ValueError(f"the notebook has no {old!r} to break")
        cells = [cell.replace(old, new) for cell in cells]
    return list(cells)


def catches(cells: Sequence[str]) -> dict[str, bool]:
    """For each `rules` claim that still has a value, whether it fails. A crash is no catch."""
    caught = {}

    def record(claim: Claim, printed: Any, names: Notation) -> None:
        if claim.basis != "rules":
            return
        for statement in claim.statements:
            if statement.meets_rules(names):
                result = fate(statement, names, _SECONDS_A_FORMULA)
                if result != "void":
                    caught[claim.id] = result == "killed"
                if result == "killed":
                    return

    with (
        kernel() as execute,
        mock.patch.object(stating, "judge", record),
        mock.patch.object(Paper, "figure"),  # nothing is drawn
        mock.patch.object(Paper, "explore"),
        warnings.catch_warnings(action="ignore"),
    ):
        for cell in cells:
            with suppress(Exception), at_most(_SECONDS_A_CELL):
                execute(cell)
    return caught


def try_wrong_model(paper: str, name: str) -> dict[str, bool]:
    return catches(broken(code_cells(paper), wrong_models(paper)[name]))
