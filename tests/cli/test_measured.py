"""Measured data through the command, and the surroundings in which the command runs."""

import hashlib
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from scipy import stats

from gqlib.catalog import PAPERS
from gqlib.inputs import observations
from gqlib.notebook import Paper
from gqlib.runs import parameters, running
from gqlib.runs.rows import run, solve
from tests.cli.helpers import ROOT, command, rows


@pytest.fixture
def gaps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "gaps.csv").write_text("seconds\n0.5\n1.5\n")
    return path


def solved(words):
    return json.loads(command(f"solve {words} --json").stdout)


@pytest.mark.parametrize(
    ("given", "understood"),
    [
        ("gaps.csv", "2 observations in gaps.csv, with mean 1, from 0.5 to 1.5"),
        ("[0.5,1.5]", "2 observations, with mean 1, from 0.5 to 1.5"),
        ("mixture([1/2,3/2])", "of the constant 0.5 with chance 0.5 and the constant 1.5 with"),
    ],
)
def test_each_form_is_described_and_gives_the_same_queue(gaps, given, understood):
    words = f"pearce -p weights 2 -p servers 1 -p service_rate 1 -p innovation {given}"
    assert understood in command(f"solve {words}").stdout
    document = solved(words)
    assert document["results"]["decay_rate"] == pytest.approx(0.3169667265)
    Path("results.json").write_text(json.dumps(document))
    assert solved("pearce -f results.json") == document


def test_a_constant_and_a_hyperexponential():
    found = solved("browne -p arrival_rate 2 -p service 3/2")["results"]
    assert found["stage_size.mean"] == pytest.approx(3 + stats.poisson.pmf(0, 3))
    text = "mixture([expon(),expon(scale=10)],weights=[0.9,0.1])"
    values = parameters.resolve(PAPERS["pearce"], {"weights": 1, "innovation": text, "load": 0.5})
    innovation = parameters.models(PAPERS["pearce"], values)["queue"].innovation
    assert innovation.mean() == pytest.approx(1.9)
    assert innovation.rvs(100_000, random_state=1).mean() == pytest.approx(1.9, abs=0.07)  # 5 s.e.


def test_a_checksum_is_recorded_and_a_change_is_told(gaps):
    document = solved("browne -p service gaps.csv")
    checksum = hashlib.sha256(gaps.read_bytes()).hexdigest()
    assert document["data_files"] == {"service": {"sha256": checksum, "observations": 2}}
    Path("results.json").write_text(json.dumps(document))
    gaps.write_text("1\n2\n")
    assert "gaps.csv has changed" in command("solve browne -f results.json").stderr


def test_a_file_is_found_beside_the_parameter_file(gaps):
    Path("study").mkdir()
    gaps.rename("study/gaps.csv")
    Path("study/case.yaml").write_text("service: gaps.csv")
    assert solved("browne -f study/case.yaml")["parameters"]["service"] == "study/gaps.csv"


def test_timestamps_get_one_warning(gaps):
    gaps.write_text("\n".join(str(n * n) for n in range(20)))
    assert command("solve pearce -p innovation gaps.csv").stderr.count("only rise") == 1


@pytest.mark.parametrize("how", ["--solve", ""])
def test_a_sweep_notices_a_changed_file(notebook, gaps, how):
    line = f"sweep pearce --vary load 0.5 -p innovation gaps.csv -p seed 22 -o out {how}"
    command(line)
    before = rows()
    assert "1 finished earlier" in command(line).stdout
    gaps.write_text("0.5\n2.5\n")
    assert "0 finished earlier" in command(line).stdout
    key = "decay_rate" if how else "data_length"
    assert rows()[0][key] != before[0][key]
    assert rows()[0]["innovation"] == "gaps.csv"


def test_a_worker_needs_no_copy_of_the_file(notebook, gaps):
    sent = pickle.dumps(
        parameters.resolve(PAPERS["pearce"], {"innovation": "gaps.csv", "seed": 22})
    )
    gaps.unlink()
    assert solve(PAPERS["pearce"], "row", pickle.loads(sent), b"").results
    outcome = run(PAPERS["pearce"], "row", pickle.loads(sent), b"")
    assert outcome.results["data_length"] == len("seconds\n0.5\n1.5\n")
    assert json.loads(outcome.files["results.json"])["parameters"]["innovation"] == "gaps.csv"


def test_a_run_beside_a_users_module_and_in_an_ascii_locale(notebook):
    Path("sympy.py").write_text("raise ImportError('the wrong sympy')")
    code = f"import gqlib.cli, tests.runs.stand_in as s; s.install({str(notebook)!r}); gqlib.cli.main()"
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(ROOT)}
    words = ["run", "coleman", "-p", "seed", "21", "-o", "résultats"]
    done = subprocess.run(
        [sys.executable, "-P", "-c", code, *words], env=os.environ | plain, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert "résultats" in done.stdout.decode()
    assert Path("résultats/results.json").is_file()


def test_a_notebook_that_lost_its_tag_is_an_error():
    defaults, given = "load: float = 0.9  # share\n", "# Parameters\nload = 0.5\n"
    assert Paper("coleman", {"In": ["", defaults, given], "load": 0.5}).parameters.load == 0.5
    with pytest.raises(ValueError, match=r'replaced the given load: tag .* "parameters"'):
        Paper("coleman", {"In": ["", given, defaults], "load": 0.9})


def test_a_chosen_column_is_echoed_recorded_and_found_beside_a_parameter_file(gaps):
    Path("study").mkdir()
    Path("study/log.csv").write_text("talk,end\n0:00:02,ok\n0:00:00,ok\n0:00:09,lost\n")
    Path("study/case.yaml").write_text("service: log.csv:1:end=ok")
    printed = command("solve browne -f study/case.yaml").stdout
    assert "hours:minutes:seconds, in seconds; 1 zero is kept), with mean 1," in printed
    assert solved("browne -f study/case.yaml")["parameters"]["service"] == "study/log.csv:1:end=ok"


def test_a_kernel_reads_the_chosen_column_of_a_file_that_travelled(gaps):
    gaps.write_text("a,b\n1,5\n2,7\n")
    file = parameters.resolve(PAPERS["browne"], {"service": "gaps.csv:b"})["service"]
    gaps.unlink()
    told = running._placed(PAPERS["browne"], {"service": file}, gaps.parent)["service"]
    assert observations.from_file("service", told).values.tolist() == [5, 7]
