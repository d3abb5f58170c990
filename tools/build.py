"""`make` and `make update`: run every notebook, side by side."""

import argparse
import base64
import hashlib
import re
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
from matplotlib import font_manager

from gqlib.catalog import PAPERS
from gqlib.claims import ledger
from gqlib.claims.claim import with_links
from gqlib.exhibits import exporting, styles, tex
from gqlib.runs import files, running
from tools import errata, gallery, pictures, readme, stored

ROOT = Path(__file__).parents[1]
STAMP = ROOT / "tools/exporter.sha256"  # of the exporter that saved figures/


def exporter_stamp() -> str:
    """Identifies the way of saving a figure, of which the figure's fingerprint knows nothing."""
    settings = repr(styles.layers("column")).encode()
    return hashlib.sha256(Path(exporting.__file__).read_bytes() + settings).hexdigest() + "\n"


def reusable_figures(paper: str) -> dict[str, str]:
    """What tells a kernel of the files that it need not draw again. A new exporter draws them all."""
    if STAMP.exists() and STAMP.read_text(encoding="ascii") == exporter_stamp():
        return {exporting.EARLIER: str(ROOT / "figures" / paper)}
    return {}


def _picture(paper: str, name: str) -> str:
    return base64.b64encode((ROOT / "figures" / paper / name).read_bytes()).decode()


def _copy_outputs(paper: str, executed: Any) -> Any:
    """The paper's notebook with a run's outputs, and nothing that depends on time or place."""
    notebook = stored.read(paper)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    ran = [cell for cell in executed.cells if cell.cell_type == "code"]
    ran = [cell for cell in ran if "injected-parameters" not in cell.metadata.get("tags", [])]
    for count, (cell, source) in enumerate(zip(code, ran, strict=True), start=1):
        cell.outputs, cell.execution_count = source.outputs, count
        for output in cell.outputs:
            if "gqlib" in output.get("metadata", {}) and "image/png" in output.data:
                output.data["image/png"] = _picture(paper, f"{output.metadata.gqlib.id}.png")
    ids = stored.verdicts(notebook)
    for cell in notebook.cells:
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
        if cell.cell_type == "markdown":
            cell.source = tex.portable(with_links(cell.source, ids))
        elif cell.cell_type == "code" and stored.is_machinery(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}
        for name in re.findall(r"\(attachment:(.+?)\)", cell.source):
            cell.attachments = {name: {"image/png": _picture(paper, name)}}
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    return nbformat.from_dict(notebook)


def _refresh_figures(paper: str, written: dict[str, bytes], remove_stale: bool) -> None:
    folder = ROOT / "figures" / paper
    figures = {
        Path(name).name: data for name, data in written.items() if name.startswith("figures/")
    }
    present = files.read_tree(folder)
    for name in present.keys() - figures.keys():
        if remove_stale and Path(name).suffix in [f".{e}" for e in gallery.ENDINGS]:
            (folder / name).unlink()
    files.publish(
        {name: data for name, data in figures.items() if present.get(name) != data}, folder
    )


def run(paper: str, *, remove_stale: bool = False, line: int | None = None) -> Any:
    """Run a paper into build/ and figures/, and return its notebook as it would be stored.

    On a terminal, its progress is shown so many lines down.
    """
    shown = line is not None and sys.stderr.isatty()
    variables = reusable_figures(paper)
    written = running.execute(
        PAPERS[paper], {}, progress=shown, line=line or 0, variables=variables
    )
    files.publish(written, ROOT / "build" / paper)
    _refresh_figures(paper, written, remove_stale)
    return _copy_outputs(paper, nbformat.reads(written[f"{paper}.ipynb"].decode(), 4))


def results_folder(paper: str) -> Path:
    """build/<paper>, after a run if that is missing or older than the notebook."""
    folder = ROOT / "build" / paper
    finished = folder / "results.json"
    if (
        not finished.exists()
        or finished.stat().st_mtime < running.notebook_path(PAPERS[paper]).stat().st_mtime
    ):
        print(f"Running {paper} ...", flush=True)
        run(paper)
    return folder


def build(paper: str, store: bool, line: int) -> str:
    notebook = run(paper, remove_stale=store, line=line)
    if store:
        stored.write(paper, notebook)
        (ROOT / "build" / paper / "results.json").touch()  # it is as fresh as the notebook
    return ledger.tally(row["verdict"] for row in ledger.read(ROOT / "build" / paper))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", default=list(PAPERS))
    parser.add_argument("--store", action="store_true", help="store outputs, rewrite the errata")
    options = parser.parse_args()
    tallies = {}
    print(f"Running {', '.join(options.papers)} ...", flush=True)
    font_manager.get_font_names()  # on a new machine, each kernel would tell of listing the fonts
    # All at once, so that no core stands idle while the last one finishes.
    with ProcessPoolExecutor(len(options.papers)) as pool:
        jobs = {
            pool.submit(build, paper, options.store, line): paper
            for line, paper in enumerate(options.papers)
        }
        for done, job in enumerate(as_completed(jobs), start=1):
            try:
                tallies[jobs[job]] = job.result()
                if not sys.stderr.isatty():  # on a terminal the bars tell
                    print(f"[{done}/{len(jobs)}] {jobs[job]} done", flush=True)
            except running.RunError as stopped:
                print(f"[{done}/{len(jobs)}] {stopped}", file=sys.stderr, flush=True)
    if len(tallies) < len(jobs):
        return 1
    if tallies.keys() == PAPERS.keys():
        STAMP.write_bytes(exporter_stamp().encode())
    if options.store and tallies.keys() == PAPERS.keys():
        (ROOT / "docs/errata.md").write_text(errata.page(), encoding="utf-8")
        (ROOT / "figures/README.md").write_text(gallery.page(), encoding="utf-8")
        (ROOT / "README.md").write_text(readme.page(), encoding="utf-8")
        pictures.redraw()
    print()
    for paper in options.papers:
        print(f"{paper:12} {tallies[paper]}")
    print("\nNotebooks, ledgers, results and tables are in build/<paper>/; figures in figures/.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
