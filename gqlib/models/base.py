"""What every model shares: showing its results, and running its simulator."""

import dataclasses
import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property, wraps
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from gqlib.numerics.accuracy import AccuracyWarning
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import Distribution
from gqlib.numerics.validation import count, generator
from gqlib.simulators.room import Room, scratch

if TYPE_CHECKING:
    import pandas as pd

Result = TypeVar("Result", bound=Distribution)

PERCENTILES = {"p50": 0.5, "p90": 0.9, "p99": 0.99}
LONGEST_RUN = 10**15
_LONGEST_WARMUP = 10**8  # by default; a few seconds
_CHUNK = 2**15  # small enough to stay in the processor's cache, and to notice Ctrl-C


class Simulator(Protocol):
    def advance(self, customers: int, room: Room = scratch, /) -> dict[str, Array]: ...


class Simulation(SimpleNamespace):
    """An array of observations under each result's name."""

    def __repr__(self) -> str:
        arrays = (f"{name}: {np.size(values):,} values" for name, values in vars(self).items())
        return f"<simulation of {'; '.join(arrays)}>"


def distribution(solve: Callable[[Any], Result]) -> "cached_property[Result]":
    """Makes a method a result that is worked out once, and that knows its name."""

    @wraps(solve)
    def named(model: Any) -> Result:
        result = solve(model)
        result._name = solve.__name__
        return result

    return cached_property(named)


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

    def _repr_with(self, **laws: str) -> str:
        """A dataclass's repr, but with these words for the parameters that are laws."""
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        names = [field.name for field in fields if field.init]
        listed = (f"{name}={laws.get(name) or repr(getattr(self, name))}" for name in names)
        return f"{type(self).__name__}({', '.join(listed)})"

    def summary(self) -> "pd.DataFrame":
        """A row for each exact result: its `mean`, `std`, `p50`, `p90` and `p99`.

        A result that is a number stands under `mean`.
        """
        import pandas as pd

        rows = {}
        for name in self._defined():
            result = getattr(self, name)
            if isinstance(result, float):
                rows[name] = {"mean": result}
            else:
                levels = zip(PERCENTILES, result.ppf(list(PERCENTILES.values())), strict=True)
                rows[name] = {"mean": result.mean(), "std": result.std(), **dict(levels)}
        return pd.DataFrame(list(rows.values()), list(rows), ["mean", "std", *PERCENTILES])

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
        simulator = self._simulator(generator("rng", rng))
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
        return Simulation(**{name: arrays[name][: filled[name]] for name in self._results})
