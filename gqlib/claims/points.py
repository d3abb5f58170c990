"""Where a claim is tested: lists of a symbol's values, and the steps towards a limit."""

import itertools
import math
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import sympy as sp

from gqlib.formulas import syntax
from gqlib.numerics.validation import shown

_LEAST_STEP = 1.3  # the factor by which an approach's last step must close in


def is_list(values: Any) -> bool:
    is_one = isinstance(values, str | Mapping) or getattr(values, "shape", None) == ()
    return isinstance(values, Iterable) and not is_one


def listed(name: str, values: Any) -> list[Any]:
    """The values of one symbol, or the `cases`, as a list."""
    syntax.check_free(name)
    if not is_list(values):
        raise ValueError(f"{name} needs a list of values; write {name}=[{shown(values)}]")
    values = list(values)
    if name != "cases":
        if not all(isinstance(value, Hashable) for value in values):
            raise ValueError(f"{name} must list numbers, words or tuples, got {shown(values)}")
        return values

    if not (values and all(isinstance(case, Mapping) for case in values)):
        raise ValueError(f"cases must list one or more dictionaries, got {shown(values)}")
    for case in values:
        for symbol, value in case.items():
            listed(symbol, [value])
    return values


@dataclass(frozen=True)
class Approach:
    """A limit, along which a claim is tested.

    Parameters
    ----------
    symbol : str
        The symbol that moves.
    to : float
        The value to which it tends, which may be infinite.
    via : sequence of float
        Three or more of its values, in geometric progression.
    """

    symbol: str
    to: float
    via: Sequence[float]

    def __post_init__(self) -> None:
        syntax.check_free(self.symbol)
        via = listed("via", self.via)
        if len(via) < 3 or not all(isinstance(value, Real) for value in (self.to, *via)):
            raise ValueError(
                f"an Approach needs a number to tend to, and 3 or more numbers in via, got {via}"
            )
        if math.isinf(self.to):
            gaps = [1 / value if value * self.to > 0 else 0 for value in via]
        else:
            gaps = [self.to - value for value in via]
        factors = [far / near if near else 0 for far, near in itertools.pairwise(gaps)]
        if not (min(factors) > 1 and factors[-1] >= _LEAST_STEP):
            raise ValueError(
                f"via must close in on {self.to:g} from one side, at last by a factor of "
                f"{_LEAST_STEP} or more, got {via}"
            )

        # Steps that shorten make growth look as if it levelled off.
        shortening = math.log(factors[-1]) / math.log(factors[-2])
        message = f"via should close in on {self.to:g} by equal factors, got {via}"
        if shortening < 0.5:
            raise ValueError(message)
        if shortening < 0.9:  # released notebooks have these
            warnings.warn(f"{message}; growth like a logarithm can pass", stacklevel=3)

    def distance(self) -> sp.Expr:
        """The small quantity."""
        if math.isinf(self.to):
            return syntax.expression(f"1/{self.symbol}")
        return syntax.expression(f"{self.to} - {self.symbol}" if self.to else self.symbol)
