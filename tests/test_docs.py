"""The README's and the manual's shell examples run. Their Python examples are doctests."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from gqlib.exhibits.exporting import fingerprint

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def examples(page):
    """Blocks that install or call make are the ones that CI itself runs."""
    return [
        block for block in blocks(page, "sh") if not re.search(r"(?m)^(make|pip|conda) ?", block)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_shell_examples(page, tmp_path):
    (tmp_path / ".venv").symlink_to(sys.prefix)
    (tmp_path / "notebooks").symlink_to(ROOT / "notebooks")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = "\n".join(examples(page))
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()[-2000:]
    if page.name == "README.md":  # its picture is what its sweep draws
        drawn = [
            (tmp_path / f"out/figures/waiting_time.p99.{end}").read_bytes()
            for end in ("csv", "svg")
        ]
        assert fingerprint(*drawn).encode() in (ROOT / "docs/sweep.png").read_bytes()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_named_make_targets_exist(page):
    named = set(
        re.findall(r"(?m)(?:^|`)make ([a-z][a-z-]*)(?:`| +#|$)", page.read_text(encoding="utf-8"))
    )
    assert named <= set(re.findall(r"(?m)^([a-z-]+):", (ROOT / "Makefile").read_text()))
