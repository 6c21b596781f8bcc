"""The parameters of Algorithm 2, under the `paper` and `tuned` schedules."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import Any

from qeig_bloqs.algorithms.gaussian.bloq import Epochs, GaussianPowerMethod, GaussianProduct
from qeig_bloqs.algorithms.gaussian.paper_usage import paper_usage
from qeig_bloqs.algorithms.gaussian.rows import NORM_SLACK, cheapest_split, split_rows
from qeig_bloqs.algorithms.plan import (
    NORM_NOTE,
    PHYSICAL_SHARE,
    ROUNDING_CAP,
    SCHEDULE_SHARE,
    Plan,
    direction,
    eigenvalue_error,
    least_overlap,
    matrix_error,
    stored_error,
)
from qeig_bloqs.algorithms.stages import Row, stage
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.procedure import Independent
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.window import GaussianWindowState, paper_window_size
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.power_schedule import PowerSchedule
from qeig_bloqs.numerics.symbolic import ceil, is_symbolic, ln, log2, named, positive, sqrt

#: For each `which`: the shift, and the least and greatest top eigenvalue that it can leave.
SHIFTS = {
    "magnitude": (0, 1, 1),
    "singular": (1, 2, 2),
    "largest": (2, 1, 3),
    "smallest": (2, 1, 3),
}

#: The shares of δ under `tuned`.
_TUNED_FAILURE = {
    "random start": 0.75,
    "estimates": 0.05,
    "eigenvalue": 0.02,
    "large entries": 0.03,
    "window": 0.05,
    "rotation synthesis": 0.02,
    "physical": PHYSICAL_SHARE,
}

#: Algorithm 2 has no δ. Its proof spends 0.1 on the start and under 0.003 on the estimates.
_PAPER_FAILURE = {
    "random start": 0.1,
    "estimates": 0.003,
    "rotation synthesis": 0.001,
    "physical": 0.006,
}


def _parameters(estimator: InnerProductEstimator) -> dict[str, Any]:
    return {
        "split": estimator.oracle.format.unit / 2**estimator.skip,
        "entry_bits": estimator.oracle.word_bits,
        "angle_bits": estimator.vector.angle_bits,
        "window_width": estimator.window.width,
        "window_bits": estimator.window.bitsize,
    }


def _stages(epochs: Epochs) -> Iterator[Row]:
    schedule, estimator = epochs.schedule, epochs.last.estimator
    if (search := estimator.large_half) is not None:
        for shot, runs in map(search.level, range(search.levels)):
            level = Independent(shot, estimator.oracle.d * runs)
            yield stage("large entries", level, 1, 2 * shot.body.iterations + 1)
    parts = {
        "first start": (schedule.searches, epochs.search(schedule.first)),
        "restarts": (schedule.restarts, epochs.search(schedule.restart)),
        "refinement": (1, epochs.refinement()),
        "eigenvalue": (1, [(epochs.last, 1)]),
    }
    for name, (times, products) in parts.items():
        for product, iterations in products if times else ():
            window, tree = product.estimator.window, product.estimator.vector
            details = {
                "deviation": estimator.alpha * window.deviation,
                "angle_bits": tree.angle_bits,
            }
            yield stage(name, product, times * iterations, required(window.points) // 2, **details)


def _search_notes(estimator: InnerProductEstimator, problem: Problem) -> tuple[str, ...]:
    if is_symbolic(estimator.skip, estimator.large_entries) or estimator.large_half is None:
        return ()
    queries = count(estimator.large_half).matrix_queries
    if is_symbolic(queries) or queries < problem.sparsity:
        return ()
    return (
        f"Searching a row for its large entries takes {queries / problem.sparsity:.3g} times the "
        "queries of reading the row.",
    )


def _tuned(problem: Problem, memory: Memory, stated: EntryFormat | None) -> Plan:
    d, gap = problem.dimension, problem.gap
    shift, lowest, greatest = SHIFTS[problem.which]
    least = lowest - NORM_SLACK
    if not problem.exact_norm and problem.which in ("magnitude", "singular"):
        least = shift + gap * (1 - ROUNDING_CAP)  # The top magnitude is at least the gap.
    overlap = None if problem.overlap is None else least_overlap(problem)
    sine = stored_error(problem, problem.eps * sqrt(1 - problem.eps**2 / 4))
    rounding = matrix_error(problem, sine / 20)
    rate = named("r", gap * (1 - 2 * ROUNDING_CAP) / (greatest + NORM_SLACK))
    failure = {name: share * problem.delta for name, share in _TUNED_FAILURE.items()}
    tangent = named("theta", SCHEDULE_SHARE * sine)
    schedule = PowerSchedule.derive(
        d, rate, tangent, failure["random start"], failure["estimates"], overlap
    )
    iterations = schedule.iterations + 1
    window_error = named("epsilon_w", failure["window"] / sqrt(d * iterations))
    # A run that estimates a phase to σ takes about √ln(2/e)/σ steps, for a window's error e.
    effort = named("E", schedule.effort * sqrt(ln(2 / window_error)) / least)
    search_delta = failure["large entries"] / d
    split = cheapest_split(problem, effort, search_delta)
    rows = split_rows(problem, split, rounding, memory, stated)
    # Of the eigenvalue's γε/2, rounded angles take less than a hundredth.
    deviation = 0.99 * gap * sine / (2 * sqrt(2 * ln(2 / failure["eigenvalue"])))
    estimator = rows.walk_estimator(deviation, schedule.bias, window_error, search_delta)
    epochs = Epochs(GaussianProduct(estimator, searches=False), schedule, least, window_error)
    bloq = GaussianPowerMethod(
        epochs.last,
        1,
        sign=direction(problem),
        shift=shift,
        epochs=epochs,
        guessed=overlap is not None,
    )
    finest = schedule.refinement_deviation(schedule.halvings - 1)
    first = epochs.product(schedule.first.deviation, schedule.first.bias).estimator
    parameters = {
        "iterations": iterations,
        "epoch_iterations": schedule.epoch,
        "starts": 1 + schedule.restarts,
        "search_iterations": schedule.search_iterations,
        "search_deviation": schedule.first.deviation,
        "search_window_bits": first.window.bitsize,
        "refinement_iterations": schedule.epoch * schedule.halvings,
        "refinement_deviation": finest,
        **_parameters(epochs.product(finest, schedule.bias).estimator),
        "window_error": window_error,
        "search_bits": rows.skip,
        "large_entries": rows.large_entries * positive(rows.skip),
        "eigenvalue_error": eigenvalue_error(problem, rounding),
        "queries_per_use": 1,
    }
    accuracy = {
        "power method": SCHEDULE_SHARE * problem.eps,
        "entry rounding": problem.eps / 19,
    }
    notes = _search_notes(estimator, problem)
    if problem.exact_norm and not problem.has_data and problem.which in ("magnitude", "singular"):
        notes += (NORM_NOTE,)
    plan = Plan(bloq, "inner-product", estimator.alpha, parameters, accuracy, failure, notes)
    return plan.with_stages(_stages(epochs))


def _paper(problem: Problem, memory: Memory, stated: EntryFormat | None) -> Plan:
    d, eps = problem.dimension, stored_error(problem, problem.eps)
    shift, _, greatest = SHIFTS[problem.which]
    gap = problem.gap / greatest
    iterations = named("K", ceil(10 / gap * log2(20 * d / eps)))
    delta = named("delta_row", 1 / (1000 * iterations * d))
    tau = named("tau", delta / (1000 * iterations * d**2))
    zeta = named("zeta", eps * gap / (100 * sqrt(d) * sqrt(log2(1000 * iterations * d / delta))))
    rounding = eps * gap / 1000
    rows = split_rows(problem, d ** (-1 / 4), rounding, memory, stated)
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
        "eigenvalue_error": eigenvalue_error(problem, rounding),
    }
    # K and ζ are generous enough for Theorem 4.1 at ε/2, which is where its proof ends.
    accuracy = {"power method": problem.eps / 2, "entry rounding": problem.eps / 500}
    note = "The paper's Algorithm 2 fails with probability 0.11, whatever delta is asked for."
    notes = (note, *_search_notes(estimator, problem))
    failure, usage = dict(_PAPER_FAILURE), functools.partial(paper_usage, memory, greatest)
    return Plan(
        bloq, "inner-product", estimator.alpha, parameters, accuracy, failure, notes, usage=usage
    )


def obstacle(problem: Problem) -> str | None:
    """Why this method does not apply, if it does not."""
    if operator_of(problem) is not None:
        return (
            "the Gaussian method reads a matrix's entries, which a Hamiltonian or an encoding "
            "does not give; use --method tomography"
        )
    if problem.guess is not None and problem.guess.is_complex:
        return "the guess is complex, and the Gaussian method is real only; use --method tomography"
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
