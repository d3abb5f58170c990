"""From values as they were typed to a paper's checked parameters, and its models."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

from gqlib.catalog.spec import PaperSpec, Parameter, Values, count
from gqlib.exhibits import styles
from gqlib.exhibits.styles import STYLES
from gqlib.inputs import names, parameter_files
from gqlib.inputs.durations import spelt_in_seconds
from gqlib.inputs.lists import items
from gqlib.inputs.parameter import typed_number
from gqlib.inputs.text import as_path, check_decoded, read_text
from gqlib.numerics import validation
from gqlib.numerics.durations import in_seconds
from gqlib.numerics.validation import shown
from gqlib.runs import measured

_UNSET = ("", "none", "null", "unset", "~")


def _folder(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Path) or not str(value).strip():
        raise ValueError(f"{name} must be the path of a folder, got {shown(value)}")
    return str(value)


def _figure_style(name: str, value: Any) -> str:
    text = str(value).strip()
    if styles.is_file(text) and (path := as_path(text)).is_file():
        return str(path)
    if text.lower() in STYLES:
        return text.lower()
    known = {style.lower(): style for style in styles.names()}
    if text.lower() not in known:
        raise ValueError(
            f"{name} must be {', '.join(STYLES)}, a style of matplotlib's or an existing .mplstyle "
            f"file, got {shown(value)}{names.suggestion(text, known)}"
        )
    return known[text.lower()]


def _time(name: str, value: Any) -> float:
    return validation.number(name, value, 0, 1e300)


WITHIN = Parameter(
    "within",
    None,
    "a time; each wait gains .within, the share that are no longer",
    "0 or more",
    "time",
    _time,
    recent=True,
)


def parameters(paper: PaperSpec) -> dict[str, Parameter]:
    """A paper's own parameters, then those that every paper has, then any that it has gained."""
    shared = [
        count("seed", 1, "seed of your simulations", 0, 2**63 - 1),
        count("simulation_size", 1_000_000, "customers simulated", 100, 10**8),
        Parameter(
            "output_dir", f"build/{paper.name}", "where the files go", "a folder", "text", _folder
        ),
        Parameter(
            "figure_style",
            "column",
            "size and look of the figures",
            f"{', '.join(STYLES)}, a style of matplotlib's or an .mplstyle file",
            "text",
            _figure_style,
        ),
    ]
    listed = [*paper.parameters, *shared, *paper.added]
    known = {parameter.name: parameter for parameter in listed}
    if any(path.endswith(".waiting_time") for path in paper.results.values()):
        known.setdefault(WITHIN.name, WITHIN)
    for name, default in paper.defaults.items():
        known[name] = replace(known[name], default=default, was_unset=known[name].is_optional)
    return known


def recent(paper: PaperSpec) -> list[str]:
    return [name for name, parameter in parameters(paper).items() if parameter.recent]


def check_name(paper: PaperSpec, name: str) -> None:
    names.check_known(name, parameters(paper), paper.name)


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _UNSET)


def _read(parameter: Parameter, value: Any) -> Any:
    """The value that typed text means. Its range is not checked yet."""
    match parameter.kind:
        case "number" | "count" | "time":
            if parameter.kind == "time":
                value = in_seconds(parameter.name, spelt_in_seconds(parameter.name, value))
            value = typed_number(parameter, value)
            is_readable = isinstance(value, Real)
        case "numbers" | "counts":
            value = [typed_number(parameter, item) for item in items(parameter.name, value)]
            is_readable = all(isinstance(item, Real) for item in value)
        case "distribution":
            return measured.read(parameter.name, value)
        case "plain":  # its check reads it
            return value
        case "text":
            return parameter.default if _is_unset(value) else value
    if not is_readable:
        parameter.check(parameter.name, value)  # its refusal names the range
    return value


