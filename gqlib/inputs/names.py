"""Names as people type them."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

from gqlib.numerics.validation import shown


def suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(choices), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def clean_name(name: Any) -> str:
    """A parameter's name from a heading such as " Arrival Rate "."""
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def without_repeats(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    """The values by their clean names, none of which may come twice."""
    names = [clean_name(name) for name, _ in pairs]
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{name} is given twice")
    return dict(zip(names, (value for _, value in pairs), strict=True))


def check_known(name: str, known: Collection[str], owner: str) -> None:
    if name not in known:
        raise ValueError(
            f"{owner} has no parameter {shown(name)}{suggestion(name, known)}; "
            f"its parameters are {', '.join(known)}"
        )


def counted(number: Any, noun: str) -> str:
    """
    >>> counted(1, "break"), counted(2000, "zero")
    ('1 break is', '2,000 zeros are')
    """
    return f"{number:,} {noun}{'s are' if number > 1 else ' is'}"
