"""A sweep's result as a figure: one parameter across, and a curve for each value of the others."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from gqlib.catalog.spec import PaperSpec, Values
from gqlib.exhibits import styles, tex
from gqlib.runs import parameters, results

_MOST_CURVES = 21
_MOST_MARKERS = 25
_LOGARITHMIC = 1000  # positive values that span this factor get a logarithmic axis


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_text, value)) + "]"
    if isinstance(value, float):
        return f"{value:.10g}".replace("inf", "∞")
    return "unset" if value is None else str(value)


def _label(words: str, width: int) -> str:
    lines = (words[0].upper() + words[1:]).replace(": ", ":\n").splitlines()
    return "\n".join(textwrap.fill(line, width) for line in lines)


def _spans_decades(values: Sequence[float]) -> bool:
    drawn = [value for value in values if math.isfinite(value)]
    return bool(drawn) and min(drawn) > 0 and max(drawn) >= _LOGARITHMIC * min(drawn)


class SweepPlots:
    """Plans the figures, so that a bad request is refused before the sweep starts."""

    def __init__(
        self, paper: PaperSpec, grid: list[Values], swept: Sequence[str], keys: Sequence[str]
    ) -> None:
        within = next((row["within"] for row in grid if row.get("within") is not None), None)
        for key in () if paper.source else keys:  # a notebook may add its own, as it runs
            results.check_key("--plot", paper, key, within)
        varying = [name for name in swept if len({_text(row[name]) for row in grid}) > 1]
        self.paper, self.grid, self.swept = paper, grid, varying
        self.across, *others = varying or swept[:1]
        self.curves: dict[str, list[int]] = defaultdict(list)
        for index, row in enumerate(grid):
            words = (f"{name.replace('_', ' ')} {_text(row[name])}" for name in others)
            self.curves[", ".join(words)].append(index)
        if len(self.curves) > _MOST_CURVES:
            raise ValueError(
                f"--plot can draw 1 to {_MOST_CURVES} curves, but there are {len(self.curves)} "
                f"values of {' and '.join(others)}; the first parameter that varies goes across"
            )

    def _positions(self) -> tuple[list[float], list[str]]:
        """Each row's place on the axis. Values that are not all numbers get evenly spaced labels."""
        values = [row[self.across] for row in self.grid]
        if all(isinstance(value, int | float) and math.isfinite(value) for value in values):
            return values, []
        places = {label: place for place, label in enumerate(dict.fromkeys(map(_text, values)))}
        return [places[_text(value)] for value in values], list(places)

    def draw(self, key: str, found: Sequence[Values | None]) -> dict[str, bytes]:
        """The files of one result's figure. A row with no finite value leaves a gap."""
        import matplotlib.style

        from gqlib.exhibits.figures import MARKERS, Plot

        if not any(key in (row or {}) for row in found):
            raise ValueError(f"--plot cannot draw {key}, since no row has that result")
        x, labels = self._positions()
        y = [float((row or {}).get(key, math.nan)) for row in found]
        parameter = parameters.parameters(self.paper)[self.across]
        with matplotlib.style.context(styles.layers(self.grid[0]["figure_style"])):
            plot = Plot(height=1 + 0.06 * max(len(self.curves) - 6, 0), digits=7)
            for look, (label, rows) in enumerate(self.curves.items()):
                rows = sorted(rows, key=x.__getitem__)
                plot.curve(
                    [x[row] for row in rows],
                    [y[row] for row in rows],
                    label or f"_{key}",
                    marker=MARKERS[look % len(MARKERS)] if len(rows) <= _MOST_MARKERS else "",
                    markerfacecolor="none",  # so that curves which coincide both show
                )
            if labels:
                plot.name_positions(labels)
            elif _spans_decades(x):
                plot.ax.set_xscale("log")
            elif parameter.kind == "count":
                plot.ax.locator_params("x", integer=True)
            if _spans_decades(y):
                plot.ax.set_yscale("log")
            plot.ax.set_xlabel(_label(parameter.meaning, 50))
            plot.ax.set_ylabel(_label(results.in_words(self.paper, key), 34))
            exported = plot.export(key)
        caption = f"{_label(results.in_words(self.paper, key), 999)}, against {parameter.meaning}."
        fixed = {n: v for n, v in self.grid[0].items() if n not in (*self.swept, "output_dir")}
        exported["tex"] = tex.figure_block(f"fig:{key}", f"{key}.pdf", caption, fixed).encode()
        return {f"figures/{key}.{ending}": data for ending, data in exported.items()}
