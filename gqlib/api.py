"""A paper's results, figures, tables and claims, as objects.

pandas, matplotlib and sympy are loaded by the call that needs them.
"""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gqlib.numerics import validation
from gqlib.runs import drawing, papers, results, searching
from gqlib.runs.parameters import from_python, resolve

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from gqlib.claims.sides import Stated

Name = str | os.PathLike[str]


def solve(paper: Name, **parameters: Any) -> "pd.Series":
    """A paper's exact results.

    Parameters
    ----------
    paper : str or path
        Its name, as `gqlib list` shows it, or the path of your own notebook.
    **parameters
        Those that `gqlib params` lists, as values or as the text that the command takes.

    Returns
    -------
    pandas.Series
        Under the keys of `results.json`. A result that does not exist here is left out.

    Examples
    --------
    >>> print(f"{solve('coleman', service_rate='1/3')['waiting_time.p99']:.4f}")
    21.0333
    """
    import pandas as pd

    spec = papers.find(paper)
    results.check_solvable(spec)
    _, found = results.solve(spec, from_python(spec, parameters))
    return pd.Series(found, name=spec.name, dtype=float)


def sweep(
    paper: Name, grid: "pd.DataFrame | Mapping[str, Any]", *, n_jobs: int = 1, **parameters: Any
) -> "pd.DataFrame":
    """A paper's exact results for many values. A long sweep shows its progress.

    Parameters
    ----------
    paper : str or path
        As for `solve`.
    grid : pandas.DataFrame or mapping
        A column for each parameter that varies, or a list for each. Lists multiply.
    n_jobs : int
        Rows at once; -1 uses every core.
    **parameters
        Those that are the same in every row.

    Returns
    -------
    pandas.DataFrame
        The grid with its index, the results, `status` and `error`. A row that is refused has the
        status "failed" and no results. On an "ok" row, `error` holds any warning.
    """
    from gqlib.runs import frames

    spec = papers.find(paper)
    jobs = validation.jobs("n_jobs", n_jobs)
    return frames.sweep(spec, grid, jobs, from_python(spec, parameters))


def least(paper: Name, name: str, *targets: str, **parameters: Any) -> int:
    """The least whole value of a parameter that meets every target.

    Each value is tried in turn. One at which the queue is unstable misses the targets.

    Parameters
    ----------
    paper : str or path
        As for `solve`.
    name : str
        The parameter, such as "servers", "threshold" or "capacity".
    *targets : str
        Each is a key of `solve`, one of `<=`, `<`, `>=` and `>`, and a number.
    **parameters
        The others. They stay fixed, so to ask for servers give the rates and not the `load`.

    Raises
    ------
    ValueError
        If no value in the parameter's range will do. It names the one that came nearest.

    Examples
    --------
    >>> least("coleman", "servers", "prob_delay <= 20%", arrival_rate=10)
    14
    """
    spec = papers.find(paper)
    return searching.least(spec, name, targets, from_python(spec, parameters))


def figure(paper: Name, id: str, *, ax: Any = None, **parameters: Any) -> "Figure":
    """One of a paper's figures, to show, change and save. Its `savefig` embeds TrueType fonts.

    Parameters
    ----------
    paper : str or path
        As for `solve`.
    id : str
        As `gqlib figures` lists it, such as "fig-3".
    ax : matplotlib.axes.Axes or a list of them, optional
        Your own panels, one for each of the figure's. It is then drawn there, in your style.
    **parameters
        As for `solve`. Without `ax`, `figure_style` sets the size and the look.

    Returns
    -------
    matplotlib.figure.Figure
        A new one, which pyplot does not manage, or else the one that holds `ax`.
    """
    from gqlib.exhibits import live

    spec = papers.find(paper)
    if ax is not None and "figure_style" in parameters:
        raise ValueError(
            "figure_style cannot be set with ax, which is drawn in your own style; "
            "make the panels after plt.style.use('gqlib.styles.column')"
        )
    axes = None if ax is None else live.as_panels(ax)
    return drawing.take(spec, resolve(spec, from_python(spec, parameters)), "Figure", id, axes)


def table(paper: Name, id: str, **parameters: Any) -> "pd.DataFrame":
    """One of a paper's tables, with its numbers unrounded.

    Parameters
    ----------
    paper : str or path
        As for `solve`.
    id : str
        As `gqlib figures` lists it, such as "table-1".
    **parameters
        As for `solve`.

    Returns
    -------
    pandas.DataFrame
        With the page's rows and columns. `attrs["caption"]` holds its caption.
    """
    spec = papers.find(paper)
    return drawing.take(spec, resolve(spec, from_python(spec, parameters)), "Table", id)


def claim(paper: Name, id: str) -> "Stated":
    """One of a paper's claims, to evaluate, to work on in sympy, or to paste as LaTeX.

    Parameters
    ----------
    paper : str or path
        As for `solve`.
    id : str
        As in the ledger: "eq-14" for equation (14).

    Returns
    -------
    Stated
        With `left`, `right`, `sides`, `latex` and `verdict`. A fault comes corrected, and
        `as_printed` has the paper's form.
    """
    spec = papers.find(paper)
    return drawing.take(spec, resolve(spec, {}), "Claim", id)
