"""A claim's formulas for further use: each side as a function, and as a sympy expression."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from IPython import get_ipython

from gqlib.claims import checking, typesetting
from gqlib.claims.claim import in_words
from gqlib.claims.page import show
from gqlib.claims.statements import Options, Statement
from gqlib.exhibits import tex
from gqlib.formulas import symbolic
from gqlib.formulas.braces import tidy
from gqlib.formulas.evaluate import Evaluator
from gqlib.formulas.latex import Printer
from gqlib.formulas.notation import Notation
from gqlib.numerics.estimates import Estimate


@dataclass(frozen=True, repr=False)
class Side:
    """One side of a formula. Call it with its symbols as keywords; arrays broadcast."""

    node: sp.Expr
    names: Notation
    options: Options

    @cached_property
    def _evaluate(self) -> Evaluator:
        body = checking.leading_terms(self.node, self.options)
        return Evaluator(body, self.names, self.options.digits, self.options.nodes)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The keywords that a call needs. It ignores any others."""
        return self._evaluate.symbols

    @property
    def sympy(self) -> sp.Expr:
        """Shorthands are written out. A route, and an O-term, are undefined functions."""
        return symbolic.expression(self.node, self.names)

    @property
    def latex(self) -> str:
        return tidy(Printer(self.names).whole(self.node))

    def __call__(self, **point: Any) -> Any:
        """The value, with any O-term left out. A simulation gives its mean."""
        if missing := [symbol for symbol in self.symbols if symbol not in point]:
            raise ValueError(f"this formula needs a value for {', '.join(missing)}")
        grid = np.broadcast_arrays(*(np.array(point[s], dtype=object) for s in self.symbols))
        shape = grid[0].shape if grid else ()
        values = []
        for index in np.ndindex(shape):
            here = (np.asarray(column[index]).item() for column in grid)
            value = self._evaluate(dict(zip(self.symbols, here, strict=True)))
            values.append(value.mean if isinstance(value, Estimate) else value)
        found = np.array(values, dtype=float)  # a vector or a matrix adds its own axes
        found = found.reshape(shape + found.shape[1:])
        return found if found.ndim else float(found)

    def __repr__(self) -> str:
        return f"<a formula in {', '.join(self.symbols) or 'no symbol'}>"


class Equation:
    """A chain of `sides`, from `left` to `right`."""

    def __init__(self, statement: Statement, names: Notation) -> None:
        self._statement, self._names = statement, names
        self.sides = [Side(side, names, statement.options) for side in statement.relation.sides]
        self.left, self.right = self.sides[0], self.sides[-1]

    @property
    def latex(self) -> str:
        return tex.portable(typesetting.typeset(self._statement, self._names))

    def __repr__(self) -> str:
        return f"<{self.latex}>"


def cell_number() -> int | None:
    shell = get_ipython()
    return shell.execution_count if shell else None


class Form(NamedTuple):
    """A claim as printed, or as corrected. It has a `display` if that is not what is tested."""

    statements: Sequence[Statement]
    display: str | None = None
    remark: str = ""


@dataclass(frozen=True, repr=False, eq=False)
class Stated:
    """A claim, as a notebook's call or `gqlib.claim` gives it.

    `left`, `right` and `sides` are those of its first formula, and `claim[1]` is the second.
    A fault gives its corrected formulas, and `as_printed` the faulty ones.
    """

    id: str
    _form: Form
    _printed: Form
    _names: Notation
    _judge: Callable[[], str]
    _page: str = ""  # as its notebook showed it, in the cell `_shown_in`
    _shown_in: int | None = None
    _is_taken: bool = False  # away from its page, which shows what is tested

    @cached_property
    def _equations(self) -> list[Equation]:
        return [Equation(statement, self._names) for statement in self._form.statements]

    def __getitem__(self, index: int) -> Equation:
        if not self._equations:
            raise ValueError(f"{self.id} is stated in words or in LaTeX, and has no sides")
        if not -len(self._equations) <= index < len(self._equations):
            raise IndexError(f"{self.id} has {len(self._equations)} formula(s), counted from 0")
        equation = self._equations[index]
        if self._is_taken and self._form.display:
            warnings.warn(
                f"the display of {self.id} cannot be evaluated as it stands; these are the sides of "
                f"the formula that tests it, {equation.latex}",
                stacklevel=3,
            )
        return equation

    @property
    def sides(self) -> list[Side]:
        return self[0].sides

    @property
    def left(self) -> Side:
        return self[0].left

    @property
    def right(self) -> Side:
        return self[0].right

    @property
    def as_printed(self) -> "Stated":
        return replace(self, _form=self._printed)

    @property
    def verdict(self) -> str:
        """As in the ledger. A claim that its notebook has not checked is checked now."""
        return self._judge()

    @property
    def latex(self) -> str:
        """Its display, for maths mode with amsmath. A definition in words has none."""
        if self._form.display:
            return tex.portable(" ".join(self._form.display.split()))
        lines = [equation.latex for equation in self._equations]
        if len(lines) < 2:
            return "".join(lines)
        return r"\begin{gathered}" + r"\\ ".join(lines) + r"\end{gathered}"

    def _ipython_display_(self) -> None:
        """The cell that states a claim has shown it already. A later cell shows it again."""
        if not self._page:
            show(f"{in_words(self.id)}{self._form.remark}\n\n$$\n{self.latex}\n$$")
        elif cell_number() != self._shown_in:
            show(self._page)

    def __repr__(self) -> str:
        return f"<claim {self.id}{self._form.remark}: {self.latex}>"
