"""The ledger: a row for each claim of a paper."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gqlib.claims.claim import FAILURES
from gqlib.exhibits import tex
from gqlib.exhibits.tables import csv_text

COLUMNS = (
    "id", "verdict", "method", "says", "evidence", "witness", "why", "inherits",
    "printed", "corrected", "form", "tested_as", "basis", "doubt",
)  # fmt: skip
SEPARATOR = " ;; "  # between the formulas of one claim
_VERDICTS = ("holds", "definition", "misprint", "error", "illegible", *FAILURES)

Row = dict[str, str]


def rows(claims: Iterable[Any]) -> list[Row]:
    def cell(value: str | list[str]) -> str:
        return tex.portable(value if isinstance(value, str) else SEPARATOR.join(value))

    return [{column: cell(getattr(claim, column)) for column in COLUMNS} for claim in claims]


def to_csv(claims: Iterable[Any]) -> str:
    return csv_text(COLUMNS, [list(row.values()) for row in rows(claims)])


def read(folder: Path) -> list[dict[str, str]]:
    """A run's ledger. Columns that an earlier release did not write are empty."""
    with (folder / "ledger.csv").open(encoding="utf-8", newline="") as file:
        cells = [{k: v.removeprefix("'") for k, v in row.items()} for row in csv.DictReader(file)]
    return [dict.fromkeys(COLUMNS, "") | row for row in cells]


def kind(row: dict[str, str]) -> str:
    """A row's verdict, or "copy" for a fault that is probably not its author's."""
    return "copy" if row["doubt"] == "copy" and row["witness"] else row["verdict"]


def tally(verdicts: Iterable[str]) -> str:
    """Count the verdicts.

    >>> tally(["holds", "error", "holds"])
    '3 claims (holds 2, error 1)'
    """
    counts = Counter(verdicts)
    listed = ", ".join(f"{verdict} {counts[verdict]}" for verdict in _VERDICTS if counts[verdict])
    return f"{counts.total()} claims ({listed})"


def failures(ledger: Sequence[Row]) -> list[Row]:
    return [row for row in ledger if row["verdict"] in FAILURES]


def changes(ledger: Sequence[Row]) -> list[str]:
    """A line for each way in which verdicts are not those that the notebook expects."""
    ids = defaultdict(list)
    for row in failures(ledger):
        if row["verdict"] == "untested":
            ids[f"Untested, after {row['why']}"].append(row["id"])
        elif row["corrected"]:
            ids["Known faults that are no longer as described"].append(row["id"])
        else:
            ids["No longer true"].append(row["id"])
    return [f"{heading} ({len(listed)}): {', '.join(listed)}" for heading, listed in ids.items()]
