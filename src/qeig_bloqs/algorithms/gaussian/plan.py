"""The parameters of Algorithm 2, under the `paper` and `tuned` schedules."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import Any, cast

from qeig_bloqs.algorithms.gaussian.bloq import Epochs, GaussianPowerMethod, GaussianProduct
from qeig_bloqs.algorithms.gaussian.paper_usage import paper_usage
from qeig_bloqs.algorithms.gaussian.rows import cheapest_split, split_rows
from qeig_bloqs.algorithms.gaussian.top import Top
from qeig_bloqs.algorithms.gaussian.usage import tuned_usage
from qeig_bloqs.algorithms.plan import (
    NORM_NOTE,
    PHYSICAL_SHARE,
    SCHEDULE_SHARE,
    Plan,
    direction,
    eigenvalue_error,
    least_overlap,
    matrix_error,
    stored_error,
)
from qeig_bloqs.algorithms.stage_row import Row, stage
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.procedure import Independent
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.loading import KP_TREE, Preparation, preparations
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.window import GaussianWindowState, paper_window_size
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.power_schedule import PowerSchedule
from qeig_bloqs.numerics.symbolic import (
    ceil,
    ceil_log2,
    is_symbolic,
    ln,
    log2,
    named,
    positive,
    sqrt,
)

#: A preparation whose steps cost this many times the best one's is not counted in full.
_HOPELESS = 1.5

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
        "preparation": estimator.weights.kind,
        "angle_bits": estimator.weights.bits,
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
            window, weights = product.estimator.window, product.estimator.weights
            details = {
                "deviation": estimator.alpha * window.deviation,
                "angle_bits": weights.bits,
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


def _tuned(
    problem: Problem, memory: Memory, stated: EntryFormat | None, preparation: Preparation
) -> Plan:
    d, gap, top = problem.dimension, problem.gap, Top.of(problem)
    overlap = None if problem.overlap is None else least_overlap(problem)
    sine = stored_error(problem, problem.eps * sqrt(1 - problem.eps**2 / 4))
    rounding = matrix_error(problem, sine / 20)
    failure = {name: share * problem.delta for name, share in _TUNED_FAILURE.items()}
    schedule = PowerSchedule.derive(
        d,
        named("r", top.slowest_rate(gap)),
        named("theta", SCHEDULE_SHARE * sine),
        failure["random start"],
        failure["estimates"],
        overlap,
        None if top.is_known else named("r_f", top.fastest_rate(gap)),
    )
    iterations, least = schedule.iterations + 1, top.least(gap)
    window_error = named("epsilon_w", failure["window"] / sqrt(d * iterations))
    # Of the eigenvalue's γε/2, the rounding of w takes less than a hundredth.
    deviation = 0.99 * gap * sine / (2 * sqrt(2 * ln(2 / failure["eigenvalue"])))
    # A run that estimates a phase to σ takes about √ln(2/e)/σ steps, for a window's error e.
    effort = (schedule.effort / least + 1 / deviation) * sqrt(ln(2 / window_error))
    scale = preparation.for_vector(d, schedule.bias, memory).largest_scale
    search_delta = failure["large entries"] / d
    effort = named("E", effort * scale / 2 ** (ceil_log2(d) / 2))
    split = cheapest_split(problem, effort, search_delta)
    rows = split_rows(problem, split, rounding, memory, stated)
    estimator = rows.walk_estimator(
        deviation, schedule.bias, window_error, search_delta, preparation
    )
    last = GaussianProduct(estimator, searches=False)
    epochs = Epochs(last, schedule, least, window_error, preparation)
    bloq = GaussianPowerMethod(
        epochs.last,
        1,
        sign=direction(problem),
        shift=top.shift,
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
    usage = functools.partial(tuned_usage, problem, memory, preparation)
    return Plan(
        bloq, "inner-product", estimator.alpha, parameters, accuracy, failure, notes, usage=usage
    )


def _epochs(plan: Plan) -> Epochs:
    return required(cast(GaussianPowerMethod, plan.bloq).epochs)


def _cheapest(plans: list[Plan]) -> Plan:
    """The one with the fewest Toffolis. One product shows which are worth counting in full."""
    if len(plans) > 1:
        prices = [count(_epochs(found).last).toffoli for found in plans]
        if is_symbolic(*prices):
            return plans[0]
        plans = [x for x, n in zip(plans, prices, strict=True) if n / min(prices) <= _HOPELESS]
    return plans[0] if len(plans) == 1 else min(plans, key=lambda found: count(found.bloq).toffoli)


def _paper(problem: Problem, memory: Memory, stated: EntryFormat | None) -> Plan:
    d, eps = problem.dimension, stored_error(problem, problem.eps)
    top = Top.of(problem)
    shift, greatest = top.shift, top.greatest
    gap = problem.gap / greatest
    iterations = named("K", ceil(10 / gap * log2(20 * d / eps)))
    delta = named("delta_row", 1 / (1000 * iterations * d))
    tau = named("tau", delta / (1000 * iterations * d**2))
    zeta = named("zeta", eps * gap / (100 * sqrt(d) * sqrt(log2(1000 * iterations * d / delta))))
    rounding = eps * gap / 1000
    rows = split_rows(problem, d ** (-1 / 4), rounding, memory, stated)
    window = GaussianWindowState.from_paper(zeta * greatest, tau, name=named)
    simulation_error = named("epsilon_U", tau / (4 * window.bitsize))
    tree = KPStatePreparation(d, named("b", kp_tree.angle_bits(d, zeta)), memory)
    estimator = rows.estimator(window, tree, delta / 2, simulation_error=simulation_error)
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
    problem: Problem,
    schedule: str,
    memory: Memory,
    stated: EntryFormat | None = None,
    *,
    preparation: str = "auto",
) -> Plan:
    if reason := obstacle(problem):
        raise InputError(reason)
    sizes = problem.d, problem.gap, problem.eps, problem.delta, problem.sparsity, problem.max_entry
    candidates = preparations(preparation, *sizes, problem.overlap)
    if schedule == "paper":
        if KP_TREE not in candidates and preparation != "auto":
            raise InputError("the paper loads its vector from a KP-tree; use --schedule tuned")
        return _paper(problem, memory, stated).with_rotation_precision()
    best = _cheapest([_tuned(problem, memory, stated, kind) for kind in candidates])
    return best.with_stages(_stages(_epochs(best))).with_rotation_precision()
