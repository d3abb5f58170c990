"""Reading a long log, beside pandas reading the same file."""

import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gqlib.exhibits.tables import markdown_text
from gqlib.inputs import observations

SIZES = (100_000, 1_000_000)
# How each is written, how pandas is told of that, and what gqlib is asked for.
LOGS: dict[str, tuple[dict[str, Any], dict[str, Any], str, str]] = {
    "ISO timestamps": ({}, {}, "innovation", "start"),
    "seconds, of some rows": ({}, {}, "service", "talk:outcome=AGENT"),
    "day-first timestamps, semicolons": (
        {"sep": ";", "date_format": "%d/%m/%Y %H:%M:%S"},
        {"sep": ";", "dayfirst": True},
        "innovation",
        "start",
    ),
}


def _calls(rows: int) -> pd.DataFrame:
    dice = np.random.default_rng(1)
    since = pd.to_timedelta(dice.exponential(2, rows).cumsum().round(3), "s")
    return pd.DataFrame(
        {
            "start": pd.Timestamp("2026-03-13") + since,
            "desk": dice.integers(40, size=rows),
            "outcome": dice.choice(["AGENT", "HANG"], rows),
            "talk": dice.exponential(160, rows).round(1),
        }
    )


def _seconds(job: Callable[[], Any]) -> float:
    observations._read.cache_clear()
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        job()
    return time.process_time() - start


def table() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, (written, told, parameter, choice) in LOGS.items():
            jobs: list[Callable[[], Any]] = []
            for size in SIZES:
                _calls(size).to_csv(path := Path(scratch, f"{size}.csv"), index=False, **written)
                jobs.append(partial(observations.from_file, parameter, f"{path}:{choice}"))
            jobs.append(partial(pd.read_csv, path, parse_dates=["start"], **told))
            short, long, peer = np.min([list(map(_seconds, jobs)) for _ in range(3)], axis=0)
            rows.append([name, f"{long:.1f}", f"{long / short:.1f}", f"{long / peer:.1f}"])
    header = ["Column", "1,000,000 rows, s", "Over 100,000 rows", "Over read_csv"]
    return markdown_text(header, rows)
