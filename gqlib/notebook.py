"""All that a notebook imports, beside gqlib itself.

`Paper` is the one object through which it states claims, draws and saves its run.
"""

import base64
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import matplotlib.style
from IPython.display import display
from numpy.typing import ArrayLike

from gqlib.catalog.spec import PaperSpec
from gqlib.claims import ledger
from gqlib.claims.claim import ClaimError, heading, with_links
from gqlib.claims.page import show
from gqlib.claims.points import Approach
from gqlib.claims.statements import part
from gqlib.claims.stating import Claims
from gqlib.exhibits import diagrams, exporting, figures, live, sliders, styles, tables, tex
from gqlib.exhibits.requests import REQUEST
from gqlib.exhibits.sliders import Slider
from gqlib.exhibits.tables import Format, Marked
from gqlib.inputs.text import as_path
from gqlib.numerics.estimates import Estimate, quiet_estimate
from gqlib.numerics.markov import Chain
from gqlib.runs import files, namespaces, parameters, results, running

__all__ = [
    "Approach",
    "Chain",
    "ClaimError",
    "Estimate",
    "Marked",
    "Paper",
    "PaperSpec",
    "Slider",
    "diagrams",
    "part",
    "show",
]


class _Models(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        known = f"its models are {', '.join(self)}" if self else "it has no spec with models"
        raise KeyError(f"this paper has no model {name}: {known}")


def _as_result(key: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"results[{key!r}] must be one number, got {value!r:.60}") from None


class Paper(Claims):
    """One run of one paper. Nothing is written until `finish`.

    Parameters
    ----------
    name : str
        Any name. One of ours brings its ranges and models, and so does a `PaperSpec` in the file of
        that name with the ending .py.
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
        request = REQUEST.get()
        super().__init__(request, keep_going=bool(os.environ.get(running.KEEP_GOING)))
        self._spec = spec = namespaces.paper_of(name, namespace, request.paper if request else None)
        values = namespaces.values_in(spec, namespace)
        self.name, self.parameters = spec.name, SimpleNamespace(**values)
        self._within = values.get("within")
        self.folder = as_path(values["output_dir"]).absolute()
        self.models = _Models(parameters.models(spec, values))
        self.files: dict[str, bytes] = self._request.files if self._request else {}
        if self._request is None:
            files.check_folder(self.folder)
            _ = self.results  # too large a model is refused now, and not after every check
            for problem in styles.problems(values["figure_style"]):
                warnings.warn(problem, stacklevel=2)

    @cached_property
    def results(self) -> dict[str, float]:
        """The exact results at the user's parameters, for `results.json`. You may add your own."""
        return results.exact(self._spec, self.models, self._within)

    def _meet(self, kind: str, id: str, caption: str) -> bool:
        """Note an exhibit, and say whether it is wanted."""
        if self._request is None:
            return True
        self._request.met[kind, id] = caption
        return (kind, id) in self._request.wanted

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
        is_wanted, request = self._meet("Figure", id, caption), self._request
        axes = request.axes if request and is_wanted else None
        layers = [styles.TRUETYPE] if axes else styles.layers(self.parameters.figure_style)
        with matplotlib.style.context(layers):
            plot = figures.Plot(**layout, axes=axes)
            yield plot
            if not is_wanted:
                return
            if request and request.live:
                live.save_in_style(plot.figure, layers)
                request.objects["Figure", id] = plot.hand_over()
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
        self,
        id: str,
        caption: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Any]],
        *,
        formats: Format | Sequence[Format] = "",
    ) -> None:
        """Show a table, and keep it as CSV and TeX.

        Parameters
        ----------
        id, caption : str
            Its files' name, and the text above it.
        header : sequence of str
            The columns' names.
        rows : sequence of sequences
            The cells: text, unrounded numbers, or None for a blank. One that is `Marked` stands out.
        formats : str or sequence, optional
            How numbers are shown, such as ".4f", or a function that gives the text. In a list,
            one for each column, the last serves the rest.
        """
        if not self._meet("Table", id, caption):
            return
        if self._request and self._request.live:
            self._request.objects["Table", id] = table = tables.frame(header, rows)
            table.attrs["caption"] = caption
            return
        rows = tables.rounded(header, rows, formats)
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
        if not self._spec.results:
            raise ValueError(f"compare needs {self.name}.py, with a PaperSpec that has results")
        rows = results.comparison(self._spec, self.models, runs, self._within)
        caption = (
            f"Exact results beside {self.sample}. About one interval in twenty should miss. "
            "A run too short to tell is marked inconclusive."
        )
        header = ["result", "exact", "simulated", "interval"]
        self.table("results", caption, header, rows, formats=["", ".7g", ".5g"])

    def finish(self) -> None:
        """Write the ledger, the results, the figures and the tables, and show the tally."""
        if self._request:  # nothing was checked, so there is no ledger to write
            return
        rows, spec = ledger.rows(self._register.rows()), self._spec
        if failed := ledger.failures(rows):
            spec = replace(spec, caveat=spec.unfollowed_edits)
        found = {key: _as_result(key, value) for key, value in self.results.items()}
        self.files["ledger.csv"] = ledger.to_csv(self._register.rows()).encode()
        self.files["results.json"] = results.to_json(spec, vars(self.parameters), found).encode()
        files.publish(self.files, self.folder)

        show(f"**Ledger:** {ledger.tally(row['verdict'] for row in rows)}.")
        if failed:
            show("\n".join(f"- {line}" for line in ledger.changes(rows)))
        if spec.caveat and spec.results:
            show(f"**Mind that** {spec.caveat}.")
        if failed and not self._keeps_going:
            warnings.warn(
                f"this run went past a failure, so its ledger marks {len(failed)} as 'fails' or "
                f"'untested', the first of them {failed[0]['id']}",
                stacklevel=2,
            )
