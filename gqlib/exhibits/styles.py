"""Figure styles, as matplotlib settings. Importing this does not load matplotlib."""

import shutil
import subprocess
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from gqlib.exhibits import tex
from gqlib.inputs import style_files

STYLES = ("column", "wide", "slides", "grey")  # the files in gqlib/styles
# Okabe and Ito's colours, each with its own dashes so that grey print works too.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
FORMATS = ("pdf", "svg", "png", "eps", "tiff")
DPI = (50, 2400)
_FAMILIES = ("serif", "sans-serif", "cursive", "fantasy", "monospace")

TRUETYPE = {"pdf.fonttype": 42, "ps.fonttype": 42}
# Print needs these whatever the style: TrueType fonts, exact widths, the same bytes each time.
REQUIRED = {
    **TRUETYPE,
    "svg.hashsalt": "gqlib",
    "savefig.bbox": None,
    "figure.autolayout": False,
}


def is_file(style: str) -> bool:
    return style.lower().endswith(".mplstyle")


def names() -> list[str]:
    """Our styles, and then matplotlib's."""
    import matplotlib.style

    return [*STYLES, "default", *(name for name in matplotlib.style.available if name[0] != "_")]


def _plain(settings: Any) -> dict[str, Any]:
    return dict(settings)


@cache
def _ours(style: str) -> dict[str, Any]:
    import matplotlib as mpl

    with resources.as_file(resources.files("gqlib.styles") / f"{style}.mplstyle") as path:
        settings = _plain(mpl.rc_params_from_file(path, use_default_template=False))
    del settings["figure.constrained_layout.use"]  # our own figures choose, and then fix, a layout
    return settings


def _is_installed(font: str) -> bool:
    from matplotlib import font_manager

    return font.lower() in {name.lower() for name in font_manager.get_font_names()}


def _lack_of_tex() -> str:
    """What TeX text needs that this machine lacks."""
    missing = [program for program in ("latex", "dvipng") if not shutil.which(program)]
    if not missing:
        for package in ("type1cm.sty", "type1ec.sty"):
            if subprocess.run(["kpsewhich", package], capture_output=True).returncode:
                missing.append(package)
    return " and ".join(missing)


def _drop_missing_fonts(settings: dict[str, Any]) -> list[str]:
    """Left in, a missing font would be looked for, and warned of, at every label."""
    import matplotlib as mpl

    problems = []
    families = settings.get("font.family", mpl.rcParamsDefault["font.family"])
    for key in ["font.family", *(f"font.{family}" for family in families if family in _FAMILIES)]:
        if wanted := settings.get(key):
            usable = [font for font in wanted if font in _FAMILIES or _is_installed(font)]
            if wanted[0] not in usable:
                instead = usable[0] if usable else "matplotlib's own"
                problems.append(
                    f"the font {wanted[0]} is not installed, so the text is in {instead}"
                )
            settings[key] = usable or _plain(mpl.rcParamsDefault)[key]
    return problems


def _drop_what_cannot_be_honoured(settings: dict[str, Any]) -> list[str]:
    reasons = {
        key: "print needs exact widths, TrueType fonts and the same bytes each time"
        for key, value in REQUIRED.items()
        if settings.get(key, value) != value
    }
    if settings.get("savefig.format", "pdf").replace("tiff", "tif") not in (*FORMATS, "tif"):
        reasons["savefig.format"] = f"it must be one of {', '.join(FORMATS)}"
    if settings.get("savefig.dpi") == "figure":
        settings["savefig.dpi"] = settings.get("figure.dpi", 300)
    if not DPI[0] <= settings.get("savefig.dpi", 300) <= DPI[1]:
        reasons["savefig.dpi"] = f"it must be from {DPI[0]} to {DPI[1]}"
    if not all(1 <= inches <= 30 for inches in settings.get("figure.figsize", ())):
        reasons["figure.figsize"] = "its lengths must be from 1 to 30 inches"
    if settings.get("text.usetex") and (lack := _lack_of_tex()):
        reasons["text.usetex"] = f"it needs {lack}, from a TeX installation"
    problems = [f"{key}: {settings.pop(key)} is ignored: {why}" for key, why in reasons.items()]

    if settings.get("savefig.transparent"):
        problems.append("savefig.transparent holds only for PDF and SVG; the rest stay opaque")
    if settings.get("text.usetex"):
        own = settings.get("text.latex.preamble", "")
        settings["text.latex.preamble"] = "\\usepackage{amsmath,amssymb}" + tex.declarations() + own
        return problems
    return problems + _drop_missing_fonts(settings)


def _settings(style: str) -> tuple[dict[str, Any], list[str]]:
    if style in STYLES:
        return _ours(style), []
    if is_file(style):
        settings, problems = style_files.read(Path(style))
    else:
        import matplotlib.style

        settings, problems = _plain(matplotlib.style.library.get(style, {})), []
    return settings, problems + _drop_what_cannot_be_honoured(settings)


def problems(style: str) -> list[str]:
    """What is wrong in a style, or cannot be honoured, a line each."""
    return [f"in the style {style}, {problem}" for problem in _settings(style)[1]]


def layers(style: str) -> list[Any]:
    """What to hand to `matplotlib.style.context`. Another style is laid over "column"."""
    return ["default", _ours("column"), _settings(style)[0], REQUIRED]
