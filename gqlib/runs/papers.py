"""Which paper is meant: one of ours by its name, or a user's by the path of its notebook."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from gqlib import catalog
from gqlib.catalog.spec import PaperSpec
from gqlib.inputs import notebooks, plain, sources
from gqlib.inputs.notebooks import Default
from gqlib.inputs.parameter_files import beside
from gqlib.inputs.sources import Source
from gqlib.inputs.text import as_path, legible
from gqlib.runs import parameters, running

_PAPER_CALL = re.compile(r"""\bPaper\(\s*(?:name\s*=\s*)?(?:(['"])(.+?)\1)?""")
_SPEC_CALL = b"PaperSpec("

_loaded: dict[tuple[Path, str], "OwnPaper"] = {}  # in a worker, which gets it again with each row


class OwnPaper(PaperSpec):
    """Its functions are in no module that another process could import, so its files travel."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self.source,)


def _arrived(source: Source) -> OwnPaper:
    key = source.path, source.fingerprint
    if key not in _loaded:
        _loaded[key] = _from_source(source)
    return _loaded[key]


def holds_a_spec(path: Path) -> bool:
    """A script that is paired with the notebook has its name too, and must not be run."""
    return path.is_file() and _SPEC_CALL in path.read_bytes()


def spec_in(path: Path, code: bytes) -> PaperSpec:
    module = ModuleType(f"{path.stem} (spec)")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look there
    try:
        exec(compile(code, str(path), "exec"), vars(module))
    except Exception as problem:
        raise ValueError(f"{path.name}: {running.where_and_what(problem, str(path))}") from problem
    finally:
        del sys.modules[module.__name__]

    if not isinstance(spec := getattr(module, "PAPER", None), PaperSpec):
        raise ValueError(f"{path.name} must set PAPER = PaperSpec(...)")
    return spec


def with_cell(spec: PaperSpec, cell: Mapping[str, Default]) -> PaperSpec:
    """The spec with a notebook's defaults, and with the parameters that only the notebook has."""
    known = parameters.parameters(spec)
    own = [plain.parameter(name, default) for name, default in cell.items() if name not in known]
    defaults = {name: default.value for name, default in cell.items() if name in known}
    return replace(spec, parameters=[*spec.parameters, *own], defaults=defaults)


def _called(notebook: notebooks.Notebook) -> str | None:
    """The name that the notebook gives to `Paper`; empty if that is no plain text."""
    calls = (_PAPER_CALL.search(cell.code) for cell in notebooks.code_cells(notebook))
    return next((call[2] or "" for call in calls if call), None)


def _spec_files(path: Path, called: str | None) -> list[Path]:
    """A notebook that was renamed keeps the spec of the name that it still calls itself."""
    return [path.with_suffix(".py"), path.parent / f"{called}.py"]


def _rules(notebook: notebooks.Notebook) -> list[str]:
    return [cell.code for cell in notebooks.code_cells(notebook) if "parameters" not in cell.tags]


def _borrowed(source: Source, original: PaperSpec) -> PaperSpec:
    """Our spec, for a copy of our notebook."""
    is_edited = _rules(source.notebook) != _rules(
        sources.notebook_at(running.notebook_path(original))
    )
    return replace(original, caveat=original.unfollowed_edits * is_edited)


def _base(source: Source, called: str | None) -> PaperSpec:
    for path in _spec_files(source.path, called):
        if _SPEC_CALL in (code := source.files.get(path.name, b"")):
            with source.entered():
                return spec_in(path, code)
    if called in catalog.PAPERS:
        return _borrowed(source, catalog.PAPERS[called])
    return PaperSpec(title=legible(source.path.stem))


def _from_source(source: Source) -> OwnPaper:
    name, called = legible(source.path.stem), _called(source.notebook)
    base = _base(source, called)
    tagged = [cell for cell in notebooks.code_cells(source.notebook) if "parameters" in cell.tags]
    try:
        cell = notebooks.defaults(tagged[0].code if tagged else "")
    except ValueError as problem:
        raise ValueError(f"{source.path.name}: {problem}") from None

    # A copy must not write over the results of its original, so build/ goes by the file's name.
    if re.fullmatch(r"build/[^/]+", str(cell.get("output_dir", Default("", "")).value)):
        del cell["output_dir"]
    spec = with_cell(replace(base, name=name), cell)
    defaults = beside(source.path, dict(spec.defaults))
    own = replace(
        spec, defaults=defaults, source=source, called=called or name, notebook=source.path.name
    )
    return OwnPaper(**vars(own))


def find(paper: Any) -> PaperSpec:
    """A paper is resolved here, once, and its spec is passed on."""
    if not (isinstance(paper, os.PathLike) or str(paper).lower().endswith(".ipynb")):
        return catalog.find(paper)

    path = as_path(os.fspath(paper))
    notebook = sources.notebook_at(path)
    if (called := _called(notebook)) is None:
        raise ValueError(
            f'{path} is no paper yet: it must call Paper("{path.stem}", globals()); '
            "`gqlib new` writes an example"
        )
    path = path.resolve()
    spec_files = [*filter(holds_a_spec, _spec_files(path, called))][:1]
    return _from_source(sources.read(path, notebook, spec_files))
