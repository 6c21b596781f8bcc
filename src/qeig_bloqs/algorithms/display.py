"""Estimates and results as people read them: the rows of their tables, and HTML for Jupyter."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.symbolic_count import Abridged, typeset
from qeig_bloqs.algorithms.tables import Table, escaped
from qeig_bloqs.costs.logical import logical_qubits
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerals import duration, number, power_of_two, rounded_up, with_bound
from qeig_bloqs.numerics.symbolic import is_symbolic

if TYPE_CHECKING:
    from qeig_bloqs.algorithms.resources import Estimate
    from qeig_bloqs.algorithms.runs import Result

__all__ = ["duration", "estimate_html", "number", "result_html"]

#: How many of an eigenvector's entries are listed in full, and in one line.
_LISTED_ENTRIES, _FIRST_ENTRIES = 5, 3

_COUNTS = {
    "toffoli": "Toffolis",
    "rotations": "rotations",
    "t_count": "T count",
    "encoding_uses": "encoding uses",
    "matrix_queries": "matrix queries",
    "vector_queries": "vector queries",
    "circuit_runs": "circuit runs",
}

_HEADLINES = (
    "Toffolis",
    "T count",
    "matrix queries",
    "vector queries",
    "logical qubits",
    "physical qubits",
    "run time",
)

_STAGE_COLUMNS = ("stage", "rounds", "runs", "calls", "degree", "matrix_queries", "toffoli")


def problem_line(problem: Problem) -> str:
    """The request and its promises, under the names of their fields."""
    values = {name: value for name, value in problem.to_dict().items() if value is not None}
    values |= {
        name: power_of_two(problem.d) for name in ("d", "sparsity") if values[name] == problem.d
    }
    if operator_of(problem) is not None:  # The notes give its units.
        unused = ("sparsity", "max_entry", "scale", "offset", "sector")
        values = {name: value for name, value in values.items() if name not in unused}
    text = ", ".join(f"{name}={number(value, 4)}" for name, value in values.items())
    return f"{text}, complex" if problem.is_complex else text


def problem_notes(problem: Problem, *, brief: bool = False) -> list[str]:
    """How the matrix was read, and what was learned about it at no charge."""
    notes = [f"{note[:1].upper()}{note[1:].removesuffix('.')}." for note in problem.notes]
    if problem.offset and not brief:
        notes.append(f"The constant {number(problem.offset, 6)} is added classically.")
    if problem.has_data and not brief:
        notes.append(f"The matrix was divided by its norm, {number(problem.scale, 6)}.")
    if (operator := operator_of(problem)) is not None and problem.gap is None:
        notes.append(f"In the operator's units, α is {number(operator.alpha, 6)}.")
    elif operator is not None:
        gap, alpha = number(problem.gap * problem.scale, 4), number(operator.alpha, 6)
        notes.append(
            f"The gap above is at norm 1. In the operator's units it is {gap}, and α is {alpha}."
            if problem.has_data
            else f"The gap above is {gap} divided by α = {alpha}, which bounds the norm."
        )
    if problem.measured:
        notes.append(f"Measured classically, at no charge: {', '.join(problem.measured)}.")
    return notes


def cost_rows(estimate: Estimate) -> dict[str, Any]:
    """The logical and the physical costs."""
    rows = {"encoding": estimate.encoding, "alpha": estimate.alpha}
    rows |= {label: getattr(estimate.counts, name) for name, label in _COUNTS.items()}
    rows["logical qubits"] = logical_qubits(estimate.bloq, estimate.synthesis)
    rows["failure bound"] = estimate.failure_probability
    if estimate.task != "state":
        bound = estimate.parameters["eigenvalue_error"] * estimate.problem.scale
        # Twelve digits keep a stated precision from being rounded up for its last bit.
        rows["eigenvalue error"] = rounded_up(float(f"{bound:.12g}"))
    if (physical := estimate.physical) is not None:
        rows["physical qubits"] = physical.physical_qubits
        rows["code distance"] = physical.code_distance
        rows["factories"] = physical.factories and physical.factories.count
        rows["longest circuit"] = duration(physical.longest_circuit_seconds)
        rows["run time"] = duration(physical.seconds)
    return rows


def headline_rows(estimate: Estimate) -> dict[str, Any]:
    """Those of `cost_rows` that a person reads first."""
    wanted = (*_HEADLINES, "eigenvalue error") if estimate.task == "eigenvalue" else _HEADLINES
    return {label: value for label, value in cost_rows(estimate).items() if label in wanted}


def estimate_notes(estimate: Estimate) -> list[str]:
    """The estimate's own notes, and why it has no machine if it has none."""
    physical = estimate.physical
    if physical is None or physical.feasible:
        return list(estimate.notes)
    return [*estimate.notes, f"No surface-code design exists: {physical.reason}."]


