"""Running a paper's notebook with papermill."""

import json
import logging
import os
import socket
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from gqlib.catalog.spec import PaperSpec
from gqlib.inputs import observations
from gqlib.inputs.text import legible
from gqlib.runs import files, measured
from gqlib.runs.results import strict


class RunError(RuntimeError):
    """A notebook stopped before its end."""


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


def _kernel_manager(scratch: Path, variables: Mapping[str, str]) -> type:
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
            await super().start_kernel(**settings | {"env": environment})

    return OwnKernelManager


def _for_kernel(name: str, file: measured.DataFile, folder: Path) -> str:
    """The file's own name if it is still as it was read, or else that of a copy."""
    with suppress(ValueError):
        if observations.contents(name, str(file)) == file.contents:
            return str(file)
    (copy := folder / f"{name}.csv").write_bytes(file.contents)
    return str(copy)


def _record(
    paper: PaperSpec, notebook: Any, written: dict[str, bytes], values: Mapping[str, Any]
) -> None:
    """Name the user's own paths in what is saved, not the scratch ones that the kernel had."""
    from papermill.translators import PythonTranslator

    notebook.metadata.papermill.parameters = strict(values)
    notebook.metadata.papermill.input_path = paper.notebook  # or it holds a whole copy
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = PythonTranslator.codify(strict(values))
    if "figure_style" in values:
        document = json.loads(written["results.json"])
        paths = ["figure_style", *measured.data_files_in(values)]
        document["parameters"] |= {name: strict(values[name]) for name in paths}
        written["results.json"] = (json.dumps(document, indent=2) + "\n").encode()


def execute(
    paper: PaperSpec,
    values: Mapping[str, Any],
    *,
    recorded: Mapping[str, Any] | None = None,
    progress: bool = False,
    line: int = 0,
    variables: Mapping[str, str] | None = None,
) -> dict[str, bytes]:
    """Run a paper out of the way, and return its files by name.

    `values` are already checked. `recorded` are the same with the paths that the user gave.
    `line` is how far down the bar of `progress` stands. `variables` join the kernel's environment.
    """
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    bar = {"desc": paper.name, "leave": False, "position": line}
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory(prefix="gqlib-") as scratch:
        output = Path(scratch, "output")
        output.mkdir()
        files_given = measured.data_files_in(values).items()
        local = {name: _for_kernel(name, file, Path(scratch)) for name, file in files_given}
        try:
            notebook = papermill.execute_notebook(
                nbformat.read(notebook_path(paper), 4),
                None,
                parameters=strict({**values, **local, "output_dir": str(output)}),
                language="python",
                kernel_name="python3",
                kernel_manager_class=_kernel_manager(Path(scratch), variables or {}),
                progress_bar=bar if progress else False,
                extra_arguments=[
                    "--log-level=CRITICAL",
                    "--HistoryManager.enabled=False",
                    "--InteractiveShellApp.ignore_cwd=True",  # or a user's sympy.py is imported
                ],
            )
        except papermill.PapermillExecutionError as stopped:
            raise RunError(f"{paper.name} stopped: {stopped.evalue or stopped.ename}") from None
        except DeadKernelError:
            raise RunError(
                f"{paper.name} stopped: its kernel died, perhaps for lack of memory"
            ) from None
        except RuntimeError as fault:  # how jupyter_client tells of a kernel that never answers
            raise RunError(f"{paper.name} stopped: its kernel did not start ({fault})") from None
        written = files.read_tree(output)
        if "results.json" not in written:  # papermill takes Ctrl-C for a normal end
            raise KeyboardInterrupt
    _record(paper, notebook, written, recorded or values)
    return written | {f"{paper.name}.ipynb": legible(nbformat.writes(notebook)).encode()}
