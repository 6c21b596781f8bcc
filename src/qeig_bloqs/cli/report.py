"""`qeig report`: everything about one problem, in one HTML page."""

import os
import shlex
from typing import Annotated

import typer

from qeig_bloqs.cli import options, output
from qeig_bloqs.cli.files import check_output
from qeig_bloqs.cli.workers import helper

Out = Annotated[str, options.option("--out", "FILE", "The .html file to write.")]
Without = Annotated[
    list[str] | None,
    options.option(
        "--without",
        "SECTION",
        "Leave out breakdown, budget, scaling, tradeoff, crossover, formulas or diagrams. "
        "May be repeated.",
    ),
]


@options.grouped
def command(
    context: typer.Context,
    source: options.ProblemOptions,
    plan: options.StudyOptions,
    machine: options.HardwareOptions,
    out: Out = "report.html",
    classical_rate: options.ClassicalRate = 1e12,
    without: Without = None,
) -> None:
    """Write the costs, scaling, crossover, formulas and diagrams as one self-contained page."""
    hardware, problem = machine.hardware(), source.problem()
    from qeig_bloqs.reporting.report import SUFFIXES, report

    check_output(out, source.files(), SUFFIXES)
    is_shared = "crossover" not in (without or ())
    with helper(is_shared) as pool, output.progress_bar("Writing the report") as progress:
        page = report(
            problem,
            plan.methods(problem),
            plan["memory"],
            **plan.keywords(),
            hardware=hardware,
            classical_rate=classical_rate,
            without=without or (),
            name=source["matrix"] and os.path.basename(source["matrix"]),
            command=shlex.join(["qeig", *context.obj]),
            executor=pool,
            progress=progress,
        )
    page.save(out)
    output.print_reading(problem)
    output.print_text(page.verdict)
    output.print_lines(f"Wrote {output.inert(out)}")
    output.print_notes(problem.notes)
