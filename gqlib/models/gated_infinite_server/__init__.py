"""The gated infinite-server queue."""

from gqlib.models.gated_infinite_server.queue import RATES, GatedInfiniteServerQueue

__all__ = ["RATES", "GatedInfiniteServerQueue"]
