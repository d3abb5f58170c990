import json
import subprocess
import sys

import pytest

from gqlib.catalog import PAPERS
from tests.cli.helpers import command


def solved(words):
    return json.loads(command(f"solve {words} --json").stdout)


def test_percentiles_scale_with_the_unit_of_time():
    usual, slow = (solved(f"coleman -p service_rate {rate}")["results"] for rate in ("1", "1/3"))
    assert usual["waiting_time.p99"] == pytest.approx(7.011115, abs=5e-7)
    assert slow["waiting_time.p99"] == pytest.approx(3 * usual["waiting_time.p99"], rel=1e-9)
    assert slow["bunch_size.p90"] == usual["bunch_size.p90"]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_table_has_every_result_in_words_and_by_key(paper):
    printed, spec = command(f"solve {paper}").stdout, PAPERS[paper]
    assert printed.startswith(spec.title)
    found = solved(paper)["results"]
    for key, words in spec.meanings.items():
        (line,) = [line for line in printed.splitlines() if line.startswith(f"{words}  ")]
        assert key in line.split()
        last = found.get(f"{key}.p99", found.get(key))
        assert float(line.split()[-1]) == pytest.approx(last, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "understood"),
    [
        ("expon(0.2)", "expon(loc=0.2, scale=1), with mean 1.2, from 0.2 to inf"),
        ("beta(2,b=6,scale=4)", "beta(a=2, b=6, loc=0, scale=4), with mean 1, from 0 to 4"),
        ("poisson(3)", "poisson(mu=3, loc=0), with mean 3, from 0 to inf"),
    ],
)
def test_it_says_how_a_distribution_was_understood(text, understood):
    assert understood in command(f"solve browne -p service {text}").stdout


def test_a_service_rate_replaces_the_load_and_its_json_is_a_parameter_file(tmp_path):
    by_rate = solved("pearce -p service_rate 5/12")
    assert by_rate["parameters"]["load"] is None
    assert by_rate["results"] == pytest.approx(solved("pearce -p load 0.8")["results"], rel=1e-7)
    (path := tmp_path / "results.json").write_text(json.dumps(by_rate))
    assert solved(f"pearce -f {path}") == by_rate


def test_infinitely_many_servers_and_poisson_arrivals_give_a_poisson_law():
    found = solved("pearce -p weights 1 -p servers inf -p service_rate 1/4")["results"]
    assert [found[f"time_average.{end}"] for end in ("mean", "var", "p99")] == pytest.approx(
        [4, 4, 9]
    )
    assert "prob_blocked" not in found


def test_it_solves_at_the_least_value_that_meets_the_targets(tmp_path):
    calls = "pearce -p weights 18 -p service_rate 1/180 -p within 20"
    question = f"{calls} --least servers --target waiting_time.within>=80% --target decay_rate<1"
    printed = command(f"solve {question}").stdout
    assert "The least that will do is servers = 14." in printed
    assert "waiting_time.within 0.88835" in " ".join(printed.split())
    (path := tmp_path / "results.json").write_text(json.dumps(found := solved(question)))
    assert (found["parameters"]["servers"], found["parameters"]["capacity"]) == (14, None)
    assert solved(f"pearce -f {path}") == found
    assert "needs --least" in command("solve pearce --target decay_rate<1").stderr


def test_it_loads_nothing_slow_and_writes_nothing(tmp_path):
    code = (
        "import sys, gqlib.cli; gqlib.cli.main(['solve', 'coleman'], standalone_mode=False);"
        "print({'matplotlib', 'sympy', 'papermill', 'numba', 'joblib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).endswith(b"set()\n")
    assert list(tmp_path.iterdir()) == []
