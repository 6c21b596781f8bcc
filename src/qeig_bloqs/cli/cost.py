"""`qeig cost`: the estimates side by side, beside the best classical method."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

from qeig_bloqs.cli.options import (
    ClassicalRate,
    HardwareOptions,
    Json,
    PlanOptions,
    ProblemOptions,
    grouped,
    numeric,
    option,
)
from qeig_bloqs.cli.output import (
    duration,
    number,
    print_json,
    print_notes,
    print_reading,
    print_table,
    print_text,
    stamped,
    warn,
)
from qeig_bloqs.costs.hardware import Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.options import Kind

if TYPE_CHECKING:
    from qeig_bloqs.algorithms.resources import Estimate
    from qeig_bloqs.costs.classical import ClassicalMachine
    from qeig_bloqs.matrices import Problem
    from qeig_bloqs.studies.comparison import Comparison

Details = Annotated[
    bool, option("--details", None, "Add every count, the breakdown, the plan and its errors.")
]
Machines = Annotated[
    int | None,
    numeric("--machines", Kind.SIZE, "Also give the time on so many machines.", "Hardware"),
]


def _estimates(
    problem: "Problem", comparison: "Comparison"
) -> tuple[list["Estimate"], list[dict[str, str]]]:
    """Those that fit under the cap on qubits, and the reason for each that does not."""
    from qeig_bloqs.algorithms.qubit_cap import TooWideError

    found, omitted = [], []
    for method, memory in itertools.product(comparison.methods, comparison.memories):
        try:
            found.append(comparison.estimate(problem, method, memory))
        except TooWideError as error:
            omitted.append({"method": method, "memory": str(memory), "reason": str(error)})
    if not found:
        raise InputError(_omission(omitted[0]))
    return found, omitted


def _omission(row: dict[str, str]) -> str:
    return f"{row['method']} under {row['memory']} does not fit: {row['reason']}"


def _classical(problem: "Problem", machine: "ClassicalMachine") -> dict[str, Any] | None:
    from qeig_bloqs.studies.growth import classical_cost, classical_queries, has_baseline

    if not has_baseline(problem):
        return None
    best = classical_cost(problem)
    return {
        "method": best.method,
        "matrix_queries": classical_queries(problem),
        "operations": best.operations,
        "seconds": machine.seconds(best.operations),
        "operations_per_second": machine.operations_per_second,
    }


def _name(estimate: "Estimate") -> str:
    return f"{estimate.method} under {estimate.memory}"


def _time_verdict(estimates: Sequence["Estimate"], seconds: float, machine: str) -> str:
    timed = [(e.physical.seconds, _name(e)) for e in estimates if e.physical and e.physical.seconds]
    if not timed:
        return "The classical machine wins: this hardware can run none of these."
    least, name = min(timed)
    end = f", {machine}." if len({estimate.memory for estimate in estimates}) > 1 else "."
    if least < seconds:
        ratio = number(seconds / least)
        time = duration(least)
        return f"The quantum machine wins: {name} is {ratio} times as fast, at {time}{end}"
    which = f"the fastest here, {name}," if len(timed) > 1 else name
    ratio = number(least / seconds)
    return f"The classical machine wins: {which} takes {ratio} times as long{end}"


def _query_verdict(estimates: Sequence["Estimate"], queries: int) -> str:
    from qeig_bloqs.studies.comparison import why_all_is_read

    fewer = [estimate for estimate in estimates if estimate.matrix_queries < queries]
    if not fewer:
        return "There is no saving in matrix queries."
    direct = [e for e in fewer if not why_all_is_read(e.model, e.encoding)]
    if not direct:
        return "There is no saving in matrix queries, as building the tables reads every entry."
    best = min(direct, key=lambda estimate: estimate.matrix_queries)
    ratio = number(queries / best.matrix_queries)
    return f"The classical method makes {ratio} times the matrix queries of {_name(best)}."


def _verdict(
    estimates: Sequence["Estimate"], classical: dict[str, Any] | None, machine: str
) -> str:
    from qeig_bloqs.matrices.problem import operator_of
    from qeig_bloqs.studies.growth import NO_BASELINE

    if classical is None and estimates[0].problem.gap is None:
        return "The classical counts need a gap, so there is no comparison."
    if classical is None:
        return f"{NO_BASELINE.capitalize()}."
    time = _time_verdict(estimates, classical["seconds"], machine)
    if operator_of(estimates[0].problem) is not None:
        return f"{time} Each classical product takes every Pauli term times d multiply-adds."
    return f"{time} {_query_verdict(estimates, classical['matrix_queries'])}"


def _print_comparison(estimates: Sequence["Estimate"], machines: int | None, details: bool) -> None:
    from qeig_bloqs.algorithms import display

    columns = list(map(display.cost_rows if details else display.headline_rows, estimates))
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    if machines is not None:
        times = (duration(estimate.seconds_on(machines)) for estimate in estimates)
        label = "on 1 machine" if machines == 1 else f"on {number(machines)} machines"
        rows.append([label, *times])
    first = estimates[0]
    corner = first.schedule if first.task == "vectors" else f"{first.schedule}\n{first.task}"
    print_table([corner, *(f"{e.method}\n{e.memory}" for e in estimates)], rows)


def _print_details(estimate: "Estimate") -> None:
    from qeig_bloqs.algorithms import display

    print()
    print_text(f"Details of {display.title(estimate)}")
    for table in display.detail_tables(estimate):
        print_table(table.header, table.rows)


def _classical_line(classical: dict[str, Any], details: bool) -> str:
    line = "Best classical method: {method}, within {time} and {matrix_queries} matrix queries."
    if details:
        line = (
            "Best classical method: {method}, with at most {matrix_queries} matrix queries and "
            "{operations} operations, which take {time} at {operations_per_second} a second."
        )
    texts = {name: number(value) for name, value in classical.items()}
    return line.format(time=duration(classical["seconds"]), **texts)


def _hardware_note(hardware: Hardware, compared: bool) -> str:
    note = (
        f"The surface code has error rate {number(hardware.error_rate)} and a cycle of "
        f"{duration(hardware.cycle_seconds)}."
    )
    return f"{note} The verdict compares one machine of each kind." if compared else note


def _handicaps(estimate: "Estimate") -> list[str]:
    """Where the classical method has the harder job."""
    notes = []
    if estimate.problem.overlap is not None:
        notes.append("The classical method starts from a random vector, and not from the guess.")
    if estimate.task != "vectors":
        notes.append("The classical method finds whole eigenvectors, more than this task asks.")
    return notes


@grouped
def command(
    source: ProblemOptions,
    plan: PlanOptions,
    machine: HardwareOptions,
    machines: Machines = None,
    classical_rate: ClassicalRate = 1e12,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """Count the gates, queries, qubits and time for a matrix or a size.

    With no --method or --memory, it shows each method that applies under qram and qroam.
    """
    hardware, problem = machine.hardware(), source.problem()

    from qeig_bloqs.algorithms import display
    from qeig_bloqs.costs.classical import ClassicalMachine
    from qeig_bloqs.studies.comparison import Comparison

    classical = _classical(problem, ClassicalMachine(classical_rate))
    comparison = Comparison.of(
        problem, plan.methods(problem), plan.memories(), hardware=hardware, **plan.keywords()
    )
    estimates, omitted = _estimates(problem, comparison)
    verdict = _verdict(estimates, classical, comparison.machine)
    if as_json:
        for row in omitted:
            warn(_omission(row))
        entries = [estimate.to_dict() for estimate in estimates]
        for estimate, entry in zip(estimates, entries, strict=True):
            if machines is not None:
                shared = {
                    "machines": machines,
                    "seconds_on_machines": estimate.seconds_on(machines),
                }
                entry["physical"] |= shared
        document = {
            "problem": problem.to_dict(),
            "measured": problem.measured,
            "estimates": entries,
            "omitted": omitted,
            "classical": classical,
            "verdict": verdict,
        }
        print_json(stamped(document, problem))
        return

    print_reading(problem)
    print_text(display.problem_line(problem))
    _print_comparison(estimates, machines, details)
    print()
    if classical is not None:
        print_text(_classical_line(classical, details))
    print_text(verdict)
    for estimate in estimates if details else ():
        _print_details(estimate)
    print_notes(
        [
            *(f"{_omission(row)}." for row in omitted),
            *display.problem_notes(problem, brief=not details),
            *(note for estimate in estimates for note in display.estimate_notes(estimate)),
            *([] if classical is None else _handicaps(estimates[0])),
            _hardware_note(hardware, classical is not None)
            if details
            else "--details adds the other counts, the breakdown, the plan and the assumptions.",
        ]
    )
