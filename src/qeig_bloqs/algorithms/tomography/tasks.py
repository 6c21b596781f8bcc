"""What the plans of the tomography method's three tasks share."""

from __future__ import annotations

import abc

import attrs

from qeig_bloqs.algorithms.plan import (
    NORM_NOTE,
    PHYSICAL_SHARE,
    ROUNDING_CAP,
    Plan,
    matrix_error,
    stored_error,
)
from qeig_bloqs.algorithms.tomography.bloq import Thresholding
from qeig_bloqs.algorithms.tomography.searches import (
    Searches,
    guess_is_basis_state,
    shift,
    shifted,
)
from qeig_bloqs.algorithms.tomography.thresholds import THRESHOLD_SLACK
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import Real, log2, named

_BASIS_NOTE = "The guess is taken to be a basis state, which costs no Toffolis to prepare."


@attrs.frozen
class Planner(abc.ABC):
    """Makes the plan of one task for any encoding of the matrix."""

    problem: Problem
    paper: bool
    memory: Memory
    threshold_given: bool

    @property
    def searches(self) -> Searches:
        return Searches(self.problem, self.paper, self.memory)

    @property
    def threshold_promised(self) -> bool:
        """At norm 1, the top magnitude is 1, and the gap says where the others begin."""
        top_is_norm = self.problem.q == 1 and self.problem.which in ("magnitude", "singular")
        return top_is_norm and self.problem.exact_norm and not self.paper

    @property
    def locates(self) -> bool:
        """Whether a filter is centred on an eigenvalue that has first to be located."""
        return False

    @property
    def eps(self) -> Real:
        return stored_error(self.problem, self.problem.eps)

    @property
    def rounding(self) -> Real:
        """The error allowed in the encoded matrix."""
        return matrix_error(self.problem, self.paper_error / 4 if self.paper else self.eps / 20)

    @property
    def paper_error(self) -> Real:
        """What Theorem 4.6 allows the projector, with its hidden constant taken as 1."""
        return self.eps * self.problem.delta / 2 / (self.problem.dimension * self.problem.q)

    @property
    def skew(self) -> Real | None:
        """The paper's search simulates the encoding, which assumes a Hermitian block.

        A window of T points takes fewer than 16·αT uses. An error ν in the block then moves the
        state by at most 64·T·√(αν) (Gilyén et al., Lemma 22), which has to stay below √δ′/32.
        """
        if not self.paper or self.threshold_given:
            return None
        misread = self.problem.delta / (70 * self.problem.dimension)
        window = 3200 * log2(1 / misread) / self.problem.gap
        return misread / (2048 * window) ** 2

    def failure(self, **shares: float) -> dict[str, Real]:
        if self.threshold_given or self.threshold_promised:
            del shares["threshold"]
        shares |= {"rotation synthesis": 0.02, "physical": PHYSICAL_SHARE}
        return {name: share * self.problem.delta for name, share in shares.items()}

    @property
    def slack(self) -> Real:
        """How far from the middle of the gap the threshold may lie, over γ."""
        return 1 / 100 if self.paper and not self.threshold_given else THRESHOLD_SLACK

    def threshold(self, working: Encoding, failure: dict[str, Real]) -> tuple[Thresholding, Real]:
        """How the threshold is found, and the width of the empty band around it."""
        gap, rounding = self.problem.gap, self.problem.gap * ROUNDING_CAP
        if self.threshold_promised:
            width, middle = named("w", gap - 4 * rounding), 1 + shift(self.problem) - gap / 2
            return Thresholding(None, gap / 2, width / 2, promised=middle), width
        error = gap * self.slack
        width = named("w", gap - 2 * error - 4 * rounding)
        search = (
            None
            if self.threshold_given
            else self.searches.search(working, error, failure["threshold"])
        )
        return Thresholding(search, gap / 2 - rounding, width / 2), width

    @abc.abstractmethod
    def task_plan(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        """The task's own part. In `working`, the wanted eigenvalues have the largest magnitudes."""

    def plan(self, name: str, encoding: Encoding) -> Plan:
        problem = self.problem
        working = shifted(problem, encoding) if shift(problem) else encoding
        found = self.task_plan(name, encoding, working)
        notes: tuple[str, ...] = ()
        if self.threshold_promised and not problem.has_data:
            notes += (NORM_NOTE,)
        unknown = problem.overlap is not None and problem.guess is None
        if unknown and guess_is_basis_state(problem) and problem.guess_toffolis is None:
            notes += (_BASIS_NOTE,)
        return found.with_notes(*notes)
