"""Diagrams of labelled nodes joined by arrows or lines."""

from collections.abc import Hashable, Iterable, Mapping

import matplotlib as mpl
import numpy as np

from gqlib.exhibits.figures import Plot

Node = tuple[float, float, str]  # x, y, label
_BLANK = r"$\cdots$"


def draw(
    plot: Plot,
    nodes: Mapping[Hashable, Node],
    links: Iterable[tuple[Hashable, Hashable, str]],
    *,
    shaded: Iterable[Hashable] = (),
    directed: bool = True,
    margin: tuple[float, float] = (0.45, 0.5),
) -> None:
    """Draw a diagram of states, or a graph.

    Parameters
    ----------
    plot : Plot
        What `Paper.figure` gives.
    nodes : mapping
        Each node's (x, y, label). One labelled "..." has no outline.
    links : iterable
        Each as (from, to, label).
    shaded : iterable
        The nodes to fill.
    directed : bool
        Whether links are arrows.
    margin : tuple of float
        The space around the nodes, across and up.
    """
    ax, dark, links, boxes = plot.ax, set(shaded), list(links), {}
    for key, (x, y, label) in nodes.items():
        outline = {"boxstyle": "round,pad=0.3", "edgecolor": "none" if label == "..." else plot.ink}
        outline["facecolor"] = plot.tint(0.25, 0) if key in dark else plot.ground
        text = _BLANK if label == "..." else label
        boxes[key] = ax.text(x, y, text, ha="center", va="center", bbox=outline, zorder=3)
        plot.record(f"node {label}", x, y)
    # Flatter in a wide figure, so that an arc rises about as far as a letter and clears its label.
    arc = 0.125 * mpl.rcParams["font.size"] / plot.width
    pairs = {(start, end) for start, end, _ in links}
    for start, end, label in links:
        a, b = np.array(nodes[start][:2]), np.array(nodes[end][:2])
        bend = arc if (end, start) in pairs else 0  # two-way links curve apart
        arrow = {
            "arrowstyle": "-|>" if directed else "-",
            "connectionstyle": f"arc3,rad={-bend}",
            "patchA": boxes[start].get_bbox_patch(),
            "patchB": boxes[end].get_bbox_patch(),
            "color": plot.colour(0),
            "shrinkA": 0,
            "shrinkB": 0,
            "linewidth": mpl.rcParams["patch.linewidth"] * 1.3,
        }
        ax.annotate("", tuple(b), tuple(a), arrowprops=arrow, annotation_clip=False)
        plot.record(f"link {label}".strip(), [a[0], b[0]], [a[1], b[1]])
        if label:
            left = np.array([a[1] - b[1], b[0] - a[0]]) / np.linalg.norm(b - a)
            shift = left * (1.7 if bend else 0.9)
            x, y = (a + b) / 2
            plot.note(x, y, label, 0.6 * shift[0], shift[1])
    x, y = np.array([node[:2] for node in nodes.values()]).T
    ax.set(
        xlim=(x.min() - margin[0], x.max() + margin[0]),
        ylim=(y.min() - margin[1], y.max() + margin[1]),
    )
    ax.set_axis_off()
