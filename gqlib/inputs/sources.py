"""A user's notebook with the files that it needs, as they were when it was read.

They travel whole, to workers that share no disk.
"""

import ast
import hashlib
import importlib.machinery
import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import ModuleType

from gqlib.inputs import notebooks, text

LARGEST = 100_000_000  # bytes of the notebook, and of each file beside it
_OUTPUTS = {".pdf", ".png", ".svg", ".eps", ".jpg", ".tiff", ".ipynb"}  # named, but seldom read


@dataclass(frozen=True, eq=False)
class Source:
    """`notebook` has no outputs. `files` are those beside it, by their relative names."""

    path: Path
    notebook: notebooks.Notebook = field(repr=False)
    files: Mapping[str, bytes] = field(repr=False)

    @cached_property
    def fingerprint(self) -> str:
        """It changes with the code and the data, and not with the prose or the outputs."""
        files = {name: hashlib.sha256(data).hexdigest() for name, data in self.files.items()}
        code = json.dumps([notebooks.code_cells(self.notebook), files], sort_keys=True)
        return hashlib.sha256(code.encode()).hexdigest()

    def _is_in_place(self) -> bool:
        with suppress(OSError):
            is_same = (
                (self.path.parent / n).read_bytes() == data for n, data in self.files.items()
            )
            return self.path.is_file() and all(is_same)
        return False

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """Where to run it: its own folder if that is here and unchanged, or else a copy."""
        if self._is_in_place():
            yield self.path.parent
            return
        with tempfile.TemporaryDirectory(prefix="gqlib-") as scratch:
            for name, data in self.files.items():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, name).write_bytes(data)
            yield Path(scratch)

    def _forget(self, folder: Path) -> dict[str, ModuleType]:
        """Take its modules out of Python's memory, and return them."""
        own = {str(place / name) for name in self.files for place in (folder, self.path.parent)}
        modules = [n.removesuffix(".py").removesuffix("/__init__") for n in self.files]
        names = [module.replace("/", ".") for module in modules]
        loaded = [name for name in names if getattr(sys.modules.get(name), "__file__", "") in own]
        return {name: sys.modules.pop(name) for name in loaded}

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Work in its folder, with its modules imported afresh and forgotten afterwards."""
        with self.folder() as folder, chdir(folder):
            earlier, writes_nothing = self._forget(folder), sys.dont_write_bytecode
            sys.path.append(str(folder))  # last, so that a user's sympy.py hides nothing
            sys.dont_write_bytecode = True  # which would miss an edit within the same second
            importlib.invalidate_caches()
            try:
                yield
            finally:
                sys.path.remove(str(folder))
                sys.dont_write_bytecode = writes_nothing
                self._forget(folder)
                sys.modules.update(earlier)


def _is_installed(module: str, folder: Path) -> bool:
    elsewhere = [entry for entry in sys.path if Path(entry).resolve() != folder.resolve()]
    is_found = importlib.machinery.PathFinder.find_spec(module, elsewhere) is not None
    return is_found or module in sys.builtin_module_names


def _named_in(code: str | bytes, folder: Path) -> Iterator[Path]:
    """The modules that code imports, and whatever its strings might name."""
    try:
        nodes = list(ast.walk(ast.parse(code)))
    except (SyntaxError, ValueError):
        return  # the run will say where
    for node in nodes:
        match node:
            case ast.Constant(str(name)) if 0 < len(name) < 200 and name.isprintable():
                if Path(name).suffix.lower() not in _OUTPUTS:
                    yield folder / name
            case ast.Import() | ast.ImportFrom(level=0):
                dotted = [getattr(node, "module", None) or alias.name for alias in node.names]
                for top in {name.partition(".")[0] for name in dotted}:
                    own = [*folder.glob(f"{top}.py"), *folder.glob(f"{top}/**/*.py")]
                    if own and not _is_installed(top, folder):
                        yield from own


def read(path: Path, notebook: notebooks.Notebook, modules: list[Path]) -> Source:
    """The notebook at `path`, these `modules`, and each file in its folder that their code names."""
    folder, files = path.parent, {}
    waiting = [*modules]
    for cell in notebooks.code_cells(notebook):
        waiting += _named_in(cell.code, folder)

    for file in waiting:  # the list grows as modules name further files
        with suppress(OSError):  # a string that cannot be a path
            is_beside = file.is_relative_to(folder) and ".." not in file.relative_to(folder).parts
            if not (is_beside and file.is_file()) or file.stat().st_size > LARGEST:
                continue
            if (name := file.relative_to(folder).as_posix()) not in files:
                files[name] = file.read_bytes()
                if file.suffix == ".py":
                    waiting += _named_in(files[name], folder)
    return Source(path, notebook, files)


def notebook_at(path: Path) -> notebooks.Notebook:
    content = text.read_bytes(path, LARGEST).decode("utf-8-sig", errors="replace")
    try:
        return notebooks.parse(content)
    except ValueError as problem:
        raise ValueError(f"{path}: {problem}") from None
