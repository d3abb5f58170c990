"""What a file of the catalog says about its paper."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from gqlib.inputs.parameter import Parameter
from gqlib.models.base import Model
from gqlib.numerics import validation

Values = dict[str, Any]


@dataclass(frozen=True)
class PaperSpec:
    """A paper, apart from its notebook's mathematics.

    Parameters
    ----------
    title, subject : str
        "Authors: a short title", and a few words for a list of papers.
    notebook : str
        The file's name in `notebooks/`.
    parameters : sequence of Parameter
        The paper's own. Every paper also has a seed, a simulation size, a folder and a style.
    models : callable
        Builds the queues from the parameters' values, under names of its choice.
    results, meanings : mapping
        For each key of `results.json`, its "model.attribute", and a few words.
    added : sequence of Parameter
        Those that joined after a release. At its default such a parameter is left out of the names
        of a sweep's runs, so that earlier sweeps still resume.
    reruns, wrong_models : optional
        Test data, which joins that in `tests/notebooks/` and `tools/mutation/`.
    name : str
        Set by the catalog, from the name of the entry's file.
    """

    title: str
    subject: str
    notebook: str
    parameters: Sequence[Parameter]
    models: Callable[[Values], dict[str, Model]]
    results: Mapping[str, str]
    reruns: Sequence[Values] = ()
    wrong_models: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    added: Sequence[Parameter] = ()
    meanings: Mapping[str, str] = field(default_factory=dict)
    name: str = ""


def _span(low: float, high: float) -> str:
    return f"{low:g} to {high:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def number(
    name: str, default: float | None, meaning: str, low: float, high: float, *, replaces: str = ""
) -> Parameter:
    check = partial(validation.number, low=low, high=high)
    return Parameter(name, default, meaning, _span(low, high), "number", check, replaces)


def load(name: str, default: float, meaning: str, low: float, high: float) -> Parameter:
    """A number whose refusal, from 1 on, says that the queue is unstable."""
    check = partial(validation.stable_load, low=low, high=high)
    return Parameter(name, default, meaning, _span(low, high), "number", check)


def count(
    name: str, default: int, meaning: str, low: int, high: int, *, or_infinity: bool = False
) -> Parameter:
    span = f"whole number, {low} to {high}"
    if or_infinity:
        span += ", or inf"
    check = validation.count_or_infinity if or_infinity else validation.count
    in_range = partial(check, low=low, high=high)
    return Parameter(name, default, meaning, span, "count", in_range, whole=range(low, high + 1))


def _as_given(name: str, value: Any) -> Any:
    return value


def distribution(name: str, default: str, meaning: str) -> Parameter:
    """`models` gets a distribution, whatever form was given, and checks it."""
    span = "scipy.stats distribution on [0, inf), mixture, constant, observations or their file"
    return Parameter(name, default, meaning, span, "distribution", _as_given)
