"""A matplotlib style file. matplotlib parses it, and we say why it left a line out."""

import logging
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gqlib.inputs import text
from gqlib.inputs.names import suggestion

LARGEST = 5_000_000  # bytes
_UNUSED = re.compile(r"backend.*|interactive|toolbar|figure\.subplot\..*|legend\.loc|lines\.color")


@contextmanager
def _unlogged() -> Iterator[None]:
    """matplotlib logs a bad line at length, under the name of our scratch file."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    logging.getLogger("matplotlib").addFilter(drop)
    try:
        yield
    finally:
        logging.getLogger("matplotlib").removeFilter(drop)


def _setting(line: str, scratch: Path) -> dict[str, Any]:
    """What one line sets. Raises a `ValueError` that says why it sets nothing."""
    import matplotlib as mpl

    key, colon, value = line.partition(":")
    if _UNUSED.fullmatch(key.strip()):
        raise ValueError("our figures do not use this setting")

    scratch.write_text(line, encoding="utf-8")
    try:
        setting = mpl.rc_params_from_file(scratch, fail_on_error=True, use_default_template=False)
    except ValueError as problem:
        if re.search(r"#[0-9a-fA-F]{3}", value):
            raise ValueError("a # starts a comment here; write a colour as 0072B2") from None
        raise ValueError(str(problem).splitlines()[0].split(": ", 1)[-1][:120]) from None

    if not colon:
        raise ValueError("it has no colon")
    if not setting:
        raise ValueError(f"there is no such setting{suggestion(key.strip(), mpl.rcParams)}")
    return {str(name): setting[name] for name in setting}


def read(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The file's settings, and a sentence for each line that is ignored."""
    settings: dict[str, Any] = {}
    problems = []
    with tempfile.TemporaryDirectory(prefix="gqlib-") as scratch, _unlogged():
        for number, line in enumerate(
            map(str.strip, text.read_text(path, LARGEST).split("\n")), start=1
        ):
            if not line or line.startswith("#"):
                continue
            try:
                settings |= _setting(line, Path(scratch, "line"))
            except ValueError as problem:
                problems.append(f"line {number}, {line[:60]!r}, is ignored: {problem}")
    return settings, problems
