"""`make site`: the stored notebooks and the manual, as static pages that need no network."""

import html
import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import nbformat
import vl_convert
from sphinx.cmd.build import build_main

from gqlib.catalog import PAPERS
from gqlib.exhibits import sliders
from gqlib.runs.running import notebook_path
from tools import build, gallery, pdf, stored

ROOT = Path(__file__).parents[1]
SOURCE, SITE = ROOT / "build/site-source", ROOT / "build/site"
MANUAL = [
    "rerunning",
    "logs",
    "figures",
    "api",
    "methods",
    "formats",
    "checks",
    "benchmarks",
    "papers",
    "claims",
    "developing",
]
_SWITCH = '<label class="switch"><input type="checkbox" id="show-code"> Show the code</label>'
_EXPOSE = "window.vegaEmbed = vegaEmbed;"
_SLIDER_SCRIPTS = "".join(
    f'<script defer src="../_static/{name}.js"></script>' for name in ("vega", "sliders")
)


def _for_the_web(markdown: str) -> str:
    """Links between sources become links between pages."""
    markdown = markdown.replace("README.md", "index.md")
    return re.sub(r"(\]\((?!https?:)[^)#]*)\.(?:md|ipynb)(?=[)#])", r"\1.html", markdown)


def _figure(paper: str, output: Any) -> str:
    about = output.metadata.gqlib
    stem = f"../figures/{paper}/{about.id}"
    links = " · ".join(f'<a href="{stem}.{e}" download>{e.upper()}</a>' for e in gallery.ENDINGS)
    image = f'<img src="{stem}.png" alt="{html.escape(about.alt)}">'
    if chart := output.data.get(sliders.MIME):
        live = f'<div class="chart"></div>{image}'
        image = f'<div class="explorer" data-chart="{html.escape(json.dumps(chart))}">{live}</div>'
        return f'<div class="figure">{image}{links}</div>{_SLIDER_SCRIPTS}'
    return f'<div class="figure">{image}<br>{links}</div>'


def _downloads(paper: str) -> str:
    """Copy the paper's files to the site, and link to them."""
    folder, run = SOURCE / "extra/files" / paper, build.results_folder(paper)
    folder.mkdir(parents=True)
    for path in run.glob("tables/*"):
        shutil.copy(path, folder)
    offered = {"Notebook": notebook_path(PAPERS[paper]), "Ledger": run / "ledger.csv"}
    if not pdf.lacking() and stored.outputs(stored.read(paper)):
        offered["PDF"] = pdf.typeset(paper)

    def link(text: str, name: str) -> str:
        return f'<a href="../files/{paper}/{name}" download>{text}</a>'

    tables = [
        f"<li>{path.stem}: {link('CSV', path.name)} · {link('TeX', f'{path.stem}.tex')}</li>"
        for path in sorted(folder.glob("*.csv"))
    ]
    for path in offered.values():
        shutil.copy(path, folder)
    links = " · ".join(link(text, path.name) for text, path in offered.items())
    listed = (
        f'<details class="downloads"><summary>Tables</summary><ul>{"".join(tables)}</ul></details>'
    )
    return f'<p class="downloads">Download: {links}</p>{listed if tables else ""}'


def _queues() -> str:
    """For the front page: the picture that opens each paper."""
    cards = []
    for paper, spec in PAPERS.items():
        if figures := stored.figures(stored.read(paper)):
            about = figures[0].metadata.gqlib
            image = f'<img src="figures/{paper}/{about.id}.png" alt="{html.escape(about.alt)}">'
            page = f"notebooks/{notebook_path(PAPERS[paper]).stem}.html"
            cards.append(f'<a href="{page}">{image}<br>{html.escape(spec.title)}</a>')
    return f'<div class="queues">{"".join(cards)}</div>'


def _page(paper: str, downloads: str = "") -> Any:
    """The notebook with its code behind a switch, and its figures downloadable."""
    notebook = stored.read(paper)
    if not stored.outputs(notebook):  # a new paper, before its first `make update`
        notebook = build.run(paper)
    figures = {
        output.metadata.gqlib.id: _figure(paper, output) for output in stored.figures(notebook)
    }
    title, _, opening = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n\n{downloads}\n\n{_SWITCH}\n{opening}"
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.pop("attachments", None)
            cell.source = re.sub(
                r"!\[(.+?)\]\(attachment:(.+?)\.png\)",
                lambda match: figures[match[2]],
                _for_the_web(cell.source),
            )
            continue
        if not cell.metadata.get("tags"):
            cell.metadata = {"tags": ["switched"]}
        cell.outputs = [o for o in cell.outputs if o.data.keys() != {"text/plain"}]
        for output in cell.outputs:
            text = output.data.get("text/markdown") or _figure(paper, output)
            output.data, output.metadata = {"text/markdown": _for_the_web(text)}, {}
    return notebook


def _contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""])


def _all_but_pictures(_: str, names: list[str]) -> list[str]:
    return [name for name in names if not name.endswith(".png")]


def prepare() -> None:
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    pages = {paper: _page(paper, _downloads(paper)) for paper in PAPERS}
    # Sphinx would rename the figures; copied whole, they keep the paths that the pages use.
    shutil.copytree(
        ROOT / "figures", SOURCE / "extra/figures", ignore=shutil.ignore_patterns("*.md")
    )
    for path in [ROOT / "README.md", ROOT / "figures/README.md", *ROOT.glob("docs/*.md")]:
        target = SOURCE / path.relative_to(ROOT).as_posix().replace("README", "index")
        target.parent.mkdir(exist_ok=True)
        target.write_text(_for_the_web(path.read_text(encoding="utf-8")), encoding="utf-8")
    shutil.copytree(ROOT / "docs", SOURCE / "extra/docs", ignore=_all_but_pictures)
    (SOURCE / "notebooks").mkdir()
    for paper, page in pages.items():
        nbformat.write(nbformat.from_dict(page), SOURCE / "notebooks" / PAPERS[paper].notebook)
    front = (SOURCE / "index.md").read_text(encoding="utf-8")
    front = re.sub(r'<img src="figures/.*', lambda _: _queues(), front, count=1)
    (SOURCE / "index.md").write_text(front, encoding="utf-8")
    with (SOURCE / "index.md").open("a", encoding="utf-8") as index:
        papers = [f"notebooks/{notebook_path(PAPERS[paper]).stem}" for paper in PAPERS]
        index.write("\n" + _contents("Papers", [*papers, "docs/errata", "figures/index"]))
        index.write("\n" + _contents("Manual", [f"docs/{page}" for page in MANUAL]))


def main() -> int:
    prepare()
    shutil.copytree(ROOT / "docs/site", SOURCE, dirs_exist_ok=True)
    # The bundle declares a global `_`, which would break Sphinx's own scripts.
    vega = f"(() => {{{vl_convert.javascript_bundle(_EXPOSE, '5.21')}\n}})();"
    (SOURCE / "static/vega.js").write_text(vega, encoding="utf-8")
    status = build_main(
        ["-q", "-W", "--keep-going", "-d", str(SOURCE / ".trees"), str(SOURCE), str(SITE)]
    )
    if not status:
        print("The site is ready: open build/site/index.html")
        if missing := pdf.lacking():
            print(f"It offers no PDFs of the papers, which need {missing}.")
    return status


if __name__ == "__main__":
    sys.exit(main())
