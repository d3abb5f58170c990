import math
import platform
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import gqlib
from benchmarks import commands, logs, peers
from gqlib.exhibits.tables import markdown_text
from gqlib.models.base import Model
from gqlib.runs import results

USUAL = 1_000_000
FLOOR = partial(peers.floor, np.random.default_rng(1), 10 * USUAL)
Browne, Coleman = gqlib.GatedInfiniteServerQueue, gqlib.ThresholdGateQueue


def pearce(order: int, servers: float, load: float, capacity: int | None = None) -> Model:
    weights = [0.7, 0.3] if order == 1 else [1 / (order + 1)] * (order + 1)
    rate = 1 / load / (servers if servers < math.inf else 1)
    return gqlib.MovingAverageQueue(weights, stats.expon(), servers, rate, capacity)


# For each model: the notebook's default, ten times its size, and the edge of its range.
MODELS: dict[str, dict[str, Callable[[], Model]]] = {
    "GatedInfiniteServerQueue": {
        "λ = 3.39": lambda: Browne(3.39),
        "λ = 33.9": lambda: Browne(33.9),
        "λ = 1e5, exponential service": lambda: Browne(1e5, stats.expon()),
        "λ = 3.39, geninvgauss(2.3, 1.5)": lambda: Browne(3.39, stats.geninvgauss(2.3, 1.5)),
        "λ = 3.39, zipf(4)": lambda: Browne(3.39, stats.zipf(4)),
    },
    "ThresholdGateQueue": {
        "7 servers, load 0.9, k = 5": lambda: Coleman(6.3, 7, 5),
        "70 servers, load 0.99, k = 50": lambda: Coleman(69.3, 70, 50),
        "1,000 servers, load 0.999, k = 1,000": lambda: Coleman(999, 1000, 1000),
    },
    "BusyPeriod": {f"load {x}": partial(gqlib.BusyPeriod, x) for x in (0.9, 0.99, 0.999999)},
    "RankedServers": {f"λ = {x:,}": partial(gqlib.RankedServers, x) for x in (100, 1000, 10**6)},
    "RankedStations": {
        f"load {x}": partial(gqlib.RankedStations, x) for x in (0.9, 0.99, 0.999999)
    },
    "MovingAverageQueue": {
        "p = 1, 3 servers": lambda: pearce(1, 3, 0.8),
        "p = 1, 30 servers": lambda: pearce(1, 30, 0.8),
        "p = 1, capacity 500": lambda: pearce(1, 200, 0.99, 500),
        "p = 2, offered load 200, infinite servers": lambda: pearce(2, math.inf, 200),
        "p = 3, 200 servers": lambda: pearce(3, 200, 0.9),
        "p = 4, 30 servers": lambda: pearce(4, 30, 0.8),
    },
}


def fastest(jobs: list[Callable[[], Any]], rounds: int) -> list[float]:
    """Each job's least CPU time. Jobs take turns, so that a busy machine slows them alike."""
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[i] = min(best[i], time.process_time() - start)
    return best


def peak_megabytes(work: Callable[[], Any]) -> str:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f}"


