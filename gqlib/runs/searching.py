"""The least value of a parameter that meets some targets."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gqlib.catalog.spec import PaperSpec
from gqlib.inputs import targets
from gqlib.inputs.targets import Target
from gqlib.numerics.accuracy import AccuracyError, AccuracyWarning
from gqlib.runs import parameters, progress, results


class _Miss(NamedTuple):
    """Why a value will not do. The least of these came nearest."""

    targets_left: float
    distance: float
    later_first: int
    reason: str


def _candidates(paper: PaperSpec, name: str) -> Sequence[int]:
    parameters.check_name(paper, name)
    whole = {p.name: p.whole for p in (*paper.parameters, *paper.added) if p.whole}
    if name not in whole:
        raise ValueError(
            f"{name} cannot be searched, since it does not count something in the queue; "
            f"{paper.name} has {', '.join(whole) or 'no parameter that does'}"
        )
    return whole[name]


def _miss(
    paper: PaperSpec, given: Mapping[str, Any], value: int, wanted: Sequence[Target]
) -> _Miss | None:
    values = parameters.clean(paper, given)
    models = parameters.models(paper, values)
    for met, target in enumerate(wanted):
        found = results.one(paper, models, target.key, values.get("within"))
        if found is None:
            return _Miss(len(wanted) - met, math.inf, -value, f"there is no {target.key}")
        if not target.is_met(found):
            distance = abs(found - target.bound)
            return _Miss(len(wanted) - met, distance, -value, f"{target.key} is {found:.6g}")
    return None


def least(paper: PaperSpec, name: str, texts: Sequence[str], given: Mapping[str, Any]) -> int:
    """Every value is tried in turn, since a result need not move one way as the value grows."""
    results.check_solvable(paper)
    candidates, wanted = _candidates(paper, name), [targets.read(text) for text in texts]
    if not wanted:
        raise ValueError(f"the least {name} needs a target, such as 'waiting_time.p99 <= 180'")
    others = {key: value for key, value in given.items() if key != name}
    values = parameters.clean(paper, others)
    for target in wanted:
        results.check_key("a target's key", paper, target.key, values.get("within"))
        if target.key.endswith(results.WITHIN) and target.bound > 1:
            raise ValueError(
                f"{target.key} is a share from 0 to 1; did you mean {target.bound:g}%?"
            )
    rates = [p.name for p in parameters.parameters(paper).values() if p.replaces == "load"]
    if name == "servers" and rates and values["load"] is not None and "load" not in others:
        warnings.warn(
            f"the load stays at its default of {values['load']:g}, so the traffic grows with the "
            f"servers; to keep the traffic fixed, set {rates[0]}",
            stacklevel=3,
        )

    misses, unsolved = [], []
    for value in progress.when_long(candidates, len(candidates), name):
        try:
            miss = _miss(paper, others | {name: value}, value, wanted)
        except (ValueError, ArithmeticError) as refusal:  # most often an unstable queue
            miss = _Miss(math.inf, math.inf, -value, str(refusal))
            if isinstance(refusal, AccuracyError | ArithmeticError):
                unsolved.append(f"at {name} = {value}, {refusal}")
        if miss is None:
            if unsolved:
                message = f"a smaller {name} than {value} might do, but was not solved: "
                warnings.warn(message + unsolved[-1], AccuracyWarning, stacklevel=3)
            return value
        misses.append(miss)

    nearest = min(misses)
    doubt = f" ({len(unsolved)} could not be solved: {unsolved[0]})" if unsolved else ""
    raise ValueError(
        f"no {name} from {candidates[0]} to {candidates[-1]} meets "
        f"{' and '.join(target.text for target in wanted)}; "
        f"at {name} = {-nearest.later_first}, {nearest.reason}{doubt}"
    )
