"""Phase factors for a real polynomial, solved by QSPPACK and then checked."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeig_bloqs.errors import InputError, TooLargeError

#: The solver takes about 8 s at degree 10⁴, and its memory grows with the degree.
MAX_DEGREE = 50_000

#: Newton's method converges where the polynomial nearly touches 1, but takes cubic time.
_MAX_NEWTON_DEGREE = 1_500

_MAX_CHECKED_POINTS = 1_024


def response(phases: NDArray[Any], x: ArrayLike) -> NDArray[np.float64]:
    """Re ⟨0| e^(iφ₀Z) R e^(iφ₁Z) R … e^(iφ_dZ) |0⟩ for the reflection R = [[x, s], [s, −x]]."""
    cosine = np.asarray(x, dtype=float)
    sine = np.sqrt(1 - cosine**2)
    turns = np.exp(1j * phases)
    top, bottom = np.full(cosine.shape, turns[0]), np.zeros(cosine.shape, dtype=complex)
    for turn in turns[1:]:
        top, bottom = (cosine * top + sine * bottom) * turn, (sine * top - cosine * bottom) / turn
    return top.real


def _for_reflections(phases: NDArray[Any]) -> NDArray[np.float64]:
    """QSPPACK alternates with the rotation e^(i·arccos(x)·X); a block-encoding is a reflection."""
    converted = np.array(phases, dtype=float) - np.pi / 2
    converted[[0, -1]] += np.pi / 4
    converted[0] += (len(phases) - 1) % 4 * np.pi / 2
    return converted


def require_solvable(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise TooLargeError(
            f"phase factors of degree {degree:,} are past the limit of {MAX_DEGREE:,}; "
            "use the emulator, or relax eps or the gap"
        )


def solve(coefficients: NDArray[Any], tolerance: float) -> NDArray[np.float64]:
    """Phases whose `response` is within `tolerance` of a Chebyshev series of one parity."""
    import qsppack  # Importing it takes seconds.

    degree = len(coefficients) - 1
    require_solvable(degree)
    points = np.cos(np.linspace(0, np.pi / 2, min(2 * degree + 2, _MAX_CHECKED_POINTS)))
    wanted = np.polynomial.chebyshev.chebval(points, coefficients)
    if np.abs(wanted).max() > 1 + 1e-12:
        raise InputError("QSVT needs a polynomial of magnitude at most 1 on [−1, 1]; scale it down")
    sizes = [1 << (factor * (degree + 1)).bit_length() for factor in (32, 256, 2048)]
    attempts: list[dict[str, Any]] = [{"method": "NLFT", "N": n} for n in sizes if n <= 1 << 24]
    if degree <= _MAX_NEWTON_DEGREE:
        attempts.append({"method": "Newton", "maxiter": 100, "criteria": 1e-13, "print": False})
    best = np.inf
    for options in attempts:
        with warnings.catch_warnings():  # A failed attempt shows in the check below.
            warnings.simplefilter("ignore")
            try:
                found, report = qsppack.solve(coefficients[degree % 2 :: 2], degree % 2, options)
            except (RuntimeError, np.linalg.LinAlgError):
                continue
        phases = _for_reflections(found)
        # The solver's residual sums over all coefficients, so it covers the points in between.
        error = max(np.abs(response(phases, points) - wanted).max(), report["value"])
        if error <= tolerance:
            return phases
        best = min(best, error)
    raise InputError(
        f"phase factors of degree {degree} reached an error of {best:.1e}, not {tolerance:.1e}; "
        "allow a larger error, or keep the polynomial further from ±1"
    )
