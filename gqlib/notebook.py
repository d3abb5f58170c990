"""All that a notebook imports, beside gqlib itself.

`Paper` is the one object through which it states claims, draws and saves its run.
"""

import base64
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import matplotlib.style
from IPython.display import display
from numpy.typing import ArrayLike

from gqlib import catalog
from gqlib.claims import ledger
from gqlib.claims.claim import ClaimError, heading, with_links
from gqlib.claims.points import Approach
from gqlib.claims.statements import part
from gqlib.claims.stating import Claims, show
from gqlib.exhibits import diagrams, exporting, figures, sliders, styles, tables, tex
from gqlib.exhibits.sliders import Slider
from gqlib.exhibits.tables import Marked
from gqlib.inputs.text import as_path
from gqlib.numerics.estimates import Estimate, quiet_estimate
from gqlib.numerics.markov import Chain
from gqlib.runs import files, parameters, results

__all__ = [
    "Approach",
    "Chain",
    "ClaimError",
    "Estimate",
    "Marked",
    "Paper",
    "Slider",
    "diagrams",
    "part",
    "show",
]


def _injected_names(namespace: dict[str, Any]) -> list[str]:
    """The names that papermill set. It only warns of those that the notebook does not know.

    It also only warns if no cell is tagged, and then sets them before the defaults, which win.
    """

    def assigned(cells: list[str]) -> set[str]:
        return {name for cell in cells for name in re.findall(r"(?m)^(\w+) *(?::[^=\n]+)?=", cell)}

    cells = namespace.get("In", [])
    places = [i for i, cell in enumerate(cells) if cell.startswith("# Parameters\n")]
    if not places:
        return []
    before, (injected, *after) = cells[: places[-1]], cells[places[-1] :]
    names = assigned([injected])
    if lost := names & assigned(after) - assigned(before):
        raise ValueError(
            f"the notebook's defaults replaced the given {', '.join(sorted(lost))}: "
            'tag the cell that holds the defaults "parameters"'
        )
    return sorted(names)


