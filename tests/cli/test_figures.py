import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from gqlib.catalog import PAPERS
from gqlib.runs import drawing, files
from tests.cli.helpers import ROOT, command


@pytest.fixture
def styled(tmp_path):
    """Draws Coleman's Figure 1 (a diagram) or another in a style, and returns the warnings."""

    def draw(text, id="fig-1", encoding="utf-8"):
        (style := tmp_path / "mine.mplstyle").write_text(text, encoding=encoding)
        done = command(f"figures coleman {id} -p figure_style {style} -o {tmp_path}")
        assert done.exit_code == 0
        return done.stderr.splitlines()

    return draw


def pixels(path):
    return np.asarray(Image.open(path), dtype=int)


def test_without_a_folder_it_lists_the_captions():
    listed = command("figures coleman").stdout
    assert "fig-3\n    Figure: The second moment of the wait" in listed
    assert "percentiles\n    Table: Percentiles" in listed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fig-33", "did you mean fig-3?"),
        ("fig-3 --format jpg", "--format must list some of pdf,svg,png,eps,tiff"),
        ("fig-3 --dpi 60000", "--dpi must be a number from 50 to 2400"),
        ("fig-3 -p figure_style gray", "did you mean grey?"),
    ],
)
def test_bad_options_are_refused(words, message, tmp_path):
    done = command(f"figures coleman {words} -o {tmp_path}/out")
    assert (done.exit_code, message in done.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


def test_rasters_have_the_width_and_resolution_and_no_alpha(tmp_path):
    command(f"figures coleman fig-3 -o {tmp_path} --format pdf,eps,tiff,png --dpi 600")
    assert {path.suffix for path in tmp_path.iterdir()} == {
        ".pdf",
        ".eps",
        ".tiff",
        ".png",
        ".csv",
        ".tex",
    }
    for ending in ("png", "tiff"):
        with Image.open(tmp_path / f"fig-3.{ending}") as image:
            assert image.mode == "RGB"
            assert image.info["dpi"] == pytest.approx((600, 600), abs=0.01)
            assert image.width == pytest.approx(85 / 25.4 * 600, abs=1)
    assert b"CreationDate" not in (tmp_path / "fig-3.eps").read_bytes()


@pytest.mark.slow
def test_a_figure_drawn_alone_is_that_of_a_full_run(tmp_path):
    paper = "pearce"  # .ci/test-install compares every figure of every paper
    stored = files.read_tree(ROOT / "figures" / paper)
    last = [id for _, id in drawing.exhibits(PAPERS[paper]) if f"{id}.svg" in stored][-1]
    assert command(f"figures {paper} {last} -o {tmp_path} --format svg").exit_code == 0
    for ending in ("svg", "csv", "tex"):
        assert (tmp_path / f"{last}.{ending}").read_bytes() == stored[f"{last}.{ending}"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_resolution_and_format_are_honoured_even_after_a_byte_order_mark(
    styled, tmp_path, encoding
):
    assert styled("savefig.dpi: 600\nsavefig.format: eps", encoding=encoding) == []
    assert pixels(tmp_path / "fig-1.png").shape[1] == 2007
    assert (tmp_path / "fig-1.eps").read_bytes().startswith(b"%!PS-Adobe-3.0 EPSF")


def test_a_black_cycle_leaves_no_colour(styled, tmp_path):
    assert styled("axes.prop_cycle: cycler(color=['k'])", "fig-1 fig-3") == []
    for id in ("fig-1", "fig-3"):
        assert np.ptp(pixels(tmp_path / f"{id}.png"), axis=2).max() == 0


def test_a_cycle_may_set_the_dashes(styled, tmp_path):
    styled("axes.prop_cycle: cycler(color=['r', 'b']) + cycler(linestyle=['-', '-'])", "fig-4")
    assert "stroke-dasharray" not in (tmp_path / "fig-4.svg").read_text()


def test_on_a_dark_background_nothing_is_drawn_in_black_or_on_white(tmp_path):
    ids = "fig-1 waiting-time -p simulation_size 100000"
    command(f"figures coleman {ids} -p figure_style dark_background -o {tmp_path}")
    assert "fill: #ffffff; stroke: #ffffff" not in (tmp_path / "fig-1.svg").read_text()
    assert "stroke: #000000" not in (tmp_path / "waiting-time.svg").read_text()
    assert "simulated" in (tmp_path / "waiting-time.csv").read_text()


def test_each_bad_line_and_missing_font_gets_one_line(styled, caplog):
    lines = ["font.sise: 7", "figure.figsize: 6in, 4in", "font.family: No Such Sans"]
    lines += ["savefig.bbox: tight", "text.color: #112233", "savefig.format: jpg", "font.size 9"]
    told = styled("\n".join(lines))
    assert len(told) == len(lines)
    for words in [
        "line 1, 'font.sise: 7', is ignored: there is no such setting (did you mean font.size?)",
        "line 2, 'figure.figsize: 6in, 4in', is ignored",
        "the font No Such Sans is not installed",
        "savefig.bbox: tight is ignored",
        "a # starts a comment",
        "savefig.format: jpg is ignored",
        "it has no colon",
    ]:
        assert any(words in line for line in told), words
    assert "findfont" not in caplog.text


def test_tex_text_without_tex_is_reported(styled, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    (told,) = styled("text.usetex: True")
    assert "text.usetex: True is ignored: it needs latex and dvipng" in told


def test_overlapping_text_is_reported(styled):
    assert any("in figure fig-1" in line and "overlaps" in line for line in styled("font.size: 20"))


def test_make_pdf_without_tex_says_what_to_install():
    done = subprocess.run(
        [sys.executable, "-m", "tools.pdf"],
        cwd=ROOT,
        env={"PATH": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert done.stderr.startswith("make pdf needs pandoc and pdflatex: on Debian")
    assert len(done.stderr.splitlines()) == 1
