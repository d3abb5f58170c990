"""An integral by some quadrature, with a look at what that may have missed."""

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

from gqlib.formulas.errors import NoValueError, UndecidedError
from gqlib.formulas.outline import Guide, Hint, probe, size

Function = Callable[[Any], Any]
Quadrature = Callable[[Function, Any, Any], tuple[Any, Any]]  # gives the value and its error
Samples = list[tuple[Any, Any]]  # places in order, with the integrand's size at each

_STANDS_OUT, _TOWERS = 2, 100  # over a node beside it: for a peak, and for any other hint
_FAR_OUT = 100  # times the outermost node
_LEVEL = 0.99  # a ratio above this is no fall
_ASIDE = 1e-3  # share of a hint's width
_NEGLIGIBLE = 1e-13  # share of the integral


def _was_missed(integrand: Function, hint: Hint, samples: Samples, value: Any) -> bool:
    """Whether the integrand has mass at a hint, that the nodes do not resolve."""
    sides = (0,) if hint.is_traced else (-_ASIDE, _ASIDE)  # a case may start at a number
    height = max(size(probe(integrand, hint.place + s * hint.width, hint.is_traced)) for s in sides)
    if not height * hint.width > _NEGLIGIBLE * size(value):
        return False
    after = bisect.bisect(samples, hint.place, key=lambda sample: sample[0])
    places, heights = zip(*samples[max(after - 1, 0) : after + 1], strict=True)
    if abs(hint.place) > _FAR_OUT * max(abs(samples[0][0]), abs(samples[-1][0])):
        return True
    if hint.is_traced:  # a node may have grazed the peak, in a panel that was then split
        is_sparse = max(abs(place - hint.place) for place in places) > hint.width
        return is_sparse and height > _STANDS_OUT * min(heights)
    return height > max(heights) and height > _TOWERS * min(heights)


def _inner_edges(hints: Sequence[Hint], low: float, high: float) -> list[float]:
    """Panels that widen away from each hint, until they are well past them all."""
    farthest = max((abs(place) + width for place, width, _ in hints), default=0)
    reach, inner = min(high - low, 256 * farthest), set()
    for place, width, _ in hints:
        steps = [step for n in range(60) if (step := width * 4.0**n) < reach]
        inner |= {place, *(place + sign * step for step in steps for sign in (-1, 1))}
    return sorted(edge for edge in inner if low < edge < high)


def _diverges_at(integrand: Function, end: Any, nearest: Samples, hints: Sequence[Hint]) -> bool:
    """Whether size × distance fails to fall towards an end: at the nodes, and past every hint."""

    def distance(place: Any) -> Any:
        return abs(place if math.isinf(end) else place - end)

    outer, inner = (height * distance(place) for place, height in nearest)
    if not outer > _LEVEL * inner:
        return False

    seen = [nearest[0][0], *(hint.place for hint in hints)]
    if math.isinf(end):
        places = [math.copysign(max(map(abs, seen)) * factor, end) for factor in (1e3, 1e6)]
    else:
        places = [end + (min(seen, key=distance) - end) * factor for factor in (1e-3, 1e-6)]
    near, nearer = (size(probe(integrand, place)) * distance(place) for place in places)
    return bool(nearer > _LEVEL * near > 0)


def _in_panels(quadrature: Quadrature, integrand: Function, edges: list[Any]) -> tuple[Any, Any]:
    try:
        parts = [quadrature(integrand, *ends) for ends in itertools.pairwise(edges)]
    except ZeroDivisionError:  # at an edge of ours, where the integral may still converge
        return math.nan, math.inf
    return sum(value for value, _ in parts), sum(error for _, error in parts)


def integral(
    quadrature: Quadrature,
    second_try: Quadrature,
    is_accurate: Callable[[Any, Any], bool],
    integrand: Function,
    limits: tuple[Any, Any],
    guide: Guide,
) -> Any:
    """The integral between rising `limits`. Where mass was missed, it is taken again in panels."""
    low, high = limits
    samples: Samples = []

    def watched(place: Any) -> Any:
        value = integrand(place)
        samples.append((place, size(value)))
        return value

    value, error = quadrature(watched, low, high)
    samples.sort()
    hints = guide.hints(low, high)
    ends = ((low, samples[:2]), (high, samples[:-3:-1])) if len(samples) > 1 else ()
    if any(_diverges_at(integrand, end, nearest, hints) for end, nearest in ends):
        raise NoValueError("an integral does not converge")

    missed = [hint for hint in hints if _was_missed(integrand, hint, samples, value)]
    if missed or not is_accurate(value, error):
        places = [hint for hint in hints if hint.is_traced or hint in missed or not missed]
        edges = [low, *_inner_edges(places, float(low), float(high)), high]
        value, error = _in_panels(second_try, integrand, edges)
    if not is_accurate(value, error):
        raise UndecidedError("the quadrature of an integral does not settle")
    return value
