"""The manual's pictures, which its own examples draw."""

import contextlib
import doctest
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
PAGES = ["api.md", "logs.md"]


def redraw() -> None:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for page in PAGES:
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            doctest.testfile(str(DOCS / page), False, optionflags=flags, encoding="utf-8")
        for path in Path(scratch).glob("*.png"):
            with Image.open(path) as picture:
                picture.convert("RGB").save(DOCS / path.name)
