from gqlib.catalog import spec
from gqlib.models.base import Model
from gqlib.models.busy_period import LOADS, BusyPeriod
from gqlib.models.ranked_servers import OFFERED_LOADS, RankedServers
from gqlib.models.ranked_stations import RankedStations


def models(values: spec.Values) -> dict[str, Model]:
    return {
        "busy_period": BusyPeriod(values["load"]),
        "ranked_servers": RankedServers(values["offered_load"]),
        "ranked_stations": RankedStations(values["load"]),
    }


PAPER = spec.PaperSpec(
    title="Eschenfeldt, Gross and Pippenger: interval graphs and ranked search",
    subject="Interval graphs and ranked search",
    notebook="eschenfeldt_ranked_search.ipynb",
    parameters=[
        spec.load("load", 0.9, "load of the M/M/1 queue", *LOADS),
        spec.number("offered_load", 100, "offered load of the M/M/∞ queue", *OFFERED_LOADS),
    ],
    models=models,
    meanings={
        "customers_served": "served in a busy period",
        "peak_occupancy": "most present in a busy period",
        "server_index": "rank of the server taken",
        "station_index": "rank of the station taken",
        "waiting_time": "wait at a station",
    },
    results={
        "customers_served": "busy_period.customers_served",
        "peak_occupancy": "busy_period.peak_occupancy",
        "server_index": "ranked_servers.server_index",
        "station_index": "ranked_stations.station_index",
        "waiting_time": "ranked_stations.waiting_time",
    },
)
