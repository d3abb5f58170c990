"""A copy of the project whose only paper is a new one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext

from gqlib.catalog import PAPERS

ROOT = Path(__file__).parents[2]


def project_with(entry, script, folder):
    """Add the paper mm1 as two files, and return a function that runs `python -m` there.

    With the real papers gone a test is quick, and shows that nothing else needs them.
    """
    for name in ("gqlib", "tools", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("README.md", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    for paper in PAPERS:
        (folder / f"gqlib/catalog/{paper}.py").unlink()
    (folder / "notebooks").mkdir()
    (folder / "gqlib/catalog/mm1.py").write_text(entry, encoding="utf-8")
    jupytext.write(jupytext.reads(script, "py:percent"), folder / "notebooks/mm1_queue.ipynb")

    def python(line):
        environment = os.environ | {"PYTHONPATH": str(folder)}
        words = [sys.executable, "-m", *line.split()]
        done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return python
