"""The calls with which a notebook names its quantities and states its claims."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from gqlib.claims import page, points, sentence_first, slips, typesetting
from gqlib.claims.claim import Claim, in_words, title, with_links
from gqlib.claims.corrections import Correction
from gqlib.claims.judging import judge, verdict_of
from gqlib.claims.page import show
from gqlib.claims.register import Register
from gqlib.claims.sides import Form, Side, Stated, cell_number
from gqlib.claims.statements import OPTIONS, Options, Part, Statement, build
from gqlib.exhibits.requests import Request
from gqlib.formulas import syntax
from gqlib.formulas.evaluate import Evaluator
from gqlib.formulas.notation import Notation
from gqlib.numerics.validation import shown

Formula = str | Part
Formulas = Formula | Sequence[Formula]


def _parts(formulas: Formulas) -> list[Part]:
    """Formulas as parts, each on one line so that a `fix` need not know how it was laid out."""
    listed: list[Any] = [formulas]
    if isinstance(formulas, Iterable) and not isinstance(formulas, str):
        listed = list(formulas)
    if not all(isinstance(f, str | Part) for f in listed):
        raise ValueError(f"a formula must be text or a part, got {shown(formulas)}")
    parts = [formula if isinstance(formula, Part) else Part(formula) for formula in listed]
    return [replace(part, text=" ".join(part.text.split())) for part in parts]


def _form(form: str | None, latex: str | None) -> str:
    slips.check_choice("form", form, ("ours",) if latex else ("printed", "ours"))
    return form or ("restated" if latex else "printed")


def _forms(
    claim: Claim,
    statements: Sequence[Statement],
    printed: Sequence[Statement],
    latex: str | None,
    latex_fix: Mapping[str, str],
) -> tuple[Form, Form]:
    """The claim as it should be, and as it was printed."""
    if not claim.is_fault:
        form = Form(statements, latex, ", in our form" if claim.form == "ours" else "")
        return form, form
    return (
        Form(statements, latex and typesetting.corrected(latex, latex_fix), ", corrected"),
        Form(printed, latex, f", with the {claim.verdict} as printed"),
    )


class Claims:
    """A paper's notation and claims. `docs/claims.md` explains every call and option.

    Under a `request`, claims only lend their formulas, and are neither tested nor shown. If it is
    to `keep_going`, one that fails is shown as such, and raises nothing.
    """

    def __init__(self, request: Request | None = None, keep_going: bool = False) -> None:
        self._keeps_going = keep_going
        self._request = request
        self.notation = Notation()
        self._register = Register(self, keep_going)
        self.claims = self._register.passed
        if request is None:
            self._register.watch_cells()
        self._grid: dict[str, Any] = {}
        self._symbols: set[str] = set()  # of the claims so far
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
        self._grid |= {name: points.listed(name, given) for name, given in values.items()}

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
        claim = Claim(slips.checked_id(id), "definition", says or about or in_words(id))
        with self._register.entering(claim, (repr(definitions), latex)):
            statements = []
            for pair in definitions:
                if isinstance(pair, str) or len(pair) != 2:
                    raise ValueError(
                        f"{id} needs each definition as (latex, formula), got {pair!r}"
                    )
                self.let(*pair)
                statements.append(Statement(syntax.relation(pair[1]), (), Options(given=given)))
            if latex:
                claim.printed = [" ".join(latex.split())]
            else:
                claim.printed = [typesetting.typeset(s, self.notation) for s in statements]
            if says is None:
                claim.form = _form(form, latex) if claim.printed else "ours"
        only_form = Form(statements, latex)
        stated = Stated(claim.id, only_form, only_form, self.notation, lambda: claim.verdict)
        return self._lent(stated) if self._request else self._shown(claim, stated, says)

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
        claim = Claim(slips.checked_id(id), verdict, says or about or in_words(id))
        claim.why, claim.inherits, claim.doubt = " ".join(why.split()), inherits, doubt
        parts, more_parts = _parts(formulas), _parts(also)
        correction = Correction({} if fix is None else fix, fix_where, witness)
        both_forms = partial(
            correction.both_forms, claim, parts, settings, self._statements, self.notation
        )

        set_displays = partial(
            typesetting.set_displays,
            claim,
            latex=latex,
            latex_fix=latex_fix or {},
            names=self.notation,
        )

        def lay_out() -> tuple[list[Statement], tuple[Form, Form]]:
            """The statements as printed, and the claim's two forms."""
            printed, statements = both_forms()
            claim.statements = [*statements, *self._statements(more_parts, settings)]
            if says is None:  # a claim that opens with its own sentence does not say what these are
                meets_rules = any(s.meets_rules(self.notation) for s in claim.statements)
                claim.form = _form(form, latex)
                claim.basis = "rules" if meets_rules else "algebra"
            return printed, _forms(claim, statements, printed, latex, latex_fix or {})

        if self._request:
            printed, forms = lay_out()
            check_now = cache(partial(verdict_of, claim, printed, self.notation))
            return self._lent(Stated(id, *forms, self.notation, check_now))

        is_usable = False
        try:
            with self._register.entering(claim, tuple(part.text for part in parts)):
                slips.check_account(claim, folded, self._register.verdicts())
                printed, forms = lay_out()
                self._check_settings(claim, [*parts, *more_parts], settings)
                try:
                    judge(claim, printed, self.notation)
                except Exception:
                    with suppress(Exception):  # unless it is too garbled to be shown
                        set_displays(printed)
                        is_usable = True
                    raise
                set_displays(printed)
        except Exception:
            if not (self._keeps_going and is_usable):
                raise

        extras = claim.statements[len(parts) :] if claim.evidence else []
        more = [typesetting.typeset(statement, self.notation) for statement in extras]
        stated = Stated(id, *forms, self.notation, lambda: claim.verdict)
        return self._shown(claim, stated, says, also=more, folded=folded)

    def _check_settings(self, claim: Claim, parts: list[Part], shared: Mapping[str, Any]) -> None:
        symbols = [statement.symbols(self.notation) for statement in claim.statements]
        in_claim = {symbol for own in symbols for symbol in own}
        self._symbols |= in_claim
        elsewhere = {*self._symbols, *self._grid}.union(*(n.needs for n in self.notation.values()))
        keywords = (*OPTIONS, *inspect.getfullargspec(self._state).kwonlyargs)
        slips.check_used(claim.id, shared, in_claim, keywords, elsewhere)
        for part, own, statement in zip(parts, symbols, claim.statements, strict=True):
            slips.check_used(claim.id, part.settings, own, OPTIONS, elsewhere)
            slips.check_choice("basis", statement.options.basis, ("algebra",))

    def _cite(self, id: str) -> str:
        """How the text refers to an earlier claim."""
        if title(id) != id:
            return title(id)
        earlier = self.claims.get(id)
        if earlier and earlier.form and earlier.says != in_words(id):
            return earlier.says[0].lower() + earlier.says[1:]
        return "an earlier formula"

    def _lent(self, stated: Stated) -> Stated:
        assert self._request is not None
        item = "Claim", stated.id
        self._request.met[item] = ""
        if item in self._request.wanted:
            self._request.objects[item] = replace(stated, _is_taken=True)
        return stated

    def _shown(self, claim: Claim, stated: Stated, sentence: str | None, **layout: Any) -> Stated:
        text = page.markdown(claim, cause=self._cite(claim.inherits), **layout)
        if self._folded is not None and claim.says != in_words(claim.id):
            sentence = claim.says
        if sentence:
            text = f"{with_links(sentence, self.claims)}\n\n{text}"
        if self._folded is None:
            show(text)
        else:
            self._folded.append(text)
        return replace(stated, _page=text, _shown_in=cell_number())
