import sys
import tomllib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import joblib

from gqlib.catalog import PAPERS
from gqlib.exhibits import tables
from gqlib.runs import files
from tools.mutation.trials import Outcome, try_paper
from tools.mutation.wrong_models import try_wrong_model
from tools.mutation.wrong_rules import wrong_models

LEAST_KILLED = 0.98
COLUMNS = ["paper", "id", "mutants", "killed", "void", "broken_rules", "broken_rules_caught"]


def _explained(name: str) -> dict[str, Any]:
    path = Path(__file__).with_name("explained") / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _slip_problems(paper: str, outcomes: list[Outcome]) -> list[str]:
    """List every survivor with its reason, and return what is left unexplained."""
    explained, reasons = _explained(paper), _explained("reasons")
    problems = [f"{paper} {o.id}: no mutant was killed" for o in outcomes if not o.killed]
    unknown = explained.keys() - {outcome.id for outcome in outcomes}
    problems += [f"{paper} {id}: explained, but not a checked claim" for id in sorted(unknown)]
    for outcome in outcomes:
        entries = explained.get(outcome.id, {})
        found = Counter(kind for kind, _ in outcome.survivors)
        for kind in sorted(found.keys() | entries.keys()):
            expected, reason = entries.get(kind, (0, ""))
            changes = "; ".join(change[:120] for slip, change in outcome.survivors if slip == kind)
            label = f"{paper} {outcome.id}, {kind}"
            if found[kind] == expected:
                print(f"survived: {label}: {changes}\n    {reasons.get(reason, reason)}")
            else:
                problems.append(f"{label}: {found[kind]} survived, {expected} explained: {changes}")
    return problems


def _rule_problems(
    paper: str, outcomes: list[Outcome], models: dict[str, dict[str, bool]]
) -> list[str]:
    """Count each claim's catches, and return the claims and wrong models that have none."""
    problems = []
    for name, caught in models.items():
        print(f"{paper}, {name}: caught by {sum(caught.values())} of {len(caught)} claims")
        if not any(caught.values()):
            problems.append(f"{paper}: no claim notices that {name}")
    for outcome in outcomes:
        outcome.catches = [caught[outcome.id] for caught in models.values() if outcome.id in caught]
        if outcome.basis == "rules" and not any(outcome.catches):
            problems.append(
                f"{paper} {outcome.id}: its basis is 'rules', but it passes "
                f"all {len(outcome.catches)} wrong models that it met"
            )
    return problems


def _report(outcomes: list[Outcome]) -> list[str]:
    rows = [
        [o.paper, o.id, o.mutants, o.killed, o.void, len(o.catches), sum(o.catches)]
        for o in outcomes
    ]
    table = tables.csv_text(COLUMNS, rows)
    files.publish({"mutation.csv": table.encode()}, Path(__file__).parents[2] / "build")

    killed, total = sum(o.killed for o in outcomes), sum(o.mutants for o in outcomes)
    from_rules = [o for o in outcomes if o.basis == "rules"]
    print(
        f"\n{killed} of {total} mutants of {len(outcomes)} claims killed ({killed / total:.2%}). "
        f"{sum(o.void for o in outcomes)} more slips left no value to test.\n"
        f"{sum(any(o.catches) for o in from_rules)} of {len(from_rules)} claims from the rules "
        "catch a wrong model. See build/mutation.csv."
    )
    if killed < LEAST_KILLED * total:
        return [f"fewer than {LEAST_KILLED:.0%} of the mutants were killed"]
    return []


def main() -> int:
    papers = sys.argv[1:] or list(PAPERS)
    outcomes, problems = [], []
    print(f"Mutating {', '.join(papers)} ...", flush=True)
    with ProcessPoolExecutor(joblib.cpu_count()) as pool:
        slips = {paper: pool.submit(try_paper, paper) for paper in papers}
        wrong = {
            paper: {name: pool.submit(try_wrong_model, paper, name) for name in wrong_models(paper)}
            for paper in papers
        }
        for paper in papers:
            found = slips[paper].result()
            models = {name: job.result() for name, job in wrong[paper].items()}
            problems += _slip_problems(paper, found) + _rule_problems(paper, found, models)
            outcomes += found
            sys.stdout.flush()
    problems += _report(outcomes)
    print("\n".join(problems), file=sys.stderr)
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
