"""A smoothed step whose error is known in closed form at any degree.

The kernel is Dolph's: K(t) = T_2n(cos(t/2)/cos(h/2)), a trigonometric polynomial of degree n with
one lobe on |t| < h and equal ripples outside it. Its integral F rises from 0 to 1 across the lobe,
and stays within 1/(π·β·I₁(β) − 2) of those values elsewhere, where β = nh. The proof is in
docs/theory/polynomials.md.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from qeig_bloqs.numerics.symbolic import Int, Real, ceil, folded

_LEGENDRE = np.polynomial.legendre.leggauss(96)
_LAGUERRE = np.polynomial.laguerre.laggauss(24)

#: Radians of ripple integrated directly, past which the steepest-descent path is accurate.
_DIRECT_REACH = 25.0


@folded("beta", (r"\beta\left(", r"\right)"))
@functools.lru_cache(maxsize=4096)
def lobe_parameter(ripple: float) -> float:
    """The β at which the step's ripple is `ripple`. It is below ln(1/ripple) for ripple ≤ 0.03."""
    target = math.log(1 / ripple + 2)
    return float(
        optimize.brentq(lambda b: math.log(math.pi * b * special.i1e(b)) + b - target, 0.1, 800)
    )


def kernel_order(half_width: Real, ripple: Real) -> Int:
    return ceil(lobe_parameter(ripple) / half_width)


def dolph(x: ArrayLike, beta: float, degree: int) -> NDArray[np.float64]:
    """T_degree(√(1 − x²)/√(1 − h²)), for the h = tanh(β/degree) that makes it cosh β at x = 0."""
    peak, points = beta / degree, np.minimum(np.abs(x), 1)
    # sinh² of the kernel's angle inside the lobe, and −sin² of it outside.
    square = (math.tanh(peak) - points) * (math.tanh(peak) + points) * math.cosh(peak) ** 2
    inside = np.cosh(degree * np.arcsinh(np.sqrt(np.maximum(square, 0))))
    return inside * np.cos(degree * np.arcsin(np.sqrt(np.clip(-square, 0, 1))))


def _sine_squared(t: NDArray[Any], half_width: float) -> NDArray[Any]:
    """sin²ψ where K = cos 2nψ, in a form that keeps its digits when t and h are tiny."""
    return np.sin((t - half_width) / 2) * np.sin((t + half_width) / 2) / np.cos(half_width / 2) ** 2


def _psi(t: NDArray[Any], half_width: float) -> NDArray[Any]:
    sine = np.sqrt(np.maximum(_sine_squared(t, half_width), 0))
    return np.arctan2(sine, np.cos(t / 2) / np.cos(half_width / 2))


def _direct(t: NDArray[Any], order: int, half_width: float) -> NDArray[Any]:
    """∫ K from 0 to t."""
    nodes, weights = _LEGENDRE
    points = t[:, None] * (nodes + 1) / 2
    lobe = np.arcsinh(np.sqrt(np.maximum(-_sine_squared(points, half_width), 0)))
    values = np.cosh(2.0 * order * lobe) * np.cos(2.0 * order * _psi(points, half_width))
    return values @ weights * t / 2


def _tail(t: NDArray[Any], order: int, half_width: float) -> NDArray[Any]:
    """∫ K from t to π, along the path from ψ(t) to ψ(t) + i∞ on which e^(2inψ) decays."""
    nodes, weights = _LAGUERRE
    psi, rate = _psi(t, half_width), 2.0 * order
    slope = 2 / np.sqrt(
        1 + (np.tan(half_width / 2) / np.sin(psi[:, None] + 1j * nodes / rate)) ** 2
    )
    return np.real(1j * np.exp(1j * rate * psi) * (slope @ weights)) / rate


@functools.lru_cache(maxsize=1024)
def _reach_and_half(order: int, half_width: float) -> tuple[float, float]:
    """How far K is integrated directly, and ∫ K from 0 to π."""
    reach = min(math.hypot(half_width, _DIRECT_REACH / order), math.pi)
    half = _direct(np.array([reach]), order, half_width)[0]
    if reach < math.pi:
        half += _tail(np.array([reach]), order, half_width)[0]
    return reach, half


def step(t: NDArray[Any], order: int, half_width: float) -> NDArray[np.float64]:
    """F(t) = ∫ K from −π to t, scaled so that F(t + 2π) = F(t) + 1."""
    turns = np.rint(t / (2 * np.pi))
    centred = np.ravel(t - 2 * np.pi * turns)
    distance = np.abs(centred)
    reach, half = _reach_and_half(order, half_width)
    near = (distance <= reach) | (reach == math.pi)
    integral = np.empty_like(distance)
    integral[near] = _direct(distance[near], order, half_width)
    integral[~near] = half - _tail(distance[~near], order, half_width)
    return turns + 0.5 + (np.sign(centred) * integral / (2 * half)).reshape(np.shape(t))
