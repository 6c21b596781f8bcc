"""The prices of what surrounds the walk in a run of phase or amplitude estimation."""

from __future__ import annotations

import sympy

from qeig_bloqs.numerics.prices import D, Expr, Price, bits, ln, n, sqrt

#: A window of N points has tables of under 2N angles in all. Each is read and erased by `qrom`.
WINDOW_POINT = Price(toffoli=4)


def window_angle_bits(qubits: Expr, error: Expr) -> Expr:
    """The bits of an angle in `GaussianWindowState.for_deviation`, for a window of this error."""
    return bits(4 * sympy.pi * sqrt(qubits) / error)


def windowed_run(qubits: Expr, width: Expr, tested: Expr) -> Price:
    """A `WalkPhaseEstimation` without its steps, its `WINDOW_POINT`s and its phase gradient.

    With m qubits and angles of b bits, the window's additions take m(b − 1) Toffolis, the inverse
    Fourier transform m² − 1, and trimming 2(m − 2). Each qubit reverses the walk with two
    controlled reflections, and takes one rotation of dither. The qubits are the window's, a
    gradient of at most m + b, and the workspace of an addition or a lookup. Args: qubits: m. width:
    b. tested: the qubits that the walk's reflection tests.
    """
    toffolis = qubits * (qubits + width + 2 * tested + 1)
    return Price(toffoli=toffolis, rotations=qubits, qubits=4 * qubits + 3 * width)


def amplitude_points(error: Expr, delta: Expr) -> Expr:
    """The points of the trimmed window of `AmplitudeEstimation.of`, for an error of at most 0.8.

    Each point is one use of the preparation. There are 2⌈1 + x⌉, where x is the larger of
    √(ln(8/δ)·ln(16/δ))/(2·error) and √(ln(16/δ)·ln(1024/δ))/π. A geometric mean is at most the
    arithmetic one, so both are below ln(12/δ)/(2·error). The window's error is √δ/2.
    """
    return ln(12 / delta) / error + 4


def find_all_marked(bound: Expr, delta: Expr) -> tuple[Expr, Expr]:
    """The Grover iterations and the runs of a `FindAllMarked` among D ≥ 8 addresses.

    Level j has under 3^j/2 iterations, and under 1 + 2·min(u, (3π/4)²D/9^j)·ln(u/δ) runs for the
    bound u. Without the 1, the products are two geometric series that meet at (3π/4)√(Du)·ln(u/δ),
    and add up to at most twice that. The last 3^j is below (3π/4)√D. From the third level on the
    minimum is below 0.28u, and there are at most n levels.
    """
    tail = ln(bound / delta)
    iterations = sympy.pi * sqrt(D) * (3 * sqrt(bound) * tail / 2 + sympy.Rational(9, 16))
    return iterations, 14 * bound * tail / 3 + n
