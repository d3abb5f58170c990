import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gqlib.runs.rows
from gqlib.runs import workers
from tests.cli.helpers import command, rows, stop_midway


def test_a_sweep_checks_every_row_first(notebook):
    Path("grid.csv").write_text("load\n0.5\n7\n")
    assert "line 3" in command("sweep coleman grid.csv -o out").output
    assert not Path("out").exists()


def test_a_sweep_goes_past_a_failure_and_resumes(notebook):
    Path("grid.csv").write_text("load,seed\n0.1,1\n0.2,13\n0.3,1\n")
    result = command("sweep coleman grid.csv -o out -j 2")
    assert result.exit_code == 1
    assert "row 2 failed: coleman stopped: unlucky seed" in result.output
    assert [(row["load"], row["twice"], row["status"]) for row in rows()] == [
        ("0.1", "0.2", "ok"), ("0.2", "", "failed"), ("0.3", "0.6", "ok"),
    ]  # fmt: skip
    Path("grid.csv").write_text("load,seed\n0.3,1\n0.2,2\n0.1,1\n")
    assert "2 finished earlier, 1 to run" in command("sweep coleman grid.csv -o out").output
    assert [row["twice"] for row in rows()] == ["0.6", "0.4", "0.2"]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_sweep_keeps_its_finished_rows(notebook, how):
    Path("grid.csv").write_text("load,seed\n0.1,1\n0.2,99\n")
    stop_midway("sweep coleman grid.csv -o out -j 1", notebook, how)
    assert [row["status"] for row in rows()] == ["ok", "pending"]
    assert "1 finished earlier, 1 to run" in command("sweep coleman grid.csv -o out").output


@pytest.mark.parametrize("line", ["run coleman -p seed 99", "sweep coleman grid.csv -j 1"])
def test_kill_stops_a_background_job(notebook, line):
    Path("grid.csv").write_text("seed\n99\n")
    stop_midway(f"{line} -o out", notebook, signal.SIGTERM, in_background=True)
    assert not list(Path("out").rglob("results.json"))


def test_a_kernel_that_dies_while_starting_fails_only_its_row(notebook, monkeypatch, tmp_path):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken/sitecustomize.py").write_text(
        "import os\nif not os.path.exists('died'):\n    open('died', 'w').close()\n    os._exit(1)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "broken"))
    result = command("sweep coleman --vary load 0.1;0.2 -o out -j 1")
    assert "row 1 failed: coleman stopped: its kernel did not start" in result.output
    assert [row["status"] for row in rows()] == ["failed", "ok"]


def test_ranges_multiply_and_are_drawn(notebook):
    vary = "--vary load 0.5:0.95:0.05 --vary threshold 1;5;inf"
    result = command(f"sweep coleman {vary} --solve --plot waiting_time.p99 -o out -j 1")
    assert result.exit_code == 0
    table = {(row["load"], row["threshold"]): row for row in rows()}
    assert len(table) == 30
    assert float(table["0.9", "5"]["waiting_time.p99"]) == pytest.approx(7.011115, abs=5e-7)
    assert table["0.95", "inf"]["bunch_size.mean"] == ""
    assert not Path("out/runs").exists()

    drawn = rows("out/figures/waiting_time.p99.csv")
    assert len(drawn) == 30
    for point in drawn:
        row = table[point["x"], point["series"].removeprefix("threshold ").replace("∞", "inf")]
        assert float(point["y"]) == pytest.approx(float(row["waiting_time.p99"]), rel=1e-6)


@pytest.mark.filterwarnings("error::UserWarning")  # text that overlaps, or is cut off
@pytest.mark.parametrize(
    ("words", "across"),
    [
        ("coleman --vary threshold 1;5;inf --plot prob_gate_closed", ["1", "5", "∞"]),
        ("browne --vary service expon();gamma(2,scale=1/2) --plot stage_size.p90", None),
        ("pearce --vary weights [1];[0.5,0.5] --vary servers 1:9:1 --plot prob_blocked", None),
        (
            "eschenfeldt --vary offered_load 1;100;1e4 --plot server_index.var",
            ["1", "100", "10000"],
        ),
    ],
)
def test_any_kind_of_parameter_can_go_across(notebook, words, across):
    assert command(f"sweep {words} --solve -o out -j 1").exit_code == 0
    drawn = rows(f"out/figures/{words.split()[-1]}.csv")
    assert len(drawn) == len(rows())
    if across:
        assert [point["x"] for point in drawn] == across


def test_a_row_that_the_model_refuses_is_marked_and_the_rest_go_on(notebook):
    Path("grid.csv").write_text("load,servers,capacity\n0.5,2,\n1.2,2,\n0.5,30,12\n0.6,,\n")
    result = command("sweep pearce grid.csv --solve -o out -j 1")
    assert result.exit_code == 1
    assert [row["status"] for row in rows()] == ["ok", "failed", "failed", "ok"]
    assert "unstable" in rows()[1]["error"]
    assert "capacity must be" in rows()[2]["error"]


def test_labels_and_the_planners_columns_come_last(notebook):
    Path("day.csv").write_text("time,arrival_rate\n09:00,3.5\n09:30,3.5\n10:00,8\n")
    command("sweep coleman day.csv -p within 1 --solve --plot waiting_time.within -o out -j 1")
    assert list(rows()[0])[-4:] == ["arrival_rate", "within", "waiting_time.within", "time"]
    assert [(row["time"], row["load"], row["status"]) for row in rows()] == [
        ("09:00", "0.5", "ok"), ("09:30", "0.5", "ok"), ("10:00", "", "failed"),
    ]  # fmt: skip


def test_ctrl_c_keeps_the_solved_rows_and_they_are_not_solved_again(notebook, monkeypatch):
    solve, solved = gqlib.runs.rows.solve, []

    def interrupted_once(*task):
        solved.append(task[2]["load"])
        if len(solved) == 3:
            raise KeyboardInterrupt
        return solve(*task)

    monkeypatch.setattr(gqlib.runs.rows, "solve", interrupted_once)
    line = "sweep coleman --vary load 0.1:0.4:0.1 --solve -o out -j 1"
    assert command(line).exit_code == 1
    assert [row["status"] for row in rows()] == ["ok", "ok", "pending", "pending"]

    with open("out/solved.jsonl", "a") as journal:
        journal.write('\n{"name": "cut sho')
    assert command(line).exit_code == 0
    assert solved == [0.1, 0.2, 0.3, 0.3, 0.4]
    assert "4 finished earlier" in command(line).output


def test_more_processes_give_the_same_table(notebook, monkeypatch):
    monkeypatch.setattr(workers, "_ALONE_SECONDS", 0)
    for jobs in (1, 2):
        command(f"sweep coleman --vary load 0.1:0.6:0.1 --solve -o by-{jobs} -j {jobs}")
    assert rows("by-1/sweep.csv") == rows("by-2/sweep.csv")


def test_a_terminal_gets_a_bar_and_no_lines(notebook):
    ours, theirs = os.openpty()
    line = "sweep coleman --vary load 0.1:0.3:0.1 --solve -o out -j 1"
    subprocess.run([sys.executable, "-m", "gqlib", *line.split()], stdout=theirs, check=True)
    printed = os.read(ours, 10_000).decode()
    assert "#]  3/3" in printed
    assert "row 1 done" not in printed
