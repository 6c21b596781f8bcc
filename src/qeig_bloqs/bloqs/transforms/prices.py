"""Bounds on the degrees of the polynomials that QSVT applies.

They rest on β(r) ≤ ln(1/r) for a ripple r ≤ 0.1. Indeed β solves πβI₁(β) = 2 + 1/r, and
πβI₁(β)e^(−β) rises with β, since (βI₁)′ = βI₀, and is above 1.2 from β = ln 10 on.
"""

from __future__ import annotations

import sympy

from qeig_bloqs.numerics.prices import Expr, Price, ln, log2, most

#: The uses of the encoding for each unit of α·|t| in a long simulation.
USES_PER_DURATION = sympy.Rational(13, 4)


def projector_degree(alpha: Expr, width: Expr, error: Expr) -> Expr:
    """That of a `Projector`, 2⌈α·β(error/5)/width⌉, for an error of at most ½."""
    return 2 * alpha * ln(5 / error) / width + 2


def fixed_point_degree(lower_bound: Expr, error: Expr) -> Expr:
    """That of a `FixedPointAmplification`: ⌈β(error²/20)/lower_bound⌉, rounded up to odd."""
    return ln(20 / error**2) / lower_bound + 2


def linear_degree(gain: Expr, error: Expr) -> Expr:
    """That of a `LinearAmplification` with gain·bound ≤ ½, for an error of at most ½.

    It is one more than that of a threshold of width 1/(2·gain), within min(error, 1/gain).
    """
    return projector_degree(gain, sympy.S.Half, 1 / most(gain, 1 / error)) + 1


def arcsine_degree(error: Expr) -> Expr:
    """That of a `Logarithm`: at most ⌈log₂(π/(2·error))⌉ + 2."""
    return log2(4 * sympy.pi / error)


def series_degree(duration: Expr, error: Expr) -> Expr:
    """A bound on `jacobi_anger.degree`, for an error of at most 1.

    From the order 13/12 of the duration on, Kapteyn's bound on the Bessel functions is below 1 and
    falls to 2/3 or less with each order. So twice the tail is at most 6 times its first term, and
    the 7 leaves the millionth of the error that the search keeps back.
    """
    return USES_PER_DURATION * duration / 3 + ln(7 / error) / ln(sympy.Rational(3, 2))


def evolution_uses(duration: Expr, error: Expr) -> Expr:
    """The uses of the encoding in a `HamiltonianSimulation`, whose α·|t| is this duration.

    Each of three halves takes at most 2 more than the degree whose tail is error/8. One more is
    counted, which pays for the phases at its ends. Three orders more are a tail (2/3)³ as large.
    """
    return 3 * series_degree(duration, error / 27)


def evolution_phases(tested: Expr) -> Price:
    """What goes with each of the `evolution_uses`, if the encoding has so many ancillas to test.

    That is a phase of the cosine and one of the sine, each under two controls. The qubits are the
    two that choose between those, and the workspace.
    """
    return Price(toffoli=2 * tested + 2, rotations=2, qubits=tested + 4)
