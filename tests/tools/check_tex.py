"""What an author pastes or exports compiles. `make pdf-test` builds the articles and runs this."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from gqlib.catalog import PAPERS
from gqlib.claims import ledger
from gqlib.runs.running import notebook_path
from tests.cli.helpers import command
from tools import build, pdf, stored

KATEX = Path("/usr/share/javascript/katex/katex.min.js")  # Debian's libjs-katex
each_paper = pytest.mark.parametrize("paper", PAPERS)


def compiled(blocks, packages, folder, tmp_path):
    """The log of a plain article that holds these blocks."""
    opening = rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}"
    source = tmp_path / "pasted.tex"
    source.write_text("\n\n".join([opening, *blocks, r"\end{document}"]), encoding="utf-8")
    return pdf.pdflatex(source, folder)


def text_of(path):
    return subprocess.check_output(["pdftotext", path, "-"], text=True)


@each_paper
def test_every_formula_of_the_ledger_compiles(paper, tmp_path):
    rows = ledger.read(build.results_folder(paper))
    cells = [row[column] for row in rows for column in ("printed", "corrected", "tested_as")]
    formulas = [formula for cell in cells if cell for formula in cell.split(ledger.SEPARATOR)]
    assert len(formulas) > 50
    compiled([rf"\[{formula}\]" for formula in formulas], "amsmath,amssymb", tmp_path, tmp_path)


@each_paper
def test_every_table_and_figure_block_compiles_and_fits(paper, tmp_path):
    folder = build.results_folder(paper)
    tables = [rf"\begin{{center}}\input{{{p}}}\end{{center}}" for p in folder.glob("tables/*.tex")]
    figures = [rf"\input{{{path}}}\clearpage" for path in folder.glob("figures/*.tex")]
    assert tables
    assert len(figures) == len(stored.figures(stored.read(paper)))
    log = compiled(tables + figures, "booktabs,graphicx", folder / "figures", tmp_path)
    assert re.findall(r"Overfull \\hbox \(\d\d.*", log) == []  # a caption may stick out by a letter
    assert re.findall(r"Overfull \\hbox.*", compiled(tables, "booktabs", folder, tmp_path)) == []


@each_paper
def test_the_article_keeps_to_its_margins_and_its_links_lead_somewhere(paper):
    log = (pdf.ROOT / f"build/pdf-source/{paper}.log").read_text(errors="replace")
    assert re.findall(r"Overfull \\[hv]box.*|.*undefined.*|.*does not exist.*", log) == []
    text = text_of(pdf.FOLDER / f"{paper}.pdf")
    assert "paper.check" not in text
    verdicts = stored.verdicts(stored.read(paper))
    tested = [id for id, verdict in verdicts.items() if verdict != "definition"]
    source = (pdf.ROOT / f"build/pdf-source/{paper}.tex").read_text(encoding="utf-8")
    assert sorted(re.findall(r"\\hypertarget\{evidence-(.+?)\}", source)) == sorted(tested)
    assert "Tested against the rules" in text.rpartition("\nEvidence\n")[2]


@each_paper
def test_nbconvert_keeps_the_marks_and_the_greek(paper, tmp_path):
    export = [sys.executable, "-m", "nbconvert", "--to=latex", f"--output-dir={tmp_path}"]
    subprocess.run([*export, "--output=paper", notebook_path(PAPERS[paper])], check=True)
    compile = ["xelatex", "-interaction=nonstopmode", "-halt-on-error", "-no-pdf", "paper.tex"]
    done = subprocess.run(compile, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1500:]
    assert set(re.findall("Missing character.*", (tmp_path / "paper.log").read_text())) == set()
    assert "✓" in (tmp_path / "paper.tex").read_text(encoding="utf-8")


def test_katex_reads_every_formula():
    formulas = []
    for notebook in map(stored.read, PAPERS):
        texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        texts += [output.data.get("text/markdown", "") for output in stored.outputs(notebook)]
        for text in texts:
            found = re.findall(r"(?s)(?<!\\)(\$\$?)(.+?)\1", text)
            formulas += [(latex, dollars == "$$") for dollars, latex in found]
    refused = """formulas => formulas.flatMap(([latex, displayMode]) => {
        try { katex.renderToString(latex, {displayMode}); return []; }
        catch (error) { return [error.message]; }
    })"""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content("<!DOCTYPE html>")
        page.add_script_tag(path=KATEX)
        assert page.evaluate(refused, [(r"\nonsense", False)])
        assert page.evaluate(refused, formulas) == []


def test_a_style_sets_the_text_in_tex(tmp_path):
    (style := tmp_path / "tex.mplstyle").write_text("text.usetex: True\nfont.family: serif")
    done = command(f"figures coleman fig-4 -p figure_style {style} -o {tmp_path} --format pdf,png")
    assert (done.exit_code, done.stderr) == (0, "")
    fonts = subprocess.check_output(["pdffonts", tmp_path / "fig-4.pdf"], text=True)
    assert "CMR" in fonts
    assert "DejaVu" not in fonts
