"""Four classic queueing papers: their queues, results, figures, tables and claims."""

from importlib import metadata

from gqlib import paper  # noqa: F401 (makes the first release's import paths work)
from gqlib.api import claim, figure, least, solve, sweep, table
from gqlib.models.busy_period import BusyPeriod
from gqlib.models.gated_infinite_server import GatedInfiniteServerQueue
from gqlib.models.moving_average import MovingAverageQueue
from gqlib.models.ranked_servers import RankedServers
from gqlib.models.ranked_stations import RankedStations
from gqlib.models.replication import replicate
from gqlib.models.threshold_gate import ThresholdGateQueue
from gqlib.numerics.accuracy import AccuracyError, AccuracyWarning
from gqlib.numerics.estimates import estimate

__version__ = metadata.version("gated-queues")

__all__ = [
    "AccuracyError",
    "AccuracyWarning",
    "BusyPeriod",
    "GatedInfiniteServerQueue",
    "MovingAverageQueue",
    "RankedServers",
    "RankedStations",
    "ThresholdGateQueue",
    "claim",
    "estimate",
    "figure",
    "least",
    "replicate",
    "solve",
    "sweep",
    "table",
]
