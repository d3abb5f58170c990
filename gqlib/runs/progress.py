"""A bar for work that turns out to be long."""

from collections.abc import Iterable
from typing import TypeVar

Step = TypeVar("Step")

_QUIET_SECONDS = 3


def when_long(steps: Iterable[Step], total: int, what: str) -> Iterable[Step]:
    from tqdm import tqdm

    return tqdm(steps, what, total, leave=False, delay=_QUIET_SECONDS, mininterval=0.5, unit="")
