"""The rounds and samples of `tuned` projector tomography, proved in docs/theory/tomography.md.

θ is the largest angle between the projector's range and the span of the current vectors.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import attrs

from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import kp_tree, pencil, random_block
from qeig_bloqs.numerics.amplified_growth import ROUNDING, AmplifiedGrowth
from qeig_bloqs.numerics.sampling import Round, SamplingNoise
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    asin,
    at_least_zero,
    ceil,
    ceil_log2,
    floor,
    is_symbolic,
    ln,
    maximum,
    minimum,
    named,
    positive,
    sin,
    sqrt,
)

#: The shares of δ.
_START, _FIRST_ROUND, _GROWTH, _REFINEMENT = 0.4, 0.2, 0.2, 0.2

#: By how much a round of growth divides tan θ, and how much its filter leaks. The first round is
#: dear in any case, because of the small overlap, so it goes further: for a block most of all,
#: whose later rounds cannot count on short images.
_FIRST_GAIN_OF_ONE, _FIRST_GAIN_OF_BLOCK, _FIRST_LEAK = 3, 7, 0.025
_GAIN, _LEAK = 2, 0.04
#: Growth ends at this tangent, a little inside the sine of ½ from which refinement starts.
_GROWN = 0.49
_GROWN_OVERLAP = 1 / math.hypot(1, _GROWN)
#: Amplified growth ends at the overlap ¼, and so below this tangent.
_AMPLIFIED_TANGENT = _GAIN**3 * _GROWN
#: In refinement, rounded angles move the vectors by at most this share of the sine.
_ROUNDING = 1 / 100

#: The best of several random vectors has at least this overlap, times 1/√d. Each is poorer than
#: 1/√d with at most the second probability, and their norms are estimated within the third.
_PICKED_OVERLAP, _POOR_VECTOR, PICKING_ERROR = 0.79, 0.8, 1 / 16

#: A filter of refinement may leak this share of the sine, and never more than the second figure.
_LEAK_SHARE, _MOST_LEAK = 1 / 3, 1 / 12
#: Even the last round of refinement goes down by this factor, so that its step is not 0.
_LEAST_PROGRESS = 0.9


class Demand(NamedTuple):
    """A step of refinement, and the norms that it sets in the inequality for the samples."""

    step: Real
    fixed: Real
    target: Real


@attrs.frozen
class SubspaceSchedule:
    """Everything that `ProjectorTomography` needs to know beforehand.

    Attributes:
        candidates: if not 0, one vector grows, the best of this many random ones.
        columns: how many vectors grow.
        overlap: cos θ at the start.
        norm: a bound on the norm of each vector's part in the range, at the start.
        floor: if given, each vector is refined by a notch of its own, which keeps at least this
            much outside the range.
        guessed: whether the start is one given vector.
        amplified: 1 if growth begins with the rounds of `amplified_growth`, and otherwise 0.
        steps: how many rounds of refinement halve the error.
    """

    d: Int
    rank: Int
    eps: Real
    delta: Real
    is_complex: bool
    candidates: Int
    columns: Int
    overlap: Real
    norm: Real
    floor: Real | None = None
    guessed: bool = False
    amplified: Int = 0
    steps: Int = 1

    projector_error = _FIRST_LEAK

    @classmethod
    def derive(
        cls, d: Int, rank: Int, eps: Real, delta: Real, is_complex: bool
    ) -> SubspaceSchedule:
        """For a block of random vectors."""
        if not is_symbolic(d, rank) and not (1 <= rank <= d and d >= 2):
            raise InputError(f"a rank of {rank} does not fit the dimension {d}")
        # The singular value takes 5/6 of the start's share, the columns' norms 1/12, and two
        # more norms 1/12 together.
        share = _START * delta
        logarithm = ln(6 / (5 * share))
        spare = named("m_s", 2 * rank + logarithm)
        columns = named("m", minimum(rank - 1 + ceil(spare), d))
        least = random_block.least_singular_value(rank, spare, 5 * share / 6, 1 + is_complex)
        stray = _stray(columns, delta)
        overlap = named("a_0", least / (sqrt(d) + sqrt(columns) + stray))
        norm = sqrt(rank / d) + stray / sqrt(d - 1)
        return cls(d, rank, _capped(eps), delta, is_complex, 0, columns, overlap, norm)

    @classmethod
    def for_one(cls, d: Int, eps: Real, delta: Real, is_complex: bool) -> SubspaceSchedule:
        """For the best of some random vectors. Their estimates take `picking_delta`."""
        candidates = named("R", ceil(ln(2 / 3 * _START * delta) / math.log(_POOR_VECTOR)))
        overlap = _PICKED_OVERLAP / sqrt(d)
        return cls(d, 1, _capped(eps), delta, is_complex, candidates, 1, overlap, overlap)

    @classmethod
    def for_guess(
        cls, d: Int, eps: Real, delta: Real, is_complex: bool, overlap: Real
    ) -> SubspaceSchedule:
        """For one given vector, whose overlap with a range of rank 1 is at least this."""
        return cls(d, 1, _capped(eps), delta, is_complex, 0, 1, overlap, overlap, guessed=True)

    @property
    def is_block(self) -> bool:
        return self.candidates == 0 and not self.guessed

    @property
    def grows(self) -> Int:
        """1, or 0 for a guess that is as near as growth would bring it."""
        return positive(_GROWN_OVERLAP - self.overlap) if self.guessed else 1

    @property
    def picking_delta(self) -> Real:
        return _START * self.delta / (3 * self.candidates)

    @property
    def complement_error(self) -> Real:
        return self.eps / 20

    @property
    def growth_bits(self) -> Int:
        return named("b_g", self.angle_bits(self._growth_rounding))

    @property
    def amplified_bits(self) -> Int:
        return named("b_h", self.angle_bits(self._growth_rounding, subnormalised=True))

    @property
    def _growth_rounding(self) -> Real:
        return ROUNDING * self.overlap / sqrt(self.columns)

    @property
    def refinement_bits(self) -> Int:
        error = _ROUNDING * self.eps / sqrt(self.rank)
        return named("b_r", self.angle_bits(error, subnormalised=self.has_pencil))

    def angle_bits(self, error: Real, *, subnormalised: bool = False) -> Int:
        kind = {"is_complex": self.is_complex, "subnormalised": subnormalised}
        return kp_tree.angle_bits(self.d, error, **kind)

    @property
    def size(self) -> Int:
        return named("D", 2 ** ceil_log2(self.d))

    @property
    def parts(self) -> int:
        return 1 + self.is_complex

    def _noise(self, columns: Int, norm: Real, share: Real) -> SamplingNoise:
        return SamplingNoise(self.size, columns, norm, self.parts, share * self.delta)

    @property
    def start_norm(self) -> Real:
        """A bound on the norm of the Gaussian block that growth starts from."""
        return sqrt(self.d) + sqrt(self.columns) + _stray(self.columns, self.delta)

    @property
    def amplified_growth(self) -> AmplifiedGrowth:
        """It stands in for the first plain round, and takes its share of δ."""
        norms = self.norm, self.norm
        if self.is_block:
            chance, entries = _START * self.delta / 12, self.rank * self.columns
            longest = random_block.greatest_length(self.rank, chance / self.columns, self.parts)
            whole = random_block.greatest_length(entries, chance / 2, self.parts)
            norms = (
                named("r_0", longest / self.start_norm),
                named("r_m", whole / (sqrt(self.columns) * self.start_norm)),
            )
        start = self.columns, self.overlap, self.is_block, *norms
        delta, most = _FIRST_ROUND * self.delta, self._most_columns
        return AmplifiedGrowth(self.size, self.rank, self.parts, *start, delta, most)

    @property
    def _most_columns(self) -> Real:
        """A bound on a block's columns that is continuous in δ."""
        return 3 * self.rank + ln(6 / (5 * _START * self.delta))

    @property
    def can_amplify(self) -> bool:
        """Its proof needs fewer columns than d, and a first round that raises the overlap."""
        return bool(self.columns < self.d and self.amplified_growth.first_overlap >= self.overlap)

    def _either(self, plain: Real, amplified: Real) -> Real:
        if not is_symbolic(self.amplified):
            return amplified if self.amplified else plain
        return self.amplified * amplified + (1 - self.amplified) * plain

    @property
    def _first_tangent(self) -> Real:
        """A bound on tan θ after the first plain round, if growth begins with that."""
        gain = _FIRST_GAIN_OF_BLOCK if self.is_block else _FIRST_GAIN_OF_ONE
        return maximum(1 / (self.overlap * gain), _GAIN * _GROWN)

    @property
    def _tangent(self) -> Real:
        """A bound on tan θ before the rounds that halve it."""
        return named("T_1", self._either(self._first_tangent, _AMPLIFIED_TANGENT))

    @property
    def growths(self) -> Int:
        """The rounds of growth that halve the tangent."""
        return named("K_g", ceil_log2(self._tangent / _GROWN))

    @staticmethod
    def _target(overlap: Real, tangent: Real, leak: float) -> Real:
        """The most that may lie outside the range, if the tangent is to be reached."""
        return tangent * overlap * (1 - 2 * leak - ROUNDING)

    def _growth(
        self, columns: Int, overlap: Real, norm: Real, tangent: Real, leak: float, share: Real
    ) -> Round:
        rounding = ROUNDING * overlap
        noise = self._noise(columns, minimum(sqrt(norm**2 + leak**2) + rounding, 1), share)
        target = self._target(overlap, tangent, leak)
        # A weight of at least 1 keeps the singular values of the range above `rank_cut`.
        wanted = leak * (1 + ROUNDING), target, maximum(tangent, 1), self.rank
        counts = (noise.needed(*wanted, plain=plain) for plain in (False, True))
        samples = minimum(*counts)
        if self.is_block and self.rank == 1:  # The step from four columns to five would be steep.
            spare = minimum(self._most_columns, 5, self.d) / self.columns
            samples = ceil(samples * maximum(spare, 1))
        return Round(leak, 0, samples, tangent, columns=columns)

    @property
    def first_growth(self) -> Round:
        start = self.columns, self.overlap, self.norm
        return self._growth(*start, self._first_tangent, _FIRST_LEAK, _FIRST_ROUND)

    def growth(self, index: Int) -> Round:
        tangent = maximum(self._tangent / _GAIN**index, _GAIN * _GROWN)
        overlap = 1 / sqrt(1 + tangent**2)
        # One vector that is nearer than planned gains at least as much in signal as in noise.
        norm = 1 if self.is_block else overlap
        # The early rounds are the dearest, and get the most of δ.
        share = _GROWTH * (1 / 2 ** (index + 2) + 1 / (2 * self.growths))
        columns = self._either(self.columns, self.rank) if self.is_block else 1
        # The round before the last goes no further than to where the last starts.
        reached = maximum(tangent / _GAIN, _GROWN * _GAIN ** positive(self.growths - 1 - index))
        return self._growth(columns, overlap, norm, reached, _LEAK, share)

    @property
    def rank_cut(self) -> float:
        """After growth, the singular values of the range lie above this, and all others below."""
        return self._target(1 / math.hypot(1, _GAIN * _GROWN), _GROWN, _LEAK)

    @property
    def growth_count(self) -> Int:
        """The rounds of growth, of both kinds."""
        return self.grows * (self._either(0, self.amplified_growth.later) + 1 + self.growths)

    def growth_rounds(self) -> list[Round]:
        if not self.grows:
            return []
        first = self.amplified_growth.rounds() if self.amplified else [self.first_growth]
        return [*first, *map(self.growth, range(self.growths))]

    @property
    def halvings(self) -> Int:
        """The rounds of refinement before the last, which only goes as far as `eps`."""
        return named("K_r", at_least_zero(ceil_log2((2 * self.eps) ** -self.steps) - 1))

    def sine(self, index: Int) -> Real:
        """A bound on sin θ before this round of refinement."""
        return 1 / 2 ** (1 + index / self.steps)

    def halving(self, index: Int) -> Round:
        return self._refinement(index, 1 / 2 ** (1 / self.steps))

    @property
    def last(self) -> Round:
        progress = minimum(self.eps / self.sine(self.halvings), _LEAST_PROGRESS)
        return self._refinement(self.halvings, named("f_last", progress))

    def refinement_rounds(self) -> list[Round]:
        return [*map(self.halving, range(self.halvings)), self.last]

    @property
    def has_pencil(self) -> bool:
        """Whether each round of refinement first turns the vectors to eigenvectors."""
        return self.is_block and self.floor is not None

    @property
    def _filters(self) -> Real:
        """Filters that differ from column to column are only bounded in the Frobenius norm."""
        return sqrt(self.rank) if self.has_pencil else 1

    def leak(self, index: Int) -> Real:
        """The most that this round's filter may keep of a vector's part in the range."""
        return minimum(_LEAK_SHARE * self.sine(index), _MOST_LEAK / self._filters)

    def demands(self, index: Int, progress: Real) -> tuple[Int, Real, tuple[Demand, Demand]]:
        """What takes sin θ to `progress` times its bound.

        That is the rounds of amplification, the amplified norm, and the demands of two steps. Noise
        that adds in quadrature calls for the first, which is damped, and the rest for the second.
        """
        sine, leak, filters = self.sine(index), self.leak(index), self._filters
        rounding = _ROUNDING * sine
        residual = (math.hypot(1, _LEAK_SHARE) + _ROUNDING) * sine
        amplifications = floor(1 / (3 * sine))
        uses = 2 * amplifications + 1
        norm = sin(uses * asin(residual))
        # The filter lies between `least` and 1, and amplification stretches by `gain` to `uses`.
        least, gain = 1 - 2 * leak if self.floor is None else self.floor, norm / residual
        pull = ((1 + least) * gain - (1 - least) * filters * uses) / 2
        cosine = sqrt(1 - sine**2) * (pencil.KEPT if self.has_pencil else 1)
        bound, inside = progress * sine, uses * (filters * leak + rounding)

        def demand(step: Real) -> Demand:
            fixed = (1 / step - pull) * sine + uses * rounding
            return Demand(step, fixed, bound * (cosine / step - inside))

        full = 4 / ((1 + least) * (gain + uses))
        damped = minimum((1 - (progress * cosine) ** 2) / pull, full)
        return amplifications, norm, (demand(damped), demand(full))

    def _refinement(self, index: Int, progress: Real) -> Round:
        amplifications, norm, demands = self.demands(index, progress)
        noise = self._noise(self.rank, norm, _REFINEMENT / (self.halvings + 1))
        bound = progress * self.sine(index)
        counts = [
            noise.needed(x.fixed, x.target, bound, self.rank, plain=plain)
            for x, plain in zip(demands, (False, True), strict=True)
        ]
        step = None if is_symbolic(*counts) else demands[counts[1] < counts[0]].step
        samples = minimum(*counts)
        return Round(self.leak(index), amplifications, samples, bound, step, columns=self.rank)


def _stray(columns: Int, delta: Real) -> Real:
    """A Gaussian norm exceeds its mean by this with a (12·columns)-th of the start's δ at most."""
    return sqrt(2 * ln(12 * columns / (_START * delta)))


def _capped(eps: Real) -> Real:
    return named("epsilon_W", minimum(eps, 1 / 4))
