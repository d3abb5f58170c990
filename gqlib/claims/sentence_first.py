"""The first release's form of a claim, in which a sentence came before the formulas."""

import functools
import re
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from gqlib.formulas import syntax

Result = TypeVar("Result")


def _is_formula(text: str) -> bool:
    try:
        syntax.relation(text)
    except SyntaxError:
        return False
    return True


def _is_meant_as_a_formula(text: str) -> bool:
    """Whether it has a relation outside LaTeX, and no two words in a row, as prose would have."""
    plain = re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", " maths ", text)
    has_prose = re.search(r"\b[^\W\d_]{2,}[,:;]? +[^\W\d_]{2,}\b|[.:]\s*$", plain)
    return bool(re.search(r"[=<>~]", plain)) and not has_prose


def before_formulas(state: Callable[..., Result]) -> Callable[..., Result]:
    """Let `check(id, sentence, formula, ...)` stand for `check(id, [formula, ...], says=sentence)`."""

    @functools.wraps(state)
    def adapted(self: Any, id: str, *given: Any, **options: Any) -> Result:
        if not given and "formulas" not in options:
            raise ValueError(f"{id} needs a formula")
        if len(given) < 2:
            return state(self, id, *given, **options)
        sentence, *formulas = given
        if not isinstance(sentence, str):
            raise ValueError(f"{id} has several formulas; put them in one list")
        if _is_formula(sentence):
            message = f"{id} shows {sentence!r} as a sentence; put several formulas in a list"
            warnings.warn(message, stacklevel=2)
            also = options.get("also", ())
            options["also"] = [sentence, *(also if isinstance(also, list | tuple) else [also])]
        elif _is_meant_as_a_formula(sentence):
            syntax.relation(sentence)  # to say what is wrong with it
        return state(self, id, formulas, says=sentence, **options)

    return adapted


def before_definitions(define: Callable[..., Result]) -> Callable[..., Result]:
    """Let `define(id, sentence, ...)` stand for `define(id, ..., says=sentence)`."""

    @functools.wraps(define)
    def adapted(self: Any, id: str, *given: Any, **options: Any) -> Result:
        if given and isinstance(given[0], str):
            if _is_meant_as_a_formula(given[0]):
                message = f"{id} shows {given[0]!r} as a sentence; a definition is (latex, formula)"
                warnings.warn(message, stacklevel=2)
            return define(self, id, *given[1:], says=given[0], **options)
        return define(self, id, *given, **options)

    return adapted
