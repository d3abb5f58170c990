"""Figure styles, as matplotlib settings. Importing this does not load matplotlib."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from gqlib.exhibits import tex
from gqlib.inputs import style_files

_MM = 1 / 25.4
# Okabe and Ito's colours, each with its own dashes so that grey print works too.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_GREYS = ["#000000", "#666666", "#333333", "#555555", "#888888", "#777777"]
FORMATS = ("pdf", "svg", "png", "eps", "tiff")
DPI = (50, 2400)
_FAMILIES = ("serif", "sans-serif", "cursive", "fantasy", "monospace")


def _cycle(colours: list[str]) -> str:
    return f"cycler('color', {colours})"


def _style(width: float, height: float, font: float, line: float) -> dict[str, Any]:
    return {
        "figure.figsize": (width * _MM, height * _MM),
        "font.size": font,
        "axes.titlesize": font,
        "axes.prop_cycle": _cycle(COLOURS[:-1]),
        "lines.linewidth": line,
        "lines.markersize": 2.8 * line,
        "axes.linewidth": line / 2,
        "patch.linewidth": line * 0.6,
        "xtick.major.pad": 0.45 * font,
        "ytick.major.pad": 0.45 * font,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.columnspacing": 1.2,
        "legend.handlelength": 2.4,
        "savefig.dpi": 300,
    }


STYLES = {
    "column": _style(85, 68, font=8, line=1.2),
    "wide": _style(175, 85, font=9, line=1.4),
    "slides": _style(254, 143, font=16, line=2.4),
    "grey": _style(85, 68, font=8, line=1.2) | {"axes.prop_cycle": _cycle(_GREYS)},
}

# Print needs these whatever the style: TrueType fonts, exact widths, the same bytes each time.
REQUIRED = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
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
        return STYLES[style], []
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
    return ["default", STYLES["column"], _settings(style)[0], REQUIRED]
