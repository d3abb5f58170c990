"""Exact results and simulators for the queues of four classic papers."""

from gqlib import paper  # noqa: F401 (makes the first release's import paths work)
from gqlib.models.busy_period import BusyPeriod
from gqlib.models.gated_infinite_server import GatedInfiniteServerQueue
from gqlib.models.moving_average import MovingAverageQueue
from gqlib.models.ranked_servers import RankedServers
from gqlib.models.ranked_stations import RankedStations
from gqlib.models.replication import replicate
from gqlib.models.threshold_gate import ThresholdGateQueue
from gqlib.numerics.estimates import estimate

__all__ = [
    "BusyPeriod",
    "GatedInfiniteServerQueue",
    "MovingAverageQueue",
    "RankedServers",
    "RankedStations",
    "ThresholdGateQueue",
    "estimate",
    "replicate",
]
