"""How often the `tuned` plan for vectors uses its parts.

docs/theory/tomography-counts.md derives each term. The plan takes the cheapest of its variants, so
a bound on any one of them holds for it.
"""

from __future__ import annotations

import functools
import math

import attrs
import sympy

from qeig_bloqs.algorithms.plan import ROUNDING_CAP, SCHEDULE_SHARE, least_overlap
from qeig_bloqs.algorithms.tomography.bloq import TopEigenvectors
from qeig_bloqs.algorithms.tomography.search_usage import SearchUsage
from qeig_bloqs.algorithms.tomography.searches import shift
from qeig_bloqs.algorithms.usage import ANCILLAS, ENCODING, Usage, Use
from qeig_bloqs.bloqs.estimation.prices import WINDOW_POINT
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import read_and_erase
from qeig_bloqs.bloqs.states.prices import angle_bits, tree
from qeig_bloqs.bloqs.tomography.projectors import ProjectorTomography
from qeig_bloqs.bloqs.tomography.vector import VectorTomography
from qeig_bloqs.costs.short import TOTALS
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.limits import MIN_TOLERANCE
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics import notch, prices
from qeig_bloqs.numerics.amplified_growth import FIRST, KEPT, REACHED, SPREAD
from qeig_bloqs.numerics.prices import (
    D,
    Expr,
    Names,
    Price,
    alpha,
    delta,
    eps,
    gamma,
    gradient,
    ln,
    log2,
    most,
    n,
    reflection,
    sqrt,
)
from qeig_bloqs.numerics.subspace_bounds import (
    LARGE,
    MOST_COLUMNS,
    MOST_RANK,
    Bounds,
    Square,
    largest,
)
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import is_symbolic, minimum

#: The share of γ that rounding leaves, and that a threshold within γ/16 of the middle leaves.
_GAP, _BAND = 1 - 4 * ROUNDING_CAP, 7 / 8 - 4 * ROUNDING_CAP
#: The best candidate's overlap times √d, and the share of a guess's overlap that rounding leaves.
_PICKED, _GUESSED = 0.79, 0.98
#: The highest overlap from which growth can be amplified.
_NEAR = REACHED / 2
#: From this overlap on, the first amplified round may fall well short of its angle.
_FEW_USES = 1 / 40

_FROM_GUESS = "the plan starts from the guess"


