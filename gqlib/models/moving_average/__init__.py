"""Exponential servers fed by gaps that are a moving average."""

from gqlib.models.moving_average.queue import (
    LARGEST_CAPACITY,
    LOADS,
    SERVERS,
    TOLERANCES,
    MovingAverageQueue,
)

__all__ = ["LARGEST_CAPACITY", "LOADS", "SERVERS", "TOLERANCES", "MovingAverageQueue"]
