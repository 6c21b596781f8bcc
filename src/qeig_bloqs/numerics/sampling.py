"""How many samples the estimator of Lemma 3.2 needs against a uniform reference.

The state is scrambled first, so no amplitude is much above the others. The bounds are derived in
docs/tomography.md.
"""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.numerics.bisection import least_above
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, folded, ln, maximum, minimum, sqrt


def _solve(slow: Real, fast: Real, error: Real) -> Real:
    """The n at which slow/√n + fast/n equals `error`."""
    return ((slow + sqrt(slow**2 + 4 * fast * error)) / (2 * error)) ** 2


@attrs.frozen
class SamplingNoise:
    """The error matrix E of estimating several vectors, one per column, independently.

    Each bound fails with probability δ/3, and so does the scrambling that both rest on.

    Args:
        size: the padded dimension D.
        columns: how many vectors.
        norm: a bound on the norm of each.
        parts: 1 if they are real, 2 if real and imaginary parts are sampled.
        delta: δ.
    """

    size: Int
    columns: Int
    norm: Real
    parts: int
    delta: Real

    @property
    def _variance(self) -> Real:
        """Of one sample, along any direction."""
        peak = minimum(self.size, 2 * ln(12 * self.size * self.columns / self.delta))
        return (1 + self.norm**2 * peak) / 2

    @property
    def _reach(self) -> Real:
        """The furthest that one sample lies from its mean."""
        return sqrt(self.size) + 1

    def samples(self, error: Real) -> Int:
        """Samples per column and part for ‖E‖ ≤ error: about parts·D·(1 + norm²)/(2·error²)."""
        m, variance, reach = self.columns, self._variance, self._reach
        spread = self.parts * self.size * (1 + self.norm**2) / 2
        t = ln(6 * m / self.delta)
        slack = minimum(sqrt(t / sqrt(self.size)) / 2, 1)
        slow = (1 + slack) * sqrt(spread) + sqrt(2 * t * variance)
        fast = (1 / slack + 1 / 3) * t * reach
        # ‖E‖² is at most the longest column's square plus ‖E‖ times this bound on the overlaps.
        slow_overlap, fast_overlap = sqrt(4 * t * m * self.parts * variance), 2 * t * reach / 3
        by_overlaps = maximum(
            _solve(slow + 5 / 8 * slow_overlap, fast + 5 / 8 * fast_overlap, error),
            _solve(slow_overlap, fast_overlap, 8 / 13 * error),
        )
        by_columns = _solve(slow, fast, error / sqrt(m))
        t = ln(3 * (self.size + m) / self.delta)
        widest = maximum(spread, m * self.parts * variance)
        by_bernstein = _solve(sqrt(2 * t * widest), 2 * t * reach / 3, error)
        return ceil(minimum(by_columns, by_overlaps, by_bernstein))

    def samples_within(self, rank: Int, error: Real) -> Int:
        """Samples for ‖Π·E·Z‖ ≤ error, for a fixed projector Π and isometry Z of that rank."""
        t = ln(6 * rank / self.delta)
        slow = sqrt(2 * t * rank * self.parts * self._variance)
        return ceil(_solve(slow, 2 * t * self._reach / 3, error))


#: The smallest singular value of the q×m Gaussian start is to be at least this times √q.
START_OVERLAP = 0.6


@folded("columns")
def start_columns(rank: int, delta: float) -> int:
    """The least m at which a q×m Gaussian matrix misses `START_OVERLAP` with probability ≤ δ.

    That probability is at most (s√m)^(m−q+1)/(m−q+1)! for the singular value s (Chen and Dongarra,
    2005), so m is about 4.5·q + ln(1/δ).
    """

    def enough(m: int) -> bool:
        spare = float(m - rank + 1)
        base = math.log(START_OVERLAP) + (math.log(rank) + math.log(m)) / 2
        return spare * base - math.lgamma(spare + 1) <= math.log(delta)

    return least_above(rank, enough)
