"""What a caller wants of a notebook that it runs in its own process, with the checks off."""

from collections.abc import Collection, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Item = tuple[str, str]  # "Figure", "Table" or "Claim", and its id, which kinds may share


@dataclass
class Request:
    """The `wanted` items, as files or else `live`. What is left unset, the style decides.

    The notebook fills in the caption of each item that it has `met`, and the `files` or the
    `objects` of those that are wanted.
    """

    wanted: Collection[Item] = ()
    formats: Sequence[str] | None = None
    dpi: float | None = None
    live: bool = False
    axes: Sequence[Any] | None = None  # the caller's own panels, for a live figure
    paper: Any = None  # the spec, which the notebook need not find again
    met: dict[Item, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    objects: dict[Item, Any] = field(default_factory=dict)

    @property
    def is_served(self) -> bool:
        """Whether the notebook can stop. If nothing is wanted, it runs to its end."""
        return bool(self.wanted) and all(item in self.met for item in self.wanted)


REQUEST: ContextVar[Request | None] = ContextVar("request", default=None)
