"""A sweep's records: which rows are finished, and `sweep.csv`."""

import hashlib
import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import click

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.exhibits import styles, tables
from gqlib.inputs.text import legible
from gqlib.runs import files, measured, parameters, rows, workers
from gqlib.runs.results import PERCENTILES, WITHIN, strict
from gqlib.runs.rows import Outcome

JOURNAL = "solved.jsonl"
_LINES = 20  # of progress, and as many of refusals, however long a quick sweep is


def _style_text(values: Values) -> bytes:
    style = values["figure_style"]
    return Path(style).read_bytes() if styles.is_file(style) else b""


def _checksums(paper: PaperSpec, values: Values) -> bytes:
    """Part of a row's name, so that a change to a data file or to a user's code makes it a new row."""
    data = "".join(file.sha256 for file in measured.data_files_in(values).values())
    return (data + (paper.source.fingerprint if paper.source else "")).encode()


def _without_unset_recent(paper: PaperSpec, values: Values) -> Values:
    """So that a row keeps the name that it had before those parameters joined."""
    recent = parameters.recent(paper)
    return {key: value for key, value in values.items() if key not in recent or value is not None}


def run_name(paper: PaperSpec, values: Values) -> str:
    """A run's folder is named after its parameters, so editing the grid cannot mix runs up."""
    unused = [p.name for p in paper.added if values[p.name] == p.default]
    values = _without_unset_recent(paper, values)
    naming = {key: value for key, value in values.items() if key not in ("output_dir", *unused)}
    settings = json.dumps(strict(naming)).encode() + _style_text(values) + _checksums(paper, values)
    return f"{paper.name}-" + hashlib.sha256(settings).hexdigest()[:10]


