"""What the command prints: the parameters as they were understood, and the results."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from gqlib import laws
from gqlib.catalog.spec import PaperSpec, Parameter, Values
from gqlib.inputs import distributions
from gqlib.laws.describing import call_of, outline
from gqlib.runs import measured, parameters, results


def columns(rows: Sequence[Sequence[Any]], right_from: int | None = None) -> str:
    """Aligned text. The columns from `right_from` on hold numbers, and are set flush right."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    first_number = len(widths) if right_from is None else right_from

    def padded(index: int, cell: Any) -> str:
        return format(str(cell), f"{'<' if index < first_number else '>'}{widths[index]}")

    lines = ("  ".join(padded(*entry) for entry in enumerate(row)) for row in rows)
    return "\n".join(line.rstrip() for line in lines)


def _spelt_out(law: Any) -> str:
    if isinstance(law, distributions.Mixture):
        parts = zip(law.components, law.weights, strict=True)
        return "a mixture of " + " and ".join(
            f"{_spelt_out(p)} with chance {w:.7g}" for p, w in parts
        )
    if isinstance(law, float):
        return f"the constant {law:.10g}"
    return call_of(law)


def _distribution(name: str, value: Any) -> str:
    if isinstance(value, float):
        return _spelt_out(value)
    law = laws.as_law(name, measured.for_models(name, value))
    if isinstance(value, str):
        what = _spelt_out(distributions.to_distribution(name, value))
    elif isinstance(value, measured.DataFile):
        reading = value.reading(name)
        what = f"{len(reading.values):,} observations in {value}"
        what += f" ({'; '.join(reading.notes)})" if reading.notes else ""
    else:
        what = f"{len(value):,} observations"
    return f"{what}, {outline(law)}"


def _value(parameter: Parameter, value: Any) -> str:
    if parameter.kind == "distribution":
        return _distribution(parameter.name, value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def understood(paper: PaperSpec, values: Values) -> str:
    """The parameters that describe the queue, each with its meaning."""
    known = parameters.parameters(paper)
    own = [known[p.name] for p in (*paper.parameters, *paper.added)]
    own += [known[name] for name in parameters.recent(paper) if known[name] not in own]
    replaced = {p.replaces: p.name for p in own if values[p.name] is not None}
    lines = [paper.title]
    for parameter in own:
        name, value = parameter.name, values[parameter.name]
        if name in replaced:
            lines.append(f"  {name} is not used: {replaced[name]} replaces it")
        elif value is None and parameter.lapses:
            lines.append(f"  {name} is not set")
        elif value is not None:
            lines.append(f"  {name} = {_value(parameter, value)}  ({parameter.meaning})")
    return "\n".join(lines)


def captions(exhibits: Mapping[tuple[str, str], str]) -> str:
    """Each id, above the caption of its figure, its table or both."""
    by_id = defaultdict(list)
    for (kind, id), caption in exhibits.items():
        by_id[id].append(f"{kind}: {caption}")
    return "\n".join(f"{id}\n    {' '.join(texts)}" for id, texts in by_id.items())


def table(paper: PaperSpec, found: Mapping[str, float]) -> str:
    """A line for each result: a number alone, or a distribution's mean, spread and percentiles."""
    levels = [f"{level:.0%}" for level in results.PERCENTILES.values()]
    header = ["result", "key", "mean", "std. dev.", *levels]
    numbers, missing = {}, []
    for key in paper.results:
        if key in found:
            numbers[key] = [found[key]]
        elif f"{key}.mean" in found:
            numbers[key] = [found[f"{key}.mean"], math.sqrt(max(found[f"{key}.var"], 0))]
            numbers[key] += [found[key + ending] for ending in results.PERCENTILES]
        else:
            missing.append(key)
        if (share := key + results.WITHIN) in found:
            numbers[share] = [found[share]]

    rows = [
        [results.in_words(paper, key), key, *(f"{number:.6g}" for number in listed)]
        for key, listed in numbers.items()
    ]
    text = columns([row + [""] * (len(header) - len(row)) for row in [header, *rows]], right_from=2)
    return f"{text}\n\nAt these parameters there is no {', '.join(missing)}." if missing else text
