import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement

import gqlib

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_conda_and_pip_ask_for_the_same_packages():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    wanted += ["python" + PROJECT["requires-python"], "pip"]
    assert sorted(entry for entry in listed if isinstance(entry, str)) == sorted(wanted)


def test_the_version():
    assert gqlib.__version__ == PROJECT["version"]


def test_the_lock_meets_every_requirement():
    pins = dict(re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / "constraints.txt").read_text()))
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    for requirement in (Requirement(text) for group in groups for text in group):
        assert pins[requirement.name] in requirement.specifier
