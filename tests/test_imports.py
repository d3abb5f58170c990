"""What import-linter cannot see: private names, the names of papers, and what loads at the start."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from gqlib.catalog import PAPERS

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "gqlib"
FOLDERS = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
INTERNALS = ("numba.core", "numba.cpython", "numba.np")  # private, though they have no underscore


def source(folder):
    return "".join(path.read_text(encoding="utf-8") for path in (PACKAGE / folder).rglob("*.py"))


def imported_names(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None)
            yield from (f"{module}.{item.name}" if module else item.name for item in node.names)


def is_foreign_and_private(name):
    parts = name.split(".")
    is_private = any(part[0] == "_" and not part.endswith("__") for part in parts)
    return parts[0] not in ("gqlib", "tests") and (is_private or name.startswith(INTERNALS))


def test_a_private_import_is_recognised():
    code = "from scipy.stats._distr_params import a; import numba.cpython.unsafe; import os.path"
    assert list(map(is_foreign_and_private, imported_names(code))) == [True, True, False]


@pytest.mark.parametrize("folder", ["gqlib", "tools", "benchmarks", "tests"])
def test_no_private_name_of_another_library_is_imported(folder):
    for path in (ROOT / folder).rglob("*.py"):
        names = imported_names(path.read_text(encoding="utf-8"))
        assert list(filter(is_foreign_and_private, names)) == [], path


@pytest.mark.parametrize("folder", sorted(FOLDERS - {"catalog"}))
def test_only_the_catalog_names_a_paper(folder):
    assert [paper for paper in PAPERS if paper in source(folder).lower()] == []


def test_importing_gqlib_loads_nothing_heavy():
    code = (
        "import sys, gqlib; gqlib.GatedInfiniteServerQueue(1).stage_size.mean();"
        "print({'matplotlib', 'sympy', 'papermill', 'numba', 'joblib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
