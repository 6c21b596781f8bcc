"""The constants of the span encoding, and its polynomial. docs/theory/span.md derives them."""

from __future__ import annotations

import functools
import math

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeig_bloqs.numerics.polynomials import Polynomial
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    asinh,
    ceil,
    ceil_log2,
    ln,
    maximum,
    minimum,
    sqrt,
)

#: The share of the whole error that rounding the entries takes, where their format is free.
ENTRY_SHARE = 1 / 10

#: The shares of the encoding's own error. The polynomial's ripple takes the rest.
ANGLE_SHARE, PHASE_SHARE = 1 / 9, 1 / 1000
RIPPLE_SHARE = 1 - ANGLE_SHARE - PHASE_SHARE

#: The polynomial stays this far inside ±1, so that its phases can be solved.
FILL = 0.999

#: κ: (1 − e^−v)² ≤ κv for all v ≥ 0. The largest ratio is 0.40726, at v = 1.256.
KAPPA = 0.4073

#: From this L on, the polynomial is larger below its edge than above it.
LEAST_DECAY = 4


@attrs.frozen(cache_hash=True)
class Reciprocal(Polynomial):
    """(1 − D(x))/(peak·x), where D(0) = 1 and |D| ≤ 1/cosh L from the edge 1/√(1 + ν²) on.

    D is the Dolph–Chebyshev window of degree 2n, and L = 2n·arsinh(1/ν) is at least `LEAST_DECAY`.
    """

    nu: Real
    half_degree: Int = attrs.field()
    phase_tolerance: float = attrs.field()
    parity = 1

    @property
    def decay(self) -> Real:
        """L."""
        return 2 * (self.half_degree + 1) * asinh(1 / self.nu)

    @property
    def overshoot(self) -> Real:
        """A bound on |1 − D(x)|/x, times the edge, over `FILL`."""
        return KAPPA * self.decay / sqrt(2 * KAPPA * self.decay - 1) / FILL

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        points, edge = np.asarray(x, dtype=float), 1 / math.hypot(1, self.nu)
        # T_2n(cos θ) = cos 2nθ. The sine of θ keeps its digits where the cosine is near 1.
        sines = np.sqrt((points**2 - edge**2) / (1 - edge**2) + 0j)
        window = np.cos((self.degree + 1) * np.arcsin(sines)).real / math.cosh(self.decay)
        return (1 - window) * edge / (self.overshoot * np.where(points == 0, np.inf, points))


@attrs.frozen(cache_hash=True)
class SpanDesign:
    """The span encoding of a stored matrix, within `error` of it. Any argument may be a symbol.

    The constants are those of the matrix over `norm`, and α takes that factor back.

    Attributes:
        slots: S, the padded length of a row.
        unit: the full scale of a stored magnitude.
        magnitude_bits: f.
        norm: a bound on the norm of the stored matrix, before and after its angles are rounded.
    """

    slots: Int
    unit: Real
    magnitude_bits: Int
    norm: Real
    error: Real

    @property
    def _largest(self) -> Real:
        """Λ."""
        return self.unit / self.norm

    @functools.cached_property
    def nu(self) -> Real:
        """ν = √(SΛ). The system to be solved has the condition number √(1 + ν²)."""
        return sqrt(self.slots * self._largest)

    @functools.cached_property
    def level_bits(self) -> Int:
        """h: the least level is the unit over 2^h."""
        wanted = ceil_log2(4 * sqrt(self.slots) * self.unit)
        return minimum(maximum(wanted, 1), self.magnitude_bits - 1)

    @functools.cached_property
    def _row_weight(self) -> Real:
        """μ, a bound on a row's sum of mean squared levels."""
        return 9 / 8 + 2 / 9 * self.slots * self._largest**2 / 4**self.level_bits

    @functools.cached_property
    def _rho(self) -> Real:
        return 1 + sqrt(self._row_weight / self._largest)

    @property
    def slope(self) -> Real:
        """tΛ, the tangent of the top level's angle."""
        return self.nu / self._rho

    @property
    def tilt(self) -> float:
        """φ, the angle between a vertex's state and its edges."""
        return math.atan(math.sqrt((2 + 1 / self.nu) / self.nu**2))

    @property
    def _scale(self) -> Real:
        """norm/(x₀G): α, if the polynomial could be 1 at its edge."""
        nu = self.nu
        cosine = sqrt((1 + 1 / nu**2) / (1 + 2 / nu**2 + (1 / nu) ** 3))
        return self.norm * self._rho * (2 + 1 / nu) * cosine

    @functools.cached_property
    def polynomial(self) -> Reciprocal:
        """Its half degree is the number of steps."""
        decay = maximum(ln(2 * self._scale / (RIPPLE_SHARE * self.error)), LEAST_DECAY)
        steps = maximum(ceil(decay / (2 * asinh(1 / self.nu))) - 1, 1)
        overshoot = Reciprocal(self.nu, steps, 0).overshoot
        return Reciprocal(self.nu, steps, PHASE_SHARE * self.error / (self._scale * overshoot))

    @property
    def alpha(self) -> Real:
        return self._scale * self.polynomial.overshoot

    @functools.cached_property
    def angle_bits(self) -> Int:
        """b. Angles that are too small by at most δ move the matrix by at most δ·(S/t + μt)."""
        t = self.slope / self._largest
        moved = self.norm * (self.slots / t + self._row_weight * t)
        return maximum(ceil_log2(2 * math.pi * moved / (ANGLE_SHARE * self.error)), 2)

    @property
    def angle_words(self) -> tuple[int, ...]:
        """The angles of the levels 1, ½, … 2^−h and 0, rounded down to multiples of 2π/2^b."""
        angles = [math.atan(self.slope / 2**k) for k in range(self.level_bits + 1)]
        return (*(int(math.ldexp(a / (2 * math.pi), self.angle_bits)) for a in angles), 0)


def levels_around(magnitude: int, magnitude_bits: int, level_bits: int) -> tuple[int, int, int]:
    """Level k and level k + 1 enclose a magnitude. It takes level k where r mod step < rest.

    Returns:
        k, the rest and the step.
    """
    upper = min(magnitude_bits - magnitude.bit_length(), level_bits)
    step = 1 << magnitude_bits - min(upper + 1, level_bits)
    return upper, magnitude % step, step
