"""`figure`, `table` and `claim`."""

import csv
import io
import math
import pickle
import re
from pathlib import Path

import matplotlib as mpl
import matplotlib.style
import nbformat
import numpy as np
import pytest
import sympy as sp
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from nbclient import NotebookClient
from scipy import stats

import gqlib
from gqlib.catalog import PAPERS
from gqlib.exhibits import styles
from gqlib.exhibits.requests import Request
from gqlib.runs import drawing, parameters
from tools import stored

ROOT = Path(__file__).parents[2]


def pdf(figure):
    figure.savefig(out := io.BytesIO(), format="pdf")
    return out.getvalue()


def test_a_figure_is_live_and_leaves_no_trace(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    with mpl.rc_context({"font.size": 20, "savefig.bbox": "tight"}):
        before = dict(mpl.rcParams.copy())
        figure = gqlib.figure("coleman", "fig-3", thresholds=[2, 5])
        (mine,) = figure.axes[0].plot([0, 1], [1, 2])
        saved = pdf(figure)
        assert dict(mpl.rcParams.copy()) == before

    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == []
    assert b"/FontFile2" in saved and b"/Type3" not in saved
    width = float(re.search(rb"/MediaBox \[ 0 0 (\S+)", saved)[1])
    assert width / 72 * 25.4 == pytest.approx(85)
    colours = [mpl.colors.to_hex(line.get_color()) for line in figure.axes[0].lines]
    assert colours.count(mpl.colors.to_hex(mine.get_color())) == 1
    assert b"/Type3" not in pdf(pickle.loads(pickle.dumps(figure)))


def test_in_a_users_panel_it_takes_the_users_style():
    with mpl.rc_context({"lines.linewidth": 4, "axes.prop_cycle": "cycler(color='rgb')"}):
        left, right = (figure := Figure()).subplots(1, 2)
        assert gqlib.figure("coleman", "fig-3", ax=right, thresholds=[2]) is figure
    curve = next(line for line in right.lines if line.get_label() == "$k=2$")
    assert (curve.get_linewidth(), curve.get_color()) == (4, "#ff0000")
    assert right.get_legend() and not left.has_data() and not figure.legends
    assert b"/Type3" not in pdf(figure)


def test_a_legend_in_a_users_panel_names_each_thing_once():
    gqlib.figure("browne", "sample-path", ax=(ax := Figure().gca()))
    labels = [text.get_text() for text in ax.legend().get_texts()]
    assert sorted(labels) == ["in service", "stage begins", "waiting"]


def test_pages_of_one_pdf_keep_one_type_of_font():
    figure = gqlib.figure("coleman", "gate")
    with PdfPages(out := io.BytesIO()) as pages, pytest.MonkeyPatch.context() as patch:
        used = []
        patch.setattr(Figure, "savefig", lambda *_, **__: used.append(mpl.rcParams["pdf.fonttype"]))
        pages.savefig(figure)
    assert used == [mpl.rcParams["pdf.fonttype"]] and not out.getvalue()


@pytest.mark.parametrize("style", styles.STYLES)
def test_our_styles_load_by_matplotlibs_convention(style):
    with matplotlib.style.context(f"gqlib.styles.{style}"):
        millimetres = Figure().get_figwidth() * 25.4
        assert mpl.rcParams["pdf.fonttype"] == 42
    assert millimetres == pytest.approx({"wide": 175, "slides": 254}.get(style, 85))


def test_in_jupyter_each_call_shows_its_object_and_nothing_else():
    sources = [
        "import gqlib",
        "gqlib.figure('coleman', 'fig-3')",
        "gqlib.table('coleman', 'changeover')",
        "gqlib.claim('coleman', 'eq-19')",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, kernel_name="python3").execute()
    _, [figure], [table], [claim] = (cell.outputs for cell in notebook.cells)
    assert "image/png" in figure.data
    assert "text/html" in table.data
    assert claim.data["text/markdown"].startswith("(19), corrected\n\n$$")


def test_a_table_is_unrounded():
    table = gqlib.table("coleman", "trade-off").set_index("k")
    exact = gqlib.ThresholdGateQueue(6.3, 7, 5).waiting_time.var()
    assert table.loc[5, "variance of the wait"] == pytest.approx(exact, rel=1e-12)
    assert table.attrs["caption"].startswith("Cost and quality")


def test_a_table_takes_parameters_as_objects():
    law = stats.rv_histogram(([1, 2], [0, 1, 2]))
    table = gqlib.table("browne", "results", service=law, within=1, simulation_size=50_000)
    row = table.set_index("result").loc["waiting_time.within"]
    assert row["exact"] == gqlib.GatedInfiniteServerQueue(3.39, law).waiting_time.cdf(1)
    assert abs(row["simulated"] - row["exact"]) < 3 * row["simulated ±"]


def test_a_claim_is_a_function_an_expression_and_latex():
    moment = gqlib.claim("coleman", "eq-19")
    queue = gqlib.ThresholdGateQueue(6.3, 7, 5)
    values = moment.right(N=7, mu=1.0, rho=np.array([0.5, 0.9]), k=5)
    assert values[1] == pytest.approx(queue.waiting_time.moment(2), rel=1e-8)
    assert isinstance(moment.right.sympy, sp.Expr)
    assert moment.verdict == "misprint"
    assert moment.latex != moment.as_printed.latex
    assert "f_p(u)" in gqlib.claim("pearce", "eq-2.7").latex


def test_the_sides_of_a_restated_claim_do_not_pass_for_its_display():
    with pytest.warns(UserWarning, match="the formula that tests it"):
        _ = gqlib.claim("browne", "eq-4.9").right


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: gqlib.figure("colman", "fig-3"), "did you mean coleman"),
        (lambda: gqlib.figure("coleman", "fig3"), "did you mean fig-3"),
        (lambda: gqlib.figure("coleman", "fig-3", lod=1), "did you mean load"),
        (lambda: gqlib.table("coleman", "fig-3"), "fig-3 is a figure of coleman"),
        (lambda: gqlib.claim("eschenfeldt", "(1.7)"), "did you mean eq-1.7"),
        (lambda: gqlib.figure("coleman", "fig-3", ax=Figure()), "ax must be matplotlib's Axes"),
        (lambda: gqlib.figure("browne", "poisson-limit", ax=Figure().gca()), "hold 3 Axes"),
        (
            lambda: gqlib.figure("coleman", "fig-3", ax=Figure().gca(), figure_style="wide"),
            "figure_style cannot be set with ax",
        ),
    ],
)
def test_bad_requests_are_refused(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()


def served(paper, items):
    """What the calls give one at a time, from one pass through the notebook."""
    values = parameters.resolve(PAPERS[paper], {})
    return drawing._serve(PAPERS[paper], values, Request(items, live=True)).objects


def drawn_numbers(figure):
    """Every height in a figure's lines, markers, bars and labels."""
    found = []
    for ax in figure.axes:
        found += [y for line in ax.lines for y in np.ravel(line.get_ydata())]
        found += [y for bar in ax.patches for y in (bar.get_y(), bar.get_height())]
        found += [text.get_position()[1] for text in ax.texts]
        found += [y for dots in ax.collections for _, y in dots.get_offsets()]
        paths = [path for lines in ax.collections for path in lines.get_paths()]
        found += [y for path in paths for _, y in path.vertices]
    return np.array(found, dtype=float)


def rounds_to(value, text):
    """Whether a cell of the page shows this value."""
    shown = re.match(r"[+-]?(\d+\.?(\d*))(?:e([+-]\d+))?(%?)(?= ±| \(printed|$)", text)
    if not shown or isinstance(value, str):
        return str(value) == text or (text in ("", "not given") and not abs(value) >= 5e-5)
    unit = 10.0 ** (int(shown[3] or 0) - len(shown[2]))
    scale = 100 if shown[4] else 1
    return abs(value * scale - float(shown[0].rstrip("%"))) <= 0.5000001 * unit


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_every_figure_and_table_has_the_data_of_a_full_run(paper):
    notebook = stored.read(paper)
    pages = {
        output.metadata.gqlib_table.id: output.data["text/markdown"]
        for output in stored.outputs(notebook)
        if "gqlib_table" in output.metadata
    }
    objects = served(paper, list(drawing.exhibits(PAPERS[paper])))
    assert len(objects) == len(pages) + len(stored.figures(notebook))

    for (kind, id), found in objects.items():
        if kind == "Figure":
            with (ROOT / "figures" / paper / f"{id}.csv").open(encoding="utf-8") as file:
                heights = [float(row["y"]) for row in csv.DictReader(file)]
            drawn = drawn_numbers(found)
            assert all(np.isclose(drawn, y, 1e-12, 0, equal_nan=True).any() for y in heights), id
            continue
        lines = re.sub(r"</?mark>|\*\*|\\", "", pages[id]).splitlines()[4:]
        for row, line in zip(found.itertuples(index=False), lines, strict=True):
            cells = [cell.strip() for cell in line.split("|")[1:-1]]
            assert all(map(rounds_to, row, cells)), (id, row, cells)
            assert not any(re.fullmatch(r"[-+.\d]+", c) for c in row if isinstance(c, str)), id


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_every_claim_has_its_latex_and_its_sympy(paper):
    claims = served(paper, [("Claim", id) for id in stored.verdicts(stored.read(paper))])
    assert len(claims) == len(stored.verdicts(stored.read(paper)))
    for claim in claims.values():
        assert not re.search(r"\(\{[^}]|[_^]\{\{", claim.latex), claim.latex
        for equation in claim._equations:
            assert all(isinstance(side.sympy, sp.Basic) for side in equation.sides)


@pytest.mark.slow
def test_a_figure_that_does_not_exist_at_these_parameters_is_refused():
    with pytest.raises(ValueError, match="at these parameters, pearce has no figure"):
        gqlib.figure(
            "pearce", "waiting-time", servers=math.inf, service_rate=1, simulation_size=100
        )
