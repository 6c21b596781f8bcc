"""The parameters of Algorithm 2, under the `paper` and `tuned` schedules."""

from __future__ import annotations

from typing import Any

import attrs

from qeig_bloqs.algorithms.gaussian.bloq import GaussianPowerMethod, GaussianProduct
from qeig_bloqs.algorithms.plan import (
    PHYSICAL_SHARE,
    ROUNDING_CAP,
    Plan,
    direction,
    entry_format,
    matrix_error,
    stored_error,
    unused_bits,
)
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.window import GaussianWindowState, paper_window_size
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.power_schedule import PowerStage, starts_for
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    at_least_zero,
    ceil,
    ceil_log2,
    floor,
    is_symbolic,
    log2,
    minimum,
    named,
    sqrt,
)

#: For each `which`: the shift, and the least and greatest top eigenvalue that it can leave.
_SHIFTS = {
    "magnitude": (0, 1, 1),
    "singular": (1, 2, 2),
    "largest": (2, 1, 3),
    "smallest": (2, 1, 3),
}

#: How far the stored matrix's norm may be from 1: a gap is at most 2, and a measured norm may be
#: a bound within 0.1%.
_NORM_SLACK = 2 * ROUNDING_CAP + 1e-3

#: Algorithm 2 has no δ. Its proof spends 0.1 on the start and under 0.003 on the estimates.
_PAPER_FAILURE = {
    "random start": 0.1,
    "estimates": 0.003,
    "rotation synthesis": 0.001,
    "physical": 0.006,
}


@attrs.frozen
class Rows:
    """How the rows of a matrix are stored and split."""

    oracle: EntryOracle
    skip: Int
    large_entries: Int

    @classmethod
    def of(
        cls, d: Int, sparsity: Int, stored: EntryFormat, skip: Int, memory: Memory, norm: Real
    ) -> Rows:
        """A row of this 2-norm has at most (norm/split)² entries that reach the split."""
        split = stored.unit / 2**skip
        large = named("u", minimum(floor((norm / split) ** 2), sparsity))
        return cls(EntryOracle(d, stored, memory, one_row=True), skip, large)

    def estimator(
        self, window: GaussianWindowState, bias: Real, search_delta: Real, **options: Any
    ) -> InnerProductEstimator:
        bits = named("b", kp_tree.angle_bits(self.oracle.d, bias))
        tree = KPStatePreparation(self.oracle.d, bits, self.oracle.memory)
        return InnerProductEstimator(
            self.oracle, tree, window, self.skip, self.large_entries, search_delta, **options
        )

    def walk_estimator(
        self, deviation: Real, bias: Real, error: Real, search_delta: Real
    ) -> InnerProductEstimator:
        """An estimator of at most this deviation, whose window is within `error` of ideal."""
        alpha = 2 ** (self.oracle.row_bits / 2) * self.oracle.format.unit / 2**self.skip
        # Removing the cosine's bias stretches the error by e^(σ²/2), below 1.04 for σ ≤ 1/4.
        window = GaussianWindowState.for_deviation(
            minimum(deviation / named("alpha", alpha), 1 / 4) / 1.04, error, name=named
        )
        return self.estimator(window, bias, search_delta)


def split_format(max_entry: Real, split: Real, error: Real) -> tuple[EntryFormat, Int]:
    """A format whose unit is the split times a power of two, and that power."""
    skip = named("k", ceil_log2(max_entry / split))
    stored = EntryFormat.with_error(minimum(error, split / 2), split * 2**skip)
    return attrs.evolve(stored, magnitude_bits=named("f", stored.magnitude_bits)), skip


def _rows(
    problem: Problem, split: Real, rounding: Real, memory: Memory, stated: EntryFormat | None
) -> Rows:
    split = named("split", split)
    error = minimum(rounding / problem.sparsity, split / 2)
    wanted, skip = split_format(problem.max_entry, split, error)
    stored = entry_format(wanted, error, problem, memory, stated)
    if stored is not wanted:  # The user's unit is fixed, so the split rounds up instead.
        if not stored.is_real:
            raise InputError("the Gaussian method needs an oracle with a single sign bit")
        skip, unused = (
            at_least_zero(floor(log2(stored.unit / split))),
            unused_bits(stored, problem.max_entry),
        )
        if not is_symbolic(skip, unused) and (skip <= unused or split >= problem.max_entry):
            return Rows(EntryOracle(problem.dimension, stored, memory, one_row=True), unused, 0)
    return Rows.of(problem.dimension, problem.sparsity, stored, skip, memory, 1 + _NORM_SLACK)


