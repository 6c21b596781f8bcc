"""`qeig crossover`: the size from which each algorithm beats the best classical baseline."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import attrs

from qeig_bloqs.cli import options, output
from qeig_bloqs.cli.workers import warm_up, worker_pool
from qeig_bloqs.options import Kind

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem
    from qeig_bloqs.studies.crossovers import Crossover


def _study(
    problem: "Problem",
    plan: options.StudyOptions,
    progress: Callable[[float], None],
    **settings: Any,
) -> "Crossover":
    """Of two methods, the first is searched in a second process."""
    settings |= plan.keywords() | {"memories": plan["memory"]}
    if "method" in plan.given or (os.cpu_count() or 1) == 1:
        from qeig_bloqs.studies import crossover

        return crossover(problem, plan.methods(problem), progress=progress, **settings)
    with worker_pool(1) as pool:
        warm_up(pool)
        from qeig_bloqs.studies.crossovers import without_estimates

        *others, last = plan.methods(problem)
        beside = pool.submit(without_estimates, problem, others, **settings) if others else None
        study = without_estimates(problem, [last], progress=progress, **settings)
        earlier = beside.result().crossings if beside else ()
    return attrs.evolve(study, crossings=earlier + study.crossings)


@options.grouped
def command(
    source: options.ProblemOptions,
    plan: options.StudyOptions,
    machine: options.HardwareOptions,
    classical_rate: options.ClassicalRate = 1e12,
    entry_decay: Annotated[
        float,
        options.numeric(
            "--entry-decay", Kind.REAL, "The largest entry shrinks as d^-P.", "Problem", "P"
        ),
    ] = 0.0,
    as_json: options.Json = False,
) -> None:
    """Find the d at which each algorithm overtakes the classical one, or that it never does."""
    problem, hardware = source.problem(), machine.hardware()
    with output.progress_bar("Searching") as progress:
        study = _study(
            problem,
            plan,
            progress,
            hardware=hardware,
            classical_rate=classical_rate,
            entry_decay=entry_decay,
        )
    if as_json:
        output.print_json(output.stamped(study.to_dict(), problem))
        return
    output.print_reading(problem)
    output.print_text("The size d past which each algorithm stays ahead of the best classical one:")
    header, *rows = study.table()
    output.print_table(header, rows, left=2)
    if "memory" not in plan.given:
        output.print_text("\nqram is free memory. For its price as a circuit, add --memory bucket.")
    output.print_notes(
        (f"{c.method}, {c.memory}, {c.measure}: {c.reason}." for c in study.crossings), "Evidence"
    )
    output.print_notes((*study.assumptions, *problem.notes), "Assumptions")
