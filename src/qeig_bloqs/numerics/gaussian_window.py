"""The Gaussian window ρ_s(z) = exp(−πz²/s²) and the outcomes of phase estimation with it.

The paper's s is not a standard deviation. The estimate of a phase, in radians, has standard
deviation √π/s.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeig_bloqs.numerics.symbolic import Int, Real, ceil, ln, maximum, sqrt

#: Past this many standard deviations an outcome's probability is below 10⁻³⁰.
_REACH = 12

#: At this standard deviation a discrete Gaussian's mass depends on its centre by under 10⁻³⁰.
_SMOOTH = 2.0


def amplitudes(bits: int, width: float, points: int | None = None) -> NDArray[np.float64]:
    """The normalised window on the first N of 2^bits points, centred on the point N/2."""
    points = points or 2**bits
    values = np.exp(-np.pi * ((np.arange(points) - points // 2) / width) ** 2)
    return np.pad(values / np.linalg.norm(values), (0, 2**bits - points))


def phase_deviation(width: Real) -> Real:
    return math.sqrt(math.pi) / width


def width_for(deviation: Real, error: Real) -> Real:
    """The s whose estimate has at most this standard deviation, in radians.

    It is also wide enough that the Gaussian's images at ±2π move the state by less than `error`.
    """
    return maximum(math.sqrt(math.pi) / deviation, sqrt(4 / math.pi * ln(4 / error)))


def points_for(width: Real, error: Real) -> Int:
    """An even window size N whose truncation moves the state by at most `error`.

    The mass beyond R points from the centre is at most exp(−2πR²/s²), and R = N/2 − 1.
    """
    return 2 * ceil(1 + width * sqrt(ln(1 / error) / math.pi))


def lattice_spread(bits: int, width: float) -> float:
    """The standard deviation of the outcome y."""
    return 2.0**bits * phase_deviation(width) / (2 * np.pi)


def lattice_weights(
    fractions: ArrayLike, spread: float
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The discrete Gaussian of Theorem 4.2 for phases that lie `fractions` of a step above 0.

    Returns the nearby outcomes, and one row of their probabilities for each phase.
    """
    reach = math.ceil(_REACH * spread) + 1
    steps = np.arange(-reach, reach + 1)
    weights = np.exp(-0.5 * ((steps - np.asarray(fractions)[..., None]) / spread) ** 2)
    return steps, weights / weights.sum(axis=-1, keepdims=True)


def sample_outcomes(
    phases: NDArray[np.float64], bits: int, width: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    """One outcome y/N in [0, 1) for each phase, from the discrete Gaussian."""
    positions, spread = phases / (2 * np.pi) * 2.0**bits, lattice_spread(bits, width)
    if spread > 2 * _SMOOTH:  # A wide one is a continuous Gaussian followed by a narrow one.
        positions = rng.normal(positions, math.sqrt(spread**2 - _SMOOTH**2))
        spread = _SMOOTH
    below = np.floor(positions)
    steps, weights = lattice_weights(positions - below, spread)
    draws = rng.random((*phases.shape, 1))
    chosen = np.minimum((np.cumsum(weights, axis=-1) < draws).sum(axis=-1), len(steps) - 1)
    return (below + steps[chosen]) / 2.0**bits % 1