def _parameters(estimator: InnerProductEstimator) -> dict[str, Any]:
    return {
        "split": estimator.oracle.format.unit / 2**estimator.skip,
        "entry_bits": estimator.oracle.word_bits,
        "angle_bits": estimator.vector.angle_bits,
        "window_width": estimator.window.width,
        "window_bits": estimator.window.bitsize,
    }


def _tuned(problem: Problem, memory: Memory, stated: EntryFormat | None) -> Plan:
    d, gap, delta = problem.dimension, problem.gap, problem.delta
    shift, least, greatest = _SHIFTS[problem.which]
    sine = stored_error(problem, problem.eps * sqrt(1 - problem.eps**2 / 4))
    rounding = matrix_error(problem, sine / 20)
    rate = named("r", gap * (1 - 2 * ROUNDING_CAP) / (greatest + _NORM_SLACK))
    failure = {
        "random start": 2 / 3 * delta,
        "refinement": delta / 10,
        "large entries": delta / 20,
        "window": delta / 20,
        "rotation synthesis": delta / 20,
        "physical": PHYSICAL_SHARE * delta,
    }
    search, starts = PowerStage.search(d, rate), named("R", starts_for(failure["random start"]))
    refinement = PowerStage.refinement(d, rate, 15 / 16 * sine, failure["refinement"])
    iterations = starts * search.iterations + refinement.iterations
    rows = _rows(problem, minimum(d ** (-1 / 4), problem.max_entry), rounding, memory, stated)
    window_error = named("epsilon_w", failure["window"] / sqrt(d * iterations))
    first, last = (
        rows.walk_estimator(
            stage.deviation * (least - _NORM_SLACK),
            stage.bias,
            window_error,
            failure["large entries"] / d,
        )
        for stage in (search, refinement)
    )
    bloq = GaussianPowerMethod(
        GaussianProduct(last, searches=False),
        refinement.iterations,
        GaussianProduct(first, searches=False),
        search.iterations,
        starts,
        direction(problem),
        shift,
    )
    parameters = {
        "iterations": iterations,
        "starts": starts,
        "search_iterations": search.iterations,
        "search_deviation": search.deviation,
        "search_window_bits": first.window.bitsize,
        "refinement_iterations": refinement.iterations,
        "refinement_deviation": refinement.deviation,
        **_parameters(last),
    }
    accuracy = {"power method": 15 / 16 * problem.eps, "entry rounding": problem.eps / 19}
    return Plan(bloq, "inner-product", last.alpha, parameters, accuracy, failure)


def _paper(problem: Problem, memory: Memory, stated: EntryFormat | None) -> Plan:
    d, eps = problem.dimension, stored_error(problem, problem.eps)
    shift, _, greatest = _SHIFTS[problem.which]
    gap = problem.gap / greatest
    iterations = named("K", ceil(10 / gap * log2(20 * d / eps)))
    delta = named("delta_row", 1 / (1000 * iterations * d))
    tau = named("tau", delta / (1000 * iterations * d**2))
    zeta = named("zeta", eps * gap / (100 * sqrt(d) * sqrt(log2(1000 * iterations * d / delta))))
    rows = _rows(problem, d ** (-1 / 4), eps * gap / 1000, memory, stated)
    window = GaussianWindowState.from_paper(zeta * greatest, tau, name=named)
    simulation_error = named("epsilon_U", tau / (4 * window.bitsize))
    estimator = rows.estimator(window, zeta, delta / 2, simulation_error=simulation_error)
    bloq = GaussianPowerMethod(
        GaussianProduct(estimator), iterations, sign=direction(problem), shift=shift
    )
    parameters = {
        "iterations": iterations,
        "delta": delta,
        "tau": tau,
        "zeta": zeta,
        "window_size_unrounded": paper_window_size(window.width, tau),
        **_parameters(estimator),
    }
    # K and ζ are generous enough for Theorem 4.1 at ε/2, which is where its proof ends.
    accuracy = {"power method": problem.eps / 2, "entry rounding": problem.eps / 500}
    note = "The paper's Algorithm 2 fails with probability 0.11, whatever delta is asked for."
    return Plan(
        bloq, "inner-product", estimator.alpha, parameters, accuracy, dict(_PAPER_FAILURE), (note,)
    )


def obstacle(problem: Problem) -> str | None:
    """Why this method does not apply, if it does not."""
    if problem.is_complex:
        return (
            "the matrix is complex, and the Gaussian method is real only; use --method tomography"
        )
    if problem.q != 1:
        return "the Gaussian method finds one eigenvector; use --top 1 or --method tomography"
    return None


def plan(
    problem: Problem, schedule: str, memory: Memory, stated: EntryFormat | None = None
) -> Plan:
    if reason := obstacle(problem):
        raise InputError(reason)
    return (_paper if schedule == "paper" else _tuned)(
        problem, memory, stated
    ).with_rotation_precision()
