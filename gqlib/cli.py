"""The `gqlib` command."""

import json
import shlex
import signal
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from gqlib import catalog
from gqlib.catalog.spec import PaperSpec
from gqlib.exhibits import styles
from gqlib.inputs import observations
from gqlib.inputs.names import clean_name, without_repeats
from gqlib.inputs.numbers import to_number
from gqlib.inputs.text import as_path, legible
from gqlib.numerics import validation
from gqlib.runs import (
    drawing,
    files,
    grids,
    papers,
    parameters,
    reports,
    results,
    running,
    searching,
    starting,
    sweeps,
)
from gqlib.runs.sweep_plots import SweepPlots

_paper = click.argument("name", metavar="PAPER")
_output = click.option("-o", "--output-dir", metavar="DIR", help="Where the files go.")
_file = click.option("-f", "--file", type=Path, metavar="FILE", help="Parameters in YAML or JSON.")
_pairs = click.option(
    "-p", "--parameter", "pairs", type=(str, str), multiple=True, metavar="NAME VALUE",
    help="Set a parameter.",
)  # fmt: skip
Pairs = list[tuple[str, str]]


class _BadInput(click.ClickException):
    exit_code = 2


def _interrupt(*_: object) -> None:
    """Act as on Ctrl-C, which a job that a script started in the background would ignore."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.raise_signal(signal.SIGINT)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Show a problem or a warning in a line, without a traceback, and take termination for Ctrl-C."""
    previous = signal.signal(signal.SIGTERM, _interrupt)
    try:
        with _warnings_as_lines():
            yield
    except ValueError as problem:
        raise _BadInput(legible(str(problem))) from None
    except (running.RunError, OSError) as problem:
        raise click.ClickException(str(problem)) from None
    finally:
        signal.signal(signal.SIGTERM, previous)


def _say(text: str) -> None:
    """Print a line that names a path, whatever the locale."""
    click.echo(legible(text))


def _warn(problems: Iterable[object]) -> None:
    for problem in dict.fromkeys(map(str, problems)):
        click.echo(f"Warning: {problem}", err=True)


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Show each warning once, as soon as it comes."""
    seen: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        _warn({str(message)} - seen)
        seen.add(str(message))

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def _given(paper: PaperSpec, pairs: Pairs, file: Path | None) -> dict[str, Any]:
    given = parameters.read_parameters(paper, file) if file else {}
    return given | without_repeats(list(pairs))


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="gated-queues", prog_name="gqlib")
def main() -> None:
    """Rerun classic queueing papers with your own parameters.

    PAPER is one of the names that `list` shows, or the path of your own notebook.
    """


@main.command("list")
def list_papers() -> None:
    """List the papers."""
    click.echo(reports.columns([[paper.name, paper.title] for paper in catalog.PAPERS.values()]))


@main.command()
@click.argument("name")
@click.option("--from", "original", metavar="PAPER", help="Copy this paper of ours.")
@_output
def new(name: str, original: str | None, output_dir: str | None) -> None:
    """Write DIR/NAME.ipynb: a small working paper, or a copy of one of ours."""
    with _plain_errors():
        copied = catalog.find(original) if original else None
        path = starting.new(name, copied, as_path(output_dir or "."))
    _say(f"Wrote {path}. Edit it in Jupyter, and then: gqlib run {shlex.quote(str(path))}")


@main.command()
@click.argument("log", metavar="LOG[:COLUMN]")
@click.option("--order", metavar="N", help="The number of weights [from the data].")
def fit(log: str, order: str | None) -> None:
    """Print a parameter file for the moving-average queue, fitted to a log's times of arrival."""
    from gqlib.models.moving_average import fit_report, fitting

    with _plain_errors():
        reading = observations.from_file("arrivals", log)
        found = fitting.fit(reading.values, to_number("order", order))
    _say(f"# Fitted to {log}" + "".join(f"; {note}" for note in reading.notes) + ".")
    click.echo(fit_report.parameter_file(found), nl=False)


@main.command()
@_paper
def params(name: str) -> None:
    """Show a paper's parameters, with their defaults, meaning and range."""
    with _plain_errors():
        listed = parameters.parameters(papers.find(name)).values()
    click.echo("\n".join(f"{p.name} = {p.default}\n    {p.meaning} ({p.range})" for p in listed))


@main.command()
@_paper
@_pairs
@_file
@click.option("--json", "as_json", is_flag=True, help="Print what results.json would hold.")
@click.option("--least", metavar="NAME", help="Solve at the least NAME that meets every target.")
@click.option(
    "--target", "targets", multiple=True, metavar="TEXT", help='Such as "waiting_time.p99 <= 180".'
)
def solve(
    name: str, pairs: Pairs, file: Path | None, as_json: bool, least: str | None, targets: list[str]
) -> None:
    """Print a paper's exact results at once, with no checks and no files. -p wins over FILE."""
    with _plain_errors():
        paper = papers.find(name)
        results.check_solvable(paper)
        given = _given(paper, pairs, file)
        if targets and not least:
            raise ValueError(
                "--target needs --least, with the parameter to search, such as servers"
            )
        if least := clean_name(least or ""):
            given[least] = searching.least(paper, least, targets, given)
            click.echo(f"The least that will do is {least} = {given[least]}.\n", err=as_json)
        values, found = results.solve(paper, given)
        if as_json:
            click.echo(results.to_json(paper, values, found), nl=False)
        else:
            click.echo(f"{reports.understood(paper, values)}\n\n{reports.table(paper, found)}")


