"""Slips in what is said of a claim, each named before anything is tested."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

from gqlib.claims.claim import Claim
from gqlib.claims.points import is_list
from gqlib.formulas import syntax
from gqlib.inputs.names import suggestion
from gqlib.numerics.validation import shown


def checked_id(id: str) -> str:
    if not isinstance(id, str) or not id.strip():
        raise ValueError(f'a claim needs an id such as "eq-2" first, got {shown(id)}')
    return id


def check_choice(name: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value and value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, got {value!r}")


def check_account(claim: Claim, folded: bool, earlier: Mapping[str, str]) -> None:
    """Refuse what is said of a claim if it cannot be so. `earlier` has the verdicts so far."""
    check_choice("doubt", claim.doubt, ("copy",))
    if folded and claim.verdict != "holds":
        raise ValueError(
            f"{claim.id} is marked '{claim.verdict}', and only what holds may be folded"
        )
    sources = [id for id, verdict in earlier.items() if verdict != "holds" and id != claim.id]
    if claim.inherits and claim.inherits not in sources:
        raise ValueError(
            f"{claim.id} inherits {claim.inherits!r}, which is no earlier fault"
            + suggestion(claim.inherits, sources)
        )


def check_used(
    id: str,
    settings: Mapping[str, Any],
    symbols: Collection[str],
    options: Collection[str],
    elsewhere: Collection[str],
) -> None:
    """Each setting must be an option, or give values to one of the claim's `symbols`.

    Claims often share their points, so values may be spare if the paper uses that symbol
    `elsewhere`. Other spare values only warn, since released notebooks have some.
    """
    for name, value in settings.items():
        if name in (*symbols, *options, "cases"):
            continue
        syntax.check_free(name)
        hint = suggestion(name, [*options, *symbols])
        message = f"{id} is given {name}, which is neither an option nor one of its symbols{hint}"
        if not is_list(value) or (isinstance(value, tuple) and any(map(callable, value))):
            raise ValueError(message)
        if name not in elsewhere:
            warnings.warn(message, stacklevel=2)
