"""FILE, FILE:COLUMN and FILE:COLUMN:OTHER=VALUE."""

import os
import re
from typing import NamedTuple

from gqlib.inputs.text import as_path

_ENDING = re.compile(r"\.(csv|tsv|txt|dat|log|swf|xlsx?)$", re.IGNORECASE)


class Selection(NamedTuple):
    """`choice` is all that follows the file's name, with its colon."""

    file: str
    choice: str = ""

    @property
    def parts(self) -> tuple[str, str, str]:
        """The column; and the other column with its value, which pick the rows."""
        if match := re.fullmatch(r":([^=]*):([^:=]+)=(.*)", self.choice):
            return match[1].strip(), match[2].strip(), match[3].strip()
        return self.choice[1:].strip(), "", ""


def split(text: str) -> Selection | None:
    """What text names, even if the file is missing. A file that has the whole name wins.

    >>> split("calls.csv:talk (m:ss):start=9:30").parts
    ('talk (m:ss)', 'start', '9:30')
    """
    ends = [len(text), *(match.start() for match in re.finditer(":", text[:1000]))]
    for end in ends:
        if os.path.isfile(as_path(text[:end])):
            return Selection(text[:end], text[end:])
    for end in sorted(ends):
        if _ENDING.search(text[:end]):
            return Selection(text[:end], text[end:])
    return None
