"""Exponential servers fed by gaps that are a moving average."""

from gqlib.models.moving_average.queue import (
    HIGHEST_LOAD_WITH_CAPACITY,
    LARGEST_CAPACITY,
    LOADS,
    SERVERS,
    TOLERANCES,
    MovingAverageQueue,
)

__all__ = [
    "HIGHEST_LOAD_WITH_CAPACITY",
    "LARGEST_CAPACITY",
    "LOADS",
    "SERVERS",
    "TOLERANCES",
    "MovingAverageQueue",
]
