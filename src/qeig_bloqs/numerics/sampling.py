"""How many samples the estimator of Lemma 3.2 needs against a uniform reference.

The state is scrambled first, so no amplitude is much above the others. The bounds are derived in
docs/theory/tomography.md.
"""

from __future__ import annotations

import attrs

from qeig_bloqs.numerics.symbolic import Int, Real, ceil, folded, ln, maximum, minimum, sqrt


def _solve(slow: Real, fast: Real, error: Real) -> Real:
    """The n at which slow/√n + fast/n equals `error`."""
    return ((slow + sqrt(slow**2 + 4 * fast * error)) / (2 * error)) ** 2


def form_count(columns: Int, parts: int) -> Int:
    """The quadratic forms that determine a Hermitian matrix."""
    return columns**2 if parts == 2 else ceil(columns * (columns + 1) / 2)


def form_errors(columns: Int, parts: int) -> Int:
    """A matrix that is put together from quadratic forms errs by this many times what they do.

    An entry off the diagonal carries twice a form's error in each of its parts.
    """
    return 1 + (columns - 1) * (parts + 1)


@attrs.frozen
class Whitening:
    """A measurement of the Gram matrix of the filtered vectors, which are then made alike.

    Attributes:
        columns: how many vectors are measured.
        level: the norm that the estimate gives each new vector, once it is filtered.
        error: allowed in each measured norm, rounded angles included.
        delta: the chance that any of them is further off.
    """

    columns: Int
    level: Real
    error: Real
    delta: Real

    @property
    def rounding_error(self) -> Real:
        return self.error / 8

    @property
    def estimate_error(self) -> Real:
        return 7 * self.error / 8


@attrs.frozen
class Round:
    """One estimate of a filter applied to each of the current vectors.

    Attributes:
        leak: the most that the filter may keep of what it is to remove.
        amplifications: the rounds of amplitude amplification.
        samples: per vector, and again for imaginary parts.
        bound: after the round: from below on the overlap if growth is amplified, from above on
            tan θ if it is plain, and on sin θ in refinement.
        step: the multiple of the amplified estimate that a round of refinement subtracts.
        columns: how many vectors are estimated.
        scale: in amplified growth, a bound on the norm of all the estimates.
        whitening: what is measured before the round, if anything.
    """

    leak: Real
    amplifications: Int
    samples: Int
    bound: Real
    step: float | None = None
    columns: Int = attrs.field(kw_only=True)
    scale: Real | None = attrs.field(default=None, kw_only=True)
    whitening: Whitening | None = attrs.field(default=None, kw_only=True)


