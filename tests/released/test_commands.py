"""The commands of eb71598 print and write what they did, and resume what it stored."""

import shlex
import shutil
from pathlib import Path

import pytest

from gqlib.runs import files
from tests.released import SAMPLES, SECOND, read_json, record
from tests.released.comparing import assert_same_table, assert_still_printed, lines, rows
from tests.released.test_stored_files import command

OLD = SAMPLES[SECOND]


@pytest.fixture(autouse=True)
def beside_the_input(tmp_path, monkeypatch):
    shutil.copytree(OLD / "input", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def gqlib(line):
    return command(*shlex.split(line))


@pytest.mark.parametrize(("line", "released"), read_json(OLD / "printed.json").items())
def test_a_command_prints_what_it_did(line, released):
    assert_still_printed(gqlib(line), released)


def test_figures_writes_what_it_did():
    gqlib(f"{record.FIGURES} -o drawn")
    assert set(lines(OLD / "drawn/files.txt")) == set(files.read_tree(Path("drawn")))
    for table in (OLD / "drawn").glob("*.csv"):
        assert_same_table(Path("drawn", table.name), table)


@pytest.mark.parametrize("name", ["solved", "measured"])
def test_a_new_sweep_writes_what_it_did(name):
    gqlib(f"{record.SWEEPS[name]} -o out")
    for table in (OLD / "sweeps" / name).rglob("*.csv"):
        assert_same_table("out" / table.relative_to(OLD / "sweeps" / name), table)


@pytest.mark.parametrize("name", record.SWEEPS)
def test_a_stored_sweep_resumes(name, monkeypatch):
    shutil.copytree(OLD / "sweeps" / name, "out")
    for work in ("run", "solve"):
        monkeypatch.setattr(
            f"gqlib.runs.rows.{work}", None
        )  # so that no row can be worked out again
    before = rows(Path("out/sweep.csv"))

    printed = gqlib(f"{record.SWEEPS[name]} -o out")

    assert f"{len(before)} finished earlier, 0 to run" in printed[0]
    for old, new in zip(before, rows(Path("out/sweep.csv")), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())
