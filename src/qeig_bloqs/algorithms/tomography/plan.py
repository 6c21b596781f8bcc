"""The parameters of the tomography algorithm and of its two by-products."""

from __future__ import annotations

import math
import numbers
from typing import Any

import attrs

from qeig_bloqs.algorithms.plan import (
    PHYSICAL_SHARE,
    ROUNDING_CAP,
    Plan,
    direction,
    matrix_error,
    stored_error,
)
from qeig_bloqs.algorithms.tomography.bloq import Thresholding, TopEigenstate, TopEigenvectors
from qeig_bloqs.algorithms.tomography.encodings import Encodings, describe
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.encodings.algebra import PaddedIdentity, Sum
from qeig_bloqs.bloqs.estimation.counting import TraceState
from qeig_bloqs.bloqs.estimation.eigenvalues import (
    Bisection,
    EigenvalueSearch,
    PaperEigenvalueSearch,
    RayleighRitz,
)
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.bloqs.transforms.amplification import FixedPointAmplification
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import Real, is_symbolic, log2, minimum, named, sqrt

#: A threshold, given or found by the `tuned` search, is within this share of γ of the gap's middle.
THRESHOLD_SLACK = 1 / 16

#: Candidates whose cost per unit of norm is this many times the best one's are not planned out.
_HOPELESS = 4

_ROW_SUMS_NOTE = "The bands use row sums that were measured classically from all the entries."
_FROBENIUS_NOTE = "The frobenius encoding first builds KP-trees of all d² entries, at no charge."


def shift(problem: Problem) -> int:
    """Ordering by value is ordering by magnitude once the identity is added."""
    return int(problem.which != "magnitude")


def working_threshold(problem: Problem, threshold: float) -> float:
    """A user's threshold on the scale of the shifted matrix, checked against the spectrum."""
    if not isinstance(threshold, numbers.Real) or not math.isfinite(threshold):
        raise InputError(f"the threshold is {threshold!r}; give a finite number")
    sign, offset, scale = direction(problem), shift(problem), problem.scale
    working = sign * threshold / scale + offset
    if not problem.has_data or is_symbolic(problem.gap):
        if not 0 < working < 1 + offset:
            raise InputError(
                f"the threshold {threshold:g} lies outside the spectrum of a matrix of norm 1"
            )
        return float(working)
    last = problem.exact()[0][-1] / scale
    top = sign * last + offset if offset else abs(last)
    margin = problem.gap * (1 / 2 - THRESHOLD_SLACK)
    allowed = top - problem.measured_gap + margin, top - margin
    if not allowed[0] <= working <= allowed[1]:
        low, high = sorted(sign * (end - offset) * scale for end in allowed)
        raise InputError(
            f"the threshold {threshold:g} is not in the middle of the gap; give one from "
            f"{low:.6g} to {high:.6g}, or state a smaller --gap"
        )
    return float(working)


