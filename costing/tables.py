"""The published tables. Each function returns the Markdown of one generated block."""

import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from energies import femoco
from pages import figure, table
from scipy import stats

import qeig_bloqs as qe
from qeig_bloqs import studies
from qeig_bloqs.algorithms.display import duration
from qeig_bloqs.algorithms.estimates import applicable_methods
from qeig_bloqs.algorithms.gaussian import headline as gaussian_headline
from qeig_bloqs.algorithms.tomography import headline as tomography_headline
from qeig_bloqs.choices import METHODS
from qeig_bloqs.costs.classical import ClassicalMachine
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import WHICH, worst_spectrum
from qeig_bloqs.numerals import power_of_two
from qeig_bloqs.numerics import prices, printing

SCENARIOS = Path(__file__).with_name("scenarios")

#: Those of a matrix that is given by its entries.
ENCODINGS = ("auto", "entrywise", "sparse", "span", "banded", "frobenius")

DENSE = qe.Problem(d=2**20, gap=0.1, eps=0.01)
SMALL_ENTRIES = qe.Problem(d=2**20, gap=0.1, eps=0.01, max_entry=4 / 2**10)
SPARSE = qe.Problem(d=2**20, gap=0.1, eps=0.01, sparsity=16)

#: Whatever is set beside `bucket` runs its gates as that does.
PARALLEL = qe.Hardware(execution="parallel")

GROWTHS = {
    "dense, any entries": studies.Growth(DENSE),
    "dense, entries at most 4/√d": studies.Growth(SMALL_ENTRIES, entry_decay=0.5),
    "16 nonzeros a row": studies.Growth(SPARSE),
}

REGIMES = {
    "d = 2^10, dense": qe.Problem(d=2**10, gap=0.1),
    "d = 2^20, dense": DENSE,
    "d = 2^60, dense": qe.Problem(d=2**60, gap=0.1),
    "d = 2^20, entries at most 4/√d": SMALL_ENTRIES,
    "d = 2^20, 16 nonzeros a row": SPARSE,
    "d = 2^60, 2^50 nonzeros a row": qe.Problem(d=2**60, gap=0.1, sparsity=2**50),
}

REFERENCES = {"gaussian": (DENSE, {}), "tomography": (SMALL_ENTRIES, {"encoding": "entrywise"})}

#: The size and the number of the seeded trials.
SMALL_TRIALS, LARGE_TRIALS = (64, 40), (2048, 10)

TURNS = "The quantum times are for a machine with gates in turn."

estimate = functools.cache(qe.estimate)


def _time(cost: qe.Estimate) -> str:
    return duration(cost.physical.seconds)


def _classical_time(problem: qe.Problem) -> str:
    return duration(ClassicalMachine().seconds(studies.classical_cost(problem).operations))


def headline() -> str:
    costs = (estimate(DENSE, m, memory) for m in METHODS for memory in ("qram", "qroam"))
    rows = []
    for c in costs:
        counts = c.matrix_queries, c.vector_queries, c.toffoli, c.logical_qubits
        rows.append((f"`{c.method}`", f"`{c.memory}`", *counts, _time(c)))
    best = studies.classical_cost(DENSE)
    name, operations = f"classical {best.method.title()}", f"{figure(best.operations)} flops"
    rows.append(
        (name, "", studies.classical_queries(DENSE), "", operations, "", _classical_time(DENSE))
    )
    counted = "Matrix queries", "Vector queries", "Toffolis", "Logical qubits"
    return table(("Method", "Memory", *counted, "Time, gates in turn"), rows)


def closed_forms() -> str:
    """The matrix queries of each default plan on a dense matrix, for d a power of two."""

    def written(formula: Any) -> str:
        return printing.latex(formula.subs(prices.D, prices.d), printing.ALL).replace(r"\,", " ")

    lines = []
    for method, module in (("gaussian", gaussian_headline), ("tomography", tomography_headline)):
        form = module.dense_queries()
        lines.append(rf"Q_\text{{{method}}} \le {written(form.written['matrix_queries'])}")
        lines += [f"{written(name)} = {written(value)}" for name, value in form.names.items()]
    return "\n\n".join(f"$${line}$$" for line in lines)


def crossover() -> str:
    study = studies.crossover(DENSE, memories=["qram", "qrom", "qroam", "bucket"])
    header, *rows = study.table()
    return "\n".join((table(header, rows), "", *(f"- {line}" for line in study.assumptions)))


def paid_memory() -> str:
    """The README's two sentences, worded for the verdicts that it checks."""
    study = studies.crossover(DENSE, "tomography", "bucket", hardware=PARALLEL)
    serial, volume, parallel = (
        study.find("tomography", "bucket", measure)
        for measure in ("seconds", "qubit-seconds", "parallel seconds")
    )
    if (serial.verdict, volume.verdict, parallel.verdict) != ("overtakes", "never", "never"):
        raise InputError("the verdicts under bucket have changed; reword paid_memory")
    there = next(e for e in study.estimates if e.problem.d == serial.d + 1).physical
    free, paid = (
        estimate(DENSE, "tomography", memory, hardware=study.hardware).physical
        for memory in ("qram", "bucket")
    )
    return (
        "On a machine with gates in parallel, building the QRAM as a circuit (`--memory bucket`) "
        "takes tomography at "
        f"d = {power_of_two(DENSE.d)} "
        f"from {figure(free.physical_qubits)} physical qubits to {figure(paid.physical_qubits)}, "
        f"and it overtakes one classical machine only past d = {serial}, on "
        f"{figure(there.physical_qubits)} qubits.\nIn qubits × time it never does "
        f"(d^{volume.quantum_exponent:.1f} against d^{volume.classical_exponent:.1f}), nor against "
        "a classical machine as parallel as the QRAM is wide: once the memory is paid for, the "
        "speed-up is gone."
    )


