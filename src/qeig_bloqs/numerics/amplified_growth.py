"""Rounds of growth that amplify the projected vectors, proved in docs/theory/tomography.md.

The vectors are the columns of a matrix X of norm at most 1. Its overlap is the q-th singular value
of ΠX.
"""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.numerics.sampling import Round, SamplingNoise, Whitening
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    asin,
    at_least_zero,
    ceil,
    ceil_log2,
    floor,
    maximum,
    minimum,
    named,
    sin,
    sqrt,
)

#: These rounds end at this overlap, and none starts above half of it.
REACHED = 1 / 4
#: In units of the overlap: the filter's leak, the least that it keeps, and the rounding of angles.
LEAK, KEPT, ROUNDING = 1 / 4, 15 / 16, 1 / 64
#: The relative error of a measured Gram matrix. That of the first block is dearer, and coarser.
SPREAD, BLOCK_SPREAD = 1 / 16, 1 / 3
#: After a whitened round, no filtered column is longer than this many overlaps.
LONGEST = 4
#: The share of a round's δ that its Gram matrix takes.
WHITENING_SHARE = 1 / 12


@attrs.frozen
class Pace:
    """The constants of a round.

    Attributes:
        gain: by how much it raises the overlap, at most.
        angle: up to which it amplifies.
        inside: the share of the signal that the noise inside the range may take.
    """

    gain: int
    angle: float
    inside: float


#: The first round is limited by the noise inside the range, which grows with the angle.
FIRST, LATER = Pace(16, 1 / 4, 2 / 5), Pace(4, 1 / 2, 1 / 3)


@attrs.frozen
class Lengths:
    """Bounds on the filtered vectors PX, with their rounding.

    Attributes:
        least: from below, on the q-th singular value of their part in the range.
        longest: on the norm of each.
        whole: on the norm of the matrix.
    """

    least: Real
    longest: Real
    whole: Real


def whitened_lengths(overlap: Real, spread: float) -> Lengths:
    least = math.sqrt(KEPT**2 * (1 - 2 * spread) - LEAK**2) - ROUNDING
    return Lengths(least * overlap, *2 * [(KEPT + ROUNDING) * overlap])


@attrs.frozen
class AmplifiedGrowth:
    """Takes the overlap to `REACHED`.

    Attributes:
        columns: how many vectors the first round estimates. The others estimate `rank`.
        overlap: at the start.
        is_block: whether the start is a random block. Otherwise it is one vector.
        longest: for a block, a bound on the norm of each column of ΠX.
        typical: and on the root of the mean of their squares.
        delta: the chance that any round fails.
        most_columns: a bound on `columns` that is continuous in δ.
    """

    size: Int
    rank: Int
    parts: int
    columns: Int
    overlap: Real
    is_block: bool
    longest: Real
    typical: Real
    delta: Real
    most_columns: Real

    def _round(
        self, pace: Pace, columns: Int, leak: Real, lengths: Lengths, reached: Real, delta: Real
    ) -> Round:
        longest = minimum(lengths.longest, 1)
        amplifications = at_least_zero(floor((pace.angle / asin(longest) - 1) / 2))
        uses = 2 * amplifications + 1
        norm = sin(uses * asin(longest))
        signal = lengths.least * norm / longest
        scale = (1 - pace.inside) * signal / reached
        noise = SamplingNoise(self.size, columns, norm, self.parts, delta)
        samples = noise.for_amplified(uses * lengths.whole, scale, pace.inside * signal, self.rank)
        return Round(leak, amplifications, samples, reached, columns=columns, scale=scale)

    def _whitened(
        self, pace: Pace, ends: tuple[Real, Real], delta: Real, *, after_block: bool = False
    ) -> Round:
        """A round that starts by measuring the vectors, and goes from one overlap to another."""
        overlap, reached = ends
        kept = KEPT * overlap
        columns, spread, typical = self.rank, SPREAD, LONGEST
        if after_block:
            columns, spread, typical = self.columns, BLOCK_SPREAD, self._typical_after_block
        error = spread * kept / 2
        if self.is_block:
            error = spread * kept * KEPT / (5 * math.sqrt(self.parts) * columns * typical)
        if after_block:  # Finer than it need be, so that one more column is no sudden step in cost.
            error *= (self.columns / self.most_columns) ** 2
        whitening = Whitening(columns, kept * math.sqrt(1 - spread), error, WHITENING_SHARE * delta)
        lengths = whitened_lengths(overlap, spread)
        round = self._round(pace, self.rank, LEAK * overlap, lengths, reached, delta)
        return attrs.evolve(round, whitening=whitening)

    @property
    def _block_leak(self) -> Real:
        return minimum(self.typical / 2, (1 - KEPT) / 2)

    @property
    def _block_lengths(self) -> Lengths:
        """The whole is bounded by its Frobenius norm."""
        leak, rounding = self._block_leak, ROUNDING * self.overlap
        longest, typical = (sqrt(x**2 + leak**2) + rounding for x in (self.longest, self.typical))
        least = (1 - 2 * leak) * self.overlap - rounding
        return Lengths(least, longest, sqrt(self.columns) * typical)

    @property
    def _typical_after_block(self) -> Real:
        """The root of the mean square of the filtered columns' norms, over the overlap."""
        lengths, stretch = self._block_lengths, FIRST.angle / math.sin(FIRST.angle)
        signal = stretch * lengths.whole / (sqrt(self.columns) * lengths.least)
        return (signal + FIRST.inside) / (1 - FIRST.inside) + LEAK

    @property
    def first_overlap(self) -> Real:
        """After the first round."""
        limits = [FIRST.gain * self.overlap, REACHED / 2]
        if self.is_block:  # The noise then has about half of the room.
            limits.append(self._block_lengths.least / (4 * self._block_lengths.whole))
        return named("a_1", minimum(*limits))

    @property
    def first(self) -> Round:
        reached, delta = self.first_overlap, self.delta / 2
        if not self.is_block:
            return self._whitened(FIRST, (self.overlap, reached), delta)
        start = self.columns, self._block_leak, self._block_lengths
        return self._round(FIRST, *start, reached, delta)

    @property
    def later(self) -> Int:
        """The rounds after the first. There is at least one."""
        return named("K_a", ceil(ceil_log2(REACHED / self.first_overlap) / 2))

    @property
    def second(self) -> Round:
        """It picks q columns, and goes only as far as leaves whole steps for the others."""
        ends = self.first_overlap, REACHED / LATER.gain ** (self.later - 1)
        return self._whitened(LATER, ends, self.delta / (2 * self.later), after_block=self.is_block)

    def step(self, index: Int) -> Round:
        """The rounds after the second, of which there are `later` − 1."""
        overlap = REACHED / LATER.gain ** maximum(self.later - 1 - index, 1)
        return self._whitened(LATER, (overlap, LATER.gain * overlap), self.delta / (2 * self.later))

    def rounds(self) -> list[Round]:
        return [self.first, self.second, *map(self.step, range(self.later - 1))]
