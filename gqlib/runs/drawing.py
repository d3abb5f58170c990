"""Taking figures, tables and claims from a notebook, by running it with its checks off."""

import json
import re
import warnings
from collections.abc import Collection, Sequence
from contextlib import nullcontext
from pathlib import PurePath
from typing import Any

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.exhibits import styles
from gqlib.exhibits.requests import REQUEST, Item, Request
from gqlib.inputs import notebooks
from gqlib.inputs.names import suggestion
from gqlib.inputs.numbers import to_number
from gqlib.numerics import validation
from gqlib.runs import results, running

Cell = dict[str, Any]
_STORED_AS = {"Figure": "gqlib", "Table": "gqlib_table"}


def _notebook(paper: PaperSpec) -> notebooks.Notebook:
    """A user's has no outputs, since they may be stale."""
    if paper.source:
        return paper.source.notebook
    return json.loads(running.notebook_path(paper).read_text(encoding="utf-8"))


def _run_cell(paper: PaperSpec, code: str, namespace: dict[str, Any]) -> None:
    try:
        exec(compile(code, "<cell>", "exec"), namespace)
    except Exception as problem:
        if not paper.source or isinstance(problem, ValueError):
            raise
        what = running.where_and_what(problem, "<cell>")
        raise running.RunError(f"{running.stopped_in(paper, code)}, {what}") from problem


def _serve(paper: PaperSpec, values: Values, request: Request) -> Request:
    """Run the cells from the top, in this process and with no kernel, as far as the request needs."""
    from IPython.display import display
    from IPython.utils.capture import capture_output

    values = running.with_style_in_reach(paper, values)
    namespace: dict[str, Any] = {"__name__": "__main__", "display": display, **values}
    request.paper = paper
    earlier = REQUEST.set(request)
    try:
        with (
            capture_output(stderr=False),
            paper.source.entered() if paper.source else nullcontext(),
        ):
            for cell in notebooks.code_cells(_notebook(paper)):
                _run_cell(paper, cell.code, namespace)
                if "parameters" in cell.tags:
                    namespace |= values
                if request.is_served:
                    break
    finally:
        REQUEST.reset(earlier)
    return request


def _check_id(paper: PaperSpec, what: str, id: str, known: Collection[str]) -> None:
    if id not in known:
        listed = ", ".join(known)
        close = suggestion(f"eq-{id.strip('()')}" if re.match(r"\(?\d", id) else id, known)
        raise ValueError(f"{paper.name} has no {what} {id!r}{close}; it has {listed or 'none'}")


def _absent(paper: PaperSpec, wanted: Collection[Item]) -> ValueError:
    items = " and no ".join(f"{kind.lower()} {id!r}" for kind, id in wanted)
    return ValueError(f"at these parameters, {paper.name} has no {items}")


def _stored(cells: list[Cell]) -> dict[Item, str]:
    found = {}
    for output in (output for cell in cells for output in cell["outputs"]):
        for kind, key in _STORED_AS.items():
            if about := output.get("metadata", {}).get(key):
                found[kind, about["id"]] = about["caption"]
    return found


def _all_exhibits(paper: PaperSpec, ids: Sequence[str]) -> dict[Item, str]:
    """Stored outputs name them at once. Where those are missing or behind the code, a run does."""
    cells = [cell for cell in _notebook(paper)["cells"] if cell["cell_type"] == "code"]
    stored, code = _stored(cells), "".join(line for cell in cells for line in cell["source"])
    all_ran = all(cell["execution_count"] for cell in cells if cell["source"])
    unseen = set(ids) - {id for _, id in stored}
    if all_ran and not any(f'"{id}"' in code for id in unseen):
        return stored
    met = _serve(paper, {}, Request()).met
    return {item: caption for item, caption in met.items() if item[0] in _STORED_AS}


def exhibits(paper: PaperSpec, ids: Sequence[str] = ()) -> dict[Item, str]:
    """The captions, at the default parameters, of the exhibits with these ids; with none, of all."""
    found = _all_exhibits(paper, ids)
    known = {id.lower(): id for _, id in found}
    wanted = [known.get(id.lower(), id) for id in ids]
    for id in wanted:
        _check_id(paper, "figure or table", id, known.values())
    if not found:
        raise ValueError(f"{paper.name} has no figure and no table")
    return {key: found[key] for id in wanted or known.values() for key in found if key[1] == id}


def take(
    paper: PaperSpec, values: Values, kind: str, id: str, axes: Sequence[Any] | None = None
) -> Any:
    """A "Figure", "Table" or "Claim", as an object."""
    for problem in styles.problems(values["figure_style"]):
        warnings.warn(problem, stacklevel=3)
    if kind != "Claim":
        results.warn_of_caveat(paper)
    item = kind, str(id)
    served = _serve(paper, values, Request([item], live=True, axes=axes))
    if item not in served.objects:
        usual = served.met if kind == "Claim" else _all_exhibits(paper, [])
        if item not in usual and (other := [its.lower() for its, name in usual if name == id]):
            raise ValueError(f"{id} is a {other[0]} of {paper.name}; call gqlib.{other[0]}")
        _check_id(paper, kind.lower(), str(id), [name for its, name in usual if its == kind])
        raise _absent(paper, [item])
    return served.objects[item]


def request(wanted: Collection[Item], formats: str | None, dpi: str | None) -> Request:
    """Check the command's options."""
    listed = None
    if formats is not None:
        words = re.findall(r"[^\s,;.]+", formats.lower())
        listed = ["tiff" if word == "tif" else word for word in words]
        if not listed or not set(listed) <= set(styles.FORMATS):
            raise ValueError(
                f"--format must list some of {','.join(styles.FORMATS)}, got {formats!r}"
            )
    dots = None if dpi is None else validation.number("--dpi", to_number("--dpi", dpi), *styles.DPI)
    return Request(wanted, listed, dots)


def draw(paper: PaperSpec, values: Values, request: Request) -> dict[str, bytes]:
    """The requested files, by their names."""
    results.warn_of_caveat(paper)
    if not (drawn := _serve(paper, values, request).files):
        raise _absent(paper, request.wanted)
    written: dict[str, bytes] = {}
    for name, data in drawn.items():
        path = PurePath(name)
        if path.suffix == ".svg" and "svg" not in (request.formats or ["svg"]):
            continue
        shares_its_id = f"figures/{path.stem}.csv" in drawn
        is_second = path.parent.name == "tables" and (shares_its_id or path.stem == "ledger")
        written[f"{path.stem}-table{path.suffix}" if is_second else path.name] = data
    return written


def warnings_in(executed: bytes) -> list[str]:
    """What an executed notebook warns of, such as text that overlaps in a figure."""
    outputs = (
        output for cell in json.loads(executed)["cells"] for output in cell.get("outputs", [])
    )
    return re.findall(
        r"(?:User|Accuracy)Warning: (.*)", "".join("".join(o.get("text", "")) for o in outputs)
    )