@main.command()
@_paper
@_pairs
@_file
@_output
@click.option("--keep-going", is_flag=True, help="Run past claims that fail, and list them.")
def run(
    name: str, pairs: Pairs, file: Path | None, output_dir: str | None, keep_going: bool
) -> None:
    """Run a paper's notebook, into DIR (default build/PAPER). -p wins over FILE."""
    from gqlib.claims import ledger  # slow to import, and `solve` must start quickly

    with _plain_errors():
        paper = papers.find(name)
        values = parameters.resolve(paper, _given(paper, pairs, file))
        if output_dir is not None:  # taken as it is, even if it is "null"
            values["output_dir"] = parameters.checked(
                parameters.parameters(paper)["output_dir"], output_dir
            )
        files.check_folder(folder := as_path(values["output_dir"]))
        if paper.source and (folder / paper.source.path.name).resolve() == paper.source.path:
            raise ValueError(f"the run would overwrite {name}; choose another folder with -o")
        results.exact(paper, parameters.models(paper, values))  # too large a model is refused now
        click.echo(f"{reports.understood(paper, values)}\nRunning {paper.name} ...", err=True)
        for problem in styles.problems(values["figure_style"]):
            warnings.warn(problem, stacklevel=1)
        written = running.execute(
            paper, values, progress=sys.stderr.isatty(), keep_going=keep_going
        )
        files.publish(written, folder)
        for message in drawing.warnings_in(written[f"{paper.name}.ipynb"]):
            warnings.warn(message, stacklevel=1)  # so that one which was shown already is not again
    document, rows = json.loads(written["results.json"]), ledger.read(folder)
    numbers = [[key, f"{float(value):.10g}"] for key, value in document["results"].items()]
    click.echo(reports.columns(numbers))
    _warn([document["caveat"]] if "caveat" in document else [])
    click.echo(f"\n{ledger.tally(row['verdict'] for row in rows)}")
    for line in ledger.changes(rows):
        click.echo(textwrap.fill(line, 100, subsequent_indent="    ", break_on_hyphens=False))
    _say(f"Wrote {paper.name}.ipynb, results.json, ledger.csv, figures/ and tables/ in {folder}")
    if ledger.failures(rows):
        raise SystemExit(1)


@main.command()
@_paper
@click.argument("ids", nargs=-1, metavar="[ID]...")
@_pairs
@_file
@_output
@click.option("--format", "formats", metavar="LIST", help="Some of pdf,svg,png,eps,tiff.")
@click.option("--dpi", metavar="N", help="Dots an inch, for png and tiff.")
def figures(
    name: str,
    ids: list[str],
    pairs: Pairs,
    file: Path | None,
    output_dir: str | None,
    formats: str | None,
    dpi: str | None,
) -> None:
    """Write figures and tables (default: all) into DIR, with no checks. Without -o, list them."""
    with _plain_errors():
        paper = papers.find(name)
        values = parameters.resolve(paper, _given(paper, pairs, file))
        wanted = drawing.exhibits(paper, ids)
        request = drawing.request(wanted, formats, dpi)
        if output_dir is None:
            click.echo(reports.captions(wanted))
            return
        files.check_folder(folder := as_path(output_dir))
        _warn(styles.problems(values["figure_style"]))
        written = drawing.draw(paper, values, request)
        files.publish(written, folder)
    _say(f"Wrote {len(written)} files in {folder}")


@main.command()
@_paper
@click.argument("grid", type=Path, metavar="[GRID.csv]", required=False)
@click.option(
    "--vary", "varied", type=(str, str), multiple=True, metavar="NAME VALUES",
    help='A list such as "1 5 inf", or start:stop:step with the stop included. Several multiply.',
)  # fmt: skip
@_pairs
@click.option("--solve", is_flag=True, help="Only the exact results: no notebooks, and no wait.")
@click.option("--plot", "keys", multiple=True, metavar="KEY", help="Draw this result.")
@_output
@click.option("-j", "--jobs", type=int, default=-1, metavar="N", help="Runs at once [one a core].")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
def sweep(
    name: str,
    grid: Path | None,
    varied: Pairs,
    pairs: Pairs,
    solve: bool,
    keys: list[str],
    output_dir: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Run or solve a paper for many values, into DIR (default build/PAPER-sweep).

    The grid's header names parameters. Started again, a sweep skips its finished rows.
    """
    with _plain_errors():
        paper = papers.find(name)
        if solve:
            results.check_solvable(paper)
        fixed = _given(paper, pairs, None)
        validation.jobs("-j", jobs)
        rows, swept, labels = grids.build(paper, grid, varied, fixed, lenient=solve)
        plots = SweepPlots(paper, rows, swept, keys) if keys else None
        files.check_folder(folder := as_path(output_dir or f"build/{paper.name}-sweep"))
        if grid and (folder / "sweep.csv").resolve() == grid.resolve():
            raise ValueError(f"the results would overwrite {grid}; choose another folder with -o")

        for style in {row["figure_style"] for row in rows}:
            _warn(styles.problems(style))

        work = sweeps.Sweep(paper, rows, folder, solve, labels)
        failed = work.run(jobs=jobs, scheduler=scheduler, report=click.echo)
        if plots and failed < len(rows):
            for key in keys:
                files.publish(plots.draw(key, work.results()), folder)
                _say(f"Drew {folder / 'figures' / key}.*")
    _say(f"{len(rows) - failed} of {len(rows)} rows finished; see {folder / 'sweep.csv'}")
    if failed:
        raise SystemExit(1)
