from dataclasses import replace
from typing import Any

from gqlib.catalog import spec
from gqlib.models.base import Model
from gqlib.models.threshold_gate import LOADS, SERVERS, THRESHOLDS, ThresholdGateQueue
from gqlib.numerics import validation


def check_thresholds(name: str, thresholds: list[Any]) -> list[float]:
    if not 1 <= len(thresholds) <= 6:
        raise ValueError(f"{name} must list 1 to 6 thresholds, got {thresholds!r:.80}")
    return [validation.count_or_infinity(name, k, *THRESHOLDS) for k in thresholds]


def models(values: spec.Values) -> dict[str, Model]:
    servers, rate = values["servers"], values["service_rate"]
    arrival_rate = values["arrival_rate"] or values["load"] * servers * rate
    return {"queue": ThresholdGateQueue(arrival_rate, servers, values["threshold"], rate)}


PAPER = spec.PaperSpec(
    title="Coleman: a gate that tames random service",
    subject="A gate that tames random service",
    notebook="coleman_threshold_gate.ipynb",
    parameters=[
        spec.count("servers", 7, "number of servers, N", *SERVERS),
        spec.load("load", 0.9, "share of time that a server is busy", *LOADS),
        spec.count(
            "threshold", 5, "number waiting that closes the gate, k", *THRESHOLDS, or_infinity=True
        ),
        spec.Parameter(
            "thresholds",
            [1, 2, 5, 10, 20],
            "the curves drawn in Figures 3 to 5",
            "list of 1 to 6 thresholds",
            "counts",
            check_thresholds,
        ),
    ],
    added=[
        spec.number("service_rate", 1, "services a unit of time, at one server", 1e-15, 1e15),
        replace(
            spec.number(
                "arrival_rate", None, "arrivals a unit of time; replaces load", 1e-24, 1e24
            ),
            replaces="load",
            recent=True,
        ),
    ],
    models=models,
    results={
        "bunch_size": "queue.bunch_size",
        "waiting_time": "queue.waiting_time",
        "prob_delay": "queue.prob_delay",
        "prob_gate_closed": "queue.prob_gate_closed",
        "load": "queue.load",
    },
    meanings={
        "bunch_size": "size of a bunch",
        "waiting_time": "wait before service",
        "prob_delay": "chance of having to wait",
        "prob_gate_closed": "share of time closed",
        "load": "share of time busy",
    },
)
