"""A fit as a parameter file, with its evidence in the comments."""

import textwrap

import numpy as np

from gqlib.models.moving_average.dependence import dispersion_from, implied_correlations
from gqlib.models.moving_average.fitting import Fit

_FURTHER_LAGS = 3  # shown past the reach of the weights
_MOST_QUICK_WEIGHTS = 5


def _row(label: str, cells: list[str]) -> str:
    return f"  {label:10}" + "".join(f"{cell:>8}" for cell in cells)


def _wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(sentence, 96)


def evidence(fit: Fit) -> str:
    measured, weights = fit.measured, np.array(fit.weights)
    lags = len(weights) - 1 + _FURTHER_LAGS
    fitted = implied_correlations(weights, lags)
    sums = [n for n in (1, 10, 100, 1000) if 100 * n <= len(measured.gaps)]

    def dispersions(correlations: np.ndarray) -> list[str]:
        return [f"{dispersion_from(correlations, measured.variation, n):.2f}" for n in sums]

    lines = [
        f"{len(measured.gaps):,} gaps, with mean {measured.gaps.mean():.6g}.",
        f"Correlation between gaps (two standard errors are {2 * measured.error(len(weights)):.3f}):",
        _row("lag", [str(lag) for lag in range(1, lags + 1)]),
        _row("measured", [f"{value:.3f}" for value in measured.correlations[:lags]]),
        _row("fitted", [f"{value:.3f}" for value in fitted]),
        "Index of dispersion of a sum of gaps (1 for Poisson arrivals):",
        _row("gaps", [str(n) for n in sums]),
        _row("measured", dispersions(measured.correlations)),
        _row("fitted", dispersions(fitted)),
    ]
    if fit.direction:
        lines += _wrapped(f"The weights are newest first. {fit.direction}")
    for problem in fit.problems:
        lines += _wrapped(f"Warning: {problem}.")
    return "\n".join(lines)


def parameter_file(fit: Fit) -> str:
    lines = [textwrap.indent(evidence(fit), "# ")]
    lines += [f"weights: {fit.weights}", f"innovation: {fit.innovation}"]
    if len(fit.weights) > _MOST_QUICK_WEIGHTS:
        lines.append("rtol: 0.001  # so many weights are slow to solve to more digits")
    return "\n".join(lines) + "\n"
