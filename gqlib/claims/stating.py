"""The calls with which a notebook names its quantities and states its claims."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from IPython.display import display

from gqlib.claims import page, sentence_first, typesetting
from gqlib.claims.claim import Claim, in_words, title, with_links
from gqlib.claims.judging import judge
from gqlib.claims.sides import Side, Stated
from gqlib.claims.statements import Options, Part, Statement, build
from gqlib.exhibits import tex
from gqlib.formulas import syntax
from gqlib.formulas.evaluate import Evaluator
from gqlib.formulas.notation import Notation

Formula = str | Part
Formulas = Formula | Sequence[Formula]


def show(markdown: str) -> None:
    """Display Markdown."""
    display({"text/markdown": tex.portable(markdown)}, raw=True)


def _parts(formulas: Formulas) -> list[Part]:
    """Formulas as parts, each on one line so that a `fix` need not know how it was laid out."""
    listed = [formulas] if isinstance(formulas, str | Part) else formulas
    parts = [formula if isinstance(formula, Part) else Part(formula) for formula in listed]
    return [replace(part, text=" ".join(part.text.split())) for part in parts]


@dataclass(frozen=True)
class _Correction:
    """What `misprint` and `error` are told of a fault."""

    fix: Mapping[str, str]
    fix_where: str | None
    witness: Mapping[str, Any] | None

    def applied(self, id: str, parts: list[Part]) -> list[Part]:
        for text, new in self.fix.items():
            old = " ".join(f"<{text}>".split())[1:-1]  # keeps a space at either end
            if not any(old in part.text for part in parts):
                raise ValueError(f"{id} has no {text!r} to correct")
            parts = [replace(part, text=part.text.replace(old, new)) for part in parts]
        return parts


def _choice(name: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value and value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, got {value!r}")


def _form(form: str | None, latex: str | None) -> str:
    _choice("form", form, ("ours",) if latex else ("printed", "ours"))
    return form or ("restated" if latex else "printed")


class Claims:
    """A paper's notation and claims. `docs/claims.md` explains every call and option.

    Unless they are `checked`, claims only lend their formulas, and are neither tested nor shown.
    """

    def __init__(self, checked: bool = True) -> None:
        self._checked = checked
        self.notation = Notation()
        self.claims: dict[str, Claim] = {}
        self._grid: dict[str, Any] = {}
        self._folded: list[str] | None = None

    # Notation

    def points(self, **values: Any) -> None:
        """Set the values that symbols take in later checks, unless a check gives its own.

        Parameters
        ----------
        **values : list
            The values of each symbol, which are crossed. `cases` lists dictionaries of values that
            belong together.
        """
        self._grid |= values

    def routes(
        self, source: str, *, precise: bool = False, rules: bool = False
    ) -> Callable[..., Any]:
        """A decorator factory: `@route(latex)` makes a function a name in formulas.

        Parameters
        ----------
        source : str
            Where the function's values come from, in words.
        precise : bool
            Whether it takes and gives mpmath's numbers, for checks with `digits`.
        rules : bool
            Whether its values come from the queue's operating rules.
        """

        def route(latex: str) -> Callable[..., Any]:
            def register(function: Callable[..., Any]) -> Callable[..., Any]:
                self.notation.add_route(function, latex, source, precise, rules)
                return function

            return register

        return route

    def let(self, latex: str, definition: str, side: Side | None = None) -> None:
        """Introduce a shorthand, such as `let("C(#1)", "C(x) = (1 - exp(-x))/x")`.

        Parameters
        ----------
        latex : str
            How it is typeset; #1 stands for its first argument.
        definition : str
            An equation, or with `side` its left side alone.
        side : Side, optional
            One side of an earlier claim, as in `let("C(#1)", "C(x)", claim.right)`.
        """
        if side is None:
            relation = syntax.relation(definition)
        else:
            relation = syntax.Relation((syntax.expression(definition), side.node), ("=",))
        self.notation.add_shorthand(relation, latex)

    def function(self, text: str, digits: int | None = None) -> Callable[..., float]:
        """A formula as a Python function of keyword arguments, for figures and tables.

        Parameters
        ----------
        text : str
            An expression, which may use routes and shorthands.
        digits : int, optional
            Work with so many digits, and not in floats.
        """
        evaluate = Evaluator(syntax.expression(text), self.notation, digits)
        return lambda **point: float(evaluate(point))

    # Claims

    @sentence_first.before_definitions
    def define(
        self,
        id: str,
        *definitions: tuple[str, str],
        latex: str | None = None,
        form: str | None = None,
        given: str | None = None,
        about: str = "",
        says: str | None = None,
    ) -> Stated:
        """Record notation or rules, which have nothing to test. Each definition is as for `let`.

        With no definition and no `latex`, it only marks the place where the prose gives one.

        Parameters
        ----------
        id : str
            The claim's name in the ledger and on the page, such as "eq-2".
        *definitions : tuple of str
            Pairs of LaTeX and an equation.
        latex, form, given, about, says : str, optional
            As for `check`.
        """
        statements = []
        for name, definition in definitions:
            self.let(name, definition)
            statements.append(Statement(syntax.relation(definition), (), Options(given=given)))
        claim = Claim(id, "definition", says or about or in_words(id))
        if latex:
            claim.printed = [" ".join(latex.split())]
        else:
            claim.printed = [typesetting.typeset(s, self.notation) for s in statements]
        if says is None:
            claim.form = _form(form, latex) if claim.printed else "ours"
        return self._enter(claim, statements, statements, says)

    @sentence_first.before_formulas
    def check(self, id: str, formulas: Formulas, **settings: Any) -> Stated:
        """Test a formula, or a list of them, that should hold.

        Parameters
        ----------
        id : str
            The claim's name in the ledger and on the page, such as "eq-2".
        formulas : str, Part, or a list of them
            Each is a chain of equations, inequalities or limits.
        **settings
            The options that `docs/claims.md` lists, and a list of values for any symbol.

        Returns
        -------
        Stated
            The claim, whose sides can be called and turned into sympy.

        Raises
        ------
        ClaimError
            If it fails, or its check cannot tell.
        """
        return self._state(id, "holds", formulas, **settings)

    @sentence_first.before_formulas
    def illegible(self, id: str, formulas: Formulas, *, why: str, **settings: Any) -> Stated:
        """Test our own derivation of something that our copy of the paper lost.

        Parameters
        ----------
        id, formulas, **settings
            As for `check`.
        why : str
            What was lost, and how we recovered it.
        """
        return self._state(
            id, "illegible", formulas, why=why, form="ours", doubt="copy", **settings
        )

    @sentence_first.before_formulas
    def misprint(self, id: str, formulas: Formulas, *, why: str, **settings: Any) -> Stated:
        """Test a slip of the pen: it must fail as printed, and pass once it is corrected.

        Parameters
        ----------
        id, formulas
            As for `check`, with the formulas as they were printed.
        why : str
            What is wrong, and what follows from it.
        **settings
            As for `check`. `fix` maps printed text to right text, `fix_where` limits where the
            correction holds, and `witness` is the point at which to show the fault.
        """
        return self._state(id, "misprint", formulas, why=why, **settings)

    @sentence_first.before_formulas
    def error(self, id: str, formulas: Formulas, *, why: str, **settings: Any) -> Stated:
        """As `misprint`, for a statement that is wrong as its author meant it."""
        return self._state(id, "error", formulas, why=why, **settings)

    @contextmanager
    def fold(self, summary: str) -> Iterator[None]:
        """Put the claims of a block behind one line. There, each one's `about` introduces it."""
        blocks: list[str] = []
        self._folded = blocks
        try:
            yield
        finally:
            self._folded = None
        show(page.fold(summary, blocks))

    def _statements(self, parts: Sequence[Part], settings: Mapping[str, Any]) -> list[Statement]:
        return [build(p.text, {**settings, **p.settings}, self._grid, self.notation) for p in parts]

    def _faulty(
        self, id: str, parts: list[Part], correction: _Correction, settings: Mapping[str, Any]
    ) -> tuple[list[Statement], list[Statement]]:
        """A fault's statements, as printed and as corrected."""
        corrected = correction.applied(id, parts)
        statements = self._statements(corrected, settings)

        # The printed form borrows its points, since it may use a symbol that nothing fixes.
        printed = []
        for part, statement in zip(parts, statements, strict=True):
            points = statement.points
            if correction.witness:
                points = ({**points[0], **correction.witness},)
            printed.append(replace(statement, relation=syntax.relation(part.text), points=points))

        if correction.fix_where:
            statements = self._statements(corrected, {**settings, "where": correction.fix_where})
        return printed, statements

    def _state(
        self,
        id: str,
        verdict: str,
        formulas: Formulas,
        *,
        also: Formulas = (),
        # What is said of the claim.
        about: str = "",
        says: str | None = None,
        why: str = "",
        inherits: str = "",
        doubt: str = "",
        # How it is shown.
        form: str | None = None,
        latex: str | None = None,
        latex_fix: Mapping[str, str] | None = None,
        folded: bool = False,
        # How a fault is corrected.
        fix: Mapping[str, str] | None = None,
        fix_where: str | None = None,
        witness: Mapping[str, Any] | None = None,
        # How it is tested, and at which points. These are only read.
        **settings: Any,
    ) -> Stated:
        _choice("basis", settings.get("basis"), ("algebra",))
        _choice("doubt", doubt, ("copy",))
        if folded and verdict != "holds":
            raise ValueError(f"{id} is marked '{verdict}', and only what holds may be folded")
        claim = Claim(id, verdict, says or about or in_words(id))
        claim.why, claim.inherits, claim.doubt = " ".join(why.split()), inherits, doubt

        if claim.is_fault:
            correction = _Correction(fix or {}, fix_where, witness)
            printed, statements = self._faulty(id, _parts(formulas), correction, settings)
        else:
            printed = statements = self._statements(_parts(formulas), settings)
        if not self._checked:
            return Stated(id, statements, printed, self.notation, lambda: None)

        extras = self._statements(_parts(also), settings)
        claim.statements = [*statements, *extras]
        if says is None:  # a claim that opens with its own sentence does not say what these are
            meets_rules = any(s.meets_rules(self.notation) for s in claim.statements)
            claim.form = _form(form, latex)
            claim.basis = "rules" if meets_rules else "algebra"
        judge(claim, printed, self.notation)

        typesetting.set_displays(claim, printed, latex, latex_fix or {}, self.notation)
        more = [typesetting.typeset(statement, self.notation) for statement in extras]
        return self._enter(claim, statements, printed, says, also=more, folded=folded)

    def _cite(self, id: str) -> str:
        """How the text refers to an earlier claim."""
        if title(id) != id:
            return title(id)
        earlier = self.claims.get(id)
        if earlier and earlier.form and earlier.says != in_words(id):
            return earlier.says[0].lower() + earlier.says[1:]
        return "an earlier formula"

    def _enter(
        self,
        claim: Claim,
        statements: Sequence[Statement],
        printed: Sequence[Statement],
        sentence: str | None,
        **layout: Any,
    ) -> Stated:
        self.claims[claim.id] = claim
        text = page.markdown(claim, cause=self._cite(claim.inherits), **layout)
        if self._folded is not None and claim.says != in_words(claim.id):
            sentence = claim.says
        if sentence:
            text = f"{with_links(sentence, self.claims)}\n\n{text}"
        if self._folded is None:
            show(text)
        else:
            self._folded.append(text)
        return Stated(claim.id, statements, printed, self.notation, lambda: show(text))
