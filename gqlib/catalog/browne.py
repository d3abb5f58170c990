from gqlib.catalog import spec
from gqlib.models.base import Model
from gqlib.models.gated_infinite_server import RATES, GatedInfiniteServerQueue


def models(values: spec.Values) -> dict[str, Model]:
    return {"queue": GatedInfiniteServerQueue(values["arrival_rate"], values["service"])}


PAPER = spec.PaperSpec(
    title="Browne, Coffman, Gilbert and Wright: the gated infinite-server queue",
    subject="Parallel service in stages",
    notebook="browne_gated_infinite_server.ipynb",
    parameters=[
        spec.number("arrival_rate", 3.39, "arrivals per unit time", *RATES),
        spec.distribution("service", "uniform(0, 1)", "service time"),
    ],
    models=models,
    meanings={
        "stage_size": "customers in a stage",
        "stage_duration": "length of a stage",
        "waiting_time": "wait before service",
    },
    results={
        "stage_size": "queue.stage_size",
        "stage_duration": "queue.stage_duration",
        "waiting_time": "queue.waiting_time",
    },
)
