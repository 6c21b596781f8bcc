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
from qeig_bloqs.algorithms.tomography.cheapest import Cheapest
from qeig_bloqs.algorithms.tomography.encodings import KINDS
from qeig_bloqs.algorithms.tomography.searches import shift
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.algorithms.tomography.thresholds import THRESHOLD_SLACK
from qeig_bloqs.algorithms.tomography.vectors_usage import VectorsUsage
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.estimation.eigenvalues import RayleighRitz
from qeig_bloqs.bloqs.tomography.pencil import PencilTomography
from qeig_bloqs.bloqs.tomography.projectors import (
    PaperProjectorTomography,
    ProjectorTomography,
    leaking,
)
from qeig_bloqs.bloqs.tomography.vector import VectorTomography
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.numerics import pencil
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import Real, is_symbolic, maximum, minimum

#: A search finer than this would widen the projectors' band by under 2%.
_FINEST_SLACK = 1 / 128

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
        self, working: Encoding, width: Real, failure: dict[str, Real]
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
        problem = self.problem
        d, wanted = problem.dimension, (SCHEDULE_SHARE * self.eps, delta, problem.is_complex)
        if problem.overlap is not None:
            return SubspaceSchedule.for_guess(d, *wanted, least_overlap(problem))
        if self.notched:
            return SubspaceSchedule.for_one(d, *wanted)
        return SubspaceSchedule.derive(d, problem.q, *wanted)

    @property
    def _gap(self) -> Real:
        """That of the encoded matrix, at the least."""
        return self.problem.gap * (1 - 4 * ROUNDING_CAP)

    @property
    def _side(self) -> int:
        return direction(self.problem) * shift(self.problem)

    def _one_vector(
        self, encoding: Encoding, projector: Projector, variants: Cheapest, delta: Real
    ) -> VectorTomography:
        problem, doubt = self.problem, THRESHOLD_SLACK if self.locates else 0
        notch = NotchFilter(encoding, self._gap, pencil.phase_error(variants.schedule.eps, 1))
        return VectorTomography(
            projector,
            notch,
            variants.by_notches(notch, delta),
            self.memory,
            side=self._side,
            rise=problem.gap * (1 / 2 + doubt) - shift(problem),
            locates=self.locates,
            estimates_delta=delta,
        )

    def _by_threshold(self, projector: Projector, variants: Cheapest) -> ProjectorTomography:
        schedule = variants.by_threshold
        complement = attrs.evolve(projector, error=schedule.complement_error, complement=True)
        return ProjectorTomography(projector, complement, schedule, self.memory)

    def _block(
        self, encoding: Encoding, projector: Projector, variants: Cheapest, delta: Real
    ) -> ProjectorTomography:
        """With a notch for each vector, if that takes fewer uses than one threshold filter."""
        q, error = self.problem.q, pencil.phase_error(variants.schedule.eps, self.problem.q)
        notch = NotchFilter(encoding, pencil.notch_gap(self._gap, q), error, vectors=q)
        if (pays := variants.notches_pay(notch, delta)) == 0:
            return self._by_threshold(projector, variants)
        return PencilTomography(
            projector,
            notch,
            variants.by_notches(notch, delta),
            self.memory,
            side=self._side,
            estimates_delta=delta,
            otherwise=self._by_threshold(projector, variants) if is_symbolic(pays) else None,
            pays=pays,
        )

    def _tuned_subspace(
        self,
        name: str,
        encoding: Encoding,
        working: Encoding,
        width: Real,
        failure: dict[str, Real],
    ) -> tuple[Any, dict[str, Any]]:
        projector = Projector(working, width, SubspaceSchedule.projector_error)
        variants = Cheapest(self._schedule(failure["subspace"]), width / working.alpha)
        subspace: ProjectorTomography
        if self.notched:
            subspace = self._one_vector(encoding, projector, variants, failure["notch"])
        elif variants.schedule.is_block and KINDS[name].is_hermitian(self.problem):
            subspace = self._block(encoding, projector, variants, failure["notch"])
        else:
            subspace = self._by_threshold(projector, variants)
        if subspace.schedule.floor is None:
            del failure["notch"]
        schedule, last = subspace.schedule, subspace.schedule.last
        filters = (
            leaking(projector, schedule.growth(0).leak),
            leaking(subspace.complement, last.leak),
        )
        first_degree, last_degree = (cast(Projector, f).polynomial.degree for f in filters)
        return subspace, {
            "iterations": schedule.growth_count + schedule.halvings + 1,
            "candidates": schedule.candidates,
            "columns": schedule.columns,
            "growth_rounds": schedule.growth_count,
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
            accuracy = {
                "tomography": SCHEDULE_SHARE * problem.eps,
                "entry rounding": problem.eps / 19,
            }
            if problem.q == 1 and not self.notched:
                notes = (_THRESHOLD_NOTE,)
        thresholding, width = self.threshold(working, failure)
        if self.paper:
            subspace, parameters = self._paper_subspace(working, width, failure)
        else:
            subspace, parameters = self._tuned_subspace(name, encoding, working, width, failure)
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
        found = Plan(bloq, name, encoding.alpha, parameters, accuracy, failure, notes)
        if self.paper:
            return found
        return attrs.evolve(found, usage=VectorsUsage(problem, self.memory, bloq, subspace).usage)
