"""A claim as the reader sees it: Markdown, in a little HTML that it can do without.

The styles are inline, since JupyterLab loads no style sheet of ours.
"""

from collections.abc import Sequence

from IPython.display import display

from gqlib.claims.claim import FAILURES, Claim, in_words, link, title, with_links
from gqlib.exhibits import tex

_MARKS = {
    "holds": "✓",
    "misprint": "✎",
    "error": "✗",
    "illegible": "?",
    "fails": "✗",
    "untested": "?",
}
_COLOURS = {"misprint": "230, 159, 0", "error": "213, 60, 0", "illegible": "120, 120, 120"}
_COLOURS |= {"fails": _COLOURS["error"], "untested": _COLOURS["illegible"]}
_BASES = {"rules": "**Tested against the rules.** ", "algebra": "**Tested as algebra.** ", "": ""}

_ROOM_FOR_NUMBER = "padding-right: 4.6em; overflow-x: auto; overflow-y: hidden"
_BESIDE = "float: right; margin-top: -2.5em; white-space: nowrap"
_CLICKABLE = "cursor: pointer; display: block"
_ASIDE = "font-size: 0.88em; padding: 0.1em 0.9em; border-left: 2px solid rgba(128, 128, 128, 0.4)"


def show(markdown: str) -> None:
    """Display Markdown."""
    display({"text/markdown": tex.portable(markdown)}, raw=True)


def _displays(formulas: Sequence[str]) -> list[str]:
    return [f"$$\n{latex}\n$$" for latex in formulas]


def _div(name: str, style: str, blocks: Sequence[str]) -> list[str]:
    return [f'<div class="{name}" style="{style}">', *blocks, "</div>"]


def _details(summary: str, style: str, blocks: Sequence[str]) -> list[str]:
    opening = f'<details><summary style="{style}" title="Show the evidence">{summary}</summary>'
    return [opening, *_div("evidence", _ASIDE, blocks), "</details>"]


def _label(claim: Claim) -> str:
    """What stands beside a display: its number, the word "ours" if it is, and the verdict's mark."""
    words = [title(claim.id)] if claim.id.startswith("eq-") and title(claim.id) != claim.id else []
    if claim.form == "ours":
        words.append("<small><i>ours</i></small>")
    if claim.verdict == "holds":
        words.append(f'<span style="color: #009E73">{_MARKS["holds"]}</span>')
    elif claim.verdict in _MARKS:
        words.append(
            f'<b style="color: rgb({_COLOURS[claim.verdict]})">{_MARKS[claim.verdict]}</b>'
        )
    return "&nbsp;".join(words)


def _evidence(claim: Claim, also: Sequence[str]) -> list[str]:
    blocks = []
    if claim.tested_as:
        blocks += ["Tested as:", *_displays(claim.tested_as)]
    blocks.append(_BASES[claim.basis] + with_links(claim.evidence))
    if also:
        blocks += ["Also tested, in our own form:", *_displays(also)]
    return blocks


def _instruction(claim: Claim) -> str:
    """A correction in the words of an erratum."""
    opening = "For " if claim.marked == claim.printed else "Where it is framed, for "
    [(old, new)] = claim.changes
    return f"{opening}${old}$ read ${new}$."


def _heading(claim: Claim, cause: str) -> str:
    words = claim.verdict.capitalize()
    if claim.is_fault and claim.form == "ours":
        words += " in the paper's statement, which our formula puts in symbols"
    if claim.is_fault and claim.doubt == "copy":
        words += ", perhaps only in our copy"
    if claim.inherits:
        return f"**{words}.** It inherits this from {link(claim.inherits, text=cause)}."
    return f"**{words}.**"


def _told(claim: Claim, also: Sequence[str], cause: str) -> list[str]:
    """What is wrong, and what is right. One change is an instruction; more need the formula."""
    heading, why, witness = _heading(claim, cause), with_links(claim.why), with_links(claim.witness)
    corrected, evidence = _displays(claim.corrected), _evidence(claim, also)
    summary = "✓ The corrected form holds"
    if not claim.is_fault:
        summary, shown, folded = "✓ Our form holds", [f"{heading} {why}"], evidence
    elif len(claim.changes) != 1:
        shown, folded = [f"{heading} {why} It should read:", *corrected, witness], evidence
    elif claim.inherits:  # the reader has met this slip, so it takes one line
        shown = [f"{heading} {_instruction(claim)}"]
        folded = [*corrected, f"**Why the printed form fails.** {why} {witness}", *evidence]
    else:
        shown = [f"{heading} {why} {_instruction(claim)}", witness]
        folded = [*corrected, *evidence]
    return [*shown, *_details(summary, "cursor: pointer", folded)]


def _failure(claim: Claim) -> list[str]:
    """Why the verdict is not the one that the notebook expects."""
    if not claim.witness:
        return [f"**{claim.verdict.capitalize()}.** `{claim.why.replace('`', '')}`"]
    if claim.corrected:
        return [
            "**Fails,** and so does its correction:",
            *_displays(claim.corrected),
            claim.witness,
        ]
    return [f"**Fails.** {claim.witness}"]


def _fault(claim: Claim, also: Sequence[str], cause: str) -> list[str]:
    """The coloured box under a faulty or illegible display."""
    colour = _COLOURS[claim.verdict]
    style = (
        f"border-left: 4px solid rgb({colour}); background-color: rgba({colour}, 0.1); "
        "padding: 0.4em 0.9em; margin-bottom: 0.8em; overflow-x: auto"
    )
    told = _failure(claim) if claim.verdict in FAILURES else _told(claim, also, cause)
    return _div("fault", style, told)


def markdown(
    claim: Claim, *, also: Sequence[str] = (), folded: bool = False, cause: str = ""
) -> str:
    """`also` are further formulas that were tested, and `cause` names an inherited fault.

    A `folded` claim has been made in the prose, so its formula joins its evidence.
    """
    blocks = [f'<div id="{claim.id}" class="claim {claim.verdict}">']
    if folded and claim.verdict not in FAILURES:
        about = claim.says if claim.says != in_words(claim.id) else ""
        formulas = [] if claim.tested_as else _displays(claim.printed)
        mark = f'<span style="color: #009E73">{_MARKS["holds"]}</span>'
        summary = f"<small>{mark} Checked{': ' * bool(about)}{about}</small>"
        lead = ["In our symbols:"] if formulas and claim.form == "ours" else []
        evidence = [*lead, *formulas, *_evidence(claim, also)]
        blocks += _details(summary, f"{_CLICKABLE}; text-align: right", evidence)
    elif claim.printed:
        blocks += _div("display", _ROOM_FOR_NUMBER, _displays(claim.marked or claim.printed))
        if claim.verdict == "holds":
            blocks += _details(_label(claim), f"{_BESIDE}; {_CLICKABLE}", _evidence(claim, also))
        elif label := _label(claim):
            blocks.append(f'<div class="number" style="{_BESIDE}">{label}</div>')
        if claim.verdict in _COLOURS:
            blocks += _fault(claim, also, cause)
    return "\n\n".join([*blocks, "</div>"])


def fold(summary: str, blocks: Sequence[str]) -> str:
    """Routine steps, behind one line. A failure among them is not hidden."""
    has_failed = any(f'class="claim {verdict}"' in b for b in blocks for verdict in FAILURES)
    start = '<details class="steps" open>' if has_failed else '<details class="steps">'
    opening = f'{start}<summary style="cursor: pointer">{summary}</summary>'
    return "\n\n".join([opening, *blocks, "</details>"])
