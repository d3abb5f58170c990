"""Which paper a running notebook is, and its parameters, from its variables."""

import os
import pickle
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gqlib import catalog
from gqlib.catalog.spec import PaperSpec, Values
from gqlib.inputs import notebooks
from gqlib.inputs.notebooks import Default
from gqlib.inputs.text import as_path
from gqlib.runs import papers, parameters, running

_INJECTED = "# Parameters\n"  # how papermill opens its cell


def _assigned(cells: Iterable[str]) -> set[str]:
    return {name for cell in cells for name in re.findall(r"(?m)^(\w+) *(?::[^=\n]+)?=", cell)}


def _injected(cells: list[str]) -> list[str]:
    """The names that papermill set. It only warns of those that the notebook does not know.

    It also only warns if no cell is tagged, and then sets them before the defaults, which win.
    """
    places = [i for i, cell in enumerate(cells) if cell.startswith(_INJECTED)]
    if not places:
        return []
    before, (injected, *after) = cells[: places[-1]], cells[places[-1] :]
    names = _assigned([injected])
    if lost := names & _assigned(after) - _assigned(before):
        raise ValueError(
            f"the notebook's defaults replaced the given {', '.join(sorted(lost))}: "
            'tag the cell that holds the defaults "parameters"'
        )
    return sorted(names)


def _predates(recent: Iterable[str], cells: list[str]) -> bool:
    """Whether the notebook is older than these parameters, and so may have variables of their names."""
    return bool(cells) and not any({*recent, "figure_style"} <= _assigned([c]) for c in cells)


def _cell_of_parameters(namespace: dict[str, Any]) -> dict[str, Default]:
    """A kernel sees no tags. So take the first cell that set only plain values, as last edited."""
    cells = namespace.get("In")
    if cells is None:  # a script
        is_plain = (bool, int, float, str, list, type(None))
        names = [n for n, value in namespace.items() if n[0] != "_" and isinstance(value, is_plain)]
        return {name: Default(namespace[name], "") for name in names}

    found: dict[str, Default] = {}
    for cell in cells:
        if found and cell.startswith(_INJECTED):  # a user's own cell may have that heading too
            continue
        with suppress(ValueError):
            listed = notebooks.defaults(cell)
            if not found or listed.keys() & found.keys():
                found |= listed
    return found


def paper_of(name: str, namespace: dict[str, Any], told: PaperSpec | None) -> PaperSpec:
    """The paper that gqlib is running, or ours of this name, or the user's own."""
    if not (isinstance(name, str) and name.strip()):
        raise ValueError(
            f'a paper needs a name first, as in Paper("erlang", globals()), got {name!r}'
        )
    if not told and (file := os.environ.get(running.OWN_PAPER)):
        told = pickle.loads(Path(file).read_bytes())
    if told:
        return told
    if name in catalog.PAPERS:
        return catalog.PAPERS[name]

    path = as_path(f"{name}.py").absolute()
    spec = papers.spec_in(path, path.read_bytes()) if papers.holds_a_spec(path) else PaperSpec(name)
    return papers.with_cell(replace(spec, name=name), _cell_of_parameters(namespace))


def values_in(paper: PaperSpec, namespace: dict[str, Any]) -> Values:
    """Every parameter's clean value."""
    cells, known = namespace.get("In", []), parameters.parameters(paper)  # IPython's history
    injected = _injected(cells)
    for name in injected:
        parameters.check_name(paper, name)

    given = {name: namespace[name] for name in known if name in namespace}
    if not paper.source and _predates(recent := parameters.recent(paper), cells):
        given = {name: given[name] for name in given if name in injected or name not in recent}
    try:
        return parameters.resolve(paper, given)
    except ValueError:  # perhaps for a default that can lapse, and that the notebook only repeats
        untouched = [n for n in given if known[n].lapses and given[n] == known[n].default]
        if not untouched:
            raise
    return parameters.resolve(paper, {name: given[name] for name in given if name not in untouched})
