"""A picture with sliders, as a Vega-Lite chart over results that are worked out beforehand."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gqlib.exhibits.figures import DASHES, Plot
from gqlib.exhibits.styles import COLOURS

MIME = "application/vnd.vegalite.v5+json"  # JupyterLab draws this with no network
Curves = Mapping[str, tuple[ArrayLike, ArrayLike]]
_DIGITS = 3  # more than a screen shows, and few enough to be the same on every machine
_SHAPES = {"o": "circle", "s": "square", "^": "triangle-up", "D": "diamond"}


@dataclass(frozen=True)
class Slider:
    """One slider of `Paper.explore`.

    Parameters
    ----------
    label : str
        Its name on the page.
    first, last, step : float
        Its values, with both ends.
    start : float
        One of those values, at which the still picture shows it.
    """

    label: str
    first: float
    last: float
    step: float
    start: float

    def __post_init__(self) -> None:
        if self.start not in self.values:
            raise ValueError(f"start must be one of {self.values}, got {self.start!r}")

    @property
    def values(self) -> list[float]:
        count = round((self.last - self.first) / self.step) + 1
        return [round(self.first + index * self.step, 10) for index in range(count)]


def _joined(values: ArrayLike) -> str:
    """As one text, since a notebook would store a list a line for each number."""
    return " ".join(f"{value + 0.0:.{_DIGITS}g}" for value in np.ravel(values).tolist())


@dataclass(frozen=True)
class Explorer:
    """`curves` takes the sliders' values by name, and returns each curve's x and y by its label.

    The y axis keeps to `y_range` as the sliders move. `points` is for probabilities of whole numbers.
    """

    curves: Callable[..., Curves]
    sliders: Mapping[str, Slider]
    x_label: str
    y_label: str
    y_range: tuple[float, float]
    log: bool = False
    points: bool = False

    def _at_start(self) -> Curves:
        return self.curves(**{name: slider.start for name, slider in self.sliders.items()})

    def draw_still(self, plot: Plot) -> None:
        for (label, (x, y)), marker in zip(self._at_start().items(), itertools.cycle(_SHAPES)):
            if self.points:
                plot.curve(x, y, label, linestyle="", marker=marker, markerfacecolor="none")
            else:
                plot.curve(x, y, label)
        plot.ax.set(xlabel=self.x_label, ylabel=self.y_label)
        plot.ax.set(yscale="log" if self.log else "linear", ylim=self.y_range)
        plot.ax.locator_params("x", integer=self.points)

    @property
    def _least(self) -> float:
        """A smaller value is never seen, and may be rounding noise. A line runs on past the axis."""
        if not self.log:
            return 1e-6 * self.y_range[1]
        return self.y_range[0] if self.points else self.y_range[0] / 3

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for values in itertools.product(*(slider.values for slider in self.sliders.values())):
            setting = dict(zip(self.sliders, values, strict=True))
            for label, (x, y) in self.curves(**setting).items():
                x, y = np.asarray(x), np.asarray(y)
                seen = (y > self._least) | ((y == 0) & (not self.log))
                rows.append(
                    setting | {"curve": label, "x": _joined(x[seen]), "y": _joined(y[seen])}
                )
        return rows

    def _encoding(self) -> dict[str, Any]:
        labels = list(self._at_start())

        def by_curve(looks: list[Any]) -> dict[str, Any]:
            scale = {"domain": labels, "range": looks[: len(labels)]}
            return {"field": "curve", "type": "nominal", "title": None, "scale": scale}

        dashes = [[1, 0] if dash == "-" else [2 * part for part in dash[1]] for dash in DASHES]
        y_scale = {"type": "log" if self.log else "linear", "domain": list(self.y_range)}
        x_axis = {"tickMinStep": 1} if self.points else {}
        encoding = {
            "x": {"field": "x", "type": "quantitative", "title": self.x_label, "axis": x_axis},
            "y": {"field": "y", "type": "quantitative", "title": self.y_label, "scale": y_scale},
            "color": by_curve(COLOURS),
        }
        if self.points:
            return encoding | {"shape": by_curve(list(_SHAPES.values()))}
        return encoding | {"strokeDash": by_curve(dashes)}

    def chart(self, alt: str) -> dict[str, Any]:
        """The Vega-Lite specification."""
        controls = [
            {
                "name": f"chosen_{name}",
                "value": slider.start,
                "bind": {
                    "input": "range",
                    "name": f"{slider.label} ",
                    "min": slider.first,
                    "max": slider.last,
                    "step": slider.step,
                },
            }
            for name, slider in self.sliders.items()
        ]
        is_chosen = [f"abs(datum.{name} - chosen_{name}) < 1e-9" for name in self.sliders]
        return {
            "description": alt,
            "width": 400,
            "height": 260,
            "params": controls,
            "data": {"values": self._rows()},
            "transform": [
                {"filter": " && ".join([*is_chosen, "datum.x != ''"])},
                {"calculate": "split(datum.x, ' ')", "as": "xs"},
                {"calculate": "split(datum.y, ' ')", "as": "ys"},
                {"flatten": ["xs", "ys"]},
                {"calculate": "toNumber(datum.xs)", "as": "x"},
                {"calculate": "toNumber(datum.ys)", "as": "y"},
            ],
            "mark": {
                "type": "point" if self.points else "line",
                "clip": not self.points,
                "opacity": 1,
            },
            "encoding": self._encoding(),
            "config": {
                "axis": {"grid": False, "labelFontSize": 12, "titleFontSize": 13},
                "legend": {"orient": "top", "labelFontSize": 12, "labelLimit": 250},
                "view": {"stroke": None},
            },
        }
