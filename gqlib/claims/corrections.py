"""A fault's two forms: as it was printed, and as it should be."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gqlib.claims.claim import Claim
from gqlib.claims.statements import Part, Statement
from gqlib.formulas import syntax
from gqlib.formulas.notation import Notation

Build = Callable[[Sequence[Part], Mapping[str, Any]], list[Statement]]


@dataclass(frozen=True)
class Correction:
    """What `misprint` and `error` are told of a fault."""

    fix: Mapping[str, str]
    fix_where: str | None
    witness: Mapping[str, Any] | None

    def _applied(self, id: str, parts: list[Part]) -> list[Part]:
        if not isinstance(self.fix, Mapping) or not isinstance(self.witness, Mapping | None):
            raise ValueError(f"the fix and the witness of {id} must be dictionaries")
        for text, new in self.fix.items():
            if not (isinstance(text, str) and isinstance(new, str)):
                raise ValueError(f"the fix of {id} must map text to text, got {text!r}: {new!r}")
            old = " ".join(f"<{text}>".split())[1:-1]  # keeps a space at either end
            if not any(old in part.text for part in parts):
                raise ValueError(f"{id} has no {text!r} to correct")
            parts = [replace(part, text=part.text.replace(old, new)) for part in parts]
        return parts

    def both_forms(
        self,
        claim: Claim,
        parts: list[Part],
        settings: Mapping[str, Any],
        build: Build,
        names: Notation,
    ) -> tuple[list[Statement], list[Statement]]:
        """A claim's statements, as printed and as corrected. Only a fault's differ."""
        if not parts:
            raise ValueError(f"{claim.id} needs a formula")
        if not claim.is_fault and (self.fix or self.fix_where or self.witness):
            raise ValueError(f"{claim.id} is no misprint or error, so it takes no fix or witness")
        corrected = self._applied(claim.id, parts)
        statements = build(corrected, settings)

        # The printed form borrows its points, since it may use a symbol that nothing fixes.
        printed = []
        for part, statement in zip(parts, statements, strict=True):
            points = (
                ({**statement.points[0], **self.witness},) if self.witness else statement.points
            )
            printed.append(replace(statement, relation=syntax.relation(part.text), points=points))

        if self.fix_where:
            statements = build(corrected, {**settings, "where": self.fix_where})
        symbols = {symbol for form in (*printed, *statements) for symbol in form.symbols(names)}
        if spare := sorted((self.witness or {}).keys() - symbols):
            raise ValueError(
                f"the witness of {claim.id} gives {spare[0]}, which is no symbol of it"
            )
        return printed, statements
