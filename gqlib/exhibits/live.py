"""A figure in a user's hands, which is shown and saved after our style has been put away."""

import io
from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from gqlib.numerics.validation import shown

_SCREEN_DPI = 150


class ShownFigure(Figure):
    """Jupyter shows a plain `Figure` as text, until pyplot has drawn something."""

    def _repr_png_(self) -> bytes:
        self.savefig(out := io.BytesIO(), format="png", dpi=_SCREEN_DPI)
        return out.getvalue()


def _save(figure: Figure, layers: list[Any], /, fname: Any, **options: Any) -> None:
    # PdfPages embeds its fonts when it closes, and they must be of the type that its pages used.
    fonts = {"pdf.fonttype": matplotlib.rcParams["pdf.fonttype"]}
    with matplotlib.style.context([*layers, fonts] if isinstance(fname, PdfPages) else layers):
        type(figure).savefig(figure, fname, **options)


def save_in_style(figure: Figure, layers: Sequence[Any]) -> None:
    """Make this one figure's `savefig` use these settings, since matplotlib reads them only then."""
    if "savefig" not in vars(figure):
        figure.savefig = partial(_save, figure, list(layers))  # type: ignore[method-assign]


def as_panels(ax: Any) -> list[Axes]:
    """What a user gave as `ax`."""
    panels = list(np.ravel(np.array(ax, dtype=object)))
    if not (panels and all(isinstance(panel, Axes) for panel in panels)):
        raise ValueError(f"ax must be matplotlib's Axes, or a list of them, got {shown(ax)}")
    return panels