def crossover_cases() -> str:
    cases = [(name, growth, "qram", None) for name, growth in GROWTHS.items()][1:]
    cases.append(("dense, 1,000 Toffolis an entry", studies.Growth(DENSE), "computed", 1000))
    rows = []
    for name, growth, memory, toffolis in cases:
        header, *found = studies.crossover(
            growth.problem,
            None,
            memory,
            hardware=PARALLEL,
            entry_toffolis=toffolis,
            entry_decay=growth.entry_decay,
        ).table()
        rows += [(name, *row) for row in found]
    return table(("Matrix", *header), rows)


def reference(method: str, schedule: str) -> qe.Estimate:
    """A method at the point at which its two schedules are compared."""
    problem, options = REFERENCES[method]
    return estimate(problem, method, "qram", schedule, **options)


def schedules() -> str:
    rows = []
    for method in METHODS:
        paper, tuned = (reference(method, name).matrix_queries for name in ("paper", "tuned"))
        rows.append((f"`{method}`", paper, tuned, paper / tuned))
    return table(("Method", "`paper`", "`tuned`", "Ratio"), rows)


def exponents() -> str:
    dense, *promised = GROWTHS
    cases = [("gaussian", dense, 100), ("tomography", dense, 100), ("tomography", dense, 200)]
    rows = []
    for method, name, low in (*cases, *(("tomography", name, 100) for name in promised)):
        ends = [estimate(GROWTHS[name].at(2**k), method).matrix_queries for k in (low, low + 100)]
        span, exponent = f"2^{low} to 2^{low + 100}", math.log2(ends[1] / ends[0]) / 100
        rows.append((f"`{method}`", name, span, *ends, f"{exponent:.2f}"))
    return table(("Method", "Matrix", "d", "Queries at first", "At last", "Exponent"), rows)


def encoding_queries(problem: qe.Problem) -> dict[str, int]:
    return {name: estimate(problem, encoding=name).matrix_queries for name in ENCODINGS}


def encodings() -> str:
    named = [name for name in ENCODINGS if name != "auto"]
    rows = []
    for regime, problem in REGIMES.items():
        queries, picked = encoding_queries(problem), estimate(problem, encoding="auto").encoding
        rows.append((regime, *(queries[name] for name in named), f"`{picked}`"))
    return table(("Matrix", *(f"`{name}`" for name in named), "`auto` picks"), rows)


def scenarios() -> str:
    rows, legend = [], []
    for path in sorted(SCENARIOS.glob("*.toml")):
        scenario = studies.Scenario.load(path)
        problem = scenario.problem
        legend.append(
            f"- **{scenario.name}** (`{path.name}`; d = {power_of_two(problem.d, 1)}, "
            f"gap {problem.gap:g}, ε = {problem.eps:g}, δ = {problem.delta:g}). "
            f"{scenario.description}"
        )
        for method in applicable_methods(problem):
            free, paid = (
                estimate(problem, method, memory, **scenario.options)
                for memory in ("qram", "qroam")
            )
            queries = free.matrix_queries, studies.classical_queries(problem)
            times = _time(free), _time(paid), _classical_time(problem)
            rows.append((scenario.name, f"`{method}`", *queries, free.toffoli, *times))
    header = ("Scenario", "Method", "Queries", "Classical queries", "Toffolis")
    times = ("Time, `qram`", "Time, `qroam`", "Classical time")
    return "\n".join((table((*header, *times), rows), "", TURNS, "", *legend))


def _trials(method: str, which: str, q: int, d: int, trials: int) -> tuple[object, ...]:
    matrix = worst_spectrum(d, 0.1, q, seed=0)
    if which in ("largest", "smallest"):
        values, vectors = np.linalg.eigh(matrix)
        values[values < -0.95] = 1
        matrix = (vectors * (values if which == "largest" else -values)) @ vectors.T
    problem = qe.Problem.from_matrix(matrix, q=q, which=which)
    runs = studies.trials(problem, trials, method=method)
    met = int(runs.success.sum())
    least = stats.binomtest(met, trials, alternative="greater").proportion_ci().low
    errors = runs.error.median(), runs.error.max()
    return f"`{method}`", f"`{which}`", q, f"{d:,}", f"{met} of {trials}", least, *errors


def success() -> str:
    plans = (("gaussian", 1), ("tomography", 1), ("tomography", 3))
    rows = [_trials(method, which, q, *SMALL_TRIALS) for method, q in plans for which in WHICH]
    rows += [_trials(method, "magnitude", q, *LARGE_TRIALS) for method, q in plans]
    header = ("Method", "Ordering", "q", "d", "Met ε", "Rate, 95% lower bound")
    return table((*header, "Median error", "Largest"), rows)


#: Regenerated every time, and checked by the tests.
COUNTED: dict[str, Callable[[], str]] = {
    make.__name__.replace("_", "-"): make
    for make in (
        headline,
        closed_forms,
        crossover,
        schedules,
        exponents,
        encodings,
        scenarios,
        paid_memory,
        femoco,
    )
}
#: Regenerated on request.
SLOW: dict[str, Callable[[], str]] = {"crossover-cases": crossover_cases, "success": success}
