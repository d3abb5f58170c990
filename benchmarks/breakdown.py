"""Where a simulated customer's time goes: `python -m benchmarks.breakdown`."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import gqlib
from benchmarks.peers import floor
from gqlib.models.base import _CHUNK, Model

CHUNKS = 300
CUSTOMERS = CHUNKS * _CHUNK
MODELS: dict[str, Model] = {
    "GatedInfiniteServerQueue": gqlib.GatedInfiniteServerQueue(3.39),
    "ThresholdGateQueue": gqlib.ThresholdGateQueue(6.3, 7, 5),
    "RankedServers": gqlib.RankedServers(100),
    "RankedServers, λ = 10,000": gqlib.RankedServers(1e4),
    "RankedStations": gqlib.RankedStations(0.9),
    "MovingAverageQueue": gqlib.MovingAverageQueue([0.7, 0.3], stats.expon(), 3, 1 / 2.4),
}
rng = np.random.default_rng(1)


def in_chunks(work: Callable[[int], Any]) -> None:
    for _ in range(CHUNKS):
        work(_CHUNK)


stages: dict[str, Callable[[], Any]] = {
    "floor": partial(floor, rng, CUSTOMERS),
    "one exponential draw": partial(in_chunks, rng.standard_exponential),
    "one uniform draw": partial(in_chunks, rng.random),
}
for name, model in MODELS.items():
    stages[f"{name}, keeping nothing"] = partial(in_chunks, model._simulator(rng).advance)
    stages[f"{name}, simulate"] = partial(model.simulate, CUSTOMERS)
best = dict.fromkeys(stages, math.inf)
for _ in range(8):
    for name, stage in stages.items():
        start = time.process_time()
        stage()
        best[name] = min(best[name], time.process_time() - start)
for name, seconds in best.items():
    print(f"{name:43} {seconds / best['floor']:.2f} floors")
