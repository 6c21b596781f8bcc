"""How long and how precisely the noisy power method must run. Derived in docs/gaussian.md."""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.numerics.symbolic import Int, Real, ceil, ln, maximum, minimum, named, sqrt

#: One start ends within this tangent of the top eigenvector …
SEARCH_TANGENT = 0.3
#: … except with this probability, of which a poor start takes the first part.
SEARCH_FAILURE, POOR_START = 1 / 16, 0.05
#: The start that a majority supports is within three times that angle, so it has this overlap.
SEARCH_OVERLAP = 0.64


@attrs.frozen
class PowerStage:
    """Iterations, and the error that each product may have, for a top eigenvalue of magnitude 1.

    Attributes:
        deviation: σ, for independent zero-mean sub-Gaussian errors in each entry.
        bias: the norm of any further error.
    """

    iterations: Int
    deviation: Real
    bias: Real

    @classmethod
    def derive(
        cls, name: str, d: Int, rate: Real, overlap: Real, tangent: Real, drift: Real, delta: Real
    ) -> PowerStage:
        """From an overlap of at least `overlap` to tan θ ≤ `tangent`, with probability 1 − δ.

        Args:
            rate: 1 − |λ₂/λ₁|.
            drift: κ, the share of the starting overlap that the errors may add or remove.
        """
        contraction = named("g", rate * (2 - rate))
        floor = 7 / 8 * tangent * (1 - drift) / (1 + drift)
        level = named(f"omega_{name}", floor / (1 + floor))
        transient, steady = 1 / (1 - 2 * level), (1 + drift) / (1 - level)
        decay = 3 * contraction / 4
        fall = 8 * transient / (overlap * (1 - drift) * tangent)
        iterations = named(f"K_{name}", ceil(ln(fall) / (decay / 2 + decay**2 / 4)))
        off_axis = level * sqrt(contraction) / (sqrt(d) + sqrt(2 * ln(2 * iterations / delta)))
        exposure = transient / (overlap * sqrt(decay)) + steady * sqrt(iterations)
        on_axis = drift / (sqrt(2 * ln(4 / delta)) * exposure)
        pull = 2 * transient / (overlap * decay) + steady * iterations
        bias = minimum(level * contraction / 4, drift / pull) / 64
        deviation = 63 / 64 * minimum(off_axis, on_axis)
        return cls(iterations, named(f"sigma_{name}", deviation), named(f"beta_{name}", bias))

    @classmethod
    def search(cls, d: Int, rate: Real) -> PowerStage:
        """From a random start. A coordinate's density on the sphere is at most √(d/2π)."""
        overlap = POOR_START * sqrt(math.pi / (2 * d))
        return cls.derive("1", d, rate, overlap, SEARCH_TANGENT, 0.85, SEARCH_FAILURE - POOR_START)

    @classmethod
    def refinement(cls, d: Int, rate: Real, tangent: Real, delta: Real) -> PowerStage:
        tangent = named("theta", minimum(tangent, SEARCH_TANGENT))
        drift = named("kappa", minimum(1 / 3, 5 * tangent))
        return cls.derive("2", d, rate, SEARCH_OVERLAP, tangent, drift, delta)


def starts_for(delta: Real) -> Int:
    """The odd number of starts of which a majority succeeds with probability 1 − δ.

    Of 2m − 1 starts that each fail with probability p, m fail with at most p·(4p)^(m − 1).
    """
    return 1 + 2 * ceil(maximum(ln(SEARCH_FAILURE / delta), 0) / -math.log(4 * SEARCH_FAILURE))