def show(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n\n{markdown_text(header, rows)}", flush=True)


def against_peers() -> bool:
    """Print the race, and return whether every tool found the right mean wait."""
    queue = Coleman(peers.ARRIVAL_RATE, peers.SERVERS, math.inf)
    truth, agree = queue.waiting_time.mean(), True
    ours = partial(queue.simulate, 10 * USUAL, rng=1)
    ciw, simpy = partial(peers.with_ciw, 100_000, 1), partial(peers.with_simpy, 200_000, 1)
    quick: list[Callable[[], Any]] = [ours, FLOOR]
    seconds = fastest([ciw, simpy, *quick * 4], 3)
    tools = {
        "gqlib": (10 * USUAL / min(seconds[2::2]), ours().waiting_time),
        "Ciw": (100_000 / seconds[0], ciw()),
        "SimPy": (200_000 / seconds[1], simpy()),
        "floor": (10 * USUAL / min(seconds[3::2]), None),
    }
    rows = []
    for name, (speed, waits) in tools.items():
        ratio = tools["gqlib"][0] / speed
        rows.append(
            [name, f"{speed:,.0f}", f"{ratio:,.0f}" if ratio >= 1 else f"1/{1 / ratio:.1f}", ""]
        )
        if waits is not None:
            found = gqlib.estimate(waits)
            agree &= abs(found.mean - truth) < 2 * (found.high - found.mean)
            rows[-1][3] = f"{found.mean:.3f} ± {found.high - found.mean:.3f}"
    header = ["tool", "customers a CPU second", "gqlib over this", f"mean wait (exact {truth:.3f})"]
    show("M/M/7 at load 0.9", header, rows)
    return agree


def simulators() -> None:
    rows = []
    usual = {name: next(iter(cases.values()))() for name, cases in MODELS.items()}
    for name, model in (usual | {"RankedServers, λ = 10,000": gqlib.RankedServers(1e4)}).items():
        for size in (USUAL, 10 * USUAL):
            work = partial(model.simulate, size, rng=1)
            seconds, floor = fastest([work, FLOOR], 5)
            customers = work().customers_served.sum() if name == "BusyPeriod" else size
            cost = f"{seconds / customers / (floor / (10 * USUAL)):.1f}"
            rows.append([name, f"{size:,}", f"{seconds:.3f}", cost, peak_megabytes(work)])
    show("Simulators", ["model", "size", "seconds", "times the floor", "peak MB"], rows)


def solvers() -> None:
    def solve(make: Callable[[], Model]) -> None:
        model = make()
        for attribute in model._results:
            results.numbers(model, attribute)

    rows = [
        [name, case, f"{1000 * fastest([work], 2)[0]:,.1f}", peak_megabytes(work)]
        for name, cases in MODELS.items()
        for case, work in ((case, partial(solve, make)) for case, make in cases.items())
    ]
    show("Exact results", ["model", "parameters", "milliseconds", "peak MB"], rows)


def long_averages() -> None:
    def solve(innovation: Any, servers: int, weights: int = 5, rtol: float = 1e-7) -> None:
        rate = 1 / (0.8 * servers * innovation.mean() * weights)
        gqlib.MovingAverageQueue(
            [1] * weights, innovation, servers, rate, rtol=rtol
        ).seen_by_arrival.mean()

    cases = {
        "5 weights, `expon()`, 20 servers": partial(solve, stats.expon(), 20),
        "5 weights, `expon()`, 100 servers": partial(solve, stats.expon(), 100),
        "5 weights, `expon()`, 200 servers": partial(solve, stats.expon(), 200),
        "5 weights, `lognorm(1)`, 20 servers": partial(solve, stats.lognorm(1), 20),
        "the same, with `rtol=1e-3`": partial(solve, stats.lognorm(1), 20, rtol=1e-3),
        "5 weights, `lomax(2.5)`, 5 servers": partial(solve, stats.lomax(2.5), 5),
        "8 weights, `expon()`, 3 servers": partial(solve, stats.expon(), 3, weights=8),
    }
    times = fastest(list(cases.values()), 2)
    rows = [
        [name, f"{seconds:.2f}", f"{seconds / times[0]:.1f}", peak_megabytes(work)]
        for (name, work), seconds in zip(cases.items(), times, strict=True)
    ]
    show("Long moving averages", ["queue", "seconds", "times the first", "peak MB"], rows)


def importing() -> None:
    def seconds(module: str) -> float:
        code = (
            f"import time; t = time.process_time(); import {module}; print(time.process_time() - t)"
        )
        return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))

    ratio = seconds("gqlib") / seconds("scipy.stats")
    print(f"\n`import gqlib` takes {ratio:.2f} times as long as `import scipy.stats`.")


def main() -> int:
    print(f"Python {platform.python_version()} on {platform.system()}, {platform.machine()}")
    agree = against_peers()
    simulators()
    solvers()
    long_averages()
    importing()
    show("Commands", ["job", "seconds", "against", "ratio"], commands.rows())
    print(f"\n## Reading a log\n\n{logs.table()}")
    if not agree:
        print("A tool's mean wait is far from the exact one.", file=sys.stderr)
    return not agree


sys.exit(main())
