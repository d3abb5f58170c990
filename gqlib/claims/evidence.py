"""What a check found, in words: the evidence for a pass, and the witness of a fault."""

import re
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from gqlib.claims import checking
from gqlib.claims.checking import Failure, Sample
from gqlib.claims.statements import Statement
from gqlib.formulas import syntax
from gqlib.formulas.braces import tidy
from gqlib.formulas.evaluate import Evaluator, Point
from gqlib.formulas.latex import Printer
from gqlib.formulas.notation import Notation
from gqlib.numerics.estimates import Estimate

Tested = tuple[Statement, Sample]
_MOST_INGREDIENTS = 8


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _number(value: Any, digits: int = 6, noise: float = 0.0) -> str:
    if isinstance(value, Estimate):
        return f"{value.mean:.4g} ± {value.high - value.mean:.2g}"
    if isinstance(value, np.ndarray):
        return f"a vector of length {_number(np.linalg.norm(value), digits, noise)}"
    if abs(value) <= noise:
        return "0"
    if abs(value) < 1e-300:  # too small for a float
        return mp.nstr(mp.mpf(value), digits).replace("-", "−")
    # Rounded twice, so that the last bits, which differ between machines, cannot tip a tie.
    return f"{float(f'{float(value):.{digits + 3}g}'):.{digits}g}".replace("-", "−")


def _contrast(values: Sequence[Any], noise: float) -> list[str]:
    """Two numbers, with enough digits to tell them apart."""
    for digits in (6, 8, 10):
        texts = [_number(value, digits, noise) for value in values]
        if texts[0] != texts[1]:
            return texts
    return [_number(value, 6, noise) for value in values]


def _assignments(point: Point, names: Notation) -> list[str]:
    def shown(value: Any) -> str:
        return r"\text{" + value + "}" if isinstance(value, str) else f"{float(value):g}"

    letter = Printer(names).letter
    return [f"${letter(name)}={shown(value)}$" for name, value in point.items()]


def _at(point: Point, names: Notation) -> str:
    return f"At {', '.join(_assignments(point, names))}, " if point else "Here "


def _sources(names: Notation, *nodes: sp.Expr) -> list[str]:
    return ["a simulation" if s == "simulation" else s for s in names.sources(*nodes)]


# The evidence for a pass


def _details(statements: Sequence[Statement], names: Notation) -> dict[str, str]:
    """What each method demanded."""
    printer = Printer(names)
    options = [statement.options for statement in statements]
    tolerance, floor = max(o.rtol for o in options), max(o.atol for o in options)
    within = f"to {tolerance:.0e} relative" + (f" or {floor:.0e} absolute" if floor else "")
    unequal = any("!=" in statement.relation.links for statement in statements)

    order = "the difference falls at the stated rate"
    if remainders := dict.fromkeys(o.remainder for o in options if o.remainder):
        rates = (tidy(printer.whole(syntax.expression(r), small=True)) for r in remainders)
        order = "the difference is consistent with " + " and ".join(
            f"$O({rate})$" for rate in rates
        )
    if uniform := next(filter(None, (o.uniform for o in options)), None):
        order += f", uniformly in ${printer.letter(uniform[0])}$"

    bound = "the inequality is met" + (f", to {floor:.0e}".replace("e-0", "e-") if floor else "")
    if derived := [tidy(printer.whole(syntax.expression(o.derived))) for o in options if o.derived]:
        bound += ", and the bound equals " + _listed([f"${latex}$" for latex in derived])
    return {
        "numeric": f"{'compared' if unequal else 'equal'} {within}".replace("e-0", "e-"),
        "symbolic": "the difference simplifies to zero",
        "order": order,
        "bound": bound,
        "simulation": f"within {checking.HALF_WIDTHS} half-widths of the 95% interval",
    }


def _sample(sample: Sample, names: Notation) -> str:
    values = [_number(value, noise=sample.noise) for value in sample.values]
    apart = ", apart from the remainder" if sample.has_remainder else ""
    if sample.order is not None:
        size = f"what stands inside the O is {_number(sample.order)}"
        return f"{_at(sample.point, names)}the left side is {values[0]}, and {size}."
    if len(values) > 2:
        return f"{_at(sample.point, names)}its sides are {_listed(values)}{apart}."
    return (
        f"{_at(sample.point, names)}the left side is {values[0]} and the right {values[1]}{apart}."
    )


def passed(tested: Sequence[Tested], names: Notation) -> str:
    """How the statements were tested, and the values at one point."""
    statements, samples = zip(*tested, strict=True)
    methods = list(dict.fromkeys(m for s in statements for m in checking.methods(s, names)))
    sides = [side for s in statements for side in s.relation.sides]
    derived = [syntax.expression(s.options.derived) for s in statements if s.options.derived]
    sources = _sources(names, *sides, *derived)
    points = sum(
        len(s.points) * (len(s.options.limit.via) if s.options.limit else 1) for s in statements
    )
    details = _details(statements, names)
    using = f", using {_listed(sources)}" if sources else ""
    count = f" at {points} points" if points > 1 else ""
    found = "; ".join(details[method] for method in methods)
    text = f"{_listed(methods).capitalize()} check{count}{using}: {found}. "
    text += _sample(samples[0], names)
    simulated = [sample for sample in samples if isinstance(sample.values[0], Estimate)]
    if simulated and simulated[0] is not samples[0]:
        text += " For the simulation: a" + _sample(simulated[0], names).removeprefix("A")
    if any(statement.options.end_to_end for statement in statements):
        which = "End to end" if statements[0].options.end_to_end else "Another part is end to end"
        text += f" {which}: one side comes from formulas alone, the other from the rules."
    return text


