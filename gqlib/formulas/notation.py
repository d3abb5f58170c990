"""What a paper's names stand for: a route computed from the rules, or a shorthand."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from gqlib.formulas import syntax
from gqlib.formulas.errors import FormulaError


@dataclass(frozen=True, eq=False)
class Name:
    """One piece of notation.

    `needs` are the symbols that it depends on without showing them, as Q(y) depends on λ.
    `sources` name the routes behind its value.
    """

    latex: str
    arguments: tuple[str, ...]
    needs: tuple[str, ...]
    sources: tuple[str, ...]
    route: Callable[..., Any] | None = None
    precise: bool = False  # the route takes and returns mpmath numbers
    rules: bool = False  # its value depends on the queue's operating rules
    body: sp.Expr | None = None
    compiled: dict[Any, Callable[..., Any]] = field(default_factory=dict, repr=False)


class Notation(dict[str, Name]):
    """A paper's names. A name has one meaning, so that no later cell can alter a claim."""

    def __init__(self) -> None:
        super().__init__()
        self.letters = {"lam": r"\lambda"}

    def add(self, name: str, meaning: Name) -> None:
        for word in (name, *meaning.needs):
            syntax.check_free(word)
        if name in self:  # a cell was edited and run again: forget values built on the old one
            for other in self.values():
                other.compiled.clear()
        self[name] = meaning

    def add_route(
        self, route: Callable[..., Any], latex: str, source: str, precise: bool, rules: bool = False
    ) -> None:
        """Positional parameters are the name's arguments; keyword-only ones are its needs."""
        parameters = inspect.signature(route).parameters.values()
        arguments = tuple(p.name for p in parameters if p.kind is not p.KEYWORD_ONLY)
        needs = tuple(p.name for p in parameters if p.kind is p.KEYWORD_ONLY)
        self.add(route.__name__, Name(latex, arguments, needs, (source,), route, precise, rules))

    def add_shorthand(self, definition: syntax.Relation, latex: str) -> None:
        left, body = definition.sides[:2]
        is_call = isinstance(left, AppliedUndef) and syntax.head(left) not in ("frac", "neg")
        if not (left.is_Symbol or (is_call and all(a.is_Symbol for a in left.args))):
            raise FormulaError(
                f"a definition needs a name, or a name with symbols, on its left, got {left}; "
                f"{', '.join(syntax.CONSTANTS)} are constants"
            )
        arguments = tuple(map(str, left.args))
        needs = tuple(s for s in self.symbols(body) if s not in arguments)
        name = syntax.head(left) if arguments else str(left)
        if definition.links[0] != "=":
            raise FormulaError(f"the definition of {name} needs =, and not {definition.links[0]}")
        if any(getattr(part, "name", "") == name for part in self.written_out(body)):
            raise FormulaError(f"the definition of {name} uses {name}; make a recursion a route")
        sources, rules = self.sources(body), self.from_rules(body)
        self.add(name, Name(latex, arguments, needs, sources, rules=rules, body=body))

    def meaning(self, node: sp.Expr) -> Name | None:
        return self.get(node.name if node.is_Symbol else syntax.head(node))

    def symbols(self, *nodes: sp.Expr) -> tuple[str, ...]:
        """The symbols that need a value, in order of appearance."""
        found: list[str] = []
        for node in nodes:
            if syntax.head(node) in syntax.BINDERS:
                body, variable, *limits = node.args
                found += [s for s in self.symbols(body) if s != variable.name]
                found += self.symbols(*limits)
            elif name := self.meaning(node):
                found += [*self.symbols(*node.args), *name.needs]
            else:
                found += [node.name] if node.is_Symbol else self.symbols(*node.args)
        return tuple(dict.fromkeys(found))

    def written_out(self, node: sp.Expr) -> Iterator[sp.Expr]:
        """Every part of `node`, and of the shorthands in it."""
        for part in syntax.walk(node):
            yield part
            if (name := self.meaning(part)) and name.body is not None:
                yield from self.written_out(name.body)

    def is_opaque(self, node: sp.Expr) -> bool:
        """Whether this very node is a route, or an operation such as a sum."""
        name = self.meaning(node)
        return bool(name.route) if name else syntax.head(node) in (*syntax.BINDERS, "Diff")

    def has_routes(self, node: sp.Expr) -> bool:
        return any(name.route for name in map(self.meaning, self.written_out(node)) if name)

    def is_plain(self, node: sp.Expr) -> bool:
        """Whether `node` is a closed form, and so is quick to work out anywhere."""
        return not any(map(self.is_opaque, self.written_out(node)))

    def sources(self, *nodes: sp.Expr) -> tuple[str, ...]:
        """The routes that these expressions call on."""
        names = (self.meaning(part) for node in nodes for part in syntax.walk(node))
        return tuple(dict.fromkeys(s for name in names if name for s in name.sources if s))

    def from_rules(self, *nodes: sp.Expr) -> bool:
        """Whether any of these expressions calls on a route from the queue's rules."""
        names = (self.meaning(part) for node in nodes for part in syntax.walk(node))
        return any(name.rules for name in names if name)
