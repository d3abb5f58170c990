"""The import paths of the first release. New notebooks import `gqlib.notebook`.

Each is made when it is first imported, from the names in the modules that do its work now.
"""

import functools
import importlib
import inspect
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "models.gated_infinite_server_chain": [
        "models.gated_infinite_server.chain",
        "models.gated_infinite_server.panels",
    ],
    "models.moving_average_chain": ["models.moving_average.chain"],
    "models.moving_average_input": ["models.moving_average.input"],
    "numerics.laws": ["laws.atomic", "laws.continuous", "laws"],
    "paper.checking": ["claims.checking"],
    "paper.claims": ["claims.claim", "claims.judging", "claims.typesetting"],
    "paper.diagrams": ["exhibits.diagrams"],
    "paper.figure_styles": ["exhibits.styles"],
    "paper.figures": ["exhibits.styles", "exhibits.exporting", "exhibits.figures"],
    "paper.files": ["runs.files"],
    "paper.formula": [],
    "paper.formula.arithmetic": ["formulas.arithmetic"],
    "paper.formula.evaluate": ["formulas.evaluate"],
    "paper.formula.functions": ["formulas.functions"],
    "paper.formula.latex": ["formulas.latex"],
    "paper.formula.notation": ["formulas.notation"],
    "paper.formula.symbolic": ["formulas.symbolic"],
    "paper.formula.syntax": ["formulas.syntax"],
    "paper.input_files": ["inputs.names", "runs.parameters", "paper.retired"],
    "paper.ledger": ["claims.ledger"],
    "paper.notebook": ["notebook"],
    "paper.parameter_text": ["inputs.names", "inputs.lists", "inputs.distributions"],
    "paper.parameters": ["catalog", "runs.parameters"],
    "paper.results": ["runs.results"],
    "paper.running": ["runs.running"],
    "paper.statements": ["claims.statements"],
    "paper.sweeps": ["runs.sweeps", "paper.retired"],
    "paper.tables": ["exhibits.tables"],
}


def _by_name(value: Any) -> Any:
    """A function that takes a paper's spec, made to take its name as it did."""
    if not inspect.isfunction(value) or [*inspect.signature(value).parameters][:1] != ["paper"]:
        return value

    @functools.wraps(value)
    def adapted(paper: str, *arguments: Any, **options: Any) -> Any:
        spec = importlib.import_module("gqlib.catalog").find(paper)
        return value(spec, *arguments, **options)

    return adapted


class _Aliases:
    """Finds and loads the modules of the table, for Python's import system."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        if package != "gqlib" or path not in _MOVED:
            return None
        return ModuleSpec(name, self, is_package=not _MOVED[path])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own kind of module will do."""

    def exec_module(self, alias: ModuleType) -> None:
        for source in _MOVED[alias.__name__.removeprefix("gqlib.")]:
            for name, value in vars(importlib.import_module(f"gqlib.{source}")).items():
                if not name.startswith("_") or name == "__all__":
                    setattr(alias, name, _by_name(value))


sys.meta_path.append(_Aliases())  # type: ignore[arg-type]
