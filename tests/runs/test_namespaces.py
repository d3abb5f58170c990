"""A notebook's variables as parameters. `In` is IPython's list of the cells that have run."""

import numpy as np

from gqlib.catalog import PAPERS
from gqlib.runs.namespaces import values_in

OLD = "load = 0.5\nfigure_style = 'column'"


def test_an_older_notebook_keeps_its_own_variables_of_a_newer_parameters_name():
    cells = [f"arrival_rate = 3\n{OLD}", "within = np.arange(9)"]
    namespace = {"In": cells, "load": 0.5, "arrival_rate": 3, "within": np.arange(9)}
    values = values_in(PAPERS["coleman"], namespace)
    assert (values["load"], values["arrival_rate"], values["within"]) == (0.5, None, None)


def test_a_newer_parameter_counts_if_it_is_listed_or_injected():
    for cells in ([f"{OLD}\nwithin = 2"], [OLD, "# Parameters\nwithin = 2"]):
        assert values_in(PAPERS["eschenfeldt"], {"In": cells, "within": 2})["within"] == 2


def test_the_default_capacity_gives_way_only_where_it_must():
    assert values_in(PAPERS["pearce"], {"capacity": 10, "servers": 14})["capacity"] is None
    assert values_in(PAPERS["pearce"], {"capacity": 10, "load": 1.2})["capacity"] == 10
