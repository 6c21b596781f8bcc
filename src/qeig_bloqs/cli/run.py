"""`qeig run`: one algorithm on one matrix."""

from typing import TYPE_CHECKING, Annotated

from qeig_bloqs.choices import BACKENDS
from qeig_bloqs.cli.files import check_output
from qeig_bloqs.cli.options import (
    HardwareOptions,
    Json,
    PlanOptions,
    ProblemOptions,
    choice,
    grouped,
    numeric,
    option,
)
from qeig_bloqs.cli.output import (
    print_json,
    print_notes,
    print_reading,
    print_table,
    print_text,
    progress_bar,
    stamped,
)
from qeig_bloqs.errors import AbortError, InputError
from qeig_bloqs.options import BLACK_BOX, Kind

if TYPE_CHECKING:
    from qeig_bloqs.algorithms.runs import Result

Backend = Annotated[str, choice("--backend", BACKENDS, "What stands in for the quantum computer.")]
Seed = Annotated[int | None, numeric("--seed", Kind.WHOLE, "The same seed gives the same result.")]
Out = Annotated[str | None, option("--out", "FILE", "Write the vectors as .npy or .csv.")]
Plot = Annotated[
    str | None, option("--plot", "FILE", "Plot the error against the queries, as .svg or .png.")
]
Details = Annotated[bool, option("--details", None, "Add more entries, and all that was spent.")]


def _print_result(result: "Result", details: bool) -> None:
    from qeig_bloqs.algorithms import display

    problem = result.estimate.problem
    print_reading(problem)
    print_text(display.problem_line(problem))
    print_text(display.run_title(result))
    for table in display.result_tables(result) if details else [display.answer_table(result)]:
        print_table(table.header, table.rows)
    print()
    print_text(display.accuracy_line(result))
    print_text(display.bound_line(result))
    if not details:
        print_text(f"{display.spending_line(result)}; --details has the rest.")
    notes = display.problem_notes(problem, brief=not details)
    print_notes([*notes, *display.estimate_notes(result.estimate)])


@grouped
def command(
    source: ProblemOptions,
    plan: PlanOptions,
    machine: HardwareOptions,
    backend: Backend = "emulator",
    seed: Seed = None,
    out: Out = None,
    as_json: Json = False,
    plot: Plot = None,
    details: Details = False,
) -> None:
    """Simulate an algorithm on a matrix, and check its answer classically.

    With no --method or --memory, it runs tomography under qram.
    """
    if source.among(BLACK_BOX):
        raise InputError("a black box has no circuit to run; use qeig cost")
    if source["matrix"] is None:
        raise InputError("a run needs entries; give a matrix file, or make one with qeig instance")
    if plan["task"] == "eigenvalue" and out is not None:
        raise InputError("--task eigenvalue finds no vector to write; leave out --out")
    if plan["task"] != "vectors" and plot is not None:
        raise InputError(f"--task {plan['task']} has no vector after each round; leave out --plot")
    from qeig_bloqs.matrices import VECTOR_SUFFIXES, write_vectors

    check_output(out, source.files(), VECTOR_SUFFIXES)
    vectors = {} if out is None else {"vectors": out}
    check_output(plot, source.files() | vectors, (".svg", ".png"), "--plot")
    options = plan.keywords() | {"memory": plan.memories()[0], "hardware": machine.hardware()}
    problem = source.problem()

    from qeig_bloqs.algorithms.display import meets_target
    from qeig_bloqs.algorithms.runs import run

    method = plan.method()
    try:
        with progress_bar(f"Running {method}") as advance:
            result = run(problem, method, backend, seed, progress=advance, **options)
    except AbortError as error:
        raise AbortError(f"{error}; try another --seed, or a smaller --delta") from error
    if out is not None:
        write_vectors(out, result.vectors, result.labels)
    if plot is not None:
        from qeig_bloqs.reporting.plots import convergence_plot, save_figure

        save_figure(convergence_plot(result), plot)
    if as_json:
        extra = {"met_eps": meets_target(result), "measured": problem.measured}
        print_json(stamped(result.to_dict() | extra, problem))
        return
    _print_result(result, details)
    for path in filter(None, (out, plot)):
        print_text(f"Wrote {path}")
