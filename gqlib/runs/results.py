"""`results.json`, and the table that sets exact results beside a simulation."""

import json
import math
import platform
from collections.abc import Iterator, Mapping
from importlib import metadata
from typing import Any

from gqlib.catalog.spec import PaperSpec
from gqlib.models.base import Model
from gqlib.numerics.estimates import Estimate, quiet_estimate
from gqlib.runs import measured, parameters

FORMAT = 1
PERCENTILES = {".p50": 0.5, ".p90": 0.9, ".p99": 0.99}
_ENDINGS = {
    ".mean": "mean",
    ".var": "variance",
    ".p50": "median",
    ".p90": "90th percentile",
    ".p99": "99th percentile",
}
_LIBRARIES = ("gated-queues", "numpy", "scipy", "sympy", "mpmath", "numba", "matplotlib")


def numbers(model: Model, attribute: str) -> dict[str, float]:
    """One result, by the ending of its key: a number itself, a distribution by its moments."""
    if attribute not in model._defined():
        return {}
    result = getattr(model, attribute)
    if isinstance(result, float):
        return {"": result}
    return {".mean": result.mean(), ".var": result.var()}


def _headlines(paper: PaperSpec, models: Mapping[str, Model]) -> Iterator[tuple[str, str, str]]:
    """The key, the model's name and the attribute of each result whose model exists."""
    for key, path in paper.results.items():
        model, attribute = path.split(".")
        if model in models:
            yield key, model, attribute


def exact(paper: PaperSpec, models: Mapping[str, Model]) -> dict[str, float]:
    """The paper's headline numbers, by their keys."""
    found: dict[str, float] = {}
    for key, model, attribute in _headlines(paper, models):
        values = numbers(models[model], attribute)
        if ".mean" in values:
            levels = getattr(models[model], attribute).ppf(list(PERCENTILES.values()))
            values |= zip(PERCENTILES, levels.tolist(), strict=True)
        found |= {key + ending: value for ending, value in values.items()}
    return found


def keys(paper: PaperSpec) -> list[str]:
    """The keys of the paper's results, at its default parameters."""
    return list(exact(paper, parameters.models(paper, parameters.clean(paper, {}))))


def in_words(paper: PaperSpec, key: str) -> str:
    """What a key stands for."""
    result, dot, ending = key.rpartition(".")
    if dot + ending in _ENDINGS:
        return f"{in_words(paper, result)}: {_ENDINGS[dot + ending]}"
    return paper.meanings.get(key, key.replace("_", " "))


def _agreement(value: float, simulated: Estimate) -> str:
    if not (simulated.reliable and math.isfinite(value)):
        return "inconclusive"
    return "inside" if simulated.low <= value <= simulated.high else "outside"


def comparison(
    paper: PaperSpec, models: Mapping[str, Model], runs: Mapping[str, Any]
) -> list[list[str]]:
    """Rows of: result, exact value, simulated value, and where the exact value falls."""
    rows = []
    for key, model, attribute in _headlines(paper, models):
        for ending, value in numbers(models[model], attribute).items():
            row = [key + ending, f"{value:.7g}", "", ""]
            if ending != ".var":
                simulated = quiet_estimate(getattr(runs[model], attribute))
                if simulated.reliable:
                    row[2] = f"{simulated.mean:.5g} ± {simulated.high - simulated.mean:.2g}"
                row[3] = _agreement(value, simulated)
            rows.append(row)
    return rows


def strict(value: Any) -> Any:
    """Strict JSON has no infinity, so it is written as the text "inf". A file is its name."""
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [strict(item) for item in value]
    if isinstance(value, measured.DataFile):
        return str(value)
    return "inf" if value == math.inf else value


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {n: metadata.version(n) for n in _LIBRARIES}


def to_json(paper: PaperSpec, values: Mapping[str, Any], results: Mapping[str, float]) -> str:
    document = {
        "format": FORMAT,
        "paper": paper.name,
        "parameters": {name: value for name, value in values.items() if name != "output_dir"},
        "versions": versions(),
        "results": results,
    }
    if files := measured.data_files_in(values):
        document["data_files"] = {
            name: {"sha256": file.sha256, "observations": len(file.values(name))}
            for name, file in files.items()
        }
    return json.dumps(strict(document), indent=2, allow_nan=False) + "\n"
