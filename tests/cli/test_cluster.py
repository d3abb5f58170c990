import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import distributed
import joblib
import pytest

import gqlib
from gqlib.runs import papers
from tests.cli.helpers import ROOT, command, hanging_processes, rows
from tests.own.helpers import write_paper_with_helpers

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(notebook, tmp_path):
    """Two worker processes on loopback, in a folder of their own."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    script = (
        f"import os, sys; sys.path.append({str(ROOT)!r}); os.chdir({str(elsewhere)!r})\n"
        f"from tests.runs import stand_in; stand_in.install({str(notebook)!r})"
    )
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, preload=[script], **settings
    ) as made:
        yield made


def test_a_sweep_on_a_cluster_survives_a_killed_worker(cluster, tmp_path):
    Path("mine.mplstyle").write_text("font.size: 9")
    Path("grid.csv").write_text("load,seed,figure_style\n0.1,1,mine.mplstyle\n0.2,99,\n0.3,1,\n")

    def kill_the_worker():
        for process in reversed(list(hanging_processes(tmp_path))):
            os.kill(process, signal.SIGKILL)

    (killer := threading.Thread(target=kill_the_worker)).start()
    result = command(f"sweep coleman grid.csv -o out --scheduler {cluster.scheduler_address}")
    killer.join()
    assert result.exit_code == 0
    assert [(row["twice"], row["style_length"]) for row in rows()] == [
        ("0.2", "12"),
        ("0.4", "0"),
        ("0.6", "0"),
    ]
    assert list((tmp_path / "elsewhere").iterdir()) == []


def test_replicate_on_a_cluster_gives_the_same_numbers_though_a_worker_dies(cluster):
    model = gqlib.MovingAverageQueue([lambda u: u / 2, 0.5], [0.5, 3.5], 2, 0.4, capacity=6)
    settings = {"size": 1_000_000, "replications": 24, "rng": 1}
    with distributed.Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        killed_after = []

        def kill_once_under_way():
            while not any(client.processing().values()):
                time.sleep(0.01)
            killed_after.append(os.kill(victim, signal.SIGKILL))

        (killer := threading.Thread(target=kill_once_under_way, daemon=True)).start()
        with joblib.parallel_config(backend="dask"):
            found = gqlib.replicate(model, n_jobs=-1, **settings)
        killer.join(10)
    assert killed_after
    assert repr(found) == repr(gqlib.replicate(model, n_jobs=2, **settings))


def test_quick_rows_go_to_a_cluster_in_batches(cluster):
    line = "sweep coleman --vary load 0.01:0.8:0.01 --solve"
    assert command(f"{line} -o out --scheduler {cluster.scheduler_address}").exit_code == 0
    assert 1 < cluster.scheduler.n_tasks <= 20
    command(f"{line} -o here -j 1")
    assert rows() == rows("here/sweep.csv")


def test_a_worker_that_cannot_import_gqlib_gets_one_line(cluster):
    with distributed.Client(cluster) as client:
        client.run(lambda: sys.modules.update({n: None for n in sys.modules if "gqlib" in n}))
    result = command(
        f"sweep coleman --vary load 0.5 -o out --scheduler {cluster.scheduler_address}"
    )
    assert result.exit_code == 1
    assert result.stderr.startswith("Error: a Dask worker cannot import gqlib")
    assert len(result.stderr.splitlines()) == 1
    assert [row["status"] for row in rows()] == ["pending"]


def test_a_scheduler_that_stops_gets_one_line(cluster, tmp_path):
    line = f"sweep coleman --vary seed 1;99 -o out --scheduler {cluster.scheduler_address}"
    sweep = subprocess.Popen(
        [sys.executable, "-m", "gqlib", *line.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    kernel, _ = hanging_processes(tmp_path)
    assert any("row 1 done" in printed for printed in sweep.stdout)
    cluster.sync(cluster.scheduler.close)
    errors = sweep.communicate(timeout=120)[1]
    with contextlib.suppress(ProcessLookupError):
        os.kill(kernel, signal.SIGKILL)
    assert errors.splitlines() == [
        f"Error: the Dask scheduler at {line.split()[-1]} stopped; start the sweep again to go on"
    ]
    assert [row["status"] for row in rows()] == ["ok", "pending"]


def test_a_users_files_travel_with_the_job(cluster, tmp_path, monkeypatch):
    write_paper_with_helpers(Path("mine"))
    find = papers.find

    def find_and_hide(name):  # so that no worker can read them from the disk
        paper = find(name)
        Path("mine").rename("hidden")
        return paper

    monkeypatch.setattr(papers, "find", find_and_hide)
    for how in ("", "--solve"):
        line = f"sweep mine/own.ipynb --vary size 1;2 {how} -o out{how}"
        assert command(f"{line} --scheduler {cluster.scheduler_address}").exit_code == 0
        assert [row["scaled"] for row in rows(f"out{how}/sweep.csv")] == ["6.0", "12.0"]
        Path("hidden").rename("mine")
