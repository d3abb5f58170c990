"""Running a paper's notebook with papermill."""

import json
import logging
import os
import pickle
import re
import socket
import tempfile
import traceback
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from gqlib.catalog.spec import PaperSpec
from gqlib.exhibits import styles
from gqlib.inputs import observations
from gqlib.inputs.text import legible
from gqlib.runs import files, measured
from gqlib.runs.results import strict

# The variables by which a kernel is told of a user's paper, and to go past failures.
OWN_PAPER, KEEP_GOING = "GQLIB_OWN_PAPER", "GQLIB_KEEP_GOING"


class RunError(RuntimeError):
    """A notebook stopped before its end."""


def where_and_what(problem: BaseException, file: str) -> str:
    """An error in a user's code, in a line."""
    lines = [f.lineno for f in traceback.extract_tb(problem.__traceback__) if f.filename == file]
    place = f"line {lines[-1]}: " if lines else ""
    return f"{place}{type(problem).__name__}: {problem}"


def stopped_in(paper: PaperSpec, code: str) -> str:
    opening = code.strip().partition("\n")[0][:60]
    return f"{paper.name} stopped in the cell that starts {opening!r}"


def with_style_in_reach(paper: PaperSpec, values: Mapping[str, Any]) -> dict[str, Any]:
    """A user's notebook runs in its own folder, from which a relative path would not lead."""
    if paper.source and styles.is_file(style := values.get("figure_style", "")):
        return {**values, "figure_style": str(Path(style).absolute())}
    return dict(values)


def notebook_path(paper: PaperSpec) -> Path:
    """The paper's notebook: the checkout's if this is one, else the installed copy."""
    package, name = Path(__file__).parents[1], paper.notebook
    for folder in (package / "notebooks", package.parent / "notebooks"):
        if (folder / name).is_file():
            return folder / name
    raise FileNotFoundError(f"this installation has no notebooks/{name}")


def _channels(folder: Path) -> dict[str, str]:
    """Socket files in `folder`, since kernels that start together can be given the same TCP port."""
    try:
        with socket.socket(socket.AF_UNIX) as trial:
            trial.bind(str(folder / "kernel-0"))
    except (AttributeError, OSError):  # Windows, too long a path, or a disk that holds no sockets
        return {}
    return {"transport": "ipc", "ip": str(folder / "kernel")}


def _kernel_manager(scratch: Path, variables: Mapping[str, str], folder: Path | None) -> type:
    """A manager that starts this very Python, whatever other kernels the user has."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernelManager(AsyncKernelManager):
        def __init__(self, **settings: Any) -> None:
            kernels = KernelSpecManager(kernel_dirs=[])
            super().__init__(kernel_spec_manager=kernels, **_channels(scratch), **settings)

        async def start_kernel(self, **settings: Any) -> None:  # type: ignore[override]
            # Runs go side by side, so threads within each would only compete.
            environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, **variables}
            await super().start_kernel(**settings | {"env": environment, "cwd": folder})

    return OwnKernelManager


def _for_kernel(name: str, file: measured.DataFile, folder: Path, is_elsewhere: bool) -> str:
    """The file's own name if it is still as it was read, or else that of a copy."""
    path, choice = legible(file.selection.file), file.selection.choice
    with suppress(ValueError):
        if observations.contents(name, path) == file.contents:
            return (str(Path(path).absolute()) if is_elsewhere else path) + choice
    (copy := folder / f"{name}.csv").write_bytes(file.contents)
    return f"{copy}{choice}"


def _for_papermill(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: str(v) if isinstance(v, measured.DataFile) else v for name, v in values.items()}


def _record(
    paper: PaperSpec, notebook: Any, written: dict[str, bytes], values: Mapping[str, Any]
) -> None:
    """Name the user's own paths in what is saved, not the scratch ones that the kernel had."""
    from papermill.translators import PythonTranslator

    notebook.metadata.papermill.parameters = strict(values)
    notebook.metadata.papermill.input_path = paper.notebook  # or it holds a whole copy
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = PythonTranslator.codify(_for_papermill(values))
    if "figure_style" in values:
        document = json.loads(written["results.json"])
        paths = ["figure_style", *measured.data_files_in(values)]
        document["parameters"] |= {name: strict(values[name]) for name in paths}
        written["results.json"] = (json.dumps(document, indent=2) + "\n").encode()


