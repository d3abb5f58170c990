"""What every model shares: running its simulator."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import DTypeLike

from gqlib.numerics.accuracy import AccuracyWarning
from gqlib.numerics.distributions import Array
from gqlib.numerics.validation import count, shown
from gqlib.simulators.room import Room, scratch

LONGEST_RUN = 10**15
_LONGEST_WARMUP = 10**8  # by default; a few seconds
_CHUNK = 2**15  # small enough to stay in the processor's cache, and to notice Ctrl-C


class Simulator(Protocol):
    def advance(self, customers: int, room: Room = scratch, /) -> dict[str, Array]: ...


def as_generator(rng: Any) -> np.random.Generator:
    """The NumPy generator for a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be None, a whole number from 0 or a numpy Generator, got {shown(rng)}"
        ) from None


def _memory() -> int:
    """Bytes of memory on this machine; 16 GiB where the system does not say."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 2**34


def _chunks(total: int) -> Iterator[int]:
    return (min(_CHUNK, total - done) for done in range(0, total, _CHUNK))


class Model(ABC):
    """A queue with exact results and a simulator that reports under the same names."""

    _results: ClassVar[tuple[str, ...]]

    @abstractmethod
    def _simulator(self, rng: np.random.Generator) -> Simulator: ...

    @abstractmethod
    def _warmup(self) -> float:
        """Roughly how many customers it takes to forget the empty start, many times over."""

    def _defined(self) -> tuple[str, ...]:
        """The results that exist at these parameters."""
        return self._results

    def _set(self, **values: Any) -> None:
        """Store validated values on a frozen model."""
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _stream(
        self, size: int, rng: Any, warmup: int | None, room: Room = scratch
    ) -> Iterator[dict[str, Array]]:
        """The observations of one run, a short stretch at a time."""
        if warmup is None:
            warmup = int(min(self._warmup(), max(_LONGEST_WARMUP, size)))
            if warmup < int(self._warmup()):
                warnings.warn(
                    f"this queue needs a warmup of about {self._warmup():.0e} customers to settle, "
                    f"and gets {warmup:.0e}; pass warmup to choose its length",
                    AccuracyWarning,
                    stacklevel=3,
                )
        warmup = count("warmup", warmup, 0, LONGEST_RUN)
        simulator = self._simulator(as_generator(rng))
        for customers in _chunks(warmup):
            simulator.advance(customers)
        return (simulator.advance(customers, room) for customers in _chunks(size))

    def simulate(self, size: int, *, rng: Any = None, warmup: int | None = None) -> SimpleNamespace:
        """Run the queue by its rules, and return an array of observations for each result.

        A wait is recorded when its service starts. Those still in line at the end are left out,
        and those in line after the warm-up are counted, so there need not be `size` waits.

        Parameters
        ----------
        size : int
            Customers after the warm-up; busy periods for `BusyPeriod`.
        rng : int or numpy.random.Generator, optional
            A seed, or a generator, which moves on.
        warmup : int, optional
            Customers to leave out. The default grows with the time that the queue takes to settle.

        Returns
        -------
        SimpleNamespace
            An array under each of the model's attribute names. A result that is a number comes back
            as observations whose mean estimates it.
        """
        size = count("size", size, 1, LONGEST_RUN)
        largest = _memory() // (2 * 8 * len(self._results))
        if size > largest:
            raise ValueError(
                f"size must be from 1 to {largest} to fit in half of this machine's memory, got "
                f"{size}; gqlib.replicate keeps only summaries and runs any size"
            )
        arrays: dict[str, Array] = {}
        filled = dict.fromkeys(self._results, 0)

        def room(name: str, length: int, dtype: DTypeLike) -> Array:
            """The next places in a result, so that the simulator can write straight into it."""
            start, end = filled[name], filled[name] + length
            if name not in arrays:
                arrays[name] = np.empty(size + _CHUNK, dtype)  # counts vary a little
            if end > len(arrays[name]):
                arrays[name] = np.resize(arrays[name], 2 * end)
            return arrays[name][start:end]

        for chunk in self._stream(size, rng, warmup, room):
            for name, values in chunk.items():
                # NumPy copies nothing where the values are in place already.
                room(name, len(values), values.dtype)[:] = values
                filled[name] += len(values)
        return SimpleNamespace(**{name: arrays[name][: filled[name]] for name in self._results})
