"""Exact results and seeded draws for unusual laws, as plain data.

`python tests/released/laws.py`, run against a release, prints its `laws.json`.
"""

import json

import numpy as np
from scipy import stats

import gqlib


class DensityAlone(stats.rv_continuous):
    def _pdf(self, t):
        return t * np.exp(-t)


EXPONENTIAL = stats.make_distribution(stats.expon)()
LAWS = {  # each with a rate that gives it a moderate load
    "a constant": (1.5, 1),
    "durations": (np.array([800, 2500, 1200], "timedelta64[ms]"), 1),
    "shifted binom": (stats.binom(5, 0.5, loc=0.1), 0.5),
    "long geom": (stats.geom(0.001), 0.002),
    "long nbinom": (stats.nbinom(3, 0.01), 0.005),
    "zipf": (stats.zipf(4), 1.5),
    "histogram": (stats.rv_histogram(([94, 0, 6], [0, 1, 9, 10]), density=False), 1.5),
    "lomax": (stats.lomax(3.5), 4),
    "mielke": (stats.mielke(2, 4), 2),
    "geninvgauss": (stats.geninvgauss(2.3, 1.5), 0.5),
    "irwinhall": (stats.irwinhall(3), 1),
    "kstwo": (stats.kstwo(4), 4),
    "studentized_range": (stats.studentized_range(3, 10), 1),
    "a density alone": (DensityAlone(a=0)(), 1),
    "newer uniform": (stats.Uniform(a=1, b=3), 1),
    "mixture": (stats.Mixture([EXPONENTIAL, 10 * EXPONENTIAL], weights=[0.9, 0.1]), 1),
}


def describe(name):
    law, rate = LAWS[name]
    stages = gqlib.GatedInfiniteServerQueue(rate, law)
    queue = gqlib.MovingAverageQueue([0.7, 0.3], law, 2, rate / 2)
    exact = [stages.stage_size.mean(), stages.stage_duration.var(), stages.waiting_time.ppf(0.9)]
    exact += [queue.load, queue.decay_rate, queue.waiting_time.mean()]
    runs = [model.simulate(40, rng=3, warmup=5) for model in (stages, queue)]
    return {"exact": exact, "seeded": [run.waiting_time.sum() for run in runs]}


if __name__ == "__main__":
    print(json.dumps({name: describe(name) for name in LAWS}, indent=1))
