"""A program written against a release gets the same values and the same draws."""

import importlib

import pytest

from tests.released import FIRST, RELEASES, SAMPLES, SECOND, laws, probe, read_json, released_files

PINNED = {release: read_json(SAMPLES[release] / "api.json") for release in RELEASES}
each_release = pytest.mark.parametrize("release", RELEASES)


@each_release
def test_released_arguments_keep_their_places_and_defaults(release):
    for name, released in PINNED[release]["signatures"].items():
        present = probe.signatures()[name]
        positional = [argument for argument in released if argument[1] != "KEYWORD_ONLY"]
        assert present[: len(positional)] == positional, name
        assert all(argument in present for argument in released), name


@each_release
@pytest.mark.parametrize("name", probe.MODELS)
def test_exact_results_stay_within_their_stated_accuracy(name, release):
    present = probe.exact(probe.MODELS[name])
    for result, values in PINNED[release]["exact"][name].items():
        assert present[result] == pytest.approx(values, rel=1e-7), result


@each_release
@pytest.mark.parametrize("name", probe.MODELS)
def test_a_seed_gives_the_same_draws(name, release):
    present = probe.seeded(probe.MODELS[name])
    for result, values in PINNED[release]["seeded"][name].items():
        # Processors differ in how they round a sum of times, but not in the draws.
        assert present[result] == pytest.approx(values, rel=1e-10), result


@pytest.mark.parametrize("name", laws.LAWS)
def test_an_unusual_law_gives_what_it_did(name):
    released, present = read_json(SAMPLES[SECOND] / "laws.json")[name], laws.describe(name)
    assert present["exact"] == pytest.approx(released["exact"], rel=1e-7)
    assert present["seeded"] == pytest.approx(released["seeded"], rel=1e-9)


def test_every_import_path_of_the_first_release_still_imports():
    paths = [name for name in released_files(FIRST, "gqlib") if name.endswith(".py")]
    assert len(paths) > 50
    for path in paths:
        importlib.import_module(
            path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        )


def test_the_first_releases_functions_still_take_a_papers_name(tmp_path):
    from gqlib.paper.input_files import read_grid, read_parameters
    from gqlib.paper.parameters import resolve
    from gqlib.paper.running import notebook_path

    (grid := tmp_path / "grid.csv").write_text("load\n0.5\n")
    (file := tmp_path / "given.yaml").write_text("load: 0.5")
    assert read_grid("coleman", grid) == [resolve("coleman", read_parameters("coleman", file))]
    assert notebook_path(paper="coleman").name == "coleman_threshold_gate.ipynb"
