"""How kernels are compiled, and the few instructions that Python cannot spell.

Numba's cache does not notice edits here: delete `__pycache__` after changing an instruction.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

_instruction: Callable[..., Any] = intrinsic


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function`, cached on disk where some folder is writable."""
    try:
        return numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:
        return numba.njit(function, nogil=True, error_model="numpy")


@_instruction
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of a word's lowest set bit; its width if none is set."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        may_be_undefined = context.get_constant(types.boolean, False)
        return builder.cttz(arguments[0], may_be_undefined)

    return word(word), build


@_instruction
def either(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, for whole numbers, without a branch to mispredict."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return yes(types.boolean, yes, yes), build