def plan_tables(estimate: Estimate) -> list[Table]:
    """The plan's parameters, and the stages whose factors multiply to its queries."""
    parameters = estimate.parameters
    rows = [(name, x) for name, x in parameters.items() if name != "stages"]
    stages = [[row[name] for name in _STAGE_COLUMNS] for row in parameters.get("stages", ())]
    header = [_COUNTS.get(name, name) for name in _STAGE_COLUMNS]
    tables = [Table(("parameter", "value"), rows)]
    return [*tables, Table(header, stages)] if stages else tables


def detail_tables(estimate: Estimate) -> list[Table]:
    """Where the Toffolis go, the plan, and the error budget."""
    shares = [(name, n, f"{n / estimate.toffoli:.1%}") for name, n in estimate.breakdown.items()]
    breakdown = Table(("subroutine", "Toffolis", "share"), shares)
    budgets = [
        Table((f"budget of {name}", "amount"), list(amounts.items()))
        for name, amounts in estimate.error_budget.items()
        if amounts
    ]
    return [breakdown, *plan_tables(estimate), *budgets]


def meets_target(result: Result) -> bool:
    """Whether the error is within ε, or for an eigenvalue alone within its bound."""
    alone = result.estimate.task == "eigenvalue"
    return bool(result.error <= (result.eigenvalue_error if alone else result.estimate.problem.eps))


def accuracy_line(result: Result) -> str:
    """The error of a run, and whether it is within ε."""
    estimate = result.estimate
    error = f"The error against a classical solver is {number(result.error)}"
    eps = f"eps = {number(estimate.problem.eps, 4)}"
    if estimate.task == "eigenvalue":
        eps = f"the precision {number(result.eigenvalue_error, 4)}"
    if meets_target(result):
        return f"{error}, which meets {eps}."
    chance = number(estimate.failure_probability)
    return f"{error}, which misses {eps}. A run may do so with probability up to {chance}."


def bound_line(result: Result) -> str:
    """What the ± means, and a warning if it swallows a value."""
    if result.estimate.task == "state":
        return "The vector was read off the simulator. A quantum computer would hold it as a state."
    line = f"The ± fails with probability at most {number(result.estimate.problem.delta, 4)}."
    if np.abs(result.eigenvalues).min() > result.eigenvalue_error:
        return line
    remedy = "--precision" if result.estimate.task == "eigenvalue" else "eps"
    return f"{line} It scales with the norm, and here hides a value; lower {remedy} to narrow it."


def eigenvalue_texts(result: Result) -> list[str]:
    """Each eigenvalue with its error bound."""
    return [with_bound(value, result.eigenvalue_error) for value in result.eigenvalues]


def _largest(result: Result, vector: NDArray[Any], most: int) -> list[tuple[str, str]]:
    names = result.labels or range(len(vector))
    largest = np.argsort(-np.abs(vector), kind="stable")[:most]
    return [(str(names[i]), f"{vector[i]:z.4f}".replace("j", "i")) for i in largest]


