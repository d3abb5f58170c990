"""Four classic queueing papers: their queues, results, figures, tables and claims."""

import importlib
from typing import TYPE_CHECKING, Any

from gqlib import paper  # noqa: F401 (makes the first release's import paths work)
from gqlib.models.busy_period import BusyPeriod
from gqlib.models.gated_infinite_server import GatedInfiniteServerQueue
from gqlib.models.moving_average import MovingAverageQueue
from gqlib.models.ranked_servers import RankedServers
from gqlib.models.ranked_stations import RankedStations
from gqlib.models.replication import replicate
from gqlib.models.threshold_gate import ThresholdGateQueue
from gqlib.numerics.accuracy import AccuracyError, AccuracyWarning
from gqlib.numerics.estimates import estimate

if TYPE_CHECKING:
    from gqlib.api import claim, figure, least, solve, sweep, table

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


def __getattr__(name: str) -> Any:
    """What only some users need is loaded when it is first asked for, to keep the import quick."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("gated-queues")
    if name in __all__:
        return getattr(importlib.import_module("gqlib.api"), name)
    raise AttributeError(f"module 'gqlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
