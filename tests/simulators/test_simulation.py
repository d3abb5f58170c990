import math
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gqlib

QUEUE = gqlib.ThresholdGateQueue(6.3, 7, math.inf)
EVERY_KERNEL = """
import gqlib
from scipy import stats
for model in (
    gqlib.GatedInfiniteServerQueue(3), gqlib.ThresholdGateQueue(0.99, 1, 3), gqlib.BusyPeriod(0.9),
    gqlib.RankedServers(4000), gqlib.RankedStations(0.99),
    gqlib.MovingAverageQueue([1, 1], [0, 1], 2, 0.51),
    gqlib.MovingAverageQueue([1], stats.expon(), 2, 0.6),
):
    model.simulate(1, rng=1, warmup=0), model.simulate(100_000, rng=1)
"""


def test_a_seed_repeats_and_a_generator_moves_on():
    first, second = (QUEUE.simulate(1000, rng=5).waiting_time for _ in range(2))
    assert len(first) == 1000
    assert np.array_equal(first, second)
    rng = np.random.default_rng(5)
    assert not np.array_equal(*(QUEUE.simulate(1000, rng=rng).waiting_time for _ in range(2)))


def test_threads_that_share_a_generator_lose_no_draw():
    def run(rng):
        return QUEUE.simulate(30_000, rng=rng, warmup=0).waiting_time.sum()

    in_turn, shared = np.random.default_rng(1), np.random.default_rng(1)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(run, [shared] * 40)) == sorted(map(run, [in_turn] * 40))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size": 10**13}, "gqlib.replicate"),
        ({"size": 0}, "size must be a whole number from 1"),
        ({"size": 10, "warmup": -1}, "warmup must be"),
        ({"size": 10, "rng": "seed"}, "rng must be"),
    ],
)
def test_a_bad_run_is_refused_at_once(arguments, message):
    with pytest.raises(ValueError, match=message):
        QUEUE.simulate(**arguments)


def test_a_default_warmup_that_is_cut_short_warns(monkeypatch):
    monkeypatch.setattr("gqlib.models.base._LONGEST_WARMUP", 1000)
    with pytest.warns(UserWarning, match="needs a warmup of about 4e"):
        gqlib.RankedStations(0.999).simulate(10)


def test_replicate_does_not_depend_on_the_workers():
    model = gqlib.ThresholdGateQueue(6.3, 7, 5)
    one, two = (gqlib.replicate(model, 100_000, replications=10, rng=1, n_jobs=n) for n in (1, 2))
    assert one == two
    assert one.bunch_size.low < model.bunch_size.mean() < one.bunch_size.high


def test_replicate_keeps_only_summaries():
    QUEUE.simulate(10)
    tracemalloc.start()
    gqlib.replicate(QUEUE, 5_000_000, replications=2, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000  # one run's waits alone would take 40 MB


def test_no_kernel_reads_out_of_bounds(tmp_path):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", EVERY_KERNEL], env=environment, check=True)
    assert len(list(tmp_path.rglob("*.nbi"))) == 9  # and each one is cached


def test_kernels_run_where_no_cache_can_be_written():
    code = (
        "import numba.core.caching as caching, gqlib; caching.CacheImpl._locator_classes = [];"
        "print(len(gqlib.BusyPeriod(0.5).simulate(7).peak_occupancy))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "7\n"


def test_ctrl_c_stops_a_long_run():
    code = (
        "import gqlib, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "model = gqlib.BusyPeriod(0.999999); gqlib.BusyPeriod(0.5).simulate(1); print(flush=True);"
        "model.simulate(10**7)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
