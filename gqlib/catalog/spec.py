"""What a file of the catalog, or one beside a user's notebook, says about its paper."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from gqlib.inputs.parameter import Parameter
from gqlib.inputs.sources import Source
from gqlib.numerics import validation

Values = dict[str, Any]


def _span(low: float, high: float) -> str:
    return f"{low:g} to {high:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def number(
    name: str, default: float | None, meaning: str, low: float, high: float, *, replaces: str = ""
) -> Parameter:
    """A number from `low` to `high`. With the default None it may be left unset."""
    check = partial(validation.number, low=low, high=high)
    return Parameter(name, default, meaning, _span(low, high), "number", check, replaces)


def load(name: str, default: float, meaning: str, low: float, high: float) -> Parameter:
    """A number whose refusal, from 1 on, says that the queue is unstable."""
    check = partial(validation.stable_load, low=low, high=high)
    return Parameter(name, default, meaning, _span(low, high), "number", check)


def count(
    name: str, default: int, meaning: str, low: int, high: int, *, or_infinity: bool = False
) -> Parameter:
    """A whole number from `low` to `high`."""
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


def _no_models(values: Values) -> dict[str, Any]:
    return {}


@dataclass(frozen=True)
class PaperSpec:
    """A paper, apart from its notebook's mathematics: its parameters' ranges, and its results.

    `PaperSpec.number`, `.load`, `.count` and `.distribution` make its parameters.

    Parameters
    ----------
    title, subject : str
        "Authors: a short title", and a few words for a list of papers.
    notebook : str
        For a paper in the catalog, the file's name in `notebooks/`.
    parameters : sequence
        The paper's own. Every paper also has a seed, a simulation size, a folder and a style.
    models : callable
        Builds the queues from the parameters' values, under names of its choice.
    results, meanings : mapping
        For each key of `results.json`, its "model.attribute", and a few words.
    added : sequence
        Parameters that joined after a release. At its default such a one is left out of the names
        of a sweep's runs, so that earlier sweeps still resume.
    reruns, wrong_models : optional
        Test data, which joins that in `tests/notebooks/` and `tools/mutation/`.
    """

    title: str
    subject: str = ""
    notebook: str = ""
    parameters: Sequence[Parameter] = ()
    models: Callable[[Values], Mapping[str, Any]] = _no_models
    results: Mapping[str, str] = field(default_factory=dict)
    reruns: Sequence[Values] = ()
    wrong_models: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    added: Sequence[Parameter] = ()
    meanings: Mapping[str, str] = field(default_factory=dict)

    # The rest is set when the paper is found. All but the name are for a user's notebook.
    name: str = ""
    called: str = ""  # in its call of `Paper`
    source: Source | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)  # from its cell of parameters
    caveat: str = ""  # that goes with its results

    number = staticmethod(number)
    load = staticmethod(load)
    count = staticmethod(count)
    distribution = staticmethod(distribution)

    def __post_init__(self) -> None:
        for parameter in (*self.parameters, *self.added):
            if not isinstance(parameter, Parameter):
                raise ValueError(
                    "parameters must each come from PaperSpec.number, .load, .count or "
                    f".distribution, got {validation.shown(parameter)}"
                )
        for key, path in self.results.items():
            if str(path).count(".") != 1:
                raise ValueError(f'the result {key} must be "model.attribute", got {path!r}')

    @property
    def unfollowed_edits(self) -> str:
        """What a reader of its results must know, once its notebook has other rules."""
        return (
            f'the exact results are those of the model of "{self.title}", which does not follow '
            "edits to the notebook's rules; so are the figures and tables that use that model"
        )
