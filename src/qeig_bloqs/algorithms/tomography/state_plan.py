"""The plan of the task `state`. docs/theory/energies.md proves it."""

from __future__ import annotations

import functools

import attrs

from qeig_bloqs.algorithms.alternatives import either, is_cheaper
from qeig_bloqs.algorithms.plan import ROUNDING_CAP, Plan, least_overlap
from qeig_bloqs.algorithms.tomography.bloq import Thresholding, TopEigenstate
from qeig_bloqs.algorithms.tomography.search_usage import SearchUsage
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.algorithms.usage import Usage
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.estimation.counting import TraceState
from qeig_bloqs.bloqs.transforms.amplification import FixedPointAmplification
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import certainly
from qeig_bloqs.numerics.sample_schedule import attempts
from qeig_bloqs.numerics.symbolic import Int, Real, minimum, sqrt

#: The `tuned` plan locates λ₁ within this share of the gap, which leaves half of it to the filter.
SEARCH_SLACK = 1 / 4

#: The shares of δ for locating λ₁, and for the chance that a measured flag never shows success.
LOCATING_SHARE, FLAG_SHARE = 0.5, 0.39

#: Where the flag is measured: the share of ε for what the projector lets through, and the largest
#: error that the projector may have.
FLAGGED_SHARE, COARSEST_FLAGGED = 0.85, 1 / 64

#: Where symbols leave open which way is the cheapest, the short formula is that of amplifying a
#: guess with less overlap than this, and otherwise that of trying again.
_AMPLIFIED_BELOW = 1 / 2

_ROUNDING_SHARE, ROTATION_SHARE = 0.08, 0.06

_FLAG_NOTE = (
    "The state is ready when its ancillas are measured as 0. The counts are for all the attempts "
    "that this may take."
)


@attrs.frozen
class _Way:
    """One way to take a start to the top eigenvector, with the shares of ε and δ that it needs."""

    bloq: Procedure
    parameters: dict[str, Int]
    accuracy: dict[str, Real]
    flag: Real

    @classmethod
    def of(
        cls, bloq: TopEigenstate, projector: Projector, shares: dict[str, Real], flag: Real
    ) -> _Way:
        degree = projector.polynomial.degree
        sizes = {"iterations": bloq.calls, "attempts": bloq.runs, "projector_degree": degree}
        return cls(bloq, sizes, shares | {"entry rounding": _ROUNDING_SHARE}, flag)

    def or_else(self, other: _Way, taken: Int) -> _Way:
        def merged(first: dict[str, Real], second: dict[str, Real]) -> dict[str, Real]:
            both = {x: either(first.get(x, 0), second.get(x, 0), taken) for x in first | second}
            return {name: value for name, value in both.items() if value != 0}

        return _Way(
            either(self.bloq, other.bloq, taken),
            merged(self.parameters, other.parameters),
            merged(self.accuracy, other.accuracy),
            either(self.flag, other.flag, taken),
        )


@attrs.frozen
class StatePlanner(Planner):
    """Plans the preparation of the top eigenvector."""

    @property
    def slack(self) -> Real:
        return super().slack if self.paper or self.threshold_given else SEARCH_SLACK

    def _located(
        self, encoding: Encoding, working: Encoding, failure: dict[str, Real]
    ) -> tuple[Thresholding, Real]:
        how, width = self.threshold(working, failure)
        if how.search is None:
            return how, width
        # Samples see the block's Hermitian part, and the projector its singular values.
        error = self.problem.gap * (self.slack - 2 * ROUNDING_CAP)
        found = self.searches.or_sampling(how.search, encoding, error, failure["threshold"])
        return attrs.evolve(how, search=found), width

    def _unflagged(self, how: Thresholding, working: Encoding, width: Real) -> _Way:
        """It amplifies until the part without the flag is within ε."""
        guided = self.problem.overlap is not None
        inverse = 1 / least_overlap(self.problem) if guided else sqrt(2**working.system_bitsize)
        leak = self.eps / (4 * inverse)
        projector = Projector(working, width, leak)
        state = Product(projector, self.searches.guess) if guided else TraceState(projector)
        preparation = FixedPointAmplification(state, (1 - leak) / inverse, self.eps / 2)
        shares = {"amplification": 0.5, "projector": 0.35, "rotation synthesis": ROTATION_SHARE}
        return _Way.of(TopEigenstate(how, preparation), projector, shares, 0)

    def _flagged(
        self, how: Thresholding, working: Encoding, width: Real, failure: Real
    ) -> list[_Way]:
        """Both measure the flag. One tries again until it succeeds, and the other amplifies."""
        overlap = least_overlap(self.problem)
        allowed = 2 * FLAGGED_SHARE * self.eps * overlap
        error = minimum(allowed / (sqrt(1 - overlap**2) + allowed), COARSEST_FLAGGED)
        projector = Projector(working, width, error)
        state, norm = Product(projector, self.searches.guess), (1 - error) * overlap

        def way(preparation: Encoding, chance: Real, tries: Int) -> _Way:
            shares = {
                "projector": FLAGGED_SHARE,
                "rotation synthesis": ROTATION_SHARE * chance,
                "its growth when the flag is measured": ROTATION_SHARE * (1 - chance),
            }
            bloq = TopEigenstate(how, preparation, attempts=tries)
            return _Way.of(bloq, projector, shares, failure)

        repeated = way(state, norm**2, attempts(norm**2, failure))
        amplified = way(FixedPointAmplification(state, norm, sqrt(failure)), 1 - failure, 1)
        is_weak = certainly(self.problem.overlap < _AMPLIFIED_BELOW)
        return [amplified, repeated] if is_weak else [repeated, amplified]

    def task_plan(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        problem = self.problem
        if problem.q != 1 or problem.which == "singular":
            raise InputError(
                "--task state prepares one eigenvector; use --top 1, and not --which singular"
            )
        guided = problem.overlap is not None
        failure = self.failure(threshold=LOCATING_SHARE if guided else 0.89)
        how, width = self._located(encoding, working, failure)
        flag = problem.delta * (FLAG_SHARE + (LOCATING_SHARE if how.search is None else 0))
        ways = self._flagged(how, working, width, flag) if guided else []
        best, *others = [*ways, self._unflagged(how, working, width)]
        for other in others:
            best = best.or_else(other, is_cheaper(other.bloq, best.bloq, problem, self.memory))
        notes = () if best.flag == 0 else (_FLAG_NOTE,)
        failure |= {} if best.flag == 0 else {"flag": best.flag}
        accuracy = {part: share * self.eps for part, share in best.accuracy.items()}
        plan = Plan(best.bloq, name, encoding.alpha, best.parameters, accuracy, failure, notes)
        return attrs.evolve(plan, usage=functools.partial(self._usage, best.bloq))

    def _usage(self, bloq: Procedure) -> Usage:
        return SearchUsage(self.problem, self.memory).state(bloq, self.threshold_given)
