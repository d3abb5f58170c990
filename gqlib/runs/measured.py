"""The value of a distribution parameter: text, a constant, observations, or a file of them."""

import hashlib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np

from gqlib.inputs import distributions, durations, observations
from gqlib.inputs.lists import to_numbers
from gqlib.inputs.numbers import to_number
from gqlib.inputs.selections import Selection
from gqlib.inputs.text import legible
from gqlib.laws import Drawable, as_law
from gqlib.laws.describing import described
from gqlib.laws.observed import as_numbers
from gqlib.numerics.arrays import Array
from gqlib.numerics.validation import shown


class Observations(list[float]):
    """A list that a caption can name, however long it is."""

    def __str__(self) -> str:
        if len(self) <= 8:
            return repr(self)
        return f"{len(self):,} observations with mean {sum(self) / len(self):.7g}"


@dataclass(frozen=True)
class DataFile:
    """A file as it was when it was read. It travels whole, to workers that share no disk."""

    selection: Selection
    contents: bytes = field(repr=False)

    def __str__(self) -> str:
        return legible("".join(self.selection))

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.contents).hexdigest()

    def reading(self, name: str) -> observations.Reading:
        return observations.read(name, self.selection, self.contents)

    def values(self, name: str) -> Array:
        return self.reading(name).values


@dataclass(frozen=True, eq=False)
class Unrecorded:
    """A distribution that came as an object, and so cannot be written to a file."""

    distribution: Any

    def __str__(self) -> str:
        return described(self.distribution, as_law("the distribution", self.distribution))


def unrecorded(value: Any) -> Any:
    return Unrecorded(value) if hasattr(value, "support") else value


_shared = lru_cache(maxsize=64)(DataFile)  # so that a sweep's rows do not hold a copy each


def _from_text(name: str, text: str) -> Any:
    if isinstance(constant := to_number(name, text) if " " not in text else text, Real):
        return constant
    if observations.names_a_file(text):
        selection = observations.selected(text)
        file = _shared(selection, observations.contents(name, selection.file))
        file.values(name)  # only to refuse it
        return file
    if (in_seconds := durations.spelt_in_seconds(name, text)) != text:
        return _from_text(name, in_seconds)
    if re.match(r"[\[(]|[+−-]?\.?\d", text):
        items = to_numbers(name, text)
        return items[0] if len(items) == 1 and text[0] not in "[(" else items
    distributions.to_distribution(name, text)  # only to refuse it: the text is what is stored
    return text


def read(name: str, value: Any) -> Any:
    """What a typed value means, in the form that is recorded."""
    if isinstance(value, DataFile | Observations | Unrecorded):
        return value
    if isinstance(value, str | os.PathLike):
        value = _from_text(name, os.fspath(value).strip())
        if isinstance(value, str | DataFile):
            return value
    if isinstance(value, list | tuple):
        value = [to_number(name, durations.spelt_in_seconds(name, item)) for item in value]
        if words := [item for item in value if isinstance(item, str)]:
            raise ValueError(f"{name} must list numbers in [0, inf), but holds {shown(words[0])}")
    if hasattr(value, "support"):
        raise ValueError(f'{name} must be given as text, such as "gamma(a=2)", to be recorded')
    numbers = as_numbers(name, value).tolist()
    return numbers[0] if np.ndim(value) == 0 else Observations(numbers)


def for_models(name: str, value: Any) -> Any:
    """What the models take. Whatever was given, a notebook can ask it for `rvs` and `mean`."""
    if isinstance(value, DataFile):
        value = value.values(name)
    elif isinstance(value, Unrecorded):
        value = value.distribution
    elif isinstance(value, str):
        value = distributions.to_distribution(name, value)
    law = as_law(name, value)  # a run needs exact results, so a law that has none is refused now
    return value if hasattr(value, "rvs") else Drawable(law, value)


def data_files_in(values: Mapping[str, Any]) -> dict[str, DataFile]:
    return {name: value for name, value in values.items() if isinstance(value, DataFile)}
