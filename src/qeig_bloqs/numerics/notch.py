"""A filter that removes one known eigenvalue and keeps the rest. See docs/theory/polynomials.md."""

from __future__ import annotations

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeig_bloqs.numerics.kernel import dolph
from qeig_bloqs.numerics.polynomials import Polynomial
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, ln, maximum, named, sqrt

#: The kernel's value where the notch of one vector crosses 0. It gives the least degree per squared
#: floor, to which the cost of refinement is proportional, to within 1%.
_CROSSING = 9
#: The share of its height that the notch gives up, so that its phases can be solved.
_MARGIN = 1e-3
#: The notch is never further from 0 than this times its degree and the distance from its zero.
SLOPE = 1.11


def _acosh(x: Real) -> Real:
    return ln(x + sqrt(x**2 - 1))


@attrs.frozen
class Shape:
    """The notch's proportions. With q vectors it ripples about √q times less than with one."""

    vectors: Int = 1

    @property
    def crossing(self) -> Real:
        return _CROSSING * sqrt(self.vectors)

    @property
    def margin(self) -> Real:
        return _MARGIN / sqrt(self.vectors)

    @property
    def beta(self) -> Real:
        return named("beta_n", _acosh(2 * self.crossing + 1))

    @property
    def _zero(self) -> Real:
        return sqrt(self.beta**2 - _acosh(self.crossing) ** 2)

    @property
    def flank(self) -> Real:
        """The degree times the distance from the zero to the edge, at most."""
        return named("f_n", self.beta - self._zero)

    @property
    def offset(self) -> Real:
        """The zero lies at most this many widths from 0."""
        return self.beta / self.flank - 1

    @property
    def floor(self) -> Real:
        """The least value outside the notch, with room for the error of the phases."""
        return named("c_n", (self.crossing - 1) / (self.crossing + 1) - 2 * self.margin)


@attrs.frozen
class Notch(Polynomial):
    """Rises from −1 at x = 0 through 0 at ±`zero`, and keeps to its floor from `width` beyond it.

    It is (k − K)/(k + 1) for Dolph's kernel K(x) = T_2n(√(1 − x²)/√(1 − h²)) with K(0) = 2k + 1,
    where k = 9√q. For one vector the floor is 0.798, and the degree is 1.43/width and at least 8.

    Args:
        error: the tolerance of its phases.
    """

    width: Real
    error: Real
    shape: Shape = Shape()
    parity = 0

    @property
    def half_degree(self) -> Int:
        # With fewer than β, one step in the degree would raise the cost by a third or more.
        return ceil(maximum(self.shape.flank / (2 * self.width), self.shape.beta))

    @property
    def phase_tolerance(self) -> float:
        return float(min(self.error, self.shape.margin))

    @property
    def zero(self) -> float:
        return self.inverse(0.0)

    def inverse(self, value: float) -> float:
        """The x > 0 inside the notch at which it takes this value."""
        shape = self.shape
        level = math.acosh(shape.crossing - (shape.crossing + 1) * value / (1 - shape.margin))
        peak, here = shape.beta / self.degree, level / self.degree
        return math.sqrt(math.sinh(peak - here) * math.sinh(peak + here)) / math.cosh(peak)

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        shape = self.shape
        kernel = dolph(x, shape.beta, self.degree)
        return (1 - shape.margin) * (shape.crossing - kernel) / (shape.crossing + 1)