@attrs.frozen
class _Planner:
    problem: Problem
    task: str
    paper: bool
    memory: Memory
    threshold_given: bool

    @property
    def eps(self) -> Real:
        return stored_error(self.problem, self.problem.eps)

    @property
    def rounding(self) -> Real:
        if self.task == "eigenvalue":
            return self.problem.gap * ROUNDING_CAP
        return matrix_error(self.problem, self._paper_error / 4 if self.paper else self.eps / 20)

    @property
    def _paper_error(self) -> Real:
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

    def _failure(self, **shares: float) -> dict[str, Real]:
        if self.threshold_given:
            del shares["threshold"]
        shares |= {"rotation synthesis": 0.02, "physical": PHYSICAL_SHARE}
        return {name: share * self.problem.delta for name, share in shares.items()}

    def _search(self, working: Encoding, error: Real, delta: Real) -> Bisection:
        norm = 1 + shift(self.problem)
        norm = norm if is_symbolic(working.alpha) else min(norm, working.alpha)
        kind = PaperEigenvalueSearch if self.paper else EigenvalueSearch
        return kind(working, self.problem.q, error, delta, norm)

    def _threshold(self, working: Encoding, failure: dict[str, Real]) -> tuple[Thresholding, Real]:
        """How the threshold is found, and the width of the empty band around it."""
        gap, rounding = self.problem.gap, self.problem.gap * ROUNDING_CAP
        error = gap / 100 if self.paper and not self.threshold_given else gap * THRESHOLD_SLACK
        width = named("w", gap - 2 * error - 4 * rounding)
        search = (
            None if self.threshold_given else self._search(working, error, failure["threshold"])
        )
        return Thresholding(search, gap / 2 - rounding, width / 2), width

    def _eigenvalue(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        failure, promised = self._failure(threshold=0.89), self.problem.gap / 100
        # The paper's bisection ends within two thirds of its error, which covers the rounding.
        error = promised - (0 if self.paper else self.rounding)
        search = self._search(working, error, failure["threshold"])
        parameters = {"iterations": search.tests, "eigenvalue_error": promised}
        return Plan(search, name, encoding.alpha, parameters, {}, failure)

    def _state(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        if self.problem.q != 1 or self.problem.which == "singular":
            raise InputError(
                "--task state prepares one eigenvector; use --top 1, and not --which singular"
            )
        failure, size = self._failure(threshold=0.89), 2**working.system_bitsize
        thresholding, width = self._threshold(working, failure)
        leak = self.eps / (4 * sqrt(size))
        projector = Projector(working, width, leak)
        preparation = FixedPointAmplification(
            TraceState(projector), (1 - leak) / sqrt(size), self.eps / 2
        )
        shares = {
            "amplification": 0.5,
            "projector": 0.35,
            "entry rounding": 0.08,
            "rotation synthesis": 0.06,
        }
        accuracy = {part: share * self.eps for part, share in shares.items()}
        parameters = {
            "iterations": preparation.circuit.polynomial.degree,
            "projector_degree": projector.polynomial.degree,
        }
        bloq = TopEigenstate(thresholding, preparation)
        return Plan(bloq, name, encoding.alpha, parameters, accuracy, failure)

    def _paper_subspace(
        self, working: Encoding, width: Real, delta: Real
    ) -> tuple[Any, dict[str, Any]]:
        problem, projector = self.problem, Projector(working, width, self._paper_error / 2)
        subspace = PaperProjectorTomography(
            projector,
            problem.dimension,
            problem.q,
            self.eps,
            delta,
            problem.is_complex,
            self.memory,
        )
        return subspace, {
            "iterations": subspace.iterations,
            "columns": subspace.columns,
            "precision": subspace.precision,
            "projector_degree": projector.polynomial.degree,
        }

    def _tuned_subspace(
        self, working: Encoding, width: Real, delta: Real
    ) -> tuple[Any, dict[str, Any]]:
        problem, eps = self.problem, 15 / 16 * self.eps
        schedule = SubspaceSchedule.derive(
            problem.dimension, problem.q, eps, delta, problem.is_complex
        )
        coarse = Projector(working, width, schedule.projector_error)
        complement = Projector(working, width, schedule.complement_error, complement=True)
        growth = sum(times for _, times in schedule.growth)
        return ProjectorTomography(coarse, complement, schedule, self.memory), {
            "iterations": growth + schedule.halvings + 1,
            "columns": schedule.columns,
            "growth_rounds": growth,
            "refinement_rounds": schedule.halvings + 1,
            "refinement_samples": schedule.last_samples,
            "growth_projector_degree": coarse.polynomial.degree,
            "projector_degree": complement.polynomial.degree,
            "angle_bits": schedule.refinement_bits,
        }

    def _vectors(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        problem, notes = self.problem, tuple[str, ...]()
        if self.paper:
            failure = self._failure(subspace=0.5, threshold=0.3, eigenvalues=0.09)
            accuracy = {"Algorithm 3, its projector included": problem.eps}
            notes = ("Algorithm 3's unstated constants c, C and c′ are taken as 1.",)
        else:
            failure = self._failure(subspace=0.8, threshold=0.05, eigenvalues=0.04)
            accuracy = {"tomography": 15 / 16 * problem.eps, "entry rounding": problem.eps / 19}
        thresholding, width = self._threshold(working, failure)
        learn = self._paper_subspace if self.paper else self._tuned_subspace
        subspace, parameters = learn(working, width, failure["subspace"])
        error = problem.gap * self.eps / 2
        parameters["eigenvalue_error"] = error + self.rounding + 2 * self.eps**2
        ritz = RayleighRitz(
            encoding,
            problem.dimension,
            problem.q,
            error,
            failure["eigenvalues"],
            problem.is_complex,
            self.memory,
        )
        bloq = TopEigenvectors(thresholding, subspace, ritz)
        return Plan(bloq, name, encoding.alpha, parameters, accuracy, failure, notes)

    def plan(self, name: str, encoding: Encoding) -> Plan:
        working = encoding
        if shift(self.problem):
            working = Sum(
                PaddedIdentity(self.problem.dimension), encoding, direction(self.problem) < 0
            )
        tasks = {"vectors": self._vectors, "state": self._state, "eigenvalue": self._eigenvalue}
        found = tasks[self.task](name, encoding, working)
        notes: tuple[str, ...] = (_FROBENIUS_NOTE,) if name == "frobenius" else ()
        if self.problem.has_data and describe(encoding).get("bands", 1) > 1:
            notes = (_ROW_SUMS_NOTE,)
        parameters = found.parameters | describe(encoding)
        return attrs.evolve(found, parameters=parameters, notes=found.notes + notes)


def plan(
    problem: Problem,
    schedule: str,
    memory: Memory,
    stated: EntryFormat | None = None,
    *,
    task: str = "vectors",
    encoding: str = "auto",
    bands: int | None = None,
    threshold_given: bool = False,
) -> Plan:
    """It takes the encoding that is cheapest: in queries under `qram`, otherwise in Toffolis."""
    if threshold_given and task == "eigenvalue":
        raise InputError(
            "--task eigenvalue estimates what a threshold would give; leave out --threshold"
        )
    planner = _Planner(problem, task, schedule == "paper", memory, threshold_given)
    encodings = Encodings(problem, planner.rounding, memory, stated, bands, planner.skew)
    candidates = encodings.candidates(encoding)

    def price(bloq: Any) -> int:
        return int(count(bloq).matrix_queries if memory.model == "qram" else count(bloq).toffoli)

    if len(candidates) > 1:
        rates = [price(found) * found.alpha for _, found in candidates]
        candidates = [
            c for c, rate in zip(candidates, rates, strict=True) if rate <= _HOPELESS * min(rates)
        ]
    plans = [planner.plan(*candidate) for candidate in candidates]
    best = plans[0] if len(plans) == 1 else min(plans, key=lambda found: price(found.bloq))
    share = best.failure["rotation synthesis"]
    return best.with_rotation_precision(
        minimum(share, best.accuracy.get("rotation synthesis", share))
    )