@attrs.frozen
class SamplingNoise:
    """The error matrix E of estimating several vectors, one per column, independently.

    Args:
        size: the padded dimension D.
        columns: how many vectors.
        norm: a bound on the norm of each.
        parts: 1 if they are real, 2 if real and imaginary parts are sampled.
        delta: the chance δ that a bound fails.
    """

    size: Int
    columns: Int
    norm: Real
    parts: int
    delta: Real

    def _variance(self, peak_delta: Real) -> Real:
        """Of one sample along any direction, unless the scrambling fails."""
        peak = minimum(self.size, 2 * ln(4 * self.size * self.columns / peak_delta))
        return (1 + self.norm**2 * peak) / 2

    @property
    def _spread(self) -> Real:
        """The variance of one sample of each part, over all directions."""
        return self.parts * self.size * (1 + self.norm**2) / 2

    @property
    def _reach(self) -> Real:
        """The furthest that one sample lies from its mean."""
        return sqrt(self.size) + 1

    def _bernstein(self, variance: Real) -> tuple[Real, Real]:
        """‖E‖ ≤ slow/√n + fast/n but for δ/3."""
        t = ln(3 * (self.size + self.columns) / self.delta)
        widest = maximum(self._spread, self.columns * self.parts * variance)
        return sqrt(2 * t * widest), 2 * t * self._reach / 3

    def _inside(self, rank: Int, weight: Real) -> tuple[Real, Real]:
        """weight·‖ΠEZ‖ ≤ slow/√n + fast/n but for δ/2."""
        t, variance = ln(4 * rank / self.delta), self._variance(self.delta / 12)
        return weight * sqrt(2 * t * rank * self.parts * variance), weight * 2 * t * self._reach / 3

    def needed(self, fixed: Real, target: Real, weight: Real, rank: Int, *, plain: bool) -> Int:
        """`samples` or `plain_samples`, as one call of a function if there are symbols."""
        own = attrs.astuple(self, recurse=False)
        return (plain_samples if plain else samples)(*own, fixed, target, weight, rank)

    def samples(self, fixed: Real, target: Real, weight: Real, rank: Int) -> Int:
        """Samples per column and part for ‖X + E‖ + weight·‖ΠEZ‖ ≤ target.

        X is any matrix of norm at most `fixed`, and Π and Z a projector and an isometry of that
        rank, none of which depends on the samples. For large D, X and E add in quadrature.
        """
        m, t = self.columns, ln(12 * self.columns / self.delta)
        inside, inside_fast = self._inside(rank, weight)
        overlaps = sqrt(2 * t * m * self.parts * self._variance(self.delta / 12))
        length, linear = overlaps + sqrt(overlaps**2 + self._spread), overlaps + inside
        # The root n of √(fixed² + length²/n) + linear/√n = target is this, squared.
        room = target**2 - fixed**2
        root = (linear * target + sqrt(length**2 * room + (linear * fixed) ** 2)) / room
        fast = (2 * t + sqrt(t / 2)) * self._reach + inside_fast
        return ceil(_solve(root, fast / (target - fixed), 1))

    def plain_samples(self, fixed: Real, target: Real, weight: Real, rank: Int) -> Int:
        """The same by the triangle inequality, which takes fewer if D is small for the columns."""
        slow, fast = self._bernstein(self._variance(self.delta / 12))
        inside, inside_fast = self._inside(rank, weight)
        return ceil(_solve(slow + inside, fast + inside_fast, target - fixed))

    def inside_samples(self, error: Real, rank: Int) -> Int:
        """Samples for ‖ΠEZ‖ ≤ error and ‖ΠE‖ ≤ error·√(columns/rank), but for 5δ/12.

        The scrambling flattens the range of Π too, so a sample has little of its length in it.
        """
        t = ln(12 * self.columns / self.delta)
        peak = minimum(self.size, 2 * ln(48 * self.size * self.columns * rank / self.delta))
        slow = sqrt(t * rank * self.parts * (1 + self.norm**2 * peak))
        return ceil(_solve(slow, 2 * t * (sqrt(rank * peak) + 1) / 3, error))

    def for_amplified(self, fixed: Real, target: Real, inside: Real, rank: Int) -> Int:
        """Samples for ‖X + E‖ ≤ target and for `inside_samples`, but for 11δ/12."""
        own = attrs.astuple(self, recurse=False)
        whole = self.needed(fixed, target, 0, rank, plain=False)
        return maximum(whole, inside_samples(*own, inside, rank))

    def state_samples(self, error: Real) -> Int:
        """Samples per part for ‖E‖ ≤ error, if E is one column. It uses Bousquet's inequality."""
        variance, t = self._variance(self.delta / 3), ln(6 / self.delta)
        slack = minimum(sqrt(t / sqrt(self.size)) / 2, 1)
        slow = (1 + slack) * sqrt(self._spread) + sqrt(2 * t * variance)
        fast = (1 / slack + 1 / 3) * t * self._reach
        return ceil(minimum(_solve(slow, fast, error), _solve(*self._bernstein(variance), error)))


@folded("samples")
def samples(*values: Real) -> Int:
    return SamplingNoise(*values[:5]).samples(*values[5:])


@folded("plain_samples")
def plain_samples(*values: Real) -> Int:
    return SamplingNoise(*values[:5]).plain_samples(*values[5:])


@folded("inside_samples")
def inside_samples(*values: Real) -> Int:
    return SamplingNoise(*values[:5]).inside_samples(*values[5:])
