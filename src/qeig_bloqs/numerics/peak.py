"""A polynomial that tells a norm near 0 from one above a bound. See docs/theory/energies.md."""

from __future__ import annotations

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeig_bloqs.numerics.kernel import dolph
from qeig_bloqs.numerics.polynomials import Polynomial
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, folded, sqrt

#: The share of the chance of error that the peak's height gives up, and again that its phases take.
_MARGIN = 1 / 8


def _steepness(chance: float) -> float:
    """β, for a kernel whose peak is cosh β times its ripples."""
    return math.acosh(1 / ((1 - _MARGIN) * math.sqrt(chance)))


@folded("peak_half_degree")
def _half_degree(width: Real, chance: Real) -> Int:
    return ceil(_steepness(chance) / (2 * math.atanh(width)))


@attrs.frozen
class Peak(Polynomial):
    """Its square is within `chance` of 0 for |x| ≥ width, and of 1 for |x| ≤ `blind`.

    It is Dolph's kernel T_L(√(1 − x²)/√(1 − h²)) over its value at 0, with h ≤ width < 1. The
    degree L is below ln(16/(7√chance))/width + 2.
    """

    width: Real
    chance: Real
    parity = 0

    @property
    def half_degree(self) -> Int:
        return _half_degree(self.width, self.chance)

    @property
    def blind(self) -> Real:
        return 2 * sqrt(self.chance) / (3 * self.degree)

    @property
    def phase_tolerance(self) -> float:
        return float(_MARGIN * self.chance)

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        beta = _steepness(self.chance)
        return (1 - _MARGIN * self.chance) * dolph(x, beta, self.degree) / math.cosh(beta)
