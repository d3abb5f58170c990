"""`gqlib figures`: running a notebook with its checks off, as far as the wanted exhibits."""

import contextlib
import io
import json
import re
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.exhibits import styles
from gqlib.exhibits.exporting import REQUEST, Request
from gqlib.inputs.names import suggestion
from gqlib.inputs.numbers import to_number
from gqlib.numerics import validation
from gqlib.runs import running

Cell = dict[str, Any]
Exhibit = tuple[str, str]  # "Figure" or "Table", and its id; a figure and a table may share one
_STORED_AS = {"Figure": "gqlib", "Table": "gqlib_table"}


def _code_cells(paper: PaperSpec) -> list[Cell]:
    notebook = json.loads(running.notebook_path(paper).read_text(encoding="utf-8"))
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _run(paper: PaperSpec, values: Values, request: Request, until: Collection[Exhibit]) -> Any:
    """The notebook's `paper`, once it has met the exhibits `until`; with none, at its end.

    The cells run from the top, in this process and with no kernel.
    """
    namespace: dict[str, Any] = {"__name__": "__main__"}
    earlier = REQUEST.set(request)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            for cell in _code_cells(paper):
                exec("".join(cell["source"]), namespace)
                if "parameters" in cell["metadata"].get("tags", []):
                    namespace |= values | {"output_dir": "."}
                met = namespace["paper"]._exhibits if "paper" in namespace else {}
                if until and all(exhibit in met for exhibit in until):
                    break
    finally:
        REQUEST.reset(earlier)
    return namespace["paper"]


def _stored(cells: list[Cell]) -> dict[Exhibit, str]:
    found = {}
    for output in (output for cell in cells for output in cell["outputs"]):
        for kind, key in _STORED_AS.items():
            if about := output.get("metadata", {}).get(key):
                found[kind, about["id"]] = about["caption"]
    return found


def _all_exhibits(paper: PaperSpec, ids: Sequence[str]) -> dict[Exhibit, str]:
    """Stored outputs name them at once. Where those are missing or behind the code, a run does."""
    cells = _code_cells(paper)
    stored, code = _stored(cells), "".join(line for cell in cells for line in cell["source"])
    all_ran = all(cell["execution_count"] for cell in cells if cell["source"])
    unseen = set(ids) - {id for _, id in stored}
    if all_ran and not any(f'"{id}"' in code for id in unseen):
        return stored
    return _run(paper, {}, Request(ids=()), until=())._exhibits


def exhibits(paper: PaperSpec, ids: Sequence[str] = ()) -> dict[Exhibit, str]:
    """The captions, at the default parameters, of the exhibits with these ids; with none, of all."""
    wanted = [id.lower() for id in ids]
    found = _all_exhibits(paper, wanted)
    known = list(dict.fromkeys(id for _, id in found))
    for id in ids:
        if id.lower() not in known:
            raise ValueError(
                f"{paper.name} has no figure or table {id!r}{suggestion(id, known)}; "
                f"it has {', '.join(known)}"
            )
    return {key: found[key] for id in wanted or known for key in found if key[1] == id}


def request(wanted: Collection[Exhibit], formats: str | None, dpi: str | None) -> Request:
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
    return Request([id for _, id in wanted], listed, dots)


def draw(
    paper: PaperSpec, values: Values, wanted: Collection[Exhibit], request: Request
) -> dict[str, bytes]:
    """The requested files, by their names."""
    drawn = _run(paper, values, request, until=wanted).files
    written: dict[str, bytes] = {}
    for name, data in drawn.items():
        path = PurePath(name)
        if path.suffix == ".svg" and "svg" not in (request.formats or ["svg"]):
            continue
        shares_its_id = f"figures/{path.stem}.csv" in drawn
        is_second = path.parent.name == "tables" and shares_its_id
        written[f"{path.stem}-table{path.suffix}" if is_second else path.name] = data
    return written


def collisions(executed: bytes) -> list[str]:
    """What an executed notebook says of text that overlaps, or is cut off."""
    outputs = (
        output for cell in json.loads(executed)["cells"] for output in cell.get("outputs", [])
    )
    return re.findall(
        r"Warning: (in figure .*)", "".join("".join(o.get("text", "")) for o in outputs)
    )
