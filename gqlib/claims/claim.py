"""A claim as the ledger records it, and how one is cited."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from gqlib.claims.statements import Statement

FAILURES = ("fails", "untested")  # the verdicts that no notebook expects
_NUMBERED = {"eq": "({})", "fig": "Figure {}", "table": "Table {}", "theorem": "Theorem {}"}
# Maths, code and links come first, so that a number inside one of them is passed over.
_CITATION = re.compile(
    r"(?s)\$\$.*?\$\$|\$[^$]*\$|`[^`]*`|\[[^\]]*\]\([^)]*\)|(?m:^#[^\n]*)"
    r"|(?<![\w'])(?<!his )\((A?\d[\d.a-z]*)\)"
)


class ClaimError(AssertionError):
    """A check disagrees with the verdict that the notebook expects."""

    witness = ""  # where, as a sentence for the page


class InconclusiveClaimError(ClaimError):
    """A check cannot tell, which is no pass."""


@dataclass
class Claim:
    """One row of the ledger; `docs/formats.md` explains its columns.

    `statements` are what passed: for a fault, the corrected form. `marked` is `printed` with the
    faulty symbols boxed, and `changes` pairs each of those with its correction.
    """

    id: str
    verdict: str
    says: str
    form: str = ""
    basis: str = ""
    doubt: str = ""
    statements: Sequence[Statement] = ()
    method: str = "none"
    evidence: str = ""
    printed: list[str] = field(default_factory=list)
    tested_as: list[str] = field(default_factory=list)
    corrected: list[str] = field(default_factory=list)
    marked: list[str] = field(default_factory=list)
    changes: list[tuple[str, str]] = field(default_factory=list)
    witness: str = ""
    why: str = ""
    inherits: str = ""

    @property
    def is_fault(self) -> bool:
        return self.verdict in ("misprint", "error")


def title(id: str) -> str:
    """How a numbered item is cited. Any other id comes back as it is.

    >>> title("eq-2.1"), title("fig-3"), title("s2-pgf")
    ('(2.1)', 'Figure 3', 's2-pgf')
    """
    if match := re.fullmatch(r"(eq|fig|table|theorem)-(A?\d[\d.a-z]*)", id):
        return _NUMBERED[match[1]].format(match[2])
    return id


def in_words(id: str) -> str:
    """A label for a claim that was given none.

    >>> in_words("eq-4"), in_words("s2-bunch-mean"), in_words("app-ode")
    ('(4)', 'Section 2: bunch mean', 'Appendix: ode')
    """
    if title(id) != id:
        return title(id)
    text = re.sub(r"^s(\d+)-", r"Section \1: ", re.sub(r"^(app|sA)-", "Appendix: ", id))
    return text.replace("-", " ").capitalize()


def heading(id: str, kind: str) -> str:
    """The opening of a caption. Only the paper's own figures and tables have numbers."""
    return title(id) if title(id) != id else f"{kind}: {id.removeprefix('fig-').replace('-', ' ')}"


def link(id: str, page: str = "", text: str = "") -> str:
    return f"[{text or title(id)}]({page}#{id})"


def with_links(prose: str, ids: Container[str] | None = None, page: str = "") -> str:
    """Make each equation number in Markdown a link, if it is among `ids`.

    "His (2)" is another author's equation, and is left alone.

    >>> with_links("By (4), $h(0)$ and [(5)](#eq-5)")
    'By [(4)](#eq-4), $h(0)$ and [(5)](#eq-5)'
    """

    def linked(match: re.Match[str]) -> str:
        id = f"eq-{match[1]}"
        if match[1] and (ids is None or id in ids):
            return link(id, page)
        return match[0]

    return _CITATION.sub(linked, prose)
