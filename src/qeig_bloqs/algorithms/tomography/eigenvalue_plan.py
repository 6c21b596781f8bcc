"""The plan of the task `eigenvalue`. docs/theory/energies.md proves it."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import sympy

from qeig_bloqs.algorithms.alternatives import Either, either, foremost
from qeig_bloqs.algorithms.plan import Plan, rounding_cap
from qeig_bloqs.algorithms.tomography.encodings.operators import own_error
from qeig_bloqs.algorithms.tomography.search_usage import SearchUsage
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.algorithms.usage import Usage
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.encodings.given import GivenEncoding
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.parameters import certainly
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.matrices.spectrum import TIE
from qeig_bloqs.numerics.symbolic import Int, Real, minimum, named, sqrt

#: The share of a stated precision that the encoding's error may take.
PRECISION_SHARE = 1 / 16

#: With a guess, that error over precision·overlap: what a plan asks of an encoding that it builds,
#: and the most that it accepts of a user's.
ASKED_ERROR, ACCEPTED_ERROR = 1 / 512, 1 / 8

#: The shares of δ with a guess. Where δ is near 1 − a², every part of it shortens the runs a lot.
GUIDED_SHARES = {"threshold": 0.97, "rotation synthesis": 0.005, "physical": 0.025}

#: The sign is right where the precision is below a quarter of λ₁'s lead over the other sign.
_SIGNED = 0.249

_DOUBLED_NOTE = (
    "A step of the walk takes two uses. If the encoding is its own inverse, say so with "
    "--self-inverse or is_self_inverse=True, and it takes one."
)
_FINER_NOTE = (
    "The precision is finer than was asked for, to tell the answer from an eigenvalue of the other "
    "sign. --which largest and smallest need no such margin."
)
_SIGN_NOTE = (
    "If an eigenvalue of the other sign comes within four times the precision of the largest "
    "magnitude, the answer may have either sign. --which largest and smallest have no such limit."
)


def _lead(problem: Problem) -> Real | None:
    """By how much λ₁ is measured to exceed the magnitude of every eigenvalue of the other sign."""
    if not problem.has_data:
        return None
    if problem.sector is not None:
        return problem.gap
    measured = problem._require_data().spectrum.lead
    return measured if measured > TIE else None


def with_its_sign(problem: Problem, precision: Real) -> Real:
    """The precision at which the sign of the largest magnitude is sure, if it can be."""
    lead = _lead(problem) if problem.which == "magnitude" else None
    return precision if lead is None else minimum(precision, _SIGNED * lead)


def _iterations(bloq: Any) -> Int:
    """The samples, or the tests of the search."""
    if isinstance(bloq, Either):
        return either(_iterations(bloq.first), _iterations(bloq.second), bloq.takes_second)
    return (
        bloq.runs if isinstance(bloq, EigenvalueSampling) else getattr(bloq, "search", bloq).tests
    )


@attrs.frozen
class EigenvaluePlanner(Planner):
    """Plans an estimate of the q-th eigenvalue."""

    #: The error allowed in it, on the problem's scale. By default it is a hundredth of the gap.
    precision: Real = None

    @property
    def threshold_promised(self) -> bool:
        return False

    @property
    def _is_built(self) -> bool:
        """Whether the plan builds the encoding, and so can make it as fine as it likes."""
        operator = operator_of(self.problem)
        return operator is None or operator.terms is not None

    @property
    def _gap_free_rounding(self) -> Real:
        if (overlap := self.problem.overlap) is None:
            return PRECISION_SHARE * self.precision
        return self.precision * overlap * (ASKED_ERROR if self._is_built else ACCEPTED_ERROR)

    @property
    def _needs_gap(self) -> bool:
        """With a precision, a gap serves only to admit an encoding that is otherwise too coarse."""
        problem = self.problem
        if self.precision is None:
            return True
        if self._is_built or problem.overlap is None:
            return False
        own = own_error(required(operator_of(problem))) / problem.scale
        return certainly(own > self._gap_free_rounding) and problem.gap is not None

    @property
    def rounding(self) -> Real:
        if not self._needs_gap:
            return self._gap_free_rounding
        most = self.problem.gap * rounding_cap(self.problem)
        return most if self.precision is None else minimum(most, PRECISION_SHARE * self.precision)

    def _blur(self, rounding: Real) -> tuple[Real, Real | None]:
        """How far from λ₁ the encoded matrix is sure to have some of the guess, and how much."""
        overlap = self.problem.overlap
        if overlap is None:
            return rounding, None
        if self._needs_gap:
            spread, turn = rounding, rounding / (self.problem.gap - rounding)
        else:  # Their product has to be the rounding.
            root = sqrt(rounding / (2 * overlap * self.precision))
            spread, turn = 2 * root * self.precision, root * overlap
        turn = turn + self.searches.guess_error
        return spread, named("a", overlap * sqrt(1 - turn**2) - sqrt(1 - overlap**2) * turn)

    def task_plan(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        problem, failure = self.problem, self.failure(threshold=0.89 if self.paper else 0.9)
        if problem.overlap is not None:
            failure = {part: share * problem.delta for part, share in GUIDED_SHARES.items()}
        promised = problem.gap / 100 if self.precision is None else self.precision
        rounding = encoding.epsilon if isinstance(encoding, GivenEncoding) else self.rounding
        spread, kept = self._blur(rounding)
        searches = attrs.evolve(self.searches, kept=kept)
        # The paper's bisection ends within two thirds of its error, which covers the rounding.
        wanted = promised - (0 if self.paper else spread), failure["threshold"]
        # Corollary 4.9 gives a magnitude. Whatever goes beyond it also finds the sign.
        beyond = (self.precision, problem.overlap, operator_of(problem)) != (None, None, None)
        bloq: Procedure
        if beyond and not self.paper and problem.q == 1:
            tolerance = problem.gap / 5 if self.precision is None else self.precision
            search = searches.signed_search(working, *wanted, tolerance, spread)
            bloq = searches.or_sampling(search, encoding, *wanted)
        else:
            bloq = searches.search(working, *wanted)
        parameters = {"iterations": _iterations(bloq), "eigenvalue_error": promised}
        notes = []
        if self.precision is not None and problem.which == "magnitude":
            if (lead := _lead(problem)) is None:
                notes.append(_SIGN_NOTE)
            elif self.precision == _SIGNED * lead:
                notes.append(_FINER_NOTE)
        is_users = isinstance(encoding, GivenEncoding) and not encoding.is_self_inverse
        if is_users and isinstance(foremost(bloq), EigenvalueSampling):
            notes.append(_DOUBLED_NOTE)
        usage = functools.partial(self._usage, bloq, rounding)
        return Plan(bloq, name, encoding.alpha, parameters, {}, failure, tuple(notes), usage=usage)

    def _usage(self, bloq: Procedure, rounding: Real) -> Usage:
        blur, overlap, side, share = None, self.problem.overlap, "above", ACCEPTED_ERROR
        if overlap is not None and not self._needs_gap:
            asked = ASKED_ERROR * self.precision * overlap
            is_fine = self._is_built or certainly(rounding <= asked)
            blur = 0 if rounding == 0 else sympy.Rational(1, 32 if is_fine else 4)
            side, share = "at most", ASKED_ERROR if is_fine else ACCEPTED_ERROR
        has_precision = self.precision is not None
        usage = SearchUsage(self.problem, self.memory).eigenvalue(bloq, has_precision, blur)
        if overlap is None or not has_precision or self._is_built or blur == 0:
            return usage
        limit = f"the encoding's error is {side} the precision times the overlap over {1 / share:g}"
        return attrs.evolve(usage, condition=f"{usage.condition} and {limit}")
