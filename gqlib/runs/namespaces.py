"""A paper's parameters, from the variables of its running notebook."""

import re
from collections.abc import Iterable
from typing import Any

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.runs import parameters


def _assigned(cells: Iterable[str]) -> set[str]:
    return {name for cell in cells for name in re.findall(r"(?m)^(\w+) *(?::[^=\n]+)?=", cell)}


def _injected(cells: list[str]) -> list[str]:
    """The names that papermill set. It only warns of those that the notebook does not know.

    It also only warns if no cell is tagged, and then sets them before the defaults, which win.
    """
    places = [i for i, cell in enumerate(cells) if cell.startswith("# Parameters\n")]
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


def values_in(paper: PaperSpec, namespace: dict[str, Any]) -> Values:
    """Every parameter's clean value."""
    cells, known = namespace.get("In", []), parameters.parameters(paper)  # IPython's history
    injected = _injected(cells)
    for name in injected:
        parameters.check_name(paper, name)

    given = {name: namespace[name] for name in known if name in namespace}
    if _predates(recent := parameters.recent(paper), cells):
        given = {name: given[name] for name in given if name in injected or name not in recent}
    try:
        return parameters.resolve(paper, given)
    except ValueError:  # perhaps for a default that can lapse, and that the notebook only repeats
        untouched = [n for n in given if known[n].lapses and given[n] == known[n].default]
        if not untouched:
            raise
    return parameters.resolve(paper, {name: given[name] for name in given if name not in untouched})
