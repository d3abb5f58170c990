import ast
import pickle

import papermill
import pytest

from gqlib.catalog import PAPERS
from gqlib.runs import parameters
from gqlib.runs.running import notebook_path
from tests.notebooks.reruns import reruns

each_paper = pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)


@each_paper
def test_the_notebook_lists_the_catalogs_parameters_and_defaults(paper):
    listed = papermill.inspect_notebook(notebook_path(paper))
    defaults = {name: ast.literal_eval(entry["default"]) for name, entry in listed.items()}
    assert defaults == {name: p.default for name, p in parameters.parameters(paper).items()}


@each_paper
def test_every_headline_is_a_result_of_its_model(paper):
    models = parameters.models(paper, parameters.resolve(paper, {}))
    for path in paper.results.values():
        model, attribute = path.split(".")
        assert attribute in models[model]._results


@each_paper
def test_the_paper_is_rerun_somewhere(paper):
    assert reruns(paper.name)


@each_paper
def test_a_spec_can_be_sent_to_another_process(paper):
    sent = pickle.loads(pickle.dumps(paper))
    assert parameters.resolve(sent, {}) == parameters.resolve(paper, {})
