"""Kaiser's window f(x) = I₀(β√(1 − x²)) on [−1, 1], and the error of phase estimation with it.

After M steps of the walk the phase errs by X/M. The density of X is proportional to S(X)², where
S(y) = sinh√(β² − y²)/√(β² − y²) is the window's Fourier transform. docs/theory/energies.md derives
this, and the bounds on its tails.
"""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]

#: The cells into which the main lobe is cut.
CELLS = 2048

#: Every tail is raised by this factor, which covers the rounding of some thousand positive floats.
_ROUNDING = 1 + 1e-9


def _shape(x: ArrayLike, beta: float) -> Floats:
    """f(x)/f(0)."""
    root = beta * np.sqrt(np.maximum(1 - np.square(x), 0))
    return special.i0e(root) / special.i0e(beta) * np.exp(root - beta)


def amplitudes(bits: int, points: int, beta: float, slide: float) -> Floats:
    """The normalised window on the first N of 2^bits points, read off at z + slide."""
    values = _shape(2 * (np.arange(points) + slide) / points - 1, beta)
    return np.pad(values / np.linalg.norm(values), (0, 2**bits - points))


def draw_slide(points: int, beta: float, rng: np.random.Generator) -> float:
    """The fractional part of a position that is drawn from the squared window."""
    while True:
        point, slide = math.floor(rng.random() * points), rng.random()
        if rng.random() < _shape(2 * (point + slide) / points - 1, beta) ** 2:
            return slide


def density(y: ArrayLike, beta: float) -> Floats:
    """S(y)², scaled by e^(−2β) to stay within the range of floats."""
    square = beta**2 - np.square(y)
    root = np.maximum(np.sqrt(np.abs(square)), 1e-300)
    lobe = -np.expm1(-2 * root) / 2 * np.exp(np.minimum(root - beta, 0))
    return (np.where(square > 0, lobe, np.sin(root) * math.exp(-beta)) / root) ** 2


def lobe(beta: float) -> Floats:
    """The ends of the cells, from 0 to the first zero of S, up to which S falls."""
    return np.linspace(0, math.hypot(beta, math.pi), CELLS + 1)


def _past_zero(index: ArrayLike, beta: float) -> Floats:
    """A bound on the integral of `density` beyond the zero of this index, counted from 1."""
    return np.arcsinh(beta / (math.pi * np.asarray(index))) / (2 * beta) * math.exp(-2 * beta)


@functools.lru_cache(maxsize=512)
def _lobe_tails(beta: float) -> tuple[Floats, float]:
    """Bounds on P(X > y) at the ends of the cells, and one from below on the lobe's integral."""
    ends = lobe(beta)
    areas = density(ends, beta) * ends[1]
    within = np.append(0, np.cumsum(areas[1:]))
    beyond = np.append(np.cumsum(areas[-2::-1])[::-1], 0) + _past_zero(1, beta)
    return _ROUNDING * beyond / (2 * (within + beyond)), float(within[-1])


def tail(y: Floats, beta: float) -> Floats:
    """An upper bound on P(X > y), which never rises with y ≥ 0."""
    tails, whole = _lobe_tails(beta)
    cells = np.minimum(np.searchsorted(lobe(beta), y, "right") - 1, CELLS)
    zeros = np.floor(np.sqrt(np.maximum(y**2 - beta**2, 0)) / math.pi)
    far = _ROUNDING * _past_zero(np.maximum(zeros, 1), beta) / (2 * whole)
    return np.where(zeros > 1, np.minimum(far, tails[cells]), tails[cells])


@functools.lru_cache(maxsize=8)
def _envelope(beta: float) -> tuple[float, float]:
    """The scale s and the height h of a curve h/(1 + y²/s²) that lies above `density`."""
    ends, scale = lobe(beta), 1 + math.sqrt(beta)
    widened = 1 + (ends / scale) ** 2
    ripples = widened[-1] * math.exp(-2 * beta) / math.pi**2
    return scale, max(float((density(ends[:-1], beta) * widened[1:]).max()), ripples)


def draw_error(beta: float, rng: np.random.Generator) -> float:
    """One value of X, by rejection from a Cauchy distribution."""
    scale, height = _envelope(beta)
    while True:
        ratio = rng.standard_cauchy()
        if rng.random() * height < density(scale * ratio, beta) * (1 + ratio**2):
            return float(scale * ratio)
