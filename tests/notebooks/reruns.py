"""The parameters at which the tests run each notebook again."""

from gqlib.catalog import PAPERS

_VALUES = {
    "browne": [
        {"arrival_rate": 0.05, "figure_style": "wide", "simulation_size": 100},
        {"arrival_rate": 500, "figure_style": "slides", "seed": 7},
    ],
    "coleman": [
        {"servers": 1, "load": 0.05, "threshold": 1, "service_rate": 0.25, "figure_style": "wide"},
        {"servers": 200, "load": 0.99, "threshold": 40, "figure_style": "slides"},
        {
            "servers": 20,
            "arrival_rate": 14,
            "threshold": 12,
            "thresholds": [3],
            "simulation_size": 100,
        },
    ],
    "eschenfeldt": [
        {"load": 0.1, "offered_load": 2, "within": 0.5, "figure_style": "wide"},
        {"load": 0.999, "offered_load": 5000, "figure_style": "slides"},
    ],
    "pearce": [
        {"weights": [0.4, 0.3, 0.2, 0.1], "servers": 10, "capacity": 15, "figure_style": "wide"},
        {"weights": [1], "servers": 1, "load": 1.2, "capacity": 4, "figure_style": "slides"},
        {"servers": "inf", "service_rate": 0.3, "simulation_size": 10000},
    ],
}


def reruns(paper):
    """A paper's entry may give some too."""
    return [*_VALUES.get(paper, []), *PAPERS[paper].reruns]
