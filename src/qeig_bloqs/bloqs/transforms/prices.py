"""Bounds on the degrees of the polynomials that QSVT applies.

They rest on β(r) ≤ ln(1/r) for a ripple r ≤ 0.1. Indeed β solves πβI₁(β) = 2 + 1/r, and
πβI₁(β)e^(−β) rises with β, since (βI₁)′ = βI₀, and is above 1.2 from β = ln 10 on.
"""

from __future__ import annotations

from qeig_bloqs.numerics.prices import Expr, ln


def projector_degree(alpha: Expr, width: Expr, error: Expr) -> Expr:
    """That of a `Projector`, 2⌈α·β(error/5)/width⌉, for an error of at most ½."""
    return 2 * alpha * ln(5 / error) / width + 2


def fixed_point_degree(lower_bound: Expr, error: Expr) -> Expr:
    """That of a `FixedPointAmplification`: ⌈β(error²/20)/lower_bound⌉, rounded up to odd."""
    return ln(20 / error**2) / lower_bound + 2