class Sweep:
    """The rows of `grid`, gathered in `folder`. With `solve`, no notebook runs."""

    def __init__(
        self,
        paper: PaperSpec,
        grid: list[Values],
        folder: Path,
        solve: bool = False,
        labels: Sequence[Mapping[str, str]] = (),
    ) -> None:
        self.labels = labels or [{}] * len(grid)
        self.paper, self.grid, self.folder, self.solve = paper, grid, folder, solve
        self.names = [self._name(values) for values in grid]
        earlier = self._solved_earlier() if solve else self._run_earlier()
        self.outcomes = {outcome.name: outcome for outcome in earlier}

    def _name(self, values: Values) -> str:
        if self.solve:  # among 100,000 rows, two short names could be the same
            naming = _without_unset_recent(self.paper, values)
            settings = json.dumps([self.paper.name, naming], default=str).encode()
            return hashlib.sha256(settings + _checksums(self.paper, values)).hexdigest()[:32]
        return run_name(self.paper, values)

    def _run_earlier(self) -> Iterator[Outcome]:
        for name in self.names:
            with suppress(OSError, ValueError, KeyError, TypeError):
                text = (self.folder / "runs" / name / "results.json").read_text(encoding="utf-8")
                yield Outcome(name, json.loads(text)["results"])

    def _solved_earlier(self) -> Iterator[Outcome]:
        with suppress(OSError), (self.folder / JOURNAL).open("rb") as journal:
            for line in journal:
                with suppress(ValueError, KeyError, TypeError):  # a kill can cut a line short
                    row = json.loads(line)
                    yield Outcome(row["name"], dict(row["results"]), message=row["warning"])

    def results(self) -> list[Values | None]:
        """Each row's results, if it is finished."""
        return [self.outcomes.get(name, Outcome(name)).results for name in self.names]

    def _keep(self, outcome: Outcome) -> None:
        if outcome.files:
            files.publish(outcome.files, self.folder / "runs" / outcome.name)
        elif outcome.results is not None:
            row = {"name": outcome.name, "results": outcome.results, "warning": outcome.message}
            with (self.folder / JOURNAL).open("a", encoding="utf-8") as journal:
                journal.write("\n" + json.dumps(row))
        self.outcomes[outcome.name] = outcome._replace(files=None)

    def _header(self) -> list[str]:
        """Columns that a release did not write go after those that it did."""
        found = dict.fromkeys(key for results in self.results() for key in results or ())
        settings = [name for name in self.grid[0] if name != "output_dir"]
        last = [*parameters.recent(self.paper), *(key for key in found if key.endswith(WITHIN))]
        later = [parameter.name for parameter in self.paper.added if not parameter.recent]
        later += [key for key in found if key.endswith(tuple(PERCENTILES))]
        first = [key for key in dict.fromkeys([*settings, *found]) if key not in later + last]
        return [*first, "status", "error", "folder", *later, *last]

    def _table(self) -> str:
        header = self._header()

        def row(values: Values, name: str, labels: Mapping[str, str]) -> list[Any]:
            outcome = self.outcomes.get(name, Outcome(name))
            unfinished = "failed" if name in self.outcomes else "pending"
            is_set = {key: value for key, value in values.items() if value is not None}
            cells = (outcome.results or {}) | is_set  # a load can be both
            cells["status"] = unfinished if outcome.results is None else "ok"
            cells["error"] = outcome.message
            cells["folder"] = None if self.solve else f"runs/{name}"
            return [*(cells.get(key) for key in header), *labels.values()]

        return tables.csv_text(
            [*header, *self.labels[0]], map(row, self.grid, self.names, self.labels)
        )

    def _write_table(self) -> float:
        """Returns when to write it next: seldom enough that a sweep's time stays linear."""
        start = time.monotonic()
        files.publish({"sweep.csv": legible(self._table()).encode()}, self.folder)
        return start + 20 * (time.monotonic() - start)

    def _tasks(self) -> list[rows.Task]:
        tasks = []
        for name, values in dict(zip(self.names, self.grid, strict=True)).items():
            if name not in self.outcomes:
                placed = values | {"output_dir": str(self.folder / "runs" / name)}
                tasks.append((self.paper, name, placed, _style_text(values)))
        return tasks

    def _with_progress(
        self, outcomes: Iterator[Outcome], total: int, report: Callable[[str], None]
    ) -> Iterator[Outcome]:
        """A bar on a terminal, and plain lines elsewhere."""
        numbers = {name: number for number, name in reversed(list(enumerate(self.names, start=1)))}
        every = -(-total // _LINES) if self.solve else 1
        on_terminal, failures = sys.stdout.isatty(), 0
        with click.progressbar(outcomes, total, show_pos=True, hidden=not on_terminal) as bar:
            for done, outcome in enumerate(bar, start=1):
                yield outcome
                opening = f"[{done}/{total}] row {numbers[outcome.name]}"
                failures += bool(outcome.message)
                if outcome.message and (failures <= _LINES or not self.solve):
                    kind = "failed" if outcome.results is None else "warns"
                    report("\n" * on_terminal + f"{opening} {kind}: {outcome.message}")
                elif not on_terminal and not outcome.message and done % every == 0:
                    report(f"{opening} done")

    def run(self, *, jobs: int, scheduler: str | None, report: Callable[[str], None]) -> int:
        """Work through the unfinished rows, and return how many failed.

        Whatever stops it, `sweep.csv` holds the rows that finished.
        """
        tasks, earlier = self._tasks(), sum(name in self.outcomes for name in self.names)
        report(f"{len(self.grid)} rows: {earlier} finished earlier, {len(tasks)} to run")
        outcomes: Any
        if scheduler:
            work = rows.solve if self.solve else rows.run
            outcomes = workers.on_cluster(work, tasks, scheduler, report)
        else:
            outcomes = (workers.solve_here if self.solve else workers.run_here)(tasks, jobs)
        self.folder.mkdir(parents=True, exist_ok=True)
        due = 0.0
        try:
            with closing(outcomes):
                for outcome in self._with_progress(outcomes, len(tasks), report):
                    self._keep(outcome)
                    if time.monotonic() > due:
                        due = self._write_table()
        finally:
            self._write_table()
        return self.results().count(None)
