"""The constants of the short formula for vectors. docs/theory/tomography-counts.md derives them.

They are worked out from the schedule's own equations. Where a quantity varies over an interval,
each factor is taken at the end that is worse for it. K² is q·t·L, for the page's two logarithms.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs
import numpy as np

from qeig_bloqs.numerics import amplified_growth as growth
from qeig_bloqs.numerics import notch, random_block
from qeig_bloqs.numerics import subspace_schedule as schedules
from qeig_bloqs.numerics.amplified_growth import FIRST, KEPT, LATER, REACHED, ROUNDING, Pace
from qeig_bloqs.numerics.kernel import lobe_parameter

#: The range of the formula has t above the first, and at most these vectors and rounds of halving.
LEAST_T, MOST_RANK, _MOST_ROUNDS = math.log(15000), 16, 20
_LEAST_DELTA, MOST_COLUMNS = 1e-6, 64
#: From this dimension on, a block can always be amplified, and its norm is below 1.05√d.
LARGE, _START_NORM = 2**17, 1.05
#: Below it, at most so many plain rounds follow the first.
_MOST_PLAIN_ROUNDS = 8
#: The later amplified rounds have a smaller δ, which raises K² by at most this.
_SMALLER_SHARE = 1.17**2
#: Into so many parts an interval is cut.
_PIECES = 8
#: In units of the overlap, the longest column after whitening.
_WHITENED = KEPT + ROUNDING


class Square(NamedTuple):
    """The bound (√(size·D) + √tail·K)². By Minkowski's inequality such bounds add by parts."""

    size: float
    tail: float


def added(terms: Iterable[tuple[float, Square]]) -> Square:
    pairs = [(times * x.size, times * x.tail) for times, x in terms]
    return Square(*map(math.fsum, zip(*pairs, strict=True)))


def largest(squares: Iterable[Square]) -> Square:
    return Square(*map(max, zip(*squares, strict=True)))


def _pieces(low: float, high: float) -> Iterator[tuple[float, float]]:
    return itertools.pairwise(np.linspace(low, high, _PIECES + 1).tolist())


def _chord(ratio: float) -> float:
    """√(x² + y²) ≤ x + y times this, if y/x is at most the ratio."""
    return ratio / (1 + math.hypot(1, ratio))


def _degree(leak: float) -> float:
    """That of a threshold filter, for each unit of α over its width."""
    return float(2 * lobe_parameter(2 * leak / 5))


class Block(NamedTuple):
    """Amplified growth of a block takes √D·ln(6400D)·(samples·m·K² + gram·m³·t) uses, besides the
    terms in D. `least` is a bound on s/√m."""

    samples: float
    gram: float
    least: float


