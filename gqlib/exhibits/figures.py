"""Figures drawn from rounded data, in the colours and dashes of the style in force."""

import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike

from gqlib.exhibits import exporting, live, tex
from gqlib.exhibits.tables import csv_text
from gqlib.numerics.arrays import Array
from gqlib.numerics.estimates import Estimate

INK = 6  # the look that has the colour of the text
DASHES: list[Any] = [
    "-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1, 1.2)), (0, (8, 2)),
    (0, (4, 1, 1, 1, 1, 1)), (0, (2, 2)),
]  # fmt: skip
MARKERS = "os^Dvpx"


def _new_panels(height: float, panels: int) -> list[Axes]:
    width, base = mpl.rcParams["figure.figsize"]
    side_by_side = width > 1.5 * base
    rows, columns = (1, panels) if side_by_side else (panels, 1)
    size = (width, base * height * (1 + 0.75 * (rows - 1)))
    figure = live.ShownFigure(figsize=size, layout="constrained")
    FigureCanvasAgg(figure)
    return list(figure.subplots(rows, columns, squeeze=False).flat)


class Plot:
    """A figure in the making. What goes through its methods is rounded, drawn and recorded.

    It is drawn in a figure of its own, or else in a user's `axes`. `width` is the room that it has,
    in inches.
    """

    def __init__(
        self,
        height: float = 1.0,
        panels: int = 1,
        digits: int = 5,
        axes: Sequence[Axes] | None = None,
    ) -> None:
        if axes is not None and len(axes) != panels:
            raise ValueError(f"ax must hold {panels} Axes, one for each panel, got {len(axes)}")
        self.panels = list(axes or _new_panels(height, panels))
        self.figure: Figure = self.panels[0].figure.figure  # type: ignore[assignment]
        self.width = (
            self.panels[0].bbox.width / self.figure.dpi if axes else self.figure.get_figwidth()
        )
        self._is_guest = axes is not None
        self._users_texts = {text.get_text() for text in self.figure.findobj(Text)} if axes else ()
        self.ax = self.panels[0]
        self.digits, self.rows = digits, list[list[Any]]()
        self._curves = itertools.count()
        self.ink, self.ground = to_hex(mpl.rcParams["text.color"]), self._ground()

    @staticmethod
    def _ground() -> str:
        colours = (mpl.rcParams[key] for key in ("axes.facecolor", "figure.facecolor"))
        return to_hex(next((colour for colour in colours if colour != "none"), "white"))

    def tint(self, strength: float, look: int = INK) -> str:
        """A look's colour, faded towards the background. At strength 1 it is not faded."""
        colour, ground = np.array(to_rgb(self.colour(look))), np.array(to_rgb(self.ground))
        return to_hex(tuple(ground + strength * (colour - ground)))

    def colour(self, look: int) -> str:
        """The style's colour for curve number `look`."""
        cycle = mpl.rcParams["axes.prop_cycle"].by_key().get("color", [self.ink])
        return self.ink if look % 7 == INK else to_hex(cycle[look % 7 % len(cycle)])

    def _line(self, look: int) -> dict[str, Any]:
        """All that the style's cycle says of a curve. Unless it has dashes, we add ours."""
        cycle = list(mpl.rcParams["axes.prop_cycle"])
        own = cycle[look % len(cycle)]
        dashes = {} if "dashes" in own else {"linestyle": DASHES[(look + look // 7) % 7]}
        return dashes | own | {"color": self.colour(look)}

    def panel(self, index: int, title: str) -> None:
        """Draw on another panel from now on."""
        self.ax, self._curves = self.panels[index], itertools.count()
        self.ax.set_title(title, loc="left")

    def record(self, series: str, *columns: ArrayLike) -> list[Array]:
        """Round x, y and perhaps an interval, and keep them for the CSV file."""
        text = [[f"{v + 0.0:.{self.digits}g}" for v in np.ravel(c).tolist()] for c in columns]
        name = ": ".join(filter(None, [self.ax.get_title("left"), series]))
        self.rows += [[name, *row, *[""] * (4 - len(row))] for row in zip(*text, strict=True)]
        return [np.array(column, dtype=float) for column in text]

    def curve(
        self, x: ArrayLike, y: ArrayLike, label: str, look: int | None = None, **style: Any
    ) -> None:
        """An exact result. A label that starts with an underscore stays out of the legend."""
        look = next(self._curves) if look is None else look
        line = self._line(look) | style
        self.ax.plot(*self.record(label.lstrip("_"), x, y), label=label, **line)

    def guide(self, x: ArrayLike, y: ArrayLike, label: str) -> None:
        """A thin grey line of reference."""
        thin = mpl.rcParams["axes.linewidth"] * 1.4
        self.curve(
            x, y, label, 3, color=self.tint(0.6), linestyle=DASHES[3], linewidth=thin, marker=""
        )

    def points(
        self, x: ArrayLike, estimates: Sequence[Estimate], label: str, look: int = INK
    ) -> None:
        """Simulated values with their 95% intervals; those from too short a run are left out."""
        if not all(hasattr(estimate, "reliable") for estimate in estimates):
            raise ValueError(
                'points takes estimates; for plain numbers, use curve(..., marker="o")'
            )
        kept = [
            (at, e.mean, e.low, e.high)
            for at, e in zip(np.ravel(x), estimates, strict=True)
            if e.reliable
        ]
        if kept:
            x, y, low, high = self.record(label.lstrip("_"), *zip(*kept, strict=True))
            self.ax.errorbar(
                x, y, [y - low, high - y], fmt=MARKERS[look % 6], color=self.colour(look),
                markerfacecolor=self.ground, elinewidth=mpl.rcParams["axes.linewidth"], label=label,
            )  # fmt: skip

    def note(
        self, x: float, y: float, text: str, dx: float = 0, dy: float = 0, **style: Any
    ) -> None:
        """Text at a point, shifted by (dx, dy) times the size of the font."""
        size = mpl.rcParams["font.size"]
        at = float(f"{x:.{self.digits}g}"), float(f"{y:.{self.digits}g}")
        place: dict[str, Any] = {
            "ha": "left" if dx > 0 else "right" if dx < 0 else "center",
            "va": "center",
        }
        self.ax.annotate(
            text, at, (dx * size, dy * size), textcoords="offset points", **place | style
        )

    def name_positions(self, labels: Sequence[str]) -> None:
        """Say that x = 0, 1, ... stand for these labels, on the axis and in the CSV file."""
        if sum(map(len, labels)) > 36:
            self.ax.set_xticks(range(len(labels)), labels, rotation=90)
        else:
            self.ax.set_xticks(range(len(labels)), labels)
        for row in self.rows:
            row[1] = labels[int(row[1])]

    def _legend(self) -> None:
        """One legend above the panels, where it can cover no data, in as few rows as fit."""
        entries: dict[str, Any] = {}
        for ax in self.panels:
            entries |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
        for rows in range(1, len(entries) + 1):
            columns = -(-len(entries) // rows)
            legend = self.figure.legend(
                list(entries.values()), list(entries), loc="outside upper center", ncols=columns
            )
            if columns == 1 or legend.get_window_extent().width < 0.96 * self.figure.bbox.width:
                return
            legend.remove()

    def _legends_inside(self) -> None:
        """A guest keeps to its panels. Each names what the earlier ones did not."""
        named: set[str] = set()
        for ax in self.panels:
            labels: set[str] = set()
            for drawn, label in zip(*ax.get_legend_handles_labels(), strict=True):
                if label in labels:  # so that the user's own legend does not repeat it either
                    drawn.set_label(f"_{label}")
                labels.add(label)
            if not labels <= named:
                ax.legend()
            named |= labels

    def _escape_for_tex(self) -> None:
        def escaped(text: str) -> str:
            return text if text in self._users_texts else tex.with_maths(text)

        for ax in self.panels:
            for text in [*ax.texts, ax.xaxis.label, ax.yaxis.label]:
                text.set_text(escaped(text.get_text()))
            ax.set_title(escaped(ax.get_title("left")), loc="left")
            for drawn, label in zip(*ax.get_legend_handles_labels(), strict=True):
                drawn.set_label(escaped(label))

    def _finish(self) -> None:
        if mpl.rcParams["text.usetex"]:
            self._escape_for_tex()
        if self._is_guest:
            self._legends_inside()
        else:
            self._legend()

    def hand_over(self) -> Figure:
        """The figure itself, on which a user's next curve takes a colour that ours have not."""
        self._finish()
        cycle = mpl.rcParams["axes.prop_cycle"]
        for ax in self.panels:
            used = {to_hex(line.get_color()) for line in ax.lines}
            fresh = [look for look in cycle if to_hex(look.get("color", self.ink)) not in used]
            looks = fresh + [look for look in cycle if look not in fresh]
            ax.set_prop_cycle(**{key: [look[key] for look in looks] for key in cycle.keys})
        return self.figure

    def _texts(self) -> list[Text]:
        texts = [text for legend in self.figure.legends for text in legend.get_texts()]
        for ax in self.panels:
            texts += ax.texts
            for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
                low, high = sorted(axis.get_view_interval())
                ticks = axis.get_major_ticks() + axis.get_minor_ticks()
                texts += [axis.label, *(t.label1 for t in ticks if low <= t.get_loc() <= high)]
        return [text for text in texts if text.get_visible() and text.get_text()]

    def _warn_of_collisions(self, id: str) -> None:
        boxes = [(text.get_text(), text.get_window_extent().padded(-0.5)) for text in self._texts()]
        page = self.figure.bbox
        faults = [f"{t!r} is cut off" for t, box in boxes if page.count_contains(box.corners()) < 4]
        faults += [
            f"{a!r} overlaps {b!r}"
            for (a, first), (b, second) in itertools.combinations(boxes, 2)
            if first.overlaps(second)
        ]
        if faults:
            warnings.warn(f"in figure {id}, {'; '.join(faults[:3])}", stacklevel=2)

    def export(self, id: str) -> dict[str, bytes]:
        """The figure's files, by their ending."""
        self._finish()
        self.figure.draw_without_rendering()
        with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
            self.figure.set_layout_engine(None)  # with even a dummy one, each file is drawn twice
        for ax in self.panels:  # the layout solver leaves rounding noise, which names SVG clips
            ax.set_position(tuple(np.round(ax.get_position(original=True).bounds, 4)))
        self._warn_of_collisions(id)
        data = csv_text(["series", "x", "y", "low", "high"], self.rows).encode()
        return exporting.files(id, self.figure, data)
