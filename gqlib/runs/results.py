"""`results.json`, and the table that sets exact results beside a simulation."""

import json
import math
import platform
import warnings
from collections.abc import Iterator, Mapping
from importlib import metadata
from typing import Any

import numpy as np

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.inputs.names import suggestion
from gqlib.models import base
from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.estimates import Estimate, quiet_estimate
from gqlib.numerics.validation import shown
from gqlib.runs import measured, parameters

FORMAT = 1
PERCENTILES = {f".{name}": level for name, level in base.PERCENTILES.items()}
WITHIN = ".within"
_ENDINGS = {
    ".mean": "mean",
    ".var": "variance",
    ".p50": "median",
    ".p90": "90th percentile",
    ".p99": "99th percentile",
    WITHIN: "share within the time",
}
_FAR = 5  # half-widths of an interval, which chance exceeds once in millions of runs
_LIBRARIES = ("gated-queues", "numpy", "scipy", "sympy", "mpmath", "numba", "matplotlib")


def _number(result: Any, ending: str, within: float | None) -> float:
    if ending in PERCENTILES:
        value = result.ppf(PERCENTILES[ending])
    elif ending == WITHIN:
        value = result.cdf(within)
    else:
        value = getattr(result, ending.removeprefix("."))() if ending else result
    if math.isnan(value):
        raise AccuracyError("the model gives NaN for a result; give None where there is none")
    return float(value)


def _endings(attribute: str, result: Any, within: float | None) -> list[str]:
    """What follows a result's key: nothing for a number, and several things for a distribution."""
    if not hasattr(result, "ppf"):
        if not hasattr(result, "__float__") or np.ndim(result):
            raise ValueError(
                f"the result {attribute} must be a number, or a distribution with mean, var, ppf and "
                f"cdf, got {shown(result)}; a method needs @property"
            )
        return [""]
    is_timed = attribute == "waiting_time" and within is not None
    return [ending for ending in _ENDINGS if ending != WITHIN or is_timed]


def numbers(model: Any, attribute: str, within: float | None = None) -> dict[str, float]:
    """One result, by the endings of its keys."""
    result = getattr(model, attribute)
    endings, found = _endings(attribute, result, within), {}
    if ".mean" in endings:  # one search finds them all
        found = dict(zip(PERCENTILES, result.ppf([*PERCENTILES.values()]).tolist(), strict=True))
    return {end: found[end] if end in found else _number(result, end, within) for end in endings}


def _exists(model: Any, attribute: str) -> bool:
    if isinstance(model, base.Model) and attribute in model._results:
        return attribute in model._defined()
    if attribute not in dir(model):
        raise ValueError(f"results names {attribute}, but a {type(model).__name__} has none")
    return getattr(model, attribute) is not None


def _headlines(paper: PaperSpec, models: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The key, the model's name and the attribute of each result that exists."""
    for key, path in paper.results.items():
        model, attribute = path.split(".")
        if model in models and _exists(models[model], attribute):
            yield key, model, attribute


def exact(
    paper: PaperSpec, models: Mapping[str, Any], within: float | None = None
) -> dict[str, float]:
    """The paper's headline numbers, by their keys."""
    return {
        key + ending: value
        for key, model, attribute in _headlines(paper, models)
        for ending, value in numbers(models[model], attribute, within).items()
    }


def one(
    paper: PaperSpec, models: Mapping[str, Any], wanted: str, within: float | None
) -> float | None:
    """One of those numbers, if it exists, without the work for the others."""
    for key, model, attribute in _headlines(paper, models):
        if wanted.startswith(key) and (ending := wanted.removeprefix(key)) in ("", *_ENDINGS):
            return _number(getattr(models[model], attribute), ending, within)
    return None


def check_solvable(paper: PaperSpec) -> None:
    """Before exact results are given without a run of the notebook."""
    if not paper.results:
        raise ValueError(
            f"{paper.name} has no exact results of its own to solve; run it, or put {paper.name}.py "
            "beside it, with a PaperSpec that has models and results (a script of that name from "
            "jupytext is no spec)"
        )
    warn_of_caveat(paper)


def warn_of_caveat(paper: PaperSpec) -> None:
    if paper.caveat:
        warnings.warn(paper.caveat, stacklevel=4)


def solve(paper: PaperSpec, given: Mapping[str, Any]) -> tuple[Values, dict[str, float]]:
    """Every parameter's clean value, and the results there."""
    values = parameters.clean(paper, given)
    return values, exact(paper, parameters.models(paper, values), values.get("within"))


def possible_keys(paper: PaperSpec) -> list[str]:
    """Every key that a result might have, in order."""
    return [key + ending for key in paper.results for ending in ("", *_ENDINGS)]


def check_key(name: str, paper: PaperSpec, key: str, within: float | None) -> None:
    """Refuse a key that the paper does not have at its default parameters."""
    known = list(solve(paper, {"within": 0} if "within" in parameters.parameters(paper) else {})[1])
    if key not in known:
        raise ValueError(
            f"{name} must be one of {', '.join(known)}, got {key!r}{suggestion(key, known)}"
        )
    if key.endswith(WITHIN) and within is None:
        raise ValueError(f"{key} needs the parameter within, a time of 0 or more")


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
    paper: PaperSpec, models: Mapping[str, Any], runs: Mapping[str, Any], within: float | None
) -> list[list[Any]]:
    """Rows of: result, exact value, simulated value, and where the exact value falls."""
    rows: list[list[Any]] = []
    for key, model, attribute in _headlines(paper, models):
        if model not in runs:
            raise ValueError(f"compare needs a simulation of each model, such as {model}=run")
        result, observed = getattr(models[model], attribute), getattr(runs[model], attribute, None)
        for ending in _endings(attribute, result, within):
            if ending in PERCENTILES:
                continue
            value = _number(result, ending, within)
            if ending == ".var" or observed is None:
                rows.append([key + ending, value, None, ""])
                continue
            simulated = quiet_estimate(
                np.less_equal(observed, within or 0) if ending == WITHIN else observed
            )
            half_width = simulated.high - simulated.mean
            if simulated.reliable and abs(value - simulated.mean) > _FAR * half_width:
                warnings.warn(
                    f"{key + ending} is {value:.6g} by the model, but {simulated.mean:.6g} in the "
                    "simulation, which is too far off for chance",
                    stacklevel=3,
                )
            reliable = simulated if simulated.reliable else None
            rows.append([key + ending, value, reliable, _agreement(value, simulated)])
    return rows


def strict(value: Any) -> Any:
    """Strict JSON has no infinity, so it is written as the text "inf". A file is its name."""
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [strict(item) for item in value]
    if isinstance(value, measured.DataFile):
        return str(value)
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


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
    if paper.caveat and paper.results:
        document["caveat"] = paper.caveat
    if files := measured.data_files_in(values):
        document["data_files"] = {
            name: {"sha256": file.sha256, "observations": len(file.values(name))}
            for name, file in files.items()
        }
    return json.dumps(strict(document), indent=2, allow_nan=False) + "\n"
