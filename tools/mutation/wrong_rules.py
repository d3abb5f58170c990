"""Plausible slips in each queue's rules. Each maps text of the notebook's code to what replaces it."""

from collections.abc import Mapping

from gqlib.catalog import PAPERS

_EDITS = {
    "browne": {
        "customers arrive a tenth faster": {"return self.lam": "return 1.1 * self.lam"},
        "services are a tenth shorter": {
            "longest_service: float = 1.0": "longest_service: float = 0.9"
        },
        "idle servers wait for two customers": {"max(waiting, 1)": "max(waiting, 2)"},
        "the gate waits for only three of a stage's services": {
            'all of them."""\n        return size': 'all of them."""\n        return min(size, 3)'
        },
        "a simulated stage ends with its shortest service": {"max(services[": "min(services["},
    },
    "coleman": {
        "the gate closes one customer late": {"inside == self.k": "inside == self.k + 1"},
        "the gate stays open after a small bunch enters": {
            "closed=state.outside > 0": "closed=state.outside >= self.k",
            "bool(inside), now": "len(inside) >= rules.k, now",
        },
        "simulated insiders are served in order": {"int(pick * len(inside))": "0"},
        "the tagged customer is always picked last": {
            "picked = 1 / state.inside": "picked = float(state.inside == 1)"
        },
        "the servers are a tenth faster": {"busy * self.mu": "1.1 * busy * self.mu"},
        "one in ten who meet a closed gate go away": {
            "return self.rho * self.N": "return (0.9 if gate_closed else 1) * self.rho * self.N"
        },
    },
    "eschenfeldt": {
        "service is a tenth faster": {"SERVICE_RATE = 1": "SERVICE_RATE = 1.1"},
        "service is a tenth slower": {"SERVICE_RATE = 1": "SERVICE_RATE = 0.9"},
        "an arrival searches from the far end": {"row.find(VACANT)": "row.rfind(VACANT)"},
        "the server searches from the far end": {"row.find(TAKEN)": "row.rfind(TAKEN)"},
        "an interval leaves out the wait": {
            "(arrivals[serving], now)": "(max([0, *(t for t in departures if t < now)]), now)"
        },
    },
    "pearce": {
        "the servers are a tenth slower": {"return self.mu": "return 0.9 * self.mu"},
        "the oldest innovation takes the first weight": {"reversed(window)": "window"},
        "those who wait give up now and then": {
            "min(present, self.k) *": "(0.9 * min(present, self.k) + 0.1 * present) *"
        },
        "the last server rests unless somebody waits": {
            "min(present, self.k) *": "(min(present, self.k) - (1 < present == self.k)) *"
        },
        "the room holds one more": {"found < self.room": "found <= self.room"},
    },
}


def wrong_models(paper: str) -> dict[str, Mapping[str, str]]:
    """The edits of each wrong model, by its name. A paper's entry may give some too."""
    return {**_EDITS.get(paper, {}), **PAPERS[paper].wrong_models}
