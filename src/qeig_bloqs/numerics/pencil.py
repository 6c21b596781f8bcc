"""How exactly the vectors are turned to eigenvectors, so that each can have a notch of its own.

The pencil is (W†·f(A)·P·W, W†PW), for a threshold filter P and f(λ) = sin(N·arcsin(λ/α)). The
constants are derived in docs/theory/tomography.md.
"""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.numerics.symbolic import Int, Real, at_least_zero, floor, minimum, named, sqrt

#: The most that P leaks, and the most that either measured matrix errs with that leak.
_MOST_LEAK, _MOST_ERROR = 1 / 200, 1 / 800
#: The turned vectors keep this share of cos θ.
KEPT = 0.99
#: N is about this times α, so that f is steep on all of [−1, 1].
_TURN = 3 / 4
#: The error of the matrices, over N/α and the residual that it may leave.
_ERROR_SHARE = 1 / 3
#: The share of that error which P's leak takes.
_LEAK_SHARE = 1 / 8


def notch_gap(gap: Real, rank: Int) -> Real:
    """How far the unwanted eigenvalues are from any zero, if this far from the wanted ones."""
    return gap * (1 - 1 / (15 * sqrt(rank)))


def phase_error(eps: Real, rank: Int) -> Real:
    """The notch's solved phases may take 3% of its leak."""
    return minimum(eps / 100, 1 / (400 * sqrt(rank)))


def amplifications(alpha: Real) -> Int:
    """(N − 1)/2."""
    return named("N_f", at_least_zero(floor((_TURN * alpha - 1) / 2)))


@attrs.frozen
class Pencil:
    """One round's measurement.

    Attributes:
        sine: a bound on sin θ.
        residual: the ‖(A − z)Πx‖ allowed to a turned vector x with the estimate z.
    """

    alpha: Real
    sine: Real
    residual: Real

    @property
    def _uses(self) -> Int:
        return 2 * amplifications(self.alpha) + 1

    @property
    def _whole_error(self) -> Real:
        return minimum(_ERROR_SHARE * self.residual * self._uses / self.alpha, _MOST_ERROR)

    @property
    def error(self) -> Real:
        """Of each estimated matrix, in operator norm."""
        return (1 - _LEAK_SHARE) * self._whole_error

    @property
    def leak(self) -> Real:
        return minimum(_LEAK_SHARE * self._whole_error / self.sine**2, _MOST_LEAK)

    @property
    def level(self) -> float:
        """The estimate of W†PW has no eigenvalue below this."""
        return float((1 - 2 * _MOST_LEAK) * (1 - self.sine**2) - _MOST_ERROR)

    def eigenvalue(self, value: float) -> float:
        """The λ at which f takes this value."""
        return float(self.alpha * math.sin(math.asin(min(max(value, -1), 1)) / self._uses))
