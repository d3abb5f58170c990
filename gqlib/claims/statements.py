"""A statement is one formula with the points at which to test it, and the manner of the test."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import sympy as sp

from gqlib.claims.points import Approach, listed
from gqlib.formulas import syntax
from gqlib.formulas.errors import NoValueError
from gqlib.formulas.evaluate import Evaluator, Point
from gqlib.formulas.notation import Notation
from gqlib.numerics import validation


@dataclass(frozen=True)
class Options:
    """How to test a formula; `docs/claims.md` explains each."""

    rtol: float = 1e-9
    atol: float = 0.0
    digits: int | None = None
    nodes: int | None = None
    symbolic: bool = False
    where: str | None = None
    limit: Approach | None = None
    remainder: str | None = None
    uniform: tuple[str, Callable[[Any], Sequence[Any]]] | None = None
    cut: str | None = None
    derived: str | None = None
    given: str | None = None
    end_to_end: bool = False
    basis: str | None = None

    def __post_init__(self) -> None:
        validation.number("rtol", self.rtol, 0, 0.25)
        validation.number("atol", self.atol, 0, 1e300)
        for name, least, most in (("digits", 10, 2000), ("nodes", 1, 1000)):
            if getattr(self, name) is not None:
                validation.count(name, getattr(self, name), least, most)
        if not isinstance(self.limit, Approach | None):
            raise ValueError(f"limit must be an Approach, got {validation.shown(self.limit)}")
        match self.uniform:
            case None:
                pass
            case (str(), values) if callable(values) and self.limit:
                pass
            case _:
                raise ValueError("uniform needs a limit, and is (symbol, function of that limit)")


OPTIONS = tuple(option.name for option in fields(Options))


@dataclass(frozen=True)
class Part:
    """A formula's text with settings of its own, for a claim made of several."""

    text: str
    settings: dict[str, Any] = field(default_factory=dict)


def part(text: str, **settings: Any) -> Part:
    """One of a claim's formulas, with options or points that the others do not share.

    Parameters
    ----------
    text : str
        The formula.
    **settings
        As for `Paper.check`. They override the claim's.
    """
    return Part(text, settings)


@dataclass(frozen=True)
class Statement:
    relation: syntax.Relation
    points: tuple[Point, ...]
    options: Options

    def symbols(self, names: Notation) -> tuple[str, ...]:
        return names.symbols(*self.relation.sides, *_extras(self.options))

    def meets_rules(self, names: Notation) -> bool:
        """Whether testing it is a test against the queue's rules."""
        return self.options.basis != "algebra" and names.from_rules(*self.relation.sides)


def _extras(options: Options) -> list[sp.Expr]:
    texts = (options.where, options.remainder, options.cut, options.derived)
    return [syntax.expression(text) for text in texts if text]


def _moving(text: str, relation: syntax.Relation, options: Options, names: Notation) -> list[str]:
    """The symbols that a limit sets. If the formula lacks one, nothing would move."""
    moving = [options.limit.symbol] if options.limit else []
    if moving and moving[0] not in names.symbols(*relation.sides) and not options.uniform:
        raise ValueError(f"the limit moves {moving[0]}, which is no symbol of {text!r}")
    return moving + ([options.uniform[0]] if options.uniform else [])


def _within(where: str, points: list[Point], names: Notation) -> list[Point]:
    try:
        return list(filter(Evaluator(syntax.expression(where), names), points))
    except NoValueError as reason:
        raise ValueError(f"where={where!r} has no value: {reason}") from None


def build(text: str, settings: dict[str, Any], grid: dict[str, Any], names: Notation) -> Statement:
    """Read a formula and lay out its points.

    Settings that are not options give a symbol's values, and override the paper's `grid`. The
    entry "cases" lists values that belong together; every other entry is crossed with it.
    """
    options = Options(**{k: v for k, v in settings.items() if k in OPTIONS})
    relation = syntax.relation(text)
    moving = _moving(text, relation, options, names)
    symbols = [s for s in names.symbols(*relation.sides, *_extras(options)) if s not in moving]
    own = {k: listed(k, v) for k, v in settings.items() if k in (*symbols, "cases")}

    cases = own.get("cases", grid.get("cases", [{}]))
    joint = [s for s in symbols if s in cases[0] and s not in own]
    single = [s for s in symbols if s not in joint]
    if missing := [s for s in single if s not in own and s not in grid]:
        raise ValueError(f"no values are given for {', '.join(missing)} in {text!r}")
    if missing := [s for s in joint if not all(s in case for case in cases)]:
        raise ValueError(f"only some of the cases give {', '.join(missing)} in {text!r}")
    rows = dict.fromkeys(tuple(case[s] for s in joint) for case in cases)
    columns = [dict.fromkeys((grid | own)[s]) for s in single]
    points: list[Point] = [
        dict(zip(joint + single, row + values, strict=True))
        for row in rows
        for values in itertools.product(*columns)
    ]
    if options.where:
        points = _within(options.where, points, names)
    if not points:
        raise ValueError(f"no point is left at which to test {text!r}")
    return Statement(relation, tuple(points), options)
