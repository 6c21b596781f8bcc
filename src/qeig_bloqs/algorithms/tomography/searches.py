"""How a plan finds an eigenvalue: by search or by sampling, with or without a guess."""

from __future__ import annotations

from typing import Any

import attrs

from qeig_bloqs.algorithms.alternatives import either, is_cheaper
from qeig_bloqs.algorithms.plan import direction, least_overlap, rounding_cap
from qeig_bloqs.bloqs.core.data import derived
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.encodings.algebra import PaddedIdentity, Sum
from qeig_bloqs.bloqs.encodings.black_box import PricedState
from qeig_bloqs.bloqs.estimation.eigenvalues import (
    Bisection,
    EigenvalueSearch,
    PaperEigenvalueSearch,
)
from qeig_bloqs.bloqs.estimation.guided import BasisState, EigenvalueSampling
from qeig_bloqs.bloqs.estimation.top_search import SignedSearch, TopSearch
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.guess import Guess
from qeig_bloqs.matrices.limits import MIN_TOLERANCE
from qeig_bloqs.matrices.parameters import as_real, brief, certainly
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.symbolic import Real, ceil_log2, is_symbolic, minimum, named, sqrt

#: At norm 1, no eigenvalue is asked for more coarsely than this.
_COARSEST = 1 / 4
#: The share of a search's δ that goes to the test of the sign.
SIGN_SHARE = 1 / 10
#: An eigenvalue of ±α lies at the very end of the last bracket, and an exact encoding leaves no
#: room for the rounding of floats there. Its search aims this far inside the error.
INSIDE = 1 - 1e-6
#: Where symbols leave open which way is the cheaper, the short formula is that of the search for
#: a guess with less overlap than this, and otherwise that of sampling.
_SEARCHED_BELOW = 1 / 10


def shift(problem: Problem) -> int:
    """Ordering by value is ordering by magnitude once the identity is added."""
    return int(problem.which != "magnitude")


def shifted(problem: Problem, encoding: Encoding) -> Encoding:
    """I + A, or I − A for the smallest eigenvalues."""
    return Sum(PaddedIdentity(problem.dimension), encoding, direction(problem) < 0)


def scaled_precision(problem: Problem, precision: Real) -> Real:
    """A user's precision on the problem's scale."""
    precision = as_real("precision", precision)
    if certainly(precision <= 0) or certainly(precision < MIN_TOLERANCE * problem.scale):
        raise InputError(
            f"precision is {brief(precision)}; give a value above 0, and at least "
            f"{MIN_TOLERANCE:g} of the norm"
        )
    if problem.which == "magnitude" and problem.q != 1:
        raise InputError(
            "by magnitude, only the first eigenvalue has a definite sign; use --which largest or "
            "smallest, or leave out --precision"
        )
    return minimum(precision / problem.scale, _COARSEST)


def guess_is_basis_state(problem: Problem) -> bool:
    """With no vector to go by, that of a Hamiltonian or an encoding is taken to be one."""
    if problem.guess is None:
        return operator_of(problem) is not None
    return problem.guess.index is not None


def _padded_guess(guess: Guess, d: int) -> Array:
    return padded(guess.vector(d), 2 ** ceil_log2(d))


@attrs.frozen
class Searches:
    """Builds the procedures that estimate one problem's q-th eigenvalue.

    Attributes:
        kept: the overlap that rounding leaves the guess, if that is not `least_overlap`.
    """

    problem: Problem
    paper: bool
    memory: Memory
    kept: Real | None = None

    @property
    def overlap(self) -> Real:
        return least_overlap(self.problem) if self.kept is None else self.kept

    @property
    def guess_error(self) -> Real:
        """How far the prepared guess may be from the promised one."""
        is_exact = guess_is_basis_state(self.problem) or self.problem.guess_toffolis is not None
        return 0 if is_exact else rounding_cap(self.problem) / 2

    @property
    def guess(self) -> Encoding:
        problem, given = self.problem, self.problem.guess
        if problem.guess_toffolis is not None:
            vector = derived(_padded_guess, given, problem.d)
            return PricedState(ceil_log2(problem.d), problem.guess_toffolis, vector)
        if guess_is_basis_state(problem):
            return BasisState(ceil_log2(problem.d), given and given.index)
        kind = problem.is_complex if given is None else given.is_complex
        bits = kp_tree.angle_bits(problem.d, self.guess_error, is_complex=kind)
        tree = KPStatePreparation(problem.d, named("b_0", bits), self.memory, kind)
        return tree if given is None else tree.holding(given.entries)

    def search(self, working: Encoding, error: Real, delta: Real) -> Bisection:
        """For the q-th magnitude of the working matrix."""
        problem, norm = self.problem, 1 + shift(self.problem)
        norm = norm if is_symbolic(working.alpha) else min(norm, working.alpha)
        if operator_of(problem) is not None:
            error = INSIDE * error
        if problem.overlap is not None:
            return TopSearch(working, 1, error, delta, norm, guess=self.guess, overlap=self.overlap)
        if problem.q == 1 and not self.paper:
            overlap = 1 / sqrt(2**working.system_bitsize)
            return TopSearch(working, 1, error, delta, norm, guess=None, overlap=overlap)
        kind = PaperEigenvalueSearch if self.paper else EigenvalueSearch
        return kind(working, problem.q, error, delta, norm)

    def signed_search(
        self, working: Encoding, error: Real, delta: Real, tolerance: Real, spread: Real
    ) -> Procedure:
        """For λ₁ with its sign. The last two are those of `SignedSearch`."""
        if shift(self.problem):
            return self.search(working, error, delta)
        search: Any = self.search(working, error, (1 - SIGN_SHARE) * delta)
        test = attrs.evolve(
            search, encoding=shifted(self.problem, working), delta=SIGN_SHARE * delta
        )
        return SignedSearch(search, test, tolerance, spread)

    def or_sampling(self, search: Procedure, encoding: Encoding, error: Real, delta: Real) -> Any:
        """That search, or samples of the guess if they find λ₁ within `error` for less."""
        problem = self.problem
        if problem.overlap is None:
            return search
        side = direction(problem) * shift(problem)
        sampling = EigenvalueSampling(encoding, self.guess, self.overlap, error, delta, side)
        is_weak = certainly(problem.overlap < _SEARCHED_BELOW)
        first, second = (search, sampling) if is_weak else (sampling, search)
        return either(first, second, is_cheaper(second, first, problem, self.memory))
