"""`gqlib new`: a notebook of the user's own."""

import json
import re
from importlib import resources
from pathlib import Path
from typing import Any

from gqlib import catalog
from gqlib.catalog.spec import PaperSpec
from gqlib.inputs.text import as_path, legible
from gqlib.runs import files, running

_LINK_TO_A_FILE = re.compile(r"(?<!!)\[([^\]]*)\]\((?!https?:)[^)#\s]+\.(?:ipynb|md)[^)]*\)")
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def _small_paper(name: str) -> Any:
    from nbformat import v4

    script = (resources.files("gqlib.runs") / "small_paper.txt").read_text(encoding="utf-8")
    _, *pieces = re.split(r"(?m)^%% (\w+)\n", script.replace("NAME", name))
    cells = []
    for kind, source in zip(pieces[::2], pieces[1::2], strict=True):
        new_cell = v4.new_markdown_cell if kind == "markdown" else v4.new_code_cell
        tags = {"tags": [kind]} if kind == "parameters" else {}
        cells.append(new_cell(source.strip(), metadata=tags))
    return v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})


def _copy(name: str, original: PaperSpec) -> Any:
    """With its stored pictures, and without its links to files that do not come along."""
    import nbformat

    notebook = nbformat.read(running.notebook_path(original), 4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _LINK_TO_A_FILE.sub(r"\1", cell.source)
        elif "parameters" in cell.metadata.get("tags", []):
            cell.source = cell.source.replace(f'"build/{original.name}"', f'"build/{name}"')
        elif cell.cell_type == "code":  # a copy is for editing
            cell.metadata.pop("jupyter", None)
    return notebook


def _checked_name(name: str, original: PaperSpec | None) -> str:
    name = legible(name).removesuffix(".ipynb")
    if not re.fullmatch(r"\w[\w .-]{0,99}", name):
        raise ValueError(
            f"NAME must be 1 to 100 letters, digits, spaces, dots or dashes, got {json.dumps(name)}; "
            "choose the folder with -o"
        )
    if original is None and name.lower() in catalog.PAPERS:
        raise ValueError(f"{name} is one of our papers; to copy it, add --from {name.lower()}")
    return name


def new(name: str, original: PaperSpec | None, folder: Path) -> Path:
    """Write a small paper, or a copy of the `original`, and return its path."""
    import nbformat

    name = _checked_name(name, original)
    notebook = _copy(name, original) if original else _small_paper(name)
    files.check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / as_path(f"{name}.ipynb")
    try:
        with path.open("x", encoding="utf-8") as file:
            nbformat.write(notebook, file)
    except FileExistsError:
        raise ValueError(f"{path} exists, and is left as it is; choose another name") from None
    return path