# The witness of a fault


def _named_parts(node: sp.Expr, names: Notation, bound: frozenset[str]) -> Iterator[sp.Expr]:
    """The named quantities in `node` that do not move with the index of a sum or an integral."""
    if names.meaning(node):
        if bound.isdisjoint(names.symbols(node)):
            yield node
        return
    if syntax.head(node) in (*syntax.BINDERS, "Diff"):
        bound |= {node.args[1].name}
    for child in node.args:
        yield from _named_parts(child, names, bound)


def _ingredients(
    sides: Sequence[sp.Expr], point: Point, statement: Statement, names: Notation
) -> str:
    """The values that one needs, beside the point, to work out `sides` by hand."""
    found = {}
    for part in _named_parts(sp.Tuple(*sides), names, frozenset()):
        try:
            value = Evaluator(part, names, statement.options.digits)(point)
        except (ArithmeticError, LookupError, TypeError, ValueError):
            continue  # it is no number, or stands in a case that this point does not reach
        if part not in sides and isinstance(value, Real):
            found[tidy(Printer(names).whole(part))] = _number(value, noise=statement.options.atol)
    values = [f"${latex}$ = {value}" for latex, value in found.items()][:_MOST_INGREDIENTS]
    return f" To redo it, take {_listed(values)}." if values else ""


def _multiple(ratio: float) -> str:
    """Three digits, with no exponent where a reader would not expect one."""
    text = _number(ratio, 3)
    return f"{float(text):.0f}" if 1000 <= float(text) < 1e6 else text


def _growth(found: Failure, statement: Statement, names: Notation) -> str:
    if not (found.ratios and (limit := statement.options.limit)):
        return ""
    letter = Printer(names).letter(limit.symbol)
    steps = _listed([f"{float(value):g}" for value in limit.via[-3:]])
    ratios = _listed([_multiple(abs(ratio)) for ratio in found.ratios])
    remainder = "the stated remainder"
    if ours := statement.options.remainder:
        remainder = f"${tidy(Printer(names).whole(syntax.expression(ours), small=True))}$"
    worst = ""
    if uniform := statement.options.uniform:
        worst = f", for the worst ${Printer(names).letter(uniform[0])}$ that we try,"
    return (
        f" The gap between the sides should stay within a fixed multiple of {remainder}, "
        f"but it outgrows that: at ${letter}$ = {steps}{worst} the multiple is {ratios}."
    )


def _corrected_left(
    found: Failure, printed: Statement, corrected: Statement, names: Notation
) -> str:
    """What the left one of two changed sides should have been, if that can be told."""
    old, new = printed.relation.sides, corrected.relation.sides
    if len(old) != len(new) or found.sides[0] not in old:
        return ""
    side = checking.leading_terms(new[old.index(found.sides[0])], corrected.options)
    value = Evaluator(side, names, corrected.options.digits, corrected.options.nodes)(found.point)
    return _number(value, noise=corrected.options.atol)


def witness(
    found: Failure, printed: Statement, corrected: Statement, names: Notation, form: str
) -> str:
    """Where the printed form fails. The side that the correction leaves alone is the truth."""
    if not found.has_value:
        return f"As {'stated' if form == 'ours' else 'printed'} it has no value: {found.seen}."
    values = _contrast(found.values, printed.options.atol)
    derived = [syntax.expression(printed.options.derived)] if printed.options.derived else []
    changed = [side not in [*corrected.relation.sides, *derived] for side in found.sides]
    if changed == [False, False] and names.from_rules(found.sides[0]):
        changed = [False, True]  # only the range or the relation is wrong
    true_left = _corrected_left(found, printed, corrected, names) if all(changed) else ""
    if true_left == values[0]:
        changed = [False, True]  # the left side is written wrongly, but has the right value
    if changed[0] == changed[1]:
        outcome = (
            f"the {'two' if form == 'ours' else 'printed'} sides are {values[0]} and {values[1]}"
        )
        if true_left:
            outcome += f"; the true value of the first is {true_left}"
        needed = _ingredients(found.sides, found.point, printed, names)
    else:
        wrong, right = changed.index(True), changed.index(False)
        sources = _sources(names, found.sides[right])
        if found.sides[right] in derived:
            truth = "the derivation gives"
        elif sources:
            plural = len(sources) > 1 or re.fullmatch(r"(?!a ).*[^s]s", sources[0])
            truth = f"{_listed(sources)} {'give' if plural else 'gives'}"
        else:
            truth = "the true value is"
        claimed = "the paper's statement" if form == "ours" else "the printed form"
        outcome = f"{claimed} gives {values[wrong]}; {truth} {values[right]}"
        needed = _ingredients([found.sides[wrong]], found.point, printed, names)
    return f"{_at(found.point, names)}{outcome}.{needed}{_growth(found, printed, names)}"


def failed(found: Failure, statement: Statement, names: Notation) -> str:
    """Where a formula that should hold does not. Neither side is taken for the truth."""
    if not found.has_value:
        return f"{_at(found.point, names)}it has no value: {found.seen}."
    values, sides = _contrast(found.values, statement.options.atol), []
    for place, value, side in zip(("left side is", "right"), values, found.sides, strict=True):
        sources = _sources(names, side)
        sides.append(f"the {place} {value}" + (f" (from {_listed(sources)})" if sources else ""))
    return f"{_at(found.point, names)}{' and '.join(sides)}.{_growth(found, statement, names)}"