def _placed(paper: PaperSpec, values: Mapping[str, Any], scratch: Path) -> dict[str, Any]:
    """The values with paths that the kernel can open. A user's notebook runs in its own folder."""
    placed = with_style_in_reach(paper, values)
    for name, file in measured.data_files_in(values).items():
        placed[name] = _for_kernel(name, file, scratch, is_elsewhere=paper.source is not None)
    return placed | {"output_dir": str(scratch / "output")}


def _prepared(paper: PaperSpec, values: Mapping[str, Any]) -> Any:
    """The notebook, with a cell that sets the values."""
    import nbformat
    import papermill

    if paper.source:
        notebook = nbformat.reads(json.dumps(paper.source.notebook), 4)
    else:
        notebook = nbformat.read(notebook_path(paper), 4)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    return papermill.execute_notebook(
        notebook, None, dict(values), prepare_only=True, language="python", kernel_name="python3"
    )


def _run_cells(paper: PaperSpec, notebook: Any, **settings: Any) -> Any:
    from nbclient.exceptions import DeadKernelError
    from papermill.engines import NBClientEngine

    options = [
        "--log-level=CRITICAL",
        "--HistoryManager.enabled=False",
        "--InteractiveShellApp.ignore_cwd=True",  # or a user's sympy.py is imported
    ]
    if paper.source:
        options.append("--InteractiveShellApp.exec_lines=__import__('sys').path.append('')")
    try:
        return NBClientEngine.execute_notebook(
            notebook, "python3", extra_arguments=options, **settings
        )
    except DeadKernelError:
        raise RunError(
            f"{paper.name} stopped: its kernel died, perhaps for lack of memory"
        ) from None
    except RuntimeError as fault:  # how jupyter_client tells of a kernel that never answers
        raise RunError(f"{paper.name} stopped: its kernel did not start ({fault})") from None


def _check_no_error(paper: PaperSpec, notebook: Any) -> None:
    for cell in notebook.cells:
        for error in (o for o in cell.get("outputs", []) if o.output_type == "error"):
            if not paper.source:
                raise RunError(f"{paper.name} stopped: {error.evalue or error.ename}")
            if error.ename.endswith("ClaimError"):
                raise RunError(
                    f"{paper.name} stopped: {error.evalue}\n"
                    "To see which other claims survive, run it with --keep-going."
                )
            raise RunError(f"{stopped_in(paper, cell.source)}: {error.ename}: {error.evalue}")


def execute(
    paper: PaperSpec,
    values: Mapping[str, Any],
    *,
    recorded: Mapping[str, Any] | None = None,
    progress: bool = False,
    line: int = 0,
    variables: Mapping[str, str] | None = None,
    keep_going: bool = False,
) -> dict[str, bytes]:
    """Run a paper out of the way, and return its files by name.

    `values` are already checked. `recorded` are the same with the paths that the user gave.
    `line` is how far down the bar of `progress` stands. `variables` join the kernel's environment.
    """
    import nbformat

    with (
        tempfile.TemporaryDirectory(prefix="gqlib-") as temporary,
        paper.source.folder() if paper.source else nullcontext() as folder,
    ):
        scratch = Path(temporary)
        (scratch / "output").mkdir()
        told = {**(variables or {}), KEEP_GOING: "1" * keep_going, OWN_PAPER: ""}
        if paper.source:
            told[OWN_PAPER] = str(scratch / "paper")
            Path(told[OWN_PAPER]).write_bytes(pickle.dumps(paper))
        bar = {"desc": paper.name, "leave": False, "position": line}
        notebook = _run_cells(
            paper,
            _prepared(paper, _placed(paper, values, scratch)),
            kernel_manager_class=_kernel_manager(scratch, told, folder),
            progress_bar=bar if progress else False,
            allow_errors=keep_going,
        )
        written = files.read_tree(scratch / "output")

    went_past = keep_going and re.search(rb",(fails|untested),", written.get("ledger.csv", b""))
    if not went_past:
        _check_no_error(paper, notebook)
    if "results.json" not in written:
        if paper.source:
            raise RunError(
                f"{paper.name} ended without calling paper.finish(), which writes its files"
            )
        raise KeyboardInterrupt  # papermill takes Ctrl-C for a normal end
    _record(paper, notebook, written, recorded or values)
    return written | {f"{paper.name}.ipynb": legible(nbformat.writes(notebook)).encode()}
