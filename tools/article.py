"""A stored notebook as pandoc's Markdown for an article: no code, and the folds in appendices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from gqlib.catalog import PAPERS
from gqlib.claims.claim import in_words
from gqlib.runs import parameters
from tools import stored

_OPENING = re.compile(r"<(div|details)\b([^>]*)>(?:<summary[^>]*>(.*)</summary>)?", re.DOTALL)
_NOTE = (
    "*This article is typeset from a notebook, and leaves out its code. What opens there under a "
    "mark is here in [Evidence](#evidence), and the faults are gathered in [Errata](#errata).*"
)


@dataclass
class Box:
    """A `div` or `details` of the page, with its blocks of Markdown and its inner boxes."""

    kind: str
    id: str = ""
    summary: str = ""
    parts: list[Any] = field(default_factory=list)

    def first(self, kind: str) -> "Box | None":
        return next((p for p in self.parts if isinstance(p, Box) and p.kind == kind), None)


def _plain(html: str) -> str:
    return re.sub(r"</?(?:span|small|i|b|mark)\b[^>]*>", "", html).replace("&nbsp;", " ")


def _attribute(name: str, attributes: str) -> str:
    found = re.search(rf'\b{name}="([^"]*)"', attributes)
    return found[1] if found else ""


def parse(markdown: str) -> list[Any]:
    """Our outputs put each tag in a block of its own."""
    stack = [Box("page")]
    for block in markdown.split("\n\n"):
        if block in ("</div>", "</details>"):
            stack.pop()
        elif opening := _OPENING.match(block):
            kind = _attribute("class", opening[2]).split() or ["fold"]
            rest = block[opening.end() :]
            summary = _plain(opening[3] or rest.removesuffix("</div>"))
            stack[-1].parts.append(box := Box(kind[0], _attribute("id", opening[2]), summary))
            if not rest:
                stack.append(box)
        else:
            stack[-1].parts.append(block)
    return stack[0].parts


def _latex(text: str) -> str:
    return f"```{{=latex}}\n{text}\n```"


def _display(block: str, tag: str = "") -> str:
    return _latex(rf"\display{{{block.strip('$').strip()}}}{{{tag}}}")


def _blocks(parts: list[Any]) -> list[str]:
    """The Markdown and the displays among `parts`, without the boxes."""
    texts = (part for part in parts if isinstance(part, str))
    return [_display(text) if text.startswith("$$\n") else _plain(text) for text in texts]


def _tag(label: str, id: str) -> str:
    """The equation's number, and a mark that leads to the evidence."""
    label = label.replace("ours", r"{\footnotesize\itshape ours}")
    return re.sub("[✓✎✗?]", lambda mark: rf"\hyperlink{{evidence-{id}}}{{{mark[0]}}}", label)


