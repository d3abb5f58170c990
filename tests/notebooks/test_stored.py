"""What nbval cannot see in the committed notebooks and figures."""

import base64
import re
from pathlib import Path

import nbformat
import pytest
from PIL import Image

from gqlib.catalog import PAPERS
from gqlib.claims.claim import with_links
from gqlib.exhibits import exporting
from gqlib.exhibits.exporting import fingerprint
from gqlib.runs.running import notebook_path
from tools import build, gallery, stored

ROOT = Path(__file__).parents[2]
each_paper = pytest.mark.parametrize("paper", PAPERS)


@each_paper
def test_every_cell_was_run_in_order_without_complaint(paper):
    counts = [cell.execution_count for cell in stored.read(paper).cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert {output.output_type for output in stored.outputs(stored.read(paper))} == {"display_data"}


@each_paper
def test_no_figure_is_stale(paper):
    """nbval compares each figure's fingerprint with a fresh run's; this ties the files to it."""
    cells = stored.read(paper).cells
    attached = {name: data for cell in cells for name, data in cell.get("attachments", {}).items()}
    expected = set()
    for output in stored.figures(stored.read(paper)):
        id = output.metadata.gqlib.id
        paths = {
            end: ROOT / "figures" / paper / f"{id}.{end}"
            for end in ("csv", "svg", "pdf", "png", "tex")
        }
        data = {end: path.read_bytes() for end, path in paths.items()}
        mark = fingerprint(data["csv"], data["svg"])
        assert output.data["text/plain"] == f"figure {id}, fingerprint {mark}"
        assert mark.encode() in data["pdf"]
        assert mark.encode() in data["png"]
        shown = attached.get(f"{id}.png", output.data)["image/png"]
        assert base64.b64decode(shown) == data["png"]
        expected |= set(paths.values())
    assert set((ROOT / "figures" / paper).glob("[!.]*")) == expected


def test_no_picture_has_an_alpha_channel():
    for path in [*ROOT.glob("figures/*/*.png"), *ROOT.glob("docs/*.png")]:
        with Image.open(path) as picture:
            assert picture.mode == "RGB", path


def test_a_changed_exporter_keeps_no_earlier_figure(tmp_path, monkeypatch):
    assert build.reusable_figures("coleman"), "the exporter has changed: run make update"
    edited = tmp_path / "exporting.py"
    edited.write_bytes(Path(exporting.__file__).read_bytes().replace(b'"RGB"', b'"RGBA"'))
    monkeypatch.setattr(exporting, "__file__", str(edited))
    assert not build.reusable_figures("coleman")


def test_the_gallery_is_current():
    assert (ROOT / "figures/README.md").read_text(encoding="utf-8") == gallery.page()


@each_paper
def test_the_summary_tells_every_fault(paper):
    notebook = stored.read(paper)
    summary = notebook.cells[0].source
    text = "".join(output.data.get("text/markdown", "") for output in stored.outputs(notebook))
    fault = r'(?s)<div id="([^"]+)" class="claim (?:misprint|error|illegible)">(.*?)<details'
    ids = [id for id, box in re.findall(fault, text) if "inherits this" not in box]
    assert ids
    assert [id for id in ids if f"(#{id})" not in summary] == []


@each_paper
def test_a_notebook_is_small_enough_for_github_and_holds_no_path(paper):
    assert notebook_path(PAPERS[paper]).stat().st_size < 2_000_000
    assert str(ROOT) not in notebook_path(PAPERS[paper]).read_text(encoding="utf-8")


@each_paper
def test_equation_numbers_in_the_prose_are_links(paper):
    notebook = stored.read(paper)
    ids = stored.verdicts(notebook)
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    assert [with_links(text, ids) for text in prose] == prose


@each_paper
def test_the_maths_is_written_as_other_tools_need_it(paper):
    notebook = stored.read(paper)
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    texts += [output.data.get("text/markdown", "") for output in stored.outputs(notebook)]
    for text in texts:
        inline = re.sub(r"(?s)\$\$.*?\$\$|`[^`]*`", "", text)
        masked = re.sub(r"\$[^$]+\$", "\0", inline)
        assert not re.search(r"[A-Za-z0-9]\0|\0[A-Za-z0-9]", masked), text  # VS Code leaves it raw
        assert not re.search(r"\[[^\]]*\0[^\]]*\]\(", masked), text  # nbconvert stops at it


@each_paper
def test_the_notebook_starts_with_its_symbols_for_latex(paper):
    assert nbformat.read(notebook_path(PAPERS[paper]), 4) == stored.with_symbols(stored.read(paper))


@each_paper
def test_cells_that_show_nothing_start_collapsed(paper):
    for cell in stored.read(paper).cells:
        if cell.cell_type == "code":
            hidden = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert hidden == stored.is_machinery(cell)
