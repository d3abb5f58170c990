import json
import signal
import socket
import tempfile
from pathlib import Path

import pytest
from jupyter_client.connect import LocalPortCache

from gqlib.catalog import PAPERS
from gqlib.models.moving_average import solver
from gqlib.runs import files, running
from tests.cli.helpers import command, stop_midway


def test_list_params_help_and_version():
    assert [line.split()[0] for line in command("list").output.splitlines()] == list(PAPERS)
    assert (
        "load = 0.9\n    share of time that a server is busy (1e-6 to 0.999)"
        in command("params coleman").output
    )
    assert "sweep" in command("--help").output
    assert "gqlib, version" in command("--version").output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run coleman -p lod 0.5", "did you mean load?"),
        ("run coleman -p load 1.2", "unstable: load is 1.2"),
        ("run coleman -p load -1", "load must be a number from"),
        ("run coleman -p load 0.5 -p load 0.6", "given twice"),
        ("run colman", "did you mean coleman?"),
        ("run coleman -f missing.yaml", "cannot read missing.yaml"),
        ("run coleman -o stand-in.ipynb/out", "output_dir must be a folder"),
        ("sweep coleman missing.csv", "cannot read missing.csv"),
        ("sweep coleman missing.csv -j 0", "-j must be"),
        ("sweep coleman", "needs a grid file or --vary"),
        ("sweep coleman --vary load 0.5;fast --solve", "load must be a number from"),
        ("sweep coleman --vary load 0.5;7", "unstable: load is 7"),
        ("sweep coleman --vary load 0.1:0.9 --solve", "start:stop:step"),
        ("sweep coleman --vary load 0.9:0.1:0.1 --solve", "must step from its start to its stop"),
        ("sweep coleman --vary load 0.1:0.9:0 --solve", "must step from its start to its stop"),
        ("sweep coleman --vary seed 1:1000:1 --vary servers 1:1000:1", "but this has 1,000,000"),
        ("sweep coleman --vary load 0.5 -p load 0.6 --solve", "load is given twice"),
        ("sweep coleman --vary load 0.5 -p servers 0 --solve", "servers must be a whole number"),
        ("sweep coleman --vary load 0.5 --solve --plot waiting_time.p98", "did you mean waiting_"),
        ("sweep coleman --vary load 0.5;0.6 --vary servers 1:30:1 --plot load", "1 to 21 curves"),
        ("sweep pearce --vary load 0.5;0.6 -p service_rate 1 --solve", "service_rate replaces it"),
        ("solve pearce -p service_rate 0.1", "unstable"),
    ],
)
def test_bad_input_is_refused_before_a_kernel_starts(notebook, monkeypatch, line, message):
    monkeypatch.delattr(running, "execute")
    result = command(line)
    assert result.exit_code == 2
    assert message in result.output
    assert len(result.output.splitlines()) == 1
    assert not Path("build").exists()


def test_a_queue_too_large_to_solve_is_refused_before_a_kernel_starts(notebook, monkeypatch):
    monkeypatch.delattr(running, "execute")
    for allowance in ("_SURE_TRAIN_WORK", "_MOST_TRAIN_WORK"):
        monkeypatch.setattr(solver, allowance, 1e9)
    result = command("run pearce -p weights [1,1,1,1,1] -p servers 200 -p capacity 200")
    assert result.exit_code == 2
    assert "too many" in result.output
    assert not Path("build").exists()


def test_a_run_uses_its_own_python_and_spares_other_files(notebook, monkeypatch, tmp_path):
    (foreign := tmp_path / "jupyter/kernels/python3").mkdir(parents=True)
    (foreign / "kernel.json").write_text(json.dumps({"argv": ["false"], "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    (folder := tmp_path / "{out}").mkdir()
    (folder / "notes.txt").write_text("mine")
    Path("values.yaml").write_text("load: 0.1\nthreshold: inf\n")
    result = command("run coleman -f values.yaml -p load 0.25 -o {out}")
    assert "twice         0.5" in result.output
    assert set(files.read_tree(folder)) == {
        "notes.txt",
        "coleman.ipynb",
        "ledger.csv",
        "results.json",
    }
    assert "load = 0.25  (share of time" in result.stderr
    executed = (folder / "coleman.ipynb").read_text()
    assert "gqlib-" not in executed
    assert json.loads(executed)["metadata"]["papermill"]["input_path"] == PAPERS["coleman"].notebook


def test_a_run_does_not_compete_for_ports(notebook, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other_kernel:
        taken = other_kernel.getsockname()[1]
        monkeypatch.setattr(LocalPortCache, "find_available_port", lambda *_: taken)
        assert command("run coleman -o out").exit_code == 0


def test_a_run_works_where_a_socket_file_cannot_be_made(notebook, monkeypatch, tmp_path):
    (too_long := tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(too_long))
    assert command("run coleman -o out").exit_code == 0


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, "error"])
def test_a_failed_or_killed_run_leaves_the_last_one_whole(notebook, how):
    command("run coleman -o out")
    before = files.read_tree(Path("out"))
    if how == "error":
        result = command("run coleman -o out -p seed 13")
        assert (result.exit_code, result.output.splitlines()[-1]) == (
            1,
            "Error: coleman stopped: unlucky seed",
        )
    else:
        stop_midway("run coleman -o out -p seed 99", notebook, how)
    assert files.read_tree(Path("out")) == before
