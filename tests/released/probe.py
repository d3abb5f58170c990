"""Every public name, exact result and seeded draw, as plain data.

`python tests/released/probe.py`, run against a release, prints its `api.json`.
"""

import inspect
import json
import math

import numpy as np
from scipy import stats

import gqlib

MODELS = {
    "stages": gqlib.GatedInfiniteServerQueue(3.39),
    "gamma stages": gqlib.GatedInfiniteServerQueue(2, stats.gamma(2, scale=0.25)),
    "gate": gqlib.ThresholdGateQueue(2.4, 2, 3, service_rate=1.5),
    "no gate": gqlib.ThresholdGateQueue(0.7, 1, math.inf),
    "busy period": gqlib.BusyPeriod(0.8),
    "ranked servers": gqlib.RankedServers(30),
    "ranked stations": gqlib.RankedStations(0.7),
    "moving average": gqlib.MovingAverageQueue([0.7, 0.3], stats.expon(), 3, 0.45),
    "finite room": gqlib.MovingAverageQueue([0.6, 0.3, 0.1], [0.5, 3.5], 2, 0.3, capacity=5),
    "endless servers": gqlib.MovingAverageQueue([np.sqrt, 0.5], stats.uniform(), math.inf, 0.5),
}
SIZE = 70_000  # crosses two of a simulator's stretches


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    plain = (int, float, type(None))
    return [
        [p.name, p.kind.name, p.default if isinstance(p.default, plain) else ""] for p in parameters
    ]


def signatures():
    public = {name: getattr(gqlib, name) for name in gqlib.__all__ if "Accuracy" not in name}
    public["simulate"] = gqlib.BusyPeriod.simulate
    return {name: arguments(function) for name, function in public.items()}


def describe(result):
    if isinstance(result, float):
        return [result]
    density = result.pmf if hasattr(result, "pmf") else result.pdf
    values = [result.mean(), result.var(), result.std(), result.moment(3), result.ppf(0.9)]
    return [float(value) for value in [*values, result.cdf(1), result.sf(2), density(2)]]


def exact(model):
    found = {}
    for name in vars(model.simulate(1, rng=0)):
        try:
            found[name] = describe(getattr(model, name))
        except ValueError:
            continue  # such as a bunch, where there is no gate
    return found


def digest(draws):
    """The weighted sum changes if any draw does, or if two change places."""
    draws = draws.astype(float)
    return [len(draws), *draws[:3].tolist(), math.fsum(draws * np.arange(1, len(draws) + 1))]


def seeded(model):
    run = vars(model.simulate(SIZE, rng=5))
    found = {name: digest(draws) for name, draws in run.items()}
    first = next(name for name, draws in run.items() if len(draws))
    many = getattr(gqlib.replicate(model, 2000, replications=3, rng=6), first)
    single = gqlib.estimate(run[first])
    found["replicate"] = [many.mean, many.low, many.high]
    found["estimate"] = [single.mean, single.low, single.high]
    return found


if __name__ == "__main__":
    document = {
        "signatures": signatures(),
        "exact": {name: exact(model) for name, model in MODELS.items()},
        "seeded": {name: seeded(model) for name, model in MODELS.items()},
    }
    print(json.dumps(document))
