"""The plan of the task `vectors`."""

from __future__ import annotations

from typing import Any, cast

import attrs

from qeig_bloqs.algorithms.plan import (
    ROUNDING_CAP,
    SCHEDULE_SHARE,
    Plan,
    direction,
    eigenvalue_error,
    least_overlap,
)
from qeig_bloqs.algorithms.tomography.bloq import TopEigenvectors
from qeig_bloqs.algorithms.tomography.searches import (
    shift,
)
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.algorithms.tomography.thresholds import THRESHOLD_SLACK
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.estimation.eigenvalues import (
    RayleighRitz,
)
from qeig_bloqs.bloqs.tomography.projectors import (
    PaperProjectorTomography,
    ProjectorTomography,
    leaking,
)
from qeig_bloqs.bloqs.tomography.vector import VectorTomography
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.numerics import notch
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import Real, maximum, minimum

#: A search finer than this would widen the projectors' band by under 2%.
_FINEST_SLACK = 1 / 128

#: The share of ε by which the notch's solved phases may move it.
_PHASE_SHARE = 1 / 100

_THRESHOLD_NOTE = (
    "A threshold does not say where the eigenvalue is. Without one, a search finds that, which "
    "allows a shorter filter and is often cheaper."
)


@attrs.frozen
class VectorsPlanner(Planner):
    """Plans the tomography of the top q eigenvectors."""

    @property
    def notched(self) -> bool:
        """Whether one vector is wanted, and its eigenvalue is promised or searched for."""
        known = self.threshold_promised or not self.threshold_given
        return not self.paper and self.problem.q == 1 and known

    @property
    def locates(self) -> bool:
        return self.notched and not self.threshold_promised

    @property
    def slack(self) -> Real:
        """How far from the middle of the gap the threshold may lie, over γ."""
        if self.paper or self.threshold_given or self.notched:
            return super().slack
        # The search costs √d and the projectors d, so a larger d pays for a finer one.
        balanced = 1 / (4 * self.problem.dimension ** (1 / 4))
        return maximum(minimum(balanced, THRESHOLD_SLACK), _FINEST_SLACK)

    def _paper_subspace(
        self, encoding: Encoding, working: Encoding, width: Real, failure: dict[str, Real]
    ) -> tuple[Any, dict[str, Any]]:
        problem, projector = self.problem, Projector(working, width, self.paper_error / 2)
        subspace = PaperProjectorTomography(
            projector,
            problem.dimension,
            problem.q,
            self.eps,
            failure["subspace"],
            problem.is_complex,
            self.memory,
        )
        return subspace, {
            "iterations": subspace.iterations,
            "columns": subspace.columns,
            "precision": subspace.precision,
            "projector_degree": projector.polynomial.degree,
        }

    def _schedule(self, delta: Real) -> SubspaceSchedule:
        problem, floor = self.problem, notch.FLOOR if self.notched else None
        d, wanted = problem.dimension, (SCHEDULE_SHARE * self.eps, delta, problem.is_complex)
        if problem.overlap is not None:
            return SubspaceSchedule.for_guess(d, *wanted, least_overlap(problem), floor)
        if floor is None:
            return SubspaceSchedule.derive(d, problem.q, *wanted)
        return SubspaceSchedule.for_one(d, *wanted, floor)

    def _one_vector(
        self, encoding: Encoding, projector: Projector, failure: dict[str, Real]
    ) -> VectorTomography:
        problem, schedule = self.problem, self._schedule(failure["subspace"])
        gap = problem.gap * (1 - 4 * ROUNDING_CAP)
        doubt = THRESHOLD_SLACK if self.locates else 0
        return VectorTomography(
            projector,
            NotchFilter(encoding, gap, _PHASE_SHARE * schedule.eps),
            schedule,
            self.memory,
            side=direction(problem) * shift(problem),
            rise=problem.gap * (1 / 2 + doubt) - shift(problem),
            locates=self.locates,
            estimates_delta=failure["notch"],
        )

    def _tuned_subspace(
        self, encoding: Encoding, working: Encoding, width: Real, failure: dict[str, Real]
    ) -> tuple[Any, dict[str, Any]]:
        projector = Projector(working, width, SubspaceSchedule.projector_error)
        subspace: Any
        if self.notched:
            subspace = self._one_vector(encoding, projector, failure)
        else:
            schedule = self._schedule(failure["subspace"])
            complement = Projector(working, width, schedule.complement_error, complement=True)
            subspace = ProjectorTomography(projector, complement, schedule, self.memory)
        schedule, last = subspace.schedule, subspace.schedule.last
        filters = (
            leaking(projector, schedule.first_growth.leak),
            leaking(subspace.complement, last.leak),
        )
        first_degree, last_degree = (cast(Projector, f).polynomial.degree for f in filters)
        return subspace, {
            "iterations": schedule.grows * (schedule.growths + 1) + schedule.halvings + 1,
            "candidates": schedule.candidates,
            "columns": schedule.columns,
            "growth_rounds": schedule.grows * (schedule.growths + 1),
            "refinement_rounds": schedule.halvings + 1,
            "refinement_samples": last.samples,
            "growth_projector_degree": first_degree,
            "projector_degree": last_degree,
            "angle_bits": schedule.refinement_bits,
        }

    def task_plan(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        problem, notes = self.problem, tuple[str, ...]()
        if self.paper:
            failure = self.failure(subspace=0.5, threshold=0.3, eigenvalues=0.09)
            accuracy = {"Algorithm 3, its projector included": problem.eps}
            notes = ("Algorithm 3's unstated constants c, C and c′ are taken as 1.",)
        else:
            shares = {"subspace": 0.8, "threshold": 0.05, "eigenvalues": 0.03, "notch": 0.02}
            failure = self.failure(**shares)
            if not self.notched:
                del failure["notch"]
            accuracy = {
                "tomography": SCHEDULE_SHARE * problem.eps,
                "entry rounding": problem.eps / 19,
            }
            if problem.q == 1 and not self.notched:
                notes = (_THRESHOLD_NOTE,)
        thresholding, width = self.threshold(working, failure)
        learn = self._paper_subspace if self.paper else self._tuned_subspace
        subspace, parameters = learn(encoding, working, width, failure)
        parameters["eigenvalue_error"] = eigenvalue_error(problem, self.rounding)
        ritz = RayleighRitz(
            encoding,
            problem.dimension,
            problem.q,
            problem.gap * self.eps / 2,
            failure["eigenvalues"],
            problem.is_complex,
            self.memory,
            trimmed=not self.paper,
        )
        bloq = TopEigenvectors(thresholding, subspace, ritz)
        return Plan(bloq, name, encoding.alpha, parameters, accuracy, failure, notes)
