"""A statement is one formula with the points at which to test it, and the manner of the test."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import sympy as sp

from gqlib.formulas import syntax
from gqlib.formulas.evaluate import Evaluator, Point
from gqlib.formulas.notation import Notation


@dataclass(frozen=True)
class Approach:
    """A limit, along which a claim is tested.

    Parameters
    ----------
    symbol : str
        The symbol that moves.
    to : float
        The value to which it tends, which may be infinite.
    via : sequence of float
        Three or more of its values, in geometric progression.
    """

    symbol: str
    to: float
    via: Sequence[float]

    def distance(self) -> sp.Expr:
        """The small quantity."""
        if math.isinf(self.to):
            return syntax.expression(f"1/{self.symbol}")
        return syntax.expression(f"{self.to} - {self.symbol}" if self.to else self.symbol)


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

    def meets_rules(self, names: Notation) -> bool:
        """Whether testing it is a test against the queue's rules."""
        return self.options.basis != "algebra" and names.from_rules(*self.relation.sides)


def _extras(options: Options) -> list[sp.Expr]:
    texts = (options.where, options.remainder, options.cut, options.derived)
    return [syntax.expression(text) for text in texts if text]


def build(text: str, settings: dict[str, Any], grid: dict[str, Any], names: Notation) -> Statement:
    """Read a formula and lay out its points.

    Settings that are not options give a symbol's values, and override the paper's `grid`. The
    entry "cases" lists values that belong together; every other entry is crossed with it.
    """
    option_names = {option.name for option in fields(Options)}
    options = Options(**{k: v for k, v in settings.items() if k in option_names})
    own = {k: v for k, v in settings.items() if k not in option_names}
    relation = syntax.relation(text)
    moving = [options.limit and options.limit.symbol, options.uniform and options.uniform[0]]
    symbols = [s for s in names.symbols(*relation.sides, *_extras(options)) if s not in moving]

    cases = own.get("cases", grid.get("cases", [{}]))
    joint = [s for s in symbols if s in cases[0] and s not in own]
    single = [s for s in symbols if s not in joint]
    if missing := [s for s in single if s not in own and s not in grid]:
        raise ValueError(f"no values are given for {', '.join(missing)} in {text!r}")
    rows = dict.fromkeys(tuple(case[s] for s in joint) for case in cases)
    columns = [dict.fromkeys((grid | own)[s]) for s in single]
    points = [
        dict(zip(joint + single, row + values, strict=True))
        for row in rows
        for values in itertools.product(*columns)
    ]
    if options.where:
        points = list(filter(Evaluator(syntax.expression(options.where), names), points))
    if not points:
        raise ValueError(f"no point is left at which to test {text!r}")
    return Statement(relation, tuple(points), options)
