"""Every claim that a run has met, so that none drops out of the ledger and no failure is hidden."""

import re
import warnings
import weakref
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from IPython import get_ipython

from gqlib.claims.claim import Claim, ClaimError, in_words

_STATES = r"\b{}\.(?:check|misprint|error|illegible|define)\(\s*(?:(['\"])([^'\"]+)\1)?"


@dataclass(frozen=True, eq=False)
class _Execution:
    """One run of one cell. Only some front ends give a cell an id; else its text stands for it."""

    cell: str | None = None


@dataclass(frozen=True)
class _Entry:
    claim: Claim
    content: Hashable  # what it states, apart from its points and options
    execution: _Execution


def _unreached(id: str) -> Claim:
    return Claim(id, "untested", in_words(id))


class Register:
    """`passed` holds the claims whose verdict was the expected one. `rows` has the failures too."""

    def __init__(self, owner: Any, keeps_going: bool = False) -> None:
        self._keeps_going = keeps_going
        self.passed: dict[str, Claim] = {}
        self._entries: dict[str, _Entry] = {}
        self._owner, self._now = weakref.ref(owner), _Execution()

    def rows(self) -> list[Claim]:
        return [entry.claim for entry in self._entries.values()]

    def verdicts(self) -> dict[str, str]:
        return {id: entry.claim.verdict for id, entry in self._entries.items()}

    def _fail(self, claim: Claim, problem: BaseException, is_reached: bool = True) -> None:
        """It keeps its formulas, but nothing that was said of it on trust."""
        is_false = is_reached and type(problem) is ClaimError
        claim.verdict = "fails" if is_false else "untested"
        claim.why = str(problem) if is_false else f"{type(problem).__name__}: {problem}"
        claim.witness = getattr(problem, "witness", "") if is_false else ""
        claim.evidence = claim.inherits = claim.doubt = ""
        self.passed.pop(claim.id, None)
        self._entries[claim.id] = _Entry(claim, None, self._now)

    def _check_unused(self, claim: Claim, content: Hashable) -> None:
        if claim.id not in self.passed:
            return
        earlier = self._entries[claim.id]
        same_cell = earlier.execution is not self._now and earlier.execution.cell == self._now.cell
        same_verdict = earlier.claim.verdict == claim.verdict
        if same_cell or (same_verdict and earlier.content == content):
            return
        message = (
            f"{claim.id} is already the id of another claim, marked '{earlier.claim.verdict}'. "
            "Give this one its own id or, if you edited that one, run the notebook from the top"
        )
        if earlier.claim.is_fault or not same_verdict:
            raise ValueError(message)
        warnings.warn(f"{message}. It replaces the other in the ledger.", stacklevel=2)

    @contextmanager
    def entering(self, claim: Claim, content: Hashable) -> Iterator[None]:
        """Record the claim if the block ends well, and else its failure."""
        self._check_unused(claim, content)
        try:
            yield
        except BaseException as problem:
            self._fail(claim, problem)
            raise
        self.passed[claim.id] = claim
        self._entries[claim.id] = _Entry(claim, content, self._now)

    # In IPython, a cell can fail before it reaches its claims, and the next cells can still run.

    def watch_cells(self) -> None:
        if shell := get_ipython():
            hooks = {"pre_run_cell": self._before_cell, "post_run_cell": self._after_cell}
            for event, hook in hooks.items():
                shell.events.register(event, hook)
                weakref.finalize(self._owner(), shell.events.unregister, event, hook)

    def _before_cell(self, info: Any) -> None:
        self._now = _Execution(info.cell_id or info.raw_cell)
        for id, entry in list(self._entries.items()):
            if entry.execution.cell == self._now.cell and id not in self.passed:
                del self._entries[id]  # the cell gets another chance

    def _after_cell(self, result: Any) -> None:
        problem = result and (result.error_before_exec or result.error_in_exec)
        if not problem:
            return
        shell = get_ipython()
        names = [name for name, value in shell.user_ns.items() if value is self._owner()]
        calls = [
            c for name in names for c in re.findall(_STATES.format(name), result.info.raw_cell)
        ]
        ids = [id for _, id in calls if id]
        for id in ids:
            if id not in self._entries or self._entries[id].execution is not self._now:
                self._fail(_unreached(id), problem, is_reached=False)

        # A typist's scratch cell may fail. One that may hold claims, or that nobody watches, may not.
        request = shell.get_parent() if hasattr(shell, "get_parent") else {}
        is_unattended = request.get("content", {}).get("allow_stdin") is False
        is_told = any(
            entry.execution is self._now and id not in self.passed
            for id, entry in self._entries.items()
        )
        if (calls or is_unattended) and not is_told:
            self._fail(_unreached(f"cell-{result.execution_count}"), problem, is_reached=False)

        if self._keeps_going and any(f"{name}.finish(" in result.info.raw_cell for name in names):
            self._owner().finish()  # type: ignore[union-attr]
