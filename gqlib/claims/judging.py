"""Reaching a verdict on a claim. It must be the one that the notebook expects."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from gqlib.claims import checking, evidence
from gqlib.claims.claim import Claim, ClaimError, InconclusiveClaimError
from gqlib.claims.statements import Statement
from gqlib.formulas.errors import NoValueError, UndecidedError
from gqlib.formulas.notation import Notation


def _require_end_to_end(claim: Claim, statement: Statement, names: Notation) -> None:
    first, last = statement.relation.sides[0], statement.relation.sides[-1]
    if names.from_rules(first) == names.from_rules(last):
        raise ClaimError(
            f"{claim.id} is marked end to end, so one end must come from the rules and the other "
            "must not"
        )


def _require_mended(claim: Claim, corrected: Statement, names: Notation) -> None:
    """A chosen witness shows a fault only if the correction holds there."""
    try:
        found = checking.failure(corrected, names)
    except LookupError as problem:  # a released notebook's witness is too short a path
        message = f"the correction of {claim.id} cannot be tried at its witness: {problem}"
        warnings.warn(message, stacklevel=2)
        return
    if found:
        raise ClaimError(
            f"{claim.id} is marked '{claim.verdict}', but its correction fails at the witness "
            f"{dict(found.point)} too: {found.seen}"
        )


def _witness(claim: Claim, printed: Sequence[Statement], names: Notation) -> str:
    for old, new in zip(printed, claim.statements, strict=False):
        if found := checking.failure(old, names):
            if old.points != new.points and old.options.where == new.options.where:
                _require_mended(claim, replace(new, points=old.points), names)
            return evidence.witness(found, old, new, names, claim.form)
    raise ClaimError(
        f"{claim.id} is marked '{claim.verdict}', but the printed form passes its check"
    )


def _passed(claim: Claim, statement: Statement, names: Notation) -> checking.Sample:
    outcome = checking.examine(statement, names)
    if isinstance(outcome, checking.Failure):
        form = "its correction" if claim.is_fault else "it"
        problem = ClaimError(
            f"{claim.id} is marked '{claim.verdict}', but {form} fails at "
            f"{dict(outcome.point)}: {outcome.seen}"
        )
        problem.witness = evidence.failed(outcome, statement, names)
        raise problem
    if outcome.vanishes:
        doubt = "both sides vanish at every point; choose other points, or write that they are 0"
        if not statement.options.atol:
            raise checking.InconclusiveError(doubt)
        # At some parameters of a released notebook, they are both below atol.
        warnings.warn(f"in {claim.id}, to within atol, {doubt}", stacklevel=2)
    checking.require_small_remainder(statement, names)
    if statement.options.end_to_end:
        _require_end_to_end(claim, statement, names)
    return outcome


def _tested(claim: Claim, printed: Sequence[Statement], names: Notation) -> list[checking.Sample]:
    """A formula that is found false outranks one that cannot be tested, and a fault that is gone."""
    samples, problems = [], []
    if claim.is_fault:
        try:
            claim.witness = _witness(claim, printed, names)
        except Exception as problem:
            problems.append(problem)
    for statement in claim.statements:
        try:
            samples.append(_passed(claim, statement, names))
        except ClaimError:
            raise
        except Exception as problem:
            problems.append(problem)
    if problems:
        raise problems[0]
    return samples


def judge(claim: Claim, printed: Sequence[Statement], names: Notation) -> None:
    """Fill in the claim's evidence and witness, or raise if its verdict is not the one computed."""
    try:
        samples = _tested(claim, printed, names)
    except (checking.InconclusiveError, NoValueError, UndecidedError) as reason:
        raise InconclusiveClaimError(
            f"{claim.id} is marked '{claim.verdict}', but its check is inconclusive: {reason}"
        ) from None
    claim.method = next(checking.methods(claim.statements[0], names))
    main: list[evidence.Tested] = []
    beside: list[evidence.Tested] = []
    for statement, sample in zip(claim.statements, samples, strict=True):
        is_beside = claim.basis == "rules" and not statement.meets_rules(names)
        (beside if is_beside else main).append((statement, sample))
    claim.evidence = evidence.passed(main, names)
    if beside:
        claim.evidence += f" The rest is algebra. {evidence.passed(beside, names)}"


def verdict_of(claim: Claim, printed: Sequence[Statement], names: Notation) -> str:
    """The verdict that the ledger would get."""
    try:
        judge(claim, printed, names)
    except InconclusiveClaimError:
        return "untested"
    except ClaimError:
        return "fails"
    return claim.verdict
