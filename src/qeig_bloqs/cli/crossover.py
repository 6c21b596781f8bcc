"""`qeig crossover`: the size from which each algorithm beats the best classical baseline."""

from concurrent.futures import Executor
from typing import TYPE_CHECKING, Annotated

import attrs

from qeig_bloqs.cli import options, output
from qeig_bloqs.cli.workers import helper
from qeig_bloqs.costs.hardware import Hardware
from qeig_bloqs.options import Kind

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem
    from qeig_bloqs.studies.crossovers import Crossover


def _study(
    problem: "Problem",
    plan: options.StudyOptions,
    hardware: Hardware,
    classical_rate: float,
    entry_decay: float,
    pool: Executor | None,
) -> "Crossover":
    """With a pool, all methods but the last are searched there."""
    from qeig_bloqs.costs.classical import ClassicalMachine
    from qeig_bloqs.studies import Growth, crossovers
    from qeig_bloqs.studies.comparison import Comparison

    growth, machine = Growth(problem, entry_decay), ClassicalMachine(classical_rate)
    memories = plan["memory"] or crossovers.usual_memories(plan["entry_toffolis"])
    keywords = plan.keywords() | {"schedule": plan["schedule"]}
    here = Comparison.of(problem, plan.methods(problem), memories, hardware=hardware, **keywords)
    beside = None
    if pool is not None and len(here.methods) > 1:
        there = attrs.evolve(here, methods=here.methods[:-1])
        beside = pool.submit(crossovers.without_estimates, growth, there, machine)
        here = attrs.evolve(here, methods=here.methods[-1:])
    with output.progress_bar("Searching") as progress:
        study = crossovers.search(growth, here, machine, progress)
        earlier = () if beside is None else beside.result().crossings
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
    with helper(is_wanted="method" not in plan.given) as pool:
        study = _study(problem, plan, hardware, classical_rate, entry_decay, pool)
    if as_json:
        output.print_json(output.stamped(study.to_dict(), problem))
        return
    output.print_reading(problem)
    output.print_text("The size d past which each algorithm stays ahead of the best classical one:")
    header, *rows = study.table()
    output.print_table(header, rows, left=2)
    if "memory" not in plan.given:
        print()
        output.print_text(
            "qram is free memory. For its price as a circuit, add --memory bucket, and compare "
            "that with --hardware-set execution=parallel here."
        )
    output.print_notes(
        (f"{c.method}, {c.memory}, {c.measure}: {c.reason}." for c in study.crossings), "Evidence"
    )
    output.print_notes((*study.assumptions, *problem.notes), "Assumptions")