def read(paper: PaperSpec, given: Mapping[str, Any]) -> Values:
    """Every parameter's value, as far as reading goes. None stands for one that is not set."""
    known = parameters(paper)
    for name in given:
        check_name(paper, name)
    values = {name: given.get(name, parameter.default) for name, parameter in known.items()}
    optional = [name for name, parameter in known.items() if parameter.is_optional]
    optional += [known[name].replaces for name in optional if not _is_unset(values[name])]
    optional += [name for name, parameter in known.items() if parameter.lapses]
    return {
        name: None if name in optional and _is_unset(value) else _read(known[name], value)
        for name, value in values.items()
    }


def checked(parameter: Parameter, value: Any) -> Any:
    """A value that was read, once it is known to be in range."""
    if value is None and parameter.kind != "text":
        return None
    return parameter.check(parameter.name, value)


def without_replaced(paper: PaperSpec, values: Values) -> Values:
    """Unset what another parameter replaces, so that no record shows a value that was not used."""
    replaced = [p.replaces for p in parameters(paper).values() if values[p.name] is not None]
    return {name: None if name in replaced else value for name, value in values.items()}


def _with_laws(paper: PaperSpec, values: Values) -> Values:
    laws = {
        name: measured.for_models(name, values[name])
        for name, parameter in parameters(paper).items()
        if parameter.kind == "distribution"
    }
    return values | laws


def clean(paper: PaperSpec, given: Mapping[str, Any]) -> Values:
    """Every parameter's value, each within its own range."""
    known = parameters(paper)
    values = {name: checked(known[name], value) for name, value in read(paper, given).items()}
    values = without_replaced(paper, values)
    for name, parameter in known.items():
        if parameter.lapses and name not in given and parameter.lapses(_with_laws(paper, values)):
            values[name] = None
    return values


def models(paper: PaperSpec, values: Values) -> Mapping[str, Any]:
    """The queues that clean values describe."""
    return paper.models(_with_laws(paper, values))


def from_python(paper: PaperSpec, given: Mapping[str, Any]) -> Values:
    """A call's keywords. Nothing is recorded of a call, so a distribution need not be text."""
    for name in given:
        check_name(paper, name)
    known = parameters(paper)
    for name, value in given.items():
        if not _is_unset(value) and not _is_unset(given.get(known[name].replaces)):
            warnings.warn(f"{known[name].replaces} is not used: {name} replaces it", stacklevel=3)
    return {
        name: measured.unrecorded(value) if known[name].kind == "distribution" else value
        for name, value in given.items()
    }


def resolve(paper: PaperSpec, given: Mapping[str, Any]) -> Values:
    """Every parameter's clean value. Raises a `ValueError` that names any that is wrong."""
    values = clean(paper, given)
    models(paper, values)  # the models know which values go together
    return values


def _warn_of_changed_data(path: Path, given: Values, recorded: Mapping[str, Any]) -> None:
    for name, record in recorded.items():
        file = measured.read(name, given.get(name))
        if isinstance(file, measured.DataFile) and file.sha256 != record["sha256"]:
            warnings.warn(f"{file} has changed since {path} was written", stacklevel=3)


def read_parameters(paper: PaperSpec, path: Path) -> Values:
    """The values in a YAML or JSON file. An earlier run's `results.json` will do too."""
    text = read_text(path, parameter_files.LARGEST)
    try:
        given = parameter_files.parse(text)
        if {"format", "paper", "parameters"} <= given.keys():
            if given["paper"] not in (paper.name, paper.called):
                raise ValueError(f"it holds results of {given['paper']}, not of {paper.name}")
            checksums, given = dict(given.get("data_files", {})), dict(given["parameters"])
            _warn_of_changed_data(path, parameter_files.beside(path, given), checksums)
        for name, value in given.items():
            check_name(paper, name)
            check_decoded(name, value)
    except (ValueError, TypeError, KeyError) as problem:
        raise ValueError(f"{path}: {problem}") from None
    return parameter_files.beside(path, given)
