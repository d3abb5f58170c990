import math
from dataclasses import replace
from functools import partial
from typing import Any

from gqlib.catalog import spec
from gqlib.laws import as_law
from gqlib.models.base import Model
from gqlib.models.moving_average import (
    HIGHEST_LOAD_WITH_CAPACITY,
    LARGEST_CAPACITY,
    LOADS,
    SERVERS,
    TOLERANCES,
    MovingAverageQueue,
)
from gqlib.models.moving_average.input import MOST_WEIGHTS, checked_weights


def check_weights(name: str, given: list[Any]) -> list[Any]:
    weights = list(checked_weights(given))
    if any(map(callable, weights)) or not any(weights):
        raise ValueError(f"{name} must be numbers in [0, inf), not all zero, got {given!r:.80}")
    return weights


def _mean_gap(values: spec.Values) -> float:
    return sum(values["weights"]) * as_law("innovation", values["innovation"]).mean


def _is_overloaded(values: spec.Values) -> bool:
    """Whether only a finite room can be solved."""
    load = values["load"]
    if load is None:
        load = 1 / (_mean_gap(values) * values["servers"] * values["service_rate"])
    return round(load, 13) > LOADS[1]


def default_room_lapses(values: spec.Values) -> bool:
    """A room that nobody asked for must not stand in the way, nor hide that a queue is unstable."""
    return values["capacity"] < values["servers"] < math.inf or _is_overloaded(values)


def models(values: spec.Values) -> dict[str, Model]:
    """The queue with unlimited room if it is stable, and with the capacity if there is one."""
    servers, rate, capacity = values["servers"], values["service_rate"], values["capacity"]
    if rate is None:
        if math.isinf(servers):
            raise ValueError("servers can be inf only if service_rate is set, to replace load")
        rate = 1 / (_mean_gap(values) * servers * values["load"])
    with_room = partial(
        MovingAverageQueue,
        values["weights"],
        values["innovation"],
        servers,
        rate,
        rtol=values["rtol"],
    )

    if capacity is None or math.isinf(servers):  # infinitely many leave no room to limit
        try:
            return {"queue": with_room(None)}
        except ValueError as refusal:
            if _is_overloaded(values):
                raise type(refusal)(f"{refusal}, unless capacity is set") from None
            raise
    if _is_overloaded(values):
        return {"finite": with_room(capacity)}
    return {"queue": with_room(None), "finite": with_room(capacity)}


PAPER = spec.PaperSpec(
    title="Pearce: many servers with moving-average input",
    subject="Correlated arrivals",
    notebook="pearce_moving_average_input.ipynb",
    parameters=[
        spec.Parameter(
            "weights",
            [0.7, 0.3],
            "weights of a gap's innovations, newest first",
            f"list of 1 to {MOST_WEIGHTS} numbers from 0, not all zero",
            "numbers",
            check_weights,
        ),
        spec.distribution("innovation", "expon()", "the innovation U"),
        spec.count("servers", 3, "number of servers, k", *SERVERS, or_infinity=True),
        spec.number(
            "load", 0.8, "share of time that a server is busy", LOADS[0], HIGHEST_LOAD_WITH_CAPACITY
        ),
        replace(
            spec.count(
                "capacity",
                10,
                "room in the finite-room section, at least servers",
                1,
                LARGEST_CAPACITY,
            ),
            lapses=default_room_lapses,
        ),
    ],
    added=[
        spec.number(
            "service_rate",
            None,
            "services a unit of time, at one server; replaces load",
            1e-15,
            1e15,
            replaces="load",
        ),
        spec.number("rtol", 1e-7, "relative accuracy; a larger value solves more", *TOLERANCES),
    ],
    models=models,
    meanings={
        "seen_by_arrival": "number that an arrival finds",
        "time_average": "number present over time",
        "waiting_time": "wait before service",
        "prob_blocked": "share lost, with finite room",
        "decay_rate": "ratio of the geometric tail",
        "finite.seen_by_arrival": "number found, with finite room",
        "finite.time_average": "number present, with finite room",
        "finite.waiting_time": "wait, with finite room",
    },
    results={
        "seen_by_arrival": "queue.seen_by_arrival",
        "time_average": "queue.time_average",
        "waiting_time": "queue.waiting_time",
        "prob_blocked": "finite.prob_blocked",  # it means something only in the finite room
        "decay_rate": "queue.decay_rate",
        "finite.seen_by_arrival": "finite.seen_by_arrival",
        "finite.time_average": "finite.time_average",
        "finite.waiting_time": "finite.waiting_time",
    },
)
