"""The released commands still work, on the files that the releases wrote."""

import json
import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner

from gqlib import catalog
from gqlib.catalog import spec
from gqlib.claims import ledger
from gqlib.cli import main
from gqlib.runs import files, parameters, running, sweeps
from tests.released import FIRST, PAPERS, RELEASES, SAMPLES, SECOND, read_json
from tests.released.comparing import lines, rows

each_paper = pytest.mark.parametrize("paper", PAPERS)
each_release = pytest.mark.parametrize("release", RELEASES)


def command(*words):
    done = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout.splitlines()


@each_release
@each_paper
def test_the_paper_is_listed_with_its_parameters_and_defaults(paper, release):
    assert paper in [line.split()[0] for line in command("list")]
    listed = lines(SAMPLES[release] / paper / "params.txt")
    assert {line for line in listed if not line.startswith(" ")} <= set(command("params", paper))


@each_release
@each_paper
def test_old_results_work_as_a_parameter_file(paper, release, monkeypatch):
    monkeypatch.chdir(SAMPLES[SECOND] / "input")  # where its observations are
    path = SAMPLES[release] / paper / "results.json"
    old = read_json(path)
    new = json.loads("".join(command("solve", paper, "-f", path, "--json")))
    assert (new["format"], new["paper"]) == (1, paper)
    assert new["parameters"].items() >= old["parameters"].items()
    assert new.get("data_files") == old.get("data_files")
    exact = new["results"]
    assert [key for key in exact if key in old["results"]] == list(old["results"])
    assert {key: exact[key] for key in old["results"]} == pytest.approx(old["results"], rel=1e-7)


@pytest.mark.slow
@each_release
def test_a_run_prints_and_writes_what_it_did(release, tmp_path):
    def numbers(printed):
        pairs = (line.split() for line in printed)
        return {pair[0]: float(pair[1]) for pair in pairs if len(pair) == 2}

    old = SAMPLES[release] / "coleman"
    printed = numbers(command("run", "coleman", "-f", old / "results.json", "-o", tmp_path))
    for key, value in numbers(lines(old / "run.txt")).items():
        assert printed[key] == pytest.approx(value, rel=1e-8)
    assert set(lines(old / "files.txt")) <= set(files.read_tree(tmp_path))
    assert read_json(tmp_path / "results.json")["format"] == 1
    assert lines(tmp_path / "ledger.csv")[0].startswith(lines(old / "ledger.csv")[0])


@pytest.mark.parametrize(("release", "paper"), [(FIRST, "coleman"), *((SECOND, p) for p in PAPERS)])
def test_an_old_ledger_opens_whole(release, paper):
    folder = SAMPLES[release] / paper
    old, found = rows(folder / "ledger.csv"), ledger.read(folder)
    for written, read in zip(old, found, strict=True):
        # A leading apostrophe only keeps a spreadsheet from running the cell.
        assert all(cell in (read[column], "'" + read[column]) for column, cell in written.items())
    assert ledger.tally(row["verdict"] for row in found) in lines(folder / "run.txt")


@pytest.fixture
def old_sweep(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES[FIRST] / "sweep", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(running, "execute")  # so that no row can run again
    return tmp_path / "out"


def assert_it_resumes(folder):
    before, runs = rows(folder / "sweep.csv"), files.read_tree(folder / "runs")
    assert "2 finished earlier, 0 to run" in command("sweep", "coleman", "grid.csv", "-o", "out")[0]
    for old, new in zip(before, rows(folder / "sweep.csv"), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())
    assert files.read_tree(folder / "runs") == runs


def test_the_old_sweep_resumes(old_sweep):
    assert_it_resumes(old_sweep)


def test_the_old_sweep_resumes_after_the_paper_gains_a_parameter(old_sweep, monkeypatch):
    released = catalog.PAPERS["coleman"]
    patience = spec.number("patience", 2, "a parameter from the future", 1, 9)
    grown = replace(released, added=[*released.added, patience])
    monkeypatch.setitem(catalog.PAPERS, "coleman", grown)

    assert_it_resumes(old_sweep)

    assert rows(old_sweep / "sweep.csv")[0]["patience"] == "2.0"
    usual, other = (parameters.resolve(grown, {"patience": value}) for value in (2, 3))
    assert sweeps.run_name(grown, usual) != sweeps.run_name(grown, other)


@each_paper
def test_a_run_keeps_its_name(paper):
    """If this fails, a new parameter belongs in the catalog's `added`."""
    name = sweeps.run_name(catalog.find(paper), parameters.resolve(catalog.find(paper), {}))
    assert name in lines(SAMPLES[FIRST] / "sweep/default-run-names.txt")
