"""The choices inside the `tuned` plan for vectors, each made by the uses of the encoding.

Each is a function of numbers alone. It stays folded while a size is a symbol, so a symbolic count
makes the same choices as a concrete one.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import cast

import attrs
import sympy

from qeig_bloqs.bloqs.encodings.black_box import BlackBoxEncoding
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.eigenvalues import FORM_SHARE
from qeig_bloqs.bloqs.states.preparation import Uniform
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.bloqs.tomography.pencil import pencil_of
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.numerics import notch, pencil
from qeig_bloqs.numerics.polynomials import Threshold
from qeig_bloqs.numerics.sampling import Round, form_count, form_errors
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import Int, Real, folded, named


def _calls(error: float, delta: float) -> Int:
    return cast(GaussianWindowState, AmplitudeEstimation.of(Uniform(1), error, delta).window).points


def _threshold(width: float) -> Callable[[float], int]:
    return lambda leak: int(Threshold(width, 2 * leak).degree)


def round_uses(rounds: Iterable[Round], parts: int, degree: Callable[[float], int]) -> int:
    """For a filter that has this degree at each leak."""
    uses = 0
    for round in rounds:
        calls = round.columns * parts * round.samples * (2 * round.amplifications + 1)
        if (whitening := round.whitening) is not None:
            forms = form_count(whitening.columns, parts)
            calls += forms * _calls(whitening.estimate_error, whitening.delta / forms)
        uses += calls * degree(round.leak)
    return uses


def pencil_uses(schedule: SubspaceSchedule, filter: NotchFilter, width: float, delta: float) -> int:
    forms, rounds = form_count(schedule.rank, schedule.parts), schedule.halvings + 1
    steep = 2 * pencil.amplifications(filter.encoding.alpha) + 1
    uses = 0
    for index in range(rounds):
        wanted = pencil_of(filter, schedule, index)
        margin = FORM_SHARE * wanted.error / (2 * form_errors(schedule.rank, schedule.parts))
        calls = forms * _calls(margin, delta / (2 * rounds * forms))
        uses += calls * (2 * _threshold(width)(wanted.leak) + steep)
    return int(uses)


def _numbers(schedule: SubspaceSchedule) -> tuple[Real, ...]:
    s = schedule
    start = s.candidates, s.columns, s.overlap, s.norm, int(s.guessed)
    return s.d, s.rank, s.eps, s.delta, int(s.is_complex), *start


def _schedule(numbers: tuple[Real, ...], floor: float | None = None) -> SubspaceSchedule:
    d, rank, eps, delta, is_complex, candidates, columns, overlap, norm, guessed = numbers
    start = candidates, columns, overlap, norm
    return SubspaceSchedule(d, rank, eps, delta, bool(is_complex), *start, floor, bool(guessed))


@folded("amplifies")
@functools.lru_cache(maxsize=256)
def amplifies(width: float, *numbers: Real) -> int:
    """1 if amplified growth is the cheaper, with threshold filters of this width."""
    plain = _schedule(numbers)
    if not plain.can_amplify:
        return 0
    both = plain, attrs.evolve(plain, amplified=1)
    uses = [round_uses(s.growth_rounds(), s.parts, _threshold(width)) for s in both]
    return int(uses[1] < uses[0])


def _best_steps(
    schedule: SubspaceSchedule, uses: Callable[[SubspaceSchedule], int]
) -> tuple[int, int]:
    """The least uses, and the rounds to a halving that take them."""
    return min((uses(attrs.evolve(schedule, steps=steps)), steps) for steps in (1, 2))


@functools.lru_cache(maxsize=256)
def _by_threshold(width: float, *numbers: Real) -> tuple[int, int]:
    degree = _threshold(width)
    return _best_steps(
        _schedule(numbers), lambda s: round_uses(s.refinement_rounds(), s.parts, degree)
    )


@functools.lru_cache(maxsize=256)
def _by_notches(
    width: float, alpha: float, gap: float, delta: float, *numbers: Real
) -> tuple[int, int]:
    schedule = _schedule(numbers, notch.Shape(numbers[1]).floor)
    filter = NotchFilter(BlackBoxEncoding(1, alpha, 0), gap, 1, vectors=schedule.rank)
    degree = filter.polynomial.degree

    def uses(s: SubspaceSchedule) -> int:
        turning = pencil_uses(s, filter, width, delta) if s.has_pencil else 0
        return turning + round_uses(s.refinement_rounds(), s.parts, lambda leak: degree)

    return _best_steps(schedule, uses)


@folded("threshold_steps")
def threshold_steps(*values: Real) -> int:
    return _by_threshold(*values)[1]


@folded("notch_steps")
def notch_steps(*values: Real) -> int:
    return _by_notches(*values)[1]


@folded("notches_pay")
def notches_pay(*values: Real) -> int:
    return int(_by_notches(*values)[0] < _by_threshold(values[0], *values[4:])[0])


def legend() -> dict[str, tuple[Real, str]]:
    """A call of each choice, and its meaning."""
    w, alpha, gap, chance, *sizes = sympy.symbols("w alpha g c d q epsilon delta z R m a r y")
    return {
        "amplifies": (
            amplifies(w, *sizes),
            "1 if amplified growth takes fewer uses than plain growth, for filters of width w, "
            "and a start of R candidates or m columns with the overlap a and the norms r; z is 1 "
            "for a complex matrix, and y for a guess",
        ),
        "threshold_steps": (
            threshold_steps(w, *sizes),
            "whichever of 1 and 2 rounds to a halving takes fewer uses, with a threshold filter",
        ),
        "notch_steps": (
            notch_steps(w, alpha, gap, chance, *sizes),
            "the same with notches for the gap g, which are misplaced with the chance c",
        ),
        "notches_pay": (
            notches_pay(w, alpha, gap, chance, *sizes),
            "1 if those take fewer uses than the threshold filter",
        ),
    }


@attrs.frozen
class Cheapest:
    """The variants of one schedule.

    Attributes:
        width: that of the threshold filters, over their α.
    """

    schedule: SubspaceSchedule
    width: Real

    @property
    def _grown(self) -> SubspaceSchedule:
        amplified = named("x_a", amplifies(self.width, *_numbers(self.schedule)))
        return attrs.evolve(self.schedule, amplified=amplified)

    def _values(self, filter: NotchFilter, delta: Real) -> tuple[Real, ...]:
        return self.width, filter.encoding.alpha, filter.gap, delta, *_numbers(self.schedule)

    @property
    def by_threshold(self) -> SubspaceSchedule:
        steps = threshold_steps(self.width, *_numbers(self.schedule))
        return attrs.evolve(self._grown, steps=named("k_r", steps))

    def by_notches(self, filter: NotchFilter, delta: Real) -> SubspaceSchedule:
        """`delta` is the chance that the estimates which place the notches fail."""
        steps = named("k_r", notch_steps(*self._values(filter, delta)))
        return attrs.evolve(self._grown, floor=notch.Shape(filter.vectors).floor, steps=steps)

    def notches_pay(self, filter: NotchFilter, delta: Real) -> Int:
        return named("x_n", notches_pay(*self._values(filter, delta)))
