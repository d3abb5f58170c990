"""Parameter files in YAML or JSON, as editors save them."""

import json
import os
import re
from pathlib import Path
from typing import Any

import yaml

from gqlib.inputs import numbers, selections
from gqlib.inputs.distributions import families
from gqlib.inputs.lists import check_commas
from gqlib.inputs.names import without_repeats
from gqlib.inputs.text import as_path

LARGEST = 5_000_000  # bytes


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
        return digits if numbers.is_doubtful(digits) else float(digits)  # as 500.000 is

    found = json.loads(text, object_pairs_hook=without_repeats, parse_float=number)
    for name, written in re.findall(r'"([^"]*)"\s*:\s*(\[[^"\[\]]*\])', text):
        if ", " in written:  # a program writes [0,7] for two numbers, but never mixes its spacing
            check_commas(name, written)
    return found


def _yaml_or_json(text: str) -> Any:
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


def parse(text: str) -> dict[str, Any]:
    """The values in a parameter file, by their clean names."""
    try:
        given = _yaml_or_json(text)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    if not isinstance(given, dict):
        raise ValueError("it must hold lines such as 'load: 0.9', or a JSON object")
    return given


def _exists(value: str) -> bool:
    selection = selections.split(value)
    return bool(selection and os.path.exists(as_path(selection.file)))


def beside(path: Path, given: dict[str, Any]) -> dict[str, Any]:
    """Look beside the file at `path` for the data files that are not in the working folder."""

    def placed(value: Any) -> Any:
        if (
            isinstance(value, str)
            and re.search(r"[^\W\d]($|:)", value)
            and value.lower() not in families()
        ):
            there = str(path.parent / as_path(value))
            if not _exists(value) and _exists(there):
                return there
        return value

    return {name: placed(value) for name, value in given.items()}
