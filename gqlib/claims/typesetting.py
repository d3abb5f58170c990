"""A claim's displays: as printed, as corrected, and with the difference marked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gqlib.claims.claim import Claim
from gqlib.claims.statements import Statement
from gqlib.formulas import syntax
from gqlib.formulas.braces import tidy
from gqlib.formulas.changes import changes
from gqlib.formulas.latex import LINE, Printer, mark, width, with_condition
from gqlib.formulas.notation import Notation

_MOST_CHANGES = 3  # beyond this, the whole corrected formula is easier to read


def _condition(statement: Statement, printer: Printer) -> str:
    """The paper's own range if it is given, and otherwise the one that was tested."""
    options = statement.options
    if options.given is not None:
        return options.given
    notes = [printer.whole(syntax.expression(options.where))] if options.where else []
    if limit := options.limit:
        target = r"\infty" if math.isinf(limit.to) else limit.to
        notes.append(rf"{printer.letter(limit.symbol)}\to {target}")
    return r",\ ".join(notes)


def typeset(statement: Statement, names: Notation) -> str:
    printer = Printer(names)
    formula = printer.relation(statement.relation)
    return tidy(with_condition(formula, _condition(statement, printer)))


def _is_small(found: Sequence[tuple[str, str]]) -> bool:
    """Whether "for this read that" is short, and says which is which."""
    distinct = len({old for old, _ in found}) == len(found)
    short = all(width(new) < LINE / 2 for _, new in found)
    return distinct and short and len(found) <= _MOST_CHANGES


def _marked(old: Statement, new: Statement, names: Notation) -> tuple[str, list[tuple[str, str]]]:
    printer = Printer(names)
    relation, parts = changes(old.relation, new.relation)
    found = [(tidy(printer.piece(a)), tidy(printer.piece(b))) for a, b in parts]
    condition, right_condition = _condition(old, printer), _condition(new, printer)
    if condition != right_condition:
        found.append((condition, right_condition))
        condition = mark(condition)
    if any(width(wrong) > 0.7 * LINE for wrong, _ in found):  # a box cannot span lines
        return typeset(old, names), found
    marked = replace(old, relation=relation, options=replace(old.options, given=condition))
    return typeset(marked, names), found


def _set_fault(claim: Claim, printed: Sequence[Statement], names: Notation) -> None:
    """Fill in the displays of a fault whose formulas are shown as they were tested."""
    piecemeal = True
    for old, new in zip(printed, claim.statements, strict=False):
        marked, found = _marked(old, new, names)
        claim.marked.append(marked)
        claim.changes += [change for change in found if change not in claim.changes]
        if (mended := typeset(new, names)) != typeset(old, names):
            claim.corrected.append(mended)
            piecemeal = piecemeal and bool(found)
    if not (piecemeal and _is_small(claim.changes)):
        claim.changes = []


def corrected(latex: str, fix: Mapping[str, str]) -> str:
    """A display that is given in LaTeX, with its fault mended."""
    latex = " ".join(latex.split())
    for old, new in fix.items():
        latex = latex.replace(old, new)
    return latex


def _set_restated_fault(claim: Claim, latex: str, fix: Mapping[str, str]) -> None:
    """The same for a display that is given in LaTeX. Each key of `fix` is a balanced piece."""
    if not fix:
        raise ValueError(f"{claim.id} is shown in LaTeX, so it needs latex_fix as well as fix")
    marked = latex
    for old in fix:
        if old not in latex:
            raise ValueError(f"the LaTeX of {claim.id} has no {old!r} to correct")
        marked = marked.replace(old, mark(old))
    claim.marked, claim.corrected = [marked], [corrected(latex, fix)]
    claim.changes = list(fix.items()) if _is_small(list(fix.items())) else []


def set_displays(
    claim: Claim,
    printed: Sequence[Statement],
    latex: str | None,
    latex_fix: Mapping[str, str],
    names: Notation,
) -> None:
    """Fill in what a claim shows: `latex` if it is given, and otherwise what was tested."""
    if latex is None:
        claim.printed = [typeset(statement, names) for statement in printed]
        if claim.is_fault:
            _set_fault(claim, printed, names)
        return
    claim.printed = [" ".join(latex.split())]
    claim.tested_as = [typeset(statement, names) for statement in claim.statements[: len(printed)]]
    if claim.is_fault:
        _set_restated_fault(claim, claim.printed[0], latex_fix)