def answer_table(result: Result) -> Table:
    """A line for each vector: its eigenvalue and its few largest entries."""
    names = "by label" if result.labels else "by index from 0"
    entries = [
        ", ".join(f"{name}: {value}" for name, value in _largest(result, vector, _FIRST_ENTRIES))
        for vector in result.vectors.T
    ]
    columns = {result.quantity: eigenvalue_texts(result), f"largest entries, {names}": entries}
    columns = {heading: cells for heading, cells in columns.items() if cells}
    rows = list(zip(*columns.values(), strict=True))
    first = result.estimate.problem.q + 1 - len(rows)
    return Table(("vector", *columns), [(f"v{k}", *row) for k, row in enumerate(rows, first)])


def spending_line(result: Result) -> str:
    toffolis, queries = number(result.spent.toffoli), number(result.spent.matrix_queries)
    return f"It spent {toffolis} Toffolis and {queries} matrix queries"


def result_tables(result: Result) -> list[Table]:
    """The eigenvalues, each vector's largest entries, and what was spent."""
    first = result.estimate.problem.q + 1 - len(result.eigenvalues)
    values = [(f"v{k}", text) for k, text in enumerate(eigenvalue_texts(result), first)]
    tables = [Table(("vector", result.quantity), values)] if values else []
    heading = "label" if result.labels else "index from 0"
    for k, vector in enumerate(result.vectors.T, 1):
        rows = _largest(result, vector, _LISTED_ENTRIES)
        tables.append(Table((heading, f"largest entries of v{k}"), rows))
    spent = [
        (label, getattr(result.spent, name), getattr(result.estimate, name))
        for name, label in _COUNTS.items()
    ]
    return [*tables, Table(("cost", "spent", "estimate"), spent)]


def _fold(summary: str, content: str) -> str:
    return f"<details><summary>{html.escape(summary)}</summary>{content}</details>"


def _page(title: str, estimate: Estimate, parts: Iterable[str]) -> str:
    notes = [*problem_notes(estimate.problem), *estimate_notes(estimate)]
    items = "".join(f"<li>{escaped(note)}</li>" for note in notes)
    top = f"<p><b>{escaped(title)}</b><br/>{escaped(problem_line(estimate.problem))}</p>"
    if estimate.problem.reading is not None:
        top = f"<p>Read {escaped(estimate.problem.reading)}</p>{top}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{top}{"".join(parts)}<ul>{items}</ul></div>'


def title(estimate: Estimate) -> str:
    """Which algorithm an estimate is for."""
    task = "" if estimate.task == "vectors" else f", task {estimate.task}"
    return f"{estimate.method}, {estimate.schedule} schedule, {estimate.memory} memory{task}"


def _symbolic_html(estimate: Estimate) -> str:
    """A line for each of the main costs, which Jupyter typesets."""
    counts = (getattr(estimate, name) for name in ("toffoli", "matrix_queries", "logical_qubits"))
    formula, ranges = typeset(x for x in counts if isinstance(x, Abridged))
    lines = [f"$\\displaystyle {formula}$", *(f"The bounds hold {holds}." for holds in ranges)]
    lines.append("The counts are exact expressions: substitute numbers, or see qeig formulas.")
    top = f"<b>{escaped(title(estimate))}</b><br/>{escaped(problem_line(estimate.problem))}"
    return f"<div><p>{top}</p>{''.join(f'<p>{html.escape(line)}</p>' for line in lines)}</div>"


def estimate_html(estimate: Estimate) -> str:
    """An estimate's costs, or short bounds on them if they are symbolic."""
    if is_symbolic(estimate.counts.toffoli):
        return _symbolic_html(estimate)
    costs = Table(("cost", "value"), list(cost_rows(estimate).items())).to_html()
    details = _fold(
        "Breakdown, parameters and error budget",
        "".join(map(Table.to_html, detail_tables(estimate))),
    )
    return _page(title(estimate), estimate, [costs, details])


def run_title(result: Result) -> str:
    """What has to be repeated to get the same result."""
    return f"{title(result.estimate)}, {result.backend} backend, seed {result.seed}"


def result_html(result: Result) -> str:
    """A run's eigenvalues, error, largest entries and spending."""
    lines = f"{accuracy_line(result)} {bound_line(result)}"
    parts = [f"<p>{escaped(lines)}</p>", *map(Table.to_html, result_tables(result))]
    return _page(run_title(result), result.estimate, parts)
