"""Working through a sweep's rows: in this process, on this machine's cores, or on a Dask cluster."""

import logging
import pickle
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from gqlib.runs import rows, running
from gqlib.runs.rows import Outcome, Task

_ALONE_SECONDS = 1.5  # about what it costs to start more processes
_LARGEST_BATCH = 50


def run_here(tasks: list[Task], jobs: int) -> Iterator[Outcome]:
    import joblib

    # Each run is its own kernel process, so a thread is enough to wait for it.
    parallel = joblib.Parallel(jobs, backend="threading", return_as="generator_unordered")
    yield from parallel(joblib.delayed(rows.run)(*task) for task in tasks)


def solve_here(tasks: list[Task], jobs: int) -> Iterator[Outcome]:
    """Start in this process, and call in others only if the work turns out to be long."""
    waiting, deadline = iter(tasks), time.monotonic() + _ALONE_SECONDS
    for task in waiting:
        yield rows.solve(*task)
        if jobs != 1 and time.monotonic() > deadline:
            break
    if rest := list(waiting):
        import joblib

        leave_ctrl_c_to_us = {
            "initializer": signal.signal,
            "initargs": (signal.SIGINT, signal.SIG_IGN),
        }
        with joblib.parallel_config("loky", **leave_ctrl_c_to_us):
            parallel = joblib.Parallel(jobs, return_as="generator_unordered")
        warnings.filterwarnings("ignore", ".*adjusting the input task iterator")  # after Ctrl-C
        yield from parallel(joblib.delayed(rows.solve)(*task) for task in rest)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise ValueError(
            "--scheduler needs the extra 'cluster': pip install '.[cluster]'"
        ) from None
    for name in ("distributed", "distributed.client"):  # we report their faults, in one line
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=10)
    except (OSError, ValueError):
        raise ValueError(f"no Dask scheduler answers at {address}") from None


def on_cluster(
    work: Callable[..., Outcome], tasks: list[Task], address: str, report: Callable[[str], None]
) -> Iterator[Outcome]:
    """Send out notebook runs one by one, and quick rows in batches."""

    # Nested, and given bytes, so that a worker without gqlib raises here and does not hang.
    def remote(parcel: bytes) -> list[tuple[Any, ...]]:
        function, batch = pickle.loads(parcel)
        return [tuple(function(*task)) for task in batch]

    client = _connect(address)
    import cloudpickle
    import distributed

    try:
        threads = sum(client.nthreads().values())
        if not threads:
            report("The scheduler has no workers yet; waiting for one")
        size = 1
        if work is rows.solve:
            size = min(len(tasks) // (8 * threads or 8) + 1, _LARGEST_BATCH)
        batches = [tasks[start : start + size] for start in range(0, len(tasks), size)]
        sent = {
            client.submit(remote, cloudpickle.dumps((work, batch)), pure=False): batch
            for batch in batches
        }
        for future in distributed.as_completed(list(sent)):
            batch = sent.pop(future)  # so that the cluster can forget its files
            try:
                yield from map(Outcome._make, future.result())
            except distributed.KilledWorker:
                for _, name, *_ in batch:
                    yield Outcome(name, message="every worker that tried this row died")
    except ImportError as missing:
        raise running.RunError(
            f"a Dask worker cannot import gqlib ({missing}); install this version on every worker"
        ) from None
    except (CancelledError, OSError, distributed.client.ClosedClientError):
        raise running.RunError(
            f"the Dask scheduler at {address} stopped; start the sweep again to go on"
        ) from None
    finally:
        client.close()
