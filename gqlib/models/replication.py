"""Independent runs of a model, in parallel, of which only summaries are kept."""

import copy
from types import SimpleNamespace
from typing import Any

import numpy as np

from gqlib.models.base import LONGEST_RUN, Model
from gqlib.numerics import estimates, validation
from gqlib.numerics.arrays import Array
from gqlib.numerics.validation import count, shown


def _summarise(model: Model, size: int, rng: np.random.Generator) -> Array:
    """The total and the number of observations of each result, in one run."""
    summary = np.zeros((len(model._results), 2))
    for chunk in model._stream(size, rng, None):
        summary += [(chunk[name].sum(dtype=float), len(chunk[name])) for name in model._results]
    return summary


def _streams(rng: Any, number: int) -> list[np.random.Generator]:
    """Independent generators that depend only on the seed, or on the generator's state."""
    if isinstance(rng, np.random.SeedSequence):
        rng = copy.deepcopy(rng)  # spawning would change the caller's
    generator = validation.generator("rng", rng)
    bits = generator.bit_generator
    # `spawn` looks at the seed alone, which says nothing of a generator that was moved on or set.
    if isinstance(bits.seed_seq, np.random.SeedSequence):
        fresh = type(bits)(bits.seed_seq)
        if (fresh.random_raw(4) == copy.deepcopy(bits).random_raw(4)).all():
            return generator.spawn(number)
    return np.random.default_rng(bits.random_raw(4)).spawn(number)


def replicate(
    model: Model, size: int, *, replications: int, rng: Any = None, n_jobs: int = 1
) -> SimpleNamespace:
    """Simulate `replications` independent runs of `size`, and estimate the mean of each result.

    Parameters
    ----------
    model : Model
        Any of gqlib's models.
    size : int
        Of each run, as for `simulate`.
    replications : int
        From 2 to 100,000.
    rng : int or numpy.random.Generator, optional
        The numbers depend on this alone.
    n_jobs : int
        Runs at once, through joblib; -1 uses every core. Under
        `joblib.parallel_config(backend="dask")` they go to a cluster.

    Returns
    -------
    SimpleNamespace
        An estimate (`mean`, `low`, `high`) under each of the model's attribute names. A result that
        was never observed has mean NaN.

    Examples
    --------
    >>> from gqlib import BusyPeriod
    >>> served = replicate(BusyPeriod(0.5), 10_000, replications=8, rng=1).customers_served
    >>> served.low < 2 < served.high
    True
    """
    import joblib

    if not isinstance(model, Model):
        raise ValueError(f"model must be one of gqlib's models, got {shown(model)}")
    size = count("size", size, 1, LONGEST_RUN)
    replications = count("replications", replications, 2, 100_000)
    if n_jobs is not None:
        n_jobs = validation.jobs("n_jobs", n_jobs)
    runs = (joblib.delayed(_summarise)(model, size, r) for r in _streams(rng, replications))
    # Kernels release the interpreter's lock, so threads are enough unless a back end is chosen.
    summaries = np.array(joblib.Parallel(n_jobs, prefer="threads")(runs))
    return SimpleNamespace(
        **{
            name: estimates.from_groups(summaries[:, i, 0], summaries[:, i, 1])
            for i, name in enumerate(model._results)
        }
    )
