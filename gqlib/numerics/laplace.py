"""Waiting times known through their Laplace transform."""

import math
from abc import abstractmethod
from functools import cache, cached_property

import numpy as np
from scipy import special

from gqlib.numerics.accuracy import AccuracyError
from gqlib.numerics.arrays import Array
from gqlib.numerics.distributions import HIGHEST_MOMENT, Continuous

_DAMPING = 26.0  # the trapezoidal rule on Bromwich's line then errs by exp(−26)
_AVERAGED = 48  # partial sums in Euler's average
_OCTAVE = 1.5
_TOLERANCE = 2e-10


@cache
def _euler_weights(plain: int) -> Array:
    """The weight of each term when averaging starts after `plain` terms, and somewhat earlier."""
    past = np.arange(plain + _AVERAGED) - np.array([[plain], [plain * 3 // 4]])
    return special.bdtrc(np.clip(past, -1, _AVERAGED), _AVERAGED, 0.5)


class InvertedWait(Continuous):
    """A wait that is positive with probability `prob_delay`, inverted by Euler summation.

    Subclasses describe a positive wait, in time units of 1/`rate`. Nearby times share one set of
    transform values, so a whole curve or a quantile costs little more than one point.
    """

    def __init__(self, prob_delay: float, rate: float) -> None:
        self._prob_delay, self._rate = prob_delay, rate
        self._lines: dict[tuple[float, int], tuple[Array, Array]] = {}

    @abstractmethod
    def _transform(self, s: Array) -> Array:
        """E[exp(−sW) | W > 0], for complex s with a positive real part."""

    @abstractmethod
    def _delayed_moment(self, n: int) -> float:
        """E[Wⁿ | W > 0]."""

    def _invert_near(self, t: Array, period: float, density: bool) -> Array:
        for plain in (32, 64, 128, 256, 512):
            k = np.arange(plain + _AVERAGED)
            if (period, plain) not in self._lines:
                s = (_DAMPING / 2 + 1j * np.pi * k) / period
                self._lines[period, plain] = s, self._transform(s)
            s, transform = self._lines[period, plain]
            terms = (np.exp(np.outer(t, s)) * (transform if density else (1 - transform) / s)).real
            terms[:, 0] /= 2
            fine, coarse = _euler_weights(plain) @ terms.T / period
            if np.abs(fine - coarse).max() < _TOLERANCE:
                return fine
        raise AccuracyError("the waiting-time transform cannot be inverted to 1e-9 at this time")

    @cached_property
    def _end(self) -> float:
        """By Markov's inequality the tail beyond this is below 1e-12, and inversion is only noise."""
        return (1e12 * self._delayed_moment(HIGHEST_MOMENT)) ** (1 / HIGHEST_MOMENT)

    def _invert(self, x: Array, density: bool) -> Array:
        t, result = np.maximum(x * self._rate, 1e-13), np.zeros(x.shape)
        matters = (x > 0) | density  # the tail at zero is known
        near = matters & (t < self._end)
        octaves = np.ceil(np.log(t / 0.9) / math.log(_OCTAVE))
        for octave in np.unique(octaves[near]):
            here = (octaves == octave) & near
            result[here] = self._invert_near(t[here], _OCTAVE**octave, density)
        return self._prob_delay * result

    def _sf(self, x: Array) -> Array:
        tail = np.clip(self._invert(x, density=False), 0, self._prob_delay)
        return np.where(x == 0, self._prob_delay, tail)

    def _pdf(self, x: Array) -> Array:
        return self._rate * self._invert(x, density=True)

    def _rarest(self) -> float:
        return 1e-7 * self._prob_delay

    def _guess(self, tail: Array) -> Array:
        """The quantile of a gamma law with the same mean and variance."""
        mean = self._delayed_moment(1)
        scale = self._delayed_moment(2) / mean - mean
        gamma = special.gammainccinv(mean / scale, tail / self._prob_delay) * scale
        return np.fmax(gamma, 1e-3 * mean) / self._rate

    def _moment(self, n: int) -> float:
        return self._prob_delay * self._delayed_moment(n) / self._rate**n