@attrs.frozen
class Bounds:
    """For each of the p² parts, and for dimensions from `least_size` on.

    Attributes:
        columns: the most that a round estimates. With None, no use is made of that.
    """

    least_size: int
    columns: int | None = 1

    @property
    def least_l(self) -> float:
        return LEAST_T + math.log(4 * self.least_size)

    def samples(self, norm: float, fixed: float, target: float, weight: float) -> Square:
        """A bound on `SamplingNoise.samples`."""
        gap, room = target - fixed, math.sqrt(target**2 - fixed**2)
        size = math.sqrt((1 + norm**2) / 2) / room
        tail, first, second = math.sqrt(1 / self.least_l + 2 * norm**2), 1.0, 1.0
        if self.columns is not None:
            t = math.log(1500 * self.columns / _LEAST_DELTA)
            most = (
                _SMALLER_SHARE * self.columns * t * (t + math.log(4 * MOST_RANK * self.least_size))
            )
            first = _chord(tail * math.sqrt(2 * most / (self.least_size * (1 + norm**2))))
            second = _chord((1 + weight) * fixed / (2 * room))
        tail *= (1 + first) / room + (1 + weight) * (target + second * fixed) / room**2
        fast, least = 2 * (2.23 + 2 * weight / 3) / gap, math.sqrt(LEAST_T * self.least_l)
        spare = 1 + fast / (4 * size * tail) + (fast * least + 1) / (tail * least) ** 2
        return Square(spare * size**2, spare * tail**2)

    @functools.cache  # noqa: B019 (there are only a few instances)
    def refinement(self, rank: int, *, notched: bool, block: bool) -> Square:
        """ε′ times the filters that refinement applies to each vector, at one round a halving."""
        floor = notch.Shape(rank).floor if notched else None
        plan = schedules.SubspaceSchedule(2, rank, 1, 1, False, int(not block), 1, 1, 1, floor)

        def one(index: int, progress: float) -> tuple[float, Square]:
            amplifications, norm, (damped, _) = plan.demands(index, progress)
            bound = self.samples(norm, damped.fixed, damped.target, plan.sine(index))
            return 2 * amplifications + 1, bound

        halvings = [one(index, 1 / 2) for index in range(_MOST_ROUNDS)]
        totals = (
            (high * plan.sine(last), [*halvings[:last], one(last, min(low, 0.9))])
            for last in range(2, _MOST_ROUNDS)
            for low, high in _pieces(1 / 2, 1)
        )
        return largest(added([(eps, added(rounds))]) for eps, rounds in totals)

    def _plain(self, target: float, norm: float, weight: float, leak: float) -> Square:
        kept, norm = 1 - 2 * leak - ROUNDING, min(math.hypot(norm, leak) + ROUNDING * norm, 1)
        found = self.samples(norm, leak * (1 + ROUNDING), target * kept, max(weight, 1))
        return added([(_degree(leak), found)])

    def _halving(self, tangent: float, *, block: bool) -> Square:
        overlap = 1 / math.hypot(1, tangent)
        return self._plain(tangent / 2 * overlap, 1 if block else overlap, tangent / 2, 0.04)

    def plain_rounds(self, *, block: bool) -> Square:
        """The three that follow amplified growth, with their degrees."""
        return added((1, self._halving(tangent, block=block)) for tangent in (3.92, 1.96, 0.98))

    @property
    def near_start(self) -> Square:
        """All of plain growth, for one vector whose overlap is above 1/8."""
        first = self._plain(1 / 3, 0.9, 8 / 3, 0.025)
        middle = self._plain(0.98 / math.hypot(1, 1.96), 1 / math.hypot(1, 0.98), 4 / 3, 0.04)
        return added([(1, first), (2, middle), (1, self._halving(0.98, block=False))])

    @property
    def small_block(self) -> float:
        """All of plain growth takes this times (√D + (1 + T)·K_m)² a column, from the tangent T."""
        first, later = self._plain(1 / 7, 1, 1, 0.025), self._plain(0.35, 1, 1, 0.04)
        whole = added([(1, first), (_MOST_PLAIN_ROUNDS, later)])
        return max(whole.size, whole.tail / 4)

    def amplified(
        self, pace: Pace, lengths: growth.Lengths, most: tuple[float, float], wide: float = 1
    ) -> Square:
        """A round to a′ applies size·a′²·D + tail·K² filters to a column, over `lengths.longest`.

        Args:
            most: bounds on a′, and on the longest column.
            wide: the columns over q.
        """
        reached, longest = most
        stretch = pace.angle / math.sin(pace.angle) * lengths.whole / lengths.least
        least = max(pace.angle / 3, pace.angle - 2 * math.asin(longest))
        if 3 * math.asin(longest) <= pace.angle:  # There are three uses at least.
            least = max(least, 3 * pace.angle / 5)

        def piece(low: float, high: float) -> Square:
            signal, norm = math.sin(low) * lengths.least / lengths.longest, math.sin(high)
            whole = self.samples(norm, stretch * signal, (1 - pace.inside) * signal / reached, 0)
            noise, reach = pace.inside * signal, math.sqrt(2 / self.least_l) + 1 / self.least_l
            inside = (1 / self.least_l + 2 * norm**2) / noise**2 + 4 * reach / (3 * noise) + 0.01
            # (x + y)² ≤ 5x²/4 + 5y².
            tail = max(5 * wide * whole.tail, inside)
            return Square(high * 5 / 4 * whole.size / reached**2, high * tail)

        return largest(itertools.starmap(piece, _pieces(least, pace.angle)))

    def whitened(self, pace: Pace, spread: float, reached: float, start: float) -> Square:
        """The same over the overlap at the start, for bounds on that and on a′."""
        lengths = growth.whitened_lengths(1, spread)
        found = self.amplified(pace, lengths, (reached, _WHITENED * start))
        return added([(1 / _WHITENED, found)])

    @functools.cache  # noqa: B019
    def later(self, *, block: bool) -> Square:
        """The later rounds take size·D uses with their degrees, and tail·K²/a₁ without."""
        first, step = (
            self.whitened(LATER, spread, REACHED, REACHED / 2)
            for spread in (growth.BLOCK_SPREAD if block else growth.SPREAD, growth.SPREAD)
        )
        ends = [REACHED / LATER.gain**j for j in range(51)]
        rounds = [LATER.gain * end * _degree(growth.LEAK * end / LATER.gain) for end in ends]
        # The second round stands in for one of those, and at worst for the dearest.
        size = step.size * math.fsum(rounds) + (first.size - step.size) * rounds[0]
        return Square(size, _SMALLER_SHARE * (first.tail + 4 / 3 * step.tail))

    def _block_cell(self, rank: int, low: float, high: float, parts: int) -> Block:
        """For ln(3.75/δ) between these ends, with lengths in units of the start's norm."""
        fewest, named, columns = 3 * rank - 1 + low, 3 * rank + low, math.floor(3 * rank + high)
        least = random_block.least_singular_value(rank, 2 * rank + low, math.exp(-high), parts)
        most = random_block.least_singular_value(rank, 2 * rank + high, math.exp(-low), parts)
        chance = math.exp(-high) / 10
        longest = random_block.greatest_length(rank, chance / columns, parts)
        typical = random_block.greatest_length(rank * columns, chance / 2, parts) / fewest**0.5
        longest, typical = (
            math.hypot(x, typical / 2) + ROUNDING * most for x in (longest, typical)
        )
        kept, reached = (KEPT - ROUNDING) * least, most / (4 * math.sqrt(rank * fewest))
        lengths = growth.Lengths(kept, longest, kept / (4 * reached))
        first = self.amplified(FIRST, lengths, (reached, longest / LARGE**0.5), columns / rank)
        size = 2 * first.size * (FIRST.gain * most) ** 2 / (rank * LEAST_T * self.least_l)
        sampled = columns * _START_NORM * (size + first.tail) / longest
        limit = max(4 * math.sqrt(columns) * typical / kept, 2 / REACHED)
        inverse = max(_START_NORM / (FIRST.gain * least), limit / LARGE**0.5)  # Of a₁√D.
        sampled += rank * inverse * self.later(block=True).tail

        def gram(count: float, spread: float, length: float) -> float:
            """Each estimate's logarithm is below 2t, with room for its 4 more points."""
            return count**2 * (count + 1) * 5 * length / (7 / 8 * spread * KEPT**2)

        stretch = FIRST.angle / math.sin(FIRST.angle)
        length = (stretch * typical / kept + FIRST.inside) / (1 - FIRST.inside) + growth.LEAK
        grams = gram(3 * rank + high, growth.BLOCK_SPREAD, length)
        grams += 4 / 3 * gram(rank, growth.SPREAD, growth.LONGEST)
        return Block(
            sampled / named, inverse * grams / named**3, least / math.sqrt(3 * rank + high)
        )

    @functools.cache  # noqa: B019
    def block(self, parts: int, ranks: range) -> Block:
        ends = np.linspace(math.log(37.5), math.log(3.75 / _LEAST_DELTA), 25).tolist()
        cells = [
            self._block_cell(rank, low, high, parts)
            for rank in ranks
            for low, high in itertools.pairwise(ends)
        ]
        samples, grams, least = zip(*cells, strict=True)
        return Block(max(samples), max(grams), min(least))