def _with_widths(table: re.Match[str]) -> str:
    """pandoc shares the page among a wide table's columns by the lengths of their dashes."""
    header, rule, *rows = table[0].splitlines()
    cells = [re.split(r"(?<!\\)\|", row)[1:-1] for row in (header, *rows)]
    if len({len(row) for row in cells}) > 1:  # a bar inside a formula
        return table[0]
    lengths = [sum(map(len, column)) // len(column) + 8 for column in zip(*cells, strict=True)]
    sides = rule.strip("|").split("|")
    dashes = [re.sub("-+", "-" * length, side) for side, length in zip(sides, lengths, strict=True)]
    return "\n".join([header, f"|{'|'.join(dashes)}|", *rows, ""])


class Article:
    """Collects the body and the two appendices while it reads the cells."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self.errata: list[str] = []
        self.evidence: list[str] = []

    def _entry(self, id: str, anchor: str) -> str:
        name = f"[**{in_words(id)}**](#{id}), page `\\pageref{{{id}}}`{{=latex}}."
        return f"`\\medskip\\hypertarget{{{anchor}-{id}}}{{}}`{{=latex}}{name} "

    def _keep_evidence(self, id: str, fold: Box) -> None:
        first, *rest = _blocks(fold.parts[0].parts)
        joint = "\n\n" if first.startswith("```") else ""
        self.evidence += [self._entry(id, "evidence") + joint + first, *rest]

    def _fault(self, id: str, shown: list[str], fault: Box) -> list[str]:
        fold, told = fault.first("fold"), _blocks(fault.parts)
        assert fold
        self._keep_evidence(id, fold)
        self.errata += [self._entry(id, "erratum"), *map(_display, shown), *told]
        if (corrected := fold.parts[0].parts[0]).startswith("$$"):
            self.errata += ["Corrected, it is:", _display(corrected)]
        return [_latex(r"\begin{fault}"), *told, _latex(r"\end{fault}")]

    def _claim(self, claim: Box) -> Iterator[str]:
        yield _latex(rf"\anchor{{{claim.id}}}")
        display, fold, fault = (claim.first(kind) for kind in ("display", "fold", "fault"))
        if fold:
            self._keep_evidence(claim.id, fold)
        if display:
            label = fold or claim.first("number")
            yield from map(_display, display.parts[:-1])
            yield _display(display.parts[-1], _tag(label.summary, claim.id) if label else "")
            if fault:
                yield from self._fault(claim.id, display.parts, fault)
        elif fold:
            line = f"[{fold.summary}](#evidence-{claim.id})"
            yield f"`{{\\footnotesize\\raggedleft `{{=latex}}{line}`\\par}}`{{=latex}}"

    def _output(self, parts: list[Any]) -> Iterator[str]:
        for part in parts:
            if isinstance(part, str):
                if part.startswith("**Table"):  # a caption stays with the start of its table
                    yield _latex(r"\roomfor{7}")
                yield from _blocks([part])
            elif part.kind == "claim":
                yield from self._claim(part)
            else:  # routine steps
                yield _latex(r"\roomfor{5}\begingroup\small")
                yield f"*{part.summary.rstrip('.:')}.*"
                yield from self._output(part.parts)
                yield _latex(r"\par\endgroup")

    def _figure(self, id: str) -> str:
        return _latex(rf"\picturehere{{figures/{self.paper}/{id}.pdf}}")

    def _defaults(self) -> str:
        listed = parameters.parameters(PAPERS[self.paper]).values()
        rows = [f"| `{p.name}` | {p.default} | {p.meaning} |" for p in listed if p.kind != "text"]
        return "\n".join(["| Parameter | Value here | Meaning |", "|:-|:-|:-|", *rows])

    def _cell(self, cell: Any) -> Iterator[str]:
        if cell.cell_type == "markdown":
            picture = r"!\[.*?\]\(attachment:(.+?)\.png\)"
            yield re.sub(picture, lambda match: self._figure(match[1]), cell.source)
            return
        if "parameters" in cell.metadata.get("tags", []):
            yield self._defaults()
        if "worked" in cell.metadata.get("tags", []):
            yield "*(The notebook shows the code for this step.)*"
        for output in cell.outputs:
            if "image/png" in output.data:
                yield self._figure(output.metadata.gqlib.id)
            elif "text/markdown" in output.data:
                yield from self._output(parse(output.data["text/markdown"]))

    def markdown(self, notebook: Any) -> str:
        body = "\n\n".join(block for cell in notebook.cells for block in self._cell(cell))
        title, _, body = body.partition("\n")
        errata = ["## Errata", *self.errata] if self.errata else ["## Errata", "We found no fault."]
        evidence = ["## Evidence", _latex(r"\small"), *self.evidence]
        text = "\n\n".join([title, _NOTE, body, _latex(r"\clearpage"), *errata, *evidence])
        text = re.sub(r"(?m)^\|.*\n\|[-:| ]+\n(\|.*\n)+", _with_widths, text)
        text = re.sub(r"\]\(([a-z0-9]+)_\w+\.ipynb[^)]*\)", r"](\1.pdf)", text)
        return re.sub(r"\[([^\]]+)\]\(\.\./[^)]*\)", r"\1", text)  # the manual is not here


def markdown(paper: str) -> str:
    return Article(paper).markdown(stored.read(paper))
