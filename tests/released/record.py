"""Write a release's folder: `python tests/released/record.py FOLDER`, with that release installed.

FOLDER/input holds the files that the commands read.
"""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = {
    "browne": "-p arrival_rate 2 -p service calls.csv",
    "coleman": "-f gate.yaml",
    "eschenfeldt": "-p load 0.7 -p offered_load 30",
    "pearce": "-f bursty.json -p service_rate 0.6 -p rtol 1e-8",
}
SWEEPS = {
    "solved": "sweep coleman grid.csv --vary threshold '1 inf' --solve --plot waiting_time.p99",
    "measured": "sweep browne --vary arrival_rate 1/3:1:1/3 -p service calls.csv --solve",
    "run": "sweep pearce --vary rtol '1e-7 1e-4' -p innovation calls.csv -p simulation_size 1e4",
}
FIGURES = "figures coleman fig-4 percentiles -f gate.yaml -p figure_style grey --format eps,tif"
PRINTING = [
    "list",
    *(f"solve {paper}" for paper in RUNS),
    *(f"solve {paper} {words}" for paper, words in RUNS.items()),
    "solve browne -p service 'mixture([expon(scale=1), gamma(2, 1/2)], weights=[0.9, 0.1])'",
    "solve browne -p arrival_rate 3.390 -p service '[1/2, 2]'",
    "solve pearce -p weights '0.5 0.5' -p servers inf -p service_rate 25%",
]


def gqlib(line, folder):
    words = [sys.executable, "-m", "gqlib", *shlex.split(line)]
    return subprocess.check_output(words, cwd=folder, encoding="utf-8")


def keep(source, target, *patterns):
    for path in (path for pattern in patterns for path in source.glob(pattern)):
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


def list_files(source, target):
    names = sorted(path.relative_to(source).as_posix() for path in source.rglob("*.*"))
    (target / "files.txt").write_text("\n".join(names) + "\n", encoding="utf-8")


def record(samples, work):
    shutil.copytree(samples / "input", work, dirs_exist_ok=True)
    printed = {line: gqlib(line, work).splitlines() for line in PRINTING}
    (samples / "printed.json").write_text(json.dumps(printed, indent=1) + "\n", encoding="utf-8")

    for paper, words in RUNS.items():
        told = gqlib(f"run {paper} {words} -p simulation_size 20,000 -o {paper}", work)
        keep(work / paper, samples / paper, "results.json", "ledger.csv", "tables/*.csv")
        list_files(work / paper, samples / paper)
        (samples / paper / "run.txt").write_text(told, encoding="utf-8")
        (samples / paper / "params.txt").write_text(gqlib(f"params {paper}", work), "utf-8")

    for name, line in SWEEPS.items():
        gqlib(f"{line} -o {name}", work)
        records = ("sweep.csv", "solved.jsonl", "figures/*.csv", "runs/*/results.json")
        keep(work / name, samples / "sweeps" / name, *records)

    gqlib(f"{FIGURES} -o drawn", work)
    keep(work / "drawn", samples / "drawn", "*.csv")
    list_files(work / "drawn", samples / "drawn")

    for program in ("probe", "laws"):
        data = subprocess.check_output([sys.executable, Path(__file__).with_name(f"{program}.py")])
        (samples / f"{program.replace('probe', 'api')}.json").write_bytes(data)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]), Path(scratch))