class Paper(Claims):
    """One run of one paper. Nothing is written until `finish`.

    Parameters
    ----------
    name : str
        The paper's name, as `gqlib list` shows it.
    namespace : dict
        The notebook's `globals()`, from which the parameters are read and checked.

    Attributes
    ----------
    parameters : SimpleNamespace
        The checked values.
    models : dict
        The paper's queues at those values.
    """

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        self._request = exporting.REQUEST.get()
        super().__init__(checked=self._request is None)
        self._spec = spec = catalog.find(name)
        for injected in _injected_names(namespace):
            parameters.check_name(spec, injected)
        given = {key: namespace[key] for key in parameters.parameters(spec) if key in namespace}
        values = parameters.resolve(spec, given)
        self.name, self.parameters = name, SimpleNamespace(**values)
        self.folder = as_path(values["output_dir"]).absolute()
        files.check_folder(self.folder)
        self.models = parameters.models(spec, values)
        self.files: dict[str, bytes] = {}
        self._exhibits: dict[tuple[str, str], str] = {}  # captions, by kind and id
        if self._request is None:
            _ = self.results  # too large a model is refused now, and not after every check
            for problem in styles.problems(values["figure_style"]):
                warnings.warn(problem, stacklevel=2)

    @cached_property
    def results(self) -> dict[str, float]:
        """The exact results at the user's parameters, as `results.json` will hold them."""
        return results.exact(self._spec, self.models)

    def _is_wanted(self, id: str) -> bool:
        return self._request is None or id in self._request.ids

    def _figure_block(self, id: str, caption: str) -> bytes:
        settings = {k: v for k, v in vars(self.parameters).items() if k != "output_dir"}
        if styles.is_file(settings["figure_style"]):
            settings["figure_style"] = "a style file"  # a cluster's copy has another name
        return tex.figure_block(f"fig:{self.name}-{id}", id, caption, settings).encode()

    @contextmanager
    def figure(
        self,
        id: str,
        caption: str,
        *,
        alt: str,
        shown: bool = True,
        chart: dict[str, Any] | None = None,
        **layout: Any,
    ) -> Iterator[figures.Plot]:
        """Draw a figure in the run's style, and keep it with its data.

        Parameters
        ----------
        id, caption : str
            Its files' name, and the text under it.
        alt : str
            Its finding, for those who cannot see it.
        shown : bool
            False for the picture that opens a notebook, which is attached there.
        chart : dict, optional
            The version with sliders, as `explore` makes it.
        **layout
            `height`, as a multiple of the style's; the number of `panels`; the data's `digits`.

        Yields
        ------
        Plot
            The figure in the making.
        """
        self._exhibits["Figure", id] = caption
        with matplotlib.style.context(styles.layers(self.parameters.figure_style)):
            plot = figures.Plot(**layout)
            yield plot
            if not self._is_wanted(id):
                return
            exported = plot.export(id) | {"tex": self._figure_block(id, caption)}
        self.files |= {f"figures/{id}.{ending}": data for ending, data in exported.items()}
        if self._request:
            return
        mark = exporting.fingerprint(exported["csv"], exported["svg"])
        bundle: dict[str, Any] = {"text/plain": f"figure {id}, fingerprint {mark}"}
        if shown:
            bundle["image/png"] = base64.b64encode(exported["png"]).decode()
        if chart:
            bundle[sliders.MIME] = chart
        width = min(720, round(plot.figure.get_figwidth() * 140))
        about = {"id": id, "caption": caption, "alt": alt}
        display(
            bundle, raw=True, metadata={"image/png": {"width": width, "alt": alt}, "gqlib": about}
        )
        if shown:
            show(f"**{heading(id, 'Figure')}.** {with_links(caption, self.claims)}")

    def explore(self, id: str, caption: str, *, alt: str, **picture: Any) -> None:
        """Show a picture with sliders. Where they cannot move, it is a figure like any other.

        Parameters
        ----------
        id, caption, alt : str
            As for `figure`.
        **picture
            `curves`, a function of the `sliders`' values; `x_label`, `y_label` and `y_range`; and
            whether the axis is `log`, and the curves are `points`.
        """
        explorer = sliders.Explorer(**picture)
        starts = (f"{slider.label} = {slider.start:g}" for slider in explorer.sliders.values())
        caption += f" The picture starts at {' and '.join(starts)}."
        chart = None if self._request else explorer.chart(alt)
        with self.figure(id, caption, alt=alt, chart=chart) as plot:
            explorer.draw_still(plot)

    def table(
        self, id: str, caption: str, header: Sequence[str], rows: Sequence[Sequence[Any]]
    ) -> None:
        """Show a table, and keep it as CSV and TeX.

        Parameters
        ----------
        id, caption : str
            Its files' name, and the text above it.
        header : sequence of str
            The columns' names.
        rows : sequence of sequences
            The cells. One that is `Marked` stands out.
        """
        self._exhibits["Table", id] = caption
        if not self._is_wanted(id):
            return
        self.files[f"tables/{id}.csv"] = tables.csv_text(header, rows).encode()
        self.files[f"tables/{id}.tex"] = tables.tex_text(header, rows).encode()
        opening = f"**{heading(id, 'Table')}.** {with_links(caption, self.claims)}"
        display(
            {"text/markdown": f"{opening}\n\n{tables.markdown_text(header, rows)}"},
            raw=True,
            metadata={"gqlib_table": {"id": id, "caption": caption}},
        )

    @property
    def sample(self) -> str:
        """The user's simulation, described for a caption."""
        size, seed = self.parameters.simulation_size, self.parameters.seed
        return f"one simulation of size {size:,}, seed {seed}, with 95% intervals"

    @staticmethod
    def estimate(samples: ArrayLike, scale: float = 1.0) -> Estimate:
        """`gqlib.estimate` for a figure, which leaves out unreliable points instead of warning.

        Parameters
        ----------
        samples : array_like
            The observations, in their order.
        scale : float
            Multiplies the estimate and its interval.
        """
        found = quiet_estimate(samples)
        return Estimate(found.mean * scale, found.low * scale, found.high * scale, found.reliable)

    def compare(self, **runs: Any) -> None:
        """Tabulate the exact results at the user's parameters beside a simulation of each model.

        Parameters
        ----------
        **runs
            What `simulate` gave, under each model's name in `models`.
        """
        rows = results.comparison(self._spec, self.models, runs)
        caption = (
            f"Exact results beside {self.sample}. About one interval in twenty should miss. "
            "A run too short to tell is marked inconclusive."
        )
        self.table("results", caption, ["result", "exact", "simulated", "interval"], rows)

    def finish(self) -> None:
        """Write the ledger, the results, the figures and the tables, and show the tally."""
        if self._request:  # nothing was checked, so there is no ledger to write
            return
        values, rows = vars(self.parameters), self._register.rows()
        self.files["ledger.csv"] = ledger.to_csv(rows).encode()
        self.files["results.json"] = results.to_json(self._spec, values, self.results).encode()
        files.publish(self.files, self.folder)
        show(f"**Ledger:** {ledger.tally(claim.verdict for claim in rows)}.")
        if failed := [claim.id for claim in rows if claim.id not in self.claims]:
            warnings.warn(
                f"this run went past a failure, so its ledger marks {len(failed)} as 'fails' or "
                f"'untested', the first of them {failed[0]}",
                stacklevel=2,
            )
