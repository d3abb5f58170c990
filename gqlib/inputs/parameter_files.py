"""Reading parameter files, as editors save them."""

import json
import re
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import yaml

from gqlib.numerics import text_files
from gqlib.runs import measured, parameters
from gqlib.runs.parameter_text import check_commas
from gqlib.runs.separators import GROUPED

LARGEST_FILE = 5_000_000
LARGEST_GRID = 20_000_000
MOST_ROWS = 100_000


def read_text(path: Path, largest: int = LARGEST_FILE) -> str:
    return text_files.decode(text_files.read_bytes(path, largest))


def clean_name(name: Any) -> str:
    """A parameter's name from a heading such as " Arrival Rate "."""
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def without_repeats(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    """The values by their clean names, none of which may come twice."""
    names = [clean_name(name) for name, _ in pairs]
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{name} is given twice")
    return dict(zip(names, (value for _, value in pairs), strict=True))


class _TextLoader(yaml.BaseLoader):
    """Keeps every value as text, since YAML reads 010 as 8 and 1e-3 as a word."""

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        for key, value in node.value:
            if isinstance(value, yaml.SequenceNode) and value.flow_style:
                start, end = value.start_mark, value.end_mark
                written = re.sub(r"\s#.*", "", start.buffer[start.pointer : end.pointer])
                check_commas(f"line {start.line + 1}: {key.value}", written)
        return without_repeats(self.construct_pairs(node, deep=True))

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):  # a few nested aliases can fill all memory
            raise ValueError("aliases such as *name are not supported; write the value out")
        return super().compose_node(parent, index)


def _json(text: str) -> Any:
    def number(digits: str) -> float | str:
        return digits if GROUPED.fullmatch(digits) else float(digits)  # 500.000 is still in doubt

    found = json.loads(text, object_pairs_hook=without_repeats, parse_float=number)
    for name, written in re.findall(r'"([^"]*)"\s*:\s*(\[[^"\[\]]*\])', text):
        if ", " in written:  # a program writes [0,7] for two numbers, but never mixes its spacing
            check_commas(name, written)
    return found


def _parse(text: str) -> Any:
    try:
        return _json(text)
    except json.JSONDecodeError as problem:
        is_comment = text.startswith(("//", "/*"), problem.pos)
        reason = "JSON has no comments; remove this one" if is_comment else problem.msg
        as_json = ValueError(f"not valid YAML or JSON at line {problem.lineno}: {reason}")
        if is_comment:
            raise as_json from None
    try:
        documents = [d for d in yaml.load_all(text.expandtabs(4), _TextLoader) if d]
    except yaml.YAMLError as problem:
        if re.match(r'\s*{\s*"', text):
            raise as_json from None
        mark = getattr(problem, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        reason = getattr(problem, "problem", "it holds characters that are not text")
        raise ValueError(f"not valid YAML or JSON{place}: {reason}") from None
    if len(documents) > 1:
        raise ValueError("it holds several documents; for several runs use gqlib sweep")
    return documents[0] if documents else None


def beside(path: Path, given: dict[str, Any]) -> dict[str, Any]:
    """Look beside the file at `path` for the data files that are not in the working folder."""

    def placed(value: Any) -> Any:
        if isinstance(value, str) and value[-1:].isalpha() and measured.names_a_file(value):
            here = text_files.as_path(value)
            if not here.exists() and (path.parent / here).is_file():
                return str(path.parent / here)
        return value

    return {name: placed(value) for name, value in given.items()}


def _warn_of_changed_data(path: Path, given: dict[str, Any], recorded: dict[str, Any]) -> None:
    for name, record in recorded.items():
        file = measured.read(name, given.get(name))
        if isinstance(file, measured.DataFile) and file.sha256 != record["sha256"]:
            warnings.warn(f"{file} has changed since {path} was written", stacklevel=3)


def read_parameters(paper: str, path: Path) -> dict[str, Any]:
    """The values in a YAML or JSON file. An earlier run's `results.json` will do too."""
    text = read_text(path)
    try:
        given = _parse(text)
        if not isinstance(given, dict):
            raise ValueError("it must hold lines such as 'load: 0.9', or a JSON object")
        if {"format", "paper", "parameters"} <= given.keys():
            if given["paper"] != paper:
                raise ValueError(f"it holds results of {given['paper']}, not of {paper}")
            checksums, given = dict(given.get("data_files", {})), dict(given["parameters"])
            _warn_of_changed_data(path, beside(path, given), checksums)
        for name, value in given.items():
            parameters.check_name(paper, name)
            text_files.check_decoded(name, value)
    except RecursionError:
        raise ValueError(f"{path}: it is nested too deeply") from None
    except (ValueError, TypeError, KeyError) as problem:
        raise ValueError(f"{path}: {problem}") from None
    return beside(path, given)


def read_grid(paper: str, path: Path) -> list[dict[str, Any]]:
    """Every row of a grid as a full set of checked parameters. A blank cell takes the default."""
    from gqlib.runs import grids

    return grids.build(paper, path, [], {})[0]
