"""The papers, one file each. A file's name is the paper's name, and it defines `PAPER`."""

import importlib
import pkgutil
from dataclasses import replace

from gqlib.catalog.spec import PaperSpec
from gqlib.inputs.names import suggestion

_NAMES = sorted(module.name for module in pkgutil.iter_modules(__path__) if module.name != "spec")

PAPERS: dict[str, PaperSpec] = {
    name: replace(importlib.import_module(f"{__name__}.{name}").PAPER, name=name) for name in _NAMES
}


def find(name: str) -> PaperSpec:
    """The paper of this name."""
    for spelling in (str(name), str(name).lower()):
        if spelling in PAPERS:
            return PAPERS[spelling]
    raise ValueError(
        f"paper must be one of {', '.join(PAPERS)}, or the path of a notebook with its ending "
        f".ipynb, got {name!r}{suggestion(str(name), PAPERS)}"
    )