@attrs.frozen(slots=False)
class VectorsUsage:
    """The usage of one plan."""

    problem: Problem
    memory: Memory
    bloq: TopEigenvectors
    subspace: ProjectorTomography

    @functools.cached_property
    def _names(self) -> Names:
        return Names()

    @property
    def _schedule(self) -> SubspaceSchedule:
        return self.subspace.schedule

    @property
    def _is_operator(self) -> bool:
        return operator_of(self.problem) is not None

    @property
    def _locates(self) -> bool:
        return isinstance(self.subspace, VectorTomography) and self.subspace.locates

    @property
    def _least_size(self) -> int:
        """Only an operator's formula reaches below the common range, and only if it must."""
        d, least = self.problem.dimension, int(prices.RANGE[prices.d][0])
        return 2 if self._is_operator and (is_symbolic(d) or d < least) else least

    @property
    def _is_large_block(self) -> bool:
        d = self.problem.dimension
        return self._schedule.is_block and (is_symbolic(d) or d >= LARGE)

    @property
    def _bounds(self) -> Bounds:
        if self._is_large_block:
            return Bounds(LARGE, MOST_COLUMNS)
        return Bounds(self._least_size, None if self._schedule.is_block else 1)

    @property
    def _q(self) -> Expr:
        return 1 if self.problem.q == 1 else prices.q

    @property
    def _ranks(self) -> range:
        """The values of q that the constants cover."""
        return range(2, MOST_RANK + 1) if is_symbolic(self._q) else range(1, 2)

    @property
    def _columns(self) -> Expr:
        if not self._schedule.is_block:
            return 1
        return self._names.define("M", 3 * self._q + ln(3.75 / delta), "the random vectors")

    @property
    def _t(self) -> Expr:
        return ln(1500 * self._columns / delta)

    @property
    def _tail(self) -> Expr:
        """K."""
        logarithms = self._t * ln(6000 * D * self._columns * self._q / delta)
        return self._names.define("K", sqrt(self._q * logarithms))

    def _squared(self, bound: Square, times: float = 1) -> Expr:
        """For all vectors and parts."""
        root = sqrt(D) + math.sqrt(bound.tail / bound.size) * self._tail
        return times * self._schedule.parts**2 * bound.size * self._q * root**2

    @property
    def _band(self) -> float:
        return _BAND if self.bloq.thresholding.promised is None else _GAP

    @property
    def _threshold(self) -> Expr:
        """A threshold filter's degree, over 2β and without `_band`."""
        return (alpha + shift(self.problem) + gamma / 3) / gamma

    @property
    def _notch(self) -> tuple[float, Expr]:
        """Two factors of the notch's degree."""
        is_block = self._schedule.is_block
        reach = (alpha + 1 + (5.5 if is_block or self._is_operator else 3) * gamma) / gamma
        gap = _GAP * (1 - 1 / (15 * self._ranks[0] ** 0.5) if is_block else 1)
        if not is_symbolic(self._q):
            return notch.Shape(self._q).flank / gap, reach
        flank = notch.Shape(1).flank
        rise = max((notch.Shape(q).flank / flank - 1) / math.log(q) for q in self._ranks)
        return flank / gap, (1 + rise * ln(self._q)) * reach

    def _start(self) -> tuple[Expr, str]:
        """The uses before refinement over `_threshold`, for one vector, and when that holds."""
        bounds, schedule, per_band = self._bounds, self._schedule, 1 / self._band
        highest, condition = min(_PICKED / bounds.least_size**0.5, _NEAR), ""
        if schedule.guessed:
            highest, condition = _NEAR, _FROM_GUESS
        if schedule.guessed and not is_symbolic(overlap := least_overlap(self.problem)):
            if not schedule.grows:
                return 0, f"{_FROM_GUESS}, whose overlap is at least 0.9"
            if overlap > _NEAR:
                near = self._squared(bounds.near_start, per_band)
                return near, f"{_FROM_GUESS}, whose overlap is above 0.127"
            if overlap <= _FEW_USES:
                highest, condition = _FEW_USES, f"{_FROM_GUESS}, whose overlap is at most 0.025"
        first, later = bounds.whitened(FIRST, SPREAD, _NEAR, highest), bounds.later(block=False)
        # Each measured norm takes 1.44t points for each unit of its error.
        norms = 1.44 / (7 / 8 * SPREAD * KEPT / 2 * bounds.least_l)
        second = 3 / 7 * later.tail + norms
        plain = bounds.plain_rounds(block=False)
        steady = Square(plain.size + later.size, plain.tail + second * 2 * math.log(80) / _NEAR)
        if highest == _NEAR:
            steady = largest([steady, bounds.near_start])
        tail = (first.tail + norms + 7 / 3 * second / FIRST.gain) * self._tail**2
        weight, picking = per_band * schedule.parts**2, 0
        if schedule.guessed:
            inverse, reached = 1 / (_GUESSED * prices.a), minimum(FIRST.gain * prices.a, _NEAR)
            early = 2 * weight * inverse * ln(10 * inverse) * (tail + first.size * reached**2 * D)
        else:
            d = 2 * prices.d if self.problem.which == "singular" else prices.d
            gain = (FIRST.gain * _PICKED) ** 2
            size = first.size * gain * D / most(d, math.floor(gain / _NEAR**2))
            early = weight / _PICKED * sqrt(d) * ln(100 / _PICKED**2 * d) * (tail + size)
            picking = per_band * 1.02 * 16 / math.log(1.25) * sqrt(d) * ln(6400 * d)
            picking *= ln(6 / delta) * ln(8000 / delta)
        return self._squared(steady, per_band) + early + picking, condition

    def _block_start(self) -> Expr:
        bounds, columns, parts = self._bounds, self._columns, self._schedule.parts
        block = Bounds(LARGE, MOST_COLUMNS).block(parts, self._ranks)
        if not self._is_large_block:
            tangent = (sqrt(D / columns) + 3) / (7 * block.least) + 1
            root = sqrt(D) + (1 + tangent) * sqrt(columns / self._q) * self._tail
            return parts**2 * bounds.small_block / self._band * columns * root**2
        plain = bounds.plain_rounds(block=True)
        steady = Square(plain.size + bounds.later(block=True).size, plain.tail)
        early = block.samples * self._tail**2 + block.gram * columns**2 * self._t
        early *= parts**2 / self._band * columns * sqrt(D) * ln(6400 * D)
        return self._squared(steady, 1 / self._band) + early

    @property
    def _form_errors(self) -> Expr:
        """The quadratic forms of a q×q matrix, times the factor by which their errors add up."""
        return 1 if self._q == 1 else (3 if self.problem.is_complex else 1.13) * self._q**3

    @property
    def _ritz(self) -> Expr:
        return 4.5 * self._form_errors * alpha * ln(800 * self._q**2 / delta) / (gamma * eps)

    def _pencil(self, degree: Expr) -> Expr:
        """The uses in all pencils, for a notch of this degree."""
        slope = self._names.define("L", notch.SLOPE * degree / (alpha + 1))
        precisions = 12 * slope * (6 / (SCHEDULE_SHARE * eps) + 36 * sqrt(self._q))
        precisions += 800 * log2(1 / eps)
        points = 2.55 * self._form_errors * ln(24000 * self._q**2 / delta) * precisions
        logarithm = ln(720 * sqrt(self._q) * (slope + 6))
        return points * 4.5 / self._band * logarithm * self._threshold

    def _refinement(self) -> Expr:
        """Its uses, with those of the estimates that go with it and of the last step."""
        bounds, is_block = self._bounds, self._schedule.is_block
        if self._schedule.floor is None:
            bound = bounds.refinement(1, notched=False, block=is_block)
            filters = self._squared(bound, 2 / (SCHEDULE_SHARE * self._band)) / eps
            return filters * ln(8 / eps) * self._threshold + self._ritz
        flank, reach = self._notch
        if is_block:
            bound = largest(bounds.refinement(q, notched=True, block=True) for q in self._ranks)
            degree = self._names.define("N", flank * reach, "the degree of a notch")
            filters = self._squared(bound, 1 / SCHEDULE_SHARE) / eps
            return filters * degree + self._pencil(degree) + self._ritz
        # In units of t/ε notches: the last step and the side, and the two estimates that locate.
        estimates = 5 + (20 + 79 * 18 / (flank * self._band) if self._locates else 0)
        size, tail = bounds.refinement(1, notched=True, block=False)
        bound = Square(size, tail + estimates / bounds.least_l)
        return self._squared(bound, flank / SCHEDULE_SHARE) * reach / eps

    def _search(self) -> tuple[Expr, tuple[Use, ...], Expr]:
        """For the threshold: the uses of the encoding, the other parts, and the qubits."""
        if (search := self.bloq.thresholding.search) is None:
            return 0, (), 0
        error = 0.999 * gamma / (128 if self._schedule.is_block else 16)
        found = SearchUsage(self.problem, self.memory, self._names).finding(
            search, error, delta / 20
        )
        price = (
            found.each_call + found.each_run + gradient(ENCODING.qubits + found.each_call.qubits)
        )
        calls = Use("H", found.calls, "the filters of the search", price)
        return found.uses, (calls,), found.each_call.qubits + found.each_run.qubits

    @property
    def _range(self) -> prices.Range:
        limits = dict(prices.RANGE)
        least, greatest = self._least_size, limits[prices.d][1]
        if self._is_operator:
            limits[gamma] = (MIN_TOLERANCE, 1)
        if self._is_large_block:
            least = LARGE // 2 if self.problem.which == "singular" else LARGE
        elif self._schedule.is_block:
            greatest = LARGE // 2 if self.problem.which == "singular" else LARGE
        if is_symbolic(self._q):
            limits[prices.q] = (2, MOST_RANK)
        if self._schedule.guessed:
            limits[prices.a] = (1e-6, 1)
        return limits | {prices.d: (least, greatest)}

    def _filters(self) -> tuple[Use, Expr]:
        """What goes with each application of a filter, and the qubits of that."""
        problem, names, schedule = self.problem, self._names, self._schedule
        inverse = 1 / prices.a if schedule.guessed else sqrt(D)
        spread = 10**4 * self._columns**2 if schedule.is_block else 400
        finest = names.define("F", spread * most(inverse, 1 / (gamma * eps)))
        width = angle_bits(D, 1 / finest, extra_angles=schedule.parts)
        width = names.define("B", width, "the bits of an angle")
        window = log2(50 * most(finest, alpha * self._q / (gamma * eps)) * ln(1 / delta))
        window = names.define("Z", window, "the qubits of a window")
        vector = tree(D, width, self.memory, is_complex=problem.is_complex, subnormalised=True)
        signs = read_and_erase(D, 1, self.memory.for_tables) + Price(vector_queries=2)
        tested = n + ANCILLAS + 5
        price = vector + signs + 3 * reflection(tested) + WINDOW_POINT + gradient(width + window)
        price += Price(toffoli=n + ANCILLAS + 12, t_gates=4 * n, rotations=ENCODING.qubits + 4)
        lowest = alpha + 1 if problem.exact_norm or self._is_operator else alpha
        times = TOTALS["encoding_uses"] * gamma / (1.42 * lowest) + 2 * self._ritz
        qubits = vector.qubits + signs.qubits + 2 * (tested + ANCILLAS) + 4 * window + 3 * width
        return Use("P", times, "the preparations of a vector", price), qubits

    def usage(self) -> Usage:
        self._names.clear()
        shifts = shift(self.problem)
        start, condition = (self._block_start(), "") if self._schedule.is_block else self._start()
        searched, others, search_qubits = self._search()
        uses = self._refinement() + start * self._threshold + searched
        # A notch, or a shift, has a control and two rotations. A shift also compares n bits.
        price = ENCODING + reflection(ANCILLAS + 1 + shifts) + Price(rotations=3)
        price += Price(toffoli=n + 3) * shifts
        filters, qubits = self._filters()
        error = gamma * minimum(eps / 20, sympy.Rational(1, 1000))
        if self._schedule.guessed:
            error = gamma * minimum(eps / 20, prices.a / 100, sympy.Rational(1, 1000))
        return Usage(
            uses=(Use("U", uses, "the uses of the encoding", price), filters, *others),
            qubits=ENCODING.qubits
            + shifts * (2 * n + 3)
            + (most(qubits, search_qubits) if others else qubits),
            names=self._names,
            encoding_error=error,
            skew_error=error / 32 if self._locates else None,
            range=self._range,
            condition=condition,
            inputs=SearchUsage(self.problem, self.memory).inputs,
        )
