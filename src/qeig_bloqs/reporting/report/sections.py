"""What a report says, one method to a section."""

from __future__ import annotations

import functools
import importlib.metadata
import platform
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor

import attrs

from qeig_bloqs.algorithms import display
from qeig_bloqs.algorithms.registry import METHODS, applicable_methods
from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.algorithms.tables import Table
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.classical import ClassicalMachine, lower_bounds
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerals import duration, number
from qeig_bloqs.options import PLAN
from qeig_bloqs.reporting import plots
from qeig_bloqs.reporting.diagrams import draw
from qeig_bloqs.reporting.formulas import formulas
from qeig_bloqs.reporting.report.page import Block, Bullets, Fold, Image, Markup, Verbatim
from qeig_bloqs.studies import Crossover, Growth, classical_cost, classical_queries
from qeig_bloqs.studies.comparison import Comparison
from qeig_bloqs.studies.crossovers import without_estimates
from qeig_bloqs.version import __version__

#: The sizes of the scaling plot besides the problem's own. Each costs seconds to estimate.
DENSE_SIZES, SPARSE_SIZES = (2**10, 2**64, 2**160), (2**16, 2**40)


_LIBRARIES = ("qualtran", "cirq-core", "numpy", "scipy", "sympy", "matplotlib")
_BASELINES = {
    "diagonalisation": "diagonalisation",
    "power": "the power method",
    "lanczos": "Lanczos",
}


def _name(cost: Estimate) -> str:
    return f"{cost.method} under {cost.memory}"


@attrs.frozen(slots=False, kw_only=True)
class Findings:
    """One problem, and the choices under which it is reported."""

    problem: Problem
    choices: Comparison
    #: The memories that the crossover takes.
    searched: tuple[Memory, ...]
    machine: ClassicalMachine
    command: str | None
    executor: Executor | None

    @functools.cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        costs = tuple(
            self.choices.estimate(self.problem, method, memory)
            for method in self.choices.methods
            for memory in self.choices.memories
        )
        if any(cost.physical is None for cost in costs):
            raise InputError("a price with symbols has no report; give numbers")
        return costs

    @property
    def _first_of_each_method(self) -> Sequence[Estimate]:
        return self.estimates[:: len(self.choices.memories)]

    @functools.cached_property
    def search(self) -> Callable[[], Crossover]:
        """Gives the crossover. With an executor, the first use of this property starts it."""
        choices = attrs.evolve(self.choices, memories=self.searched)
        task = functools.partial(without_estimates, Growth(self.problem), choices, self.machine)
        return task if self.executor is None else self.executor.submit(task).result

    def verdict(self) -> str:
        best = classical_cost(self.problem)
        seconds = self.machine.seconds(best.operations)
        classical = f"{_BASELINES[best.method]} takes at most {duration(seconds)}"
        times = {e: e.physical.seconds for e in self.estimates if e.physical and e.physical.seconds}
        if not times:
            return f"A classical machine wins: {classical}, and this hardware runs no option here."
        fastest = min(times, key=times.__getitem__)
        time = f"{duration(times[fastest])} {self.choices.machine}"
        if times[fastest] < seconds:
            return (
                f"The quantum machine wins on these assumptions: {_name(fastest)} takes {time} "
                f"where {classical}, provided that {fastest.model.uncounted}."
            )
        ratio = times[fastest] / seconds
        factor = f", {number(ratio)} times as long" if ratio < float("inf") else ""
        return (
            f"A classical machine wins: {classical}, while the fastest quantum option here, "
            f"{_name(fastest)}, takes {time}{factor}."
        )

    def comparison(self) -> Iterator[Block]:
        for method in self.choices.methods:
            columns = [display.cost_rows(e) for e in self.estimates if e.method == method]
            rows = [[row, *(column[row] for column in columns)] for row in columns[0]]
            corner = f"{method}, {self.choices.options['schedule']}"
            yield Table([corner, *map(str, self.choices.memories)], rows)
        yield f"Every time and count of physical qubits is for a machine {self.choices.machine}."
        yield Bullets([memory.meaning for memory in self.choices.memories])
        yield (
            "The eigenvalue error is in the matrix's own units. It bounds how far a value that the "
            "algorithm returns can be from the true one, unless the run fails."
        )
        best = classical_cost(self.problem)
        classical = {
            "matrix queries": classical_queries(self.problem),
            "operations": best.operations,
            "operations a second": self.machine.operations_per_second,
            "run time": duration(self.machine.seconds(best.operations)),
        }
        yield Table(("best classical method", best.method), list(classical.items()))

    def breakdown(self) -> Iterator[Block]:
        for cost in self.estimates:
            part, toffolis = next(iter(cost.breakdown.items()))
            summary = f"{_name(cost)}: {toffolis / cost.toffoli:.0%} of the Toffolis go to {part}"
            image = Image.of(plots.breakdown_plot(cost), f"Toffolis by subroutine. {summary}")
            yield Fold(summary, [image], is_open=cost in self._first_of_each_method)

    def budget(self) -> Iterator[Block]:
        yield "Each approximation draws on ε, the error allowed, or δ, the chance of missing it."
        for cost in self._first_of_each_method:
            tables: list[Block] = []
            for name, shares in cost.error_budget.items():
                whole, sign = getattr(self.problem, name), {"eps": "ε", "delta": "δ"}[name]
                amounts = [*shares.items(), ("total", sum(shares.values()))]
                rows = [(use, amount, f"{amount / whole:.1%}") for use, amount in amounts]
                tables.append(Table((f"{sign} = {number(whole)}", "amount", "share"), rows))
            plan = Fold("The plan's parameters", list(display.plan_tables(cost)))
            yield Fold(_name(cost), [*tables, plan], is_open=True)

    def scaling(self) -> Iterator[Block]:
        growth = Growth(self.problem)
        further = DENSE_SIZES if growth.is_dense else SPARSE_SIZES
        sizes = sorted({self.problem.d, *further})
        known = [cost for cost in self.estimates if cost.model == Memory()]
        costs = [
            cost
            for method in self.choices.methods
            for cost in plots.scaling_estimates(
                self.problem, sizes, methods=[method], known=known, **self.choices.keywords(method)
            )
        ]
        yield (
            f"{growth} Queries are counted under qram, from these promises alone. Each dot is an "
            "estimate, and the lines only join them."
        )
        yield Image.of(plots.scaling_plot(costs), "Matrix queries against the size d")
        relative = plots.scaling_plot(costs, relative=True)
        yield Image.of(relative, "The same divided by the classical queries; below 1 is a saving")
        yield "The paper's lower bounds have no constant, so only their slope means anything."
        largest = max((cost.problem for cost in costs), key=lambda problem: problem.d)
        bounds = lower_bounds(largest.d, largest.sparsity)
        yield Bullets([f"{b.source}: {b.formula} {b.model} queries for {b.task}." for b in bounds])

    def tradeoff(self) -> Iterator[Block]:
        costs = [
            cost
            for method in self.choices.methods
            for cost in plots.tradeoff_estimates(
                self.problem,
                caps=2,
                methods=[method],
                known=self.estimates,
                **self.choices.keywords(method),
            )
        ]
        yield "A compiled table trades qubits for Toffolis. Circles are qroam under --max-qubits."
        yield Image.of(plots.tradeoff_plot(costs), "Toffolis against logical qubits")
        costs.sort(key=lambda cost: (cost.method, cost.logical_qubits))
        rows = [(_name(cost), cost.logical_qubits, cost.toffoli) for cost in costs]
        yield Fold("The points", [Table(("circuit", "logical qubits", "Toffolis"), rows)])

    def frontier(self) -> Iterator[Block]:
        first = self.choices.memories[0]
        chosen = (e for e in self.estimates if e.model == first or e.model.runs_in_parallel)
        costs = [cost for cost in chosen if cost.frontier()]
        if not costs:
            yield "No surface-code design exists on this hardware."
            return
        yield (
            "More factories let gates run in parallel. A square has one factory. At a star every "
            f"layer takes the reaction time, {duration(self.choices.hardware.reaction_seconds)}."
        )
        if len({(e.method, e.encoding) for e in costs}) > len({e.method for e in costs}):
            yield (
                "The curves of one method differ in their encoding as well as their memory. It is "
                "chosen for fewest queries where reads are free, and otherwise for fewest "
                "Toffolis, so a paid memory can be the shallower. Name one to compare them alike."
            )
        yield Image.of(plots.frontier_plot(costs), "Run time against physical qubits")
        ends = [(e, machine) for e in costs for machine in (e.frontier()[0], e.frontier()[-1])]
        rows = [
            (_name(e), e.toffoli_depth, m.physical_qubits, duration(m.seconds)) for e, m in ends
        ]
        header = ("circuit", "Toffoli depth", "physical qubits", "run time")
        yield Fold("The two ends", [Table(header, rows)])

    def crossover(self) -> Iterator[Block]:
        study = self.search()
        yield "The size d past which each algorithm stays ahead of the best classical method."
        header, *rows = study.table()
        yield Table(header, rows)
        if others := [str(m) for m in self.choices.memories if m not in self.searched]:
            yield f"For {' and '.join(others)}, see qeig crossover."
        yield Bullets(study.assumptions)
        evidence = [f"{c.method}, {c.memory}, {c.measure}: {c.reason}." for c in study.crossings]
        yield Fold("The evidence for each entry", [Bullets(evidence)])

    def formulas(self) -> Iterator[Block]:
        chosen = next((e for e in self.estimates if PLAN["encoding"].applies_to(e.method)), None)
        table = formulas(
            self.choices.methods,
            self.problem,
            memory=self.choices.memories[0],
            schedule=self.choices.options["schedule"],
            encoding="auto" if chosen is None else chosen.encoding,
            bands=None if chosen is None else chosen.parameters.get("bands"),
            preparation=self.choices.options.get("preparation", "auto"),
        )
        yield Markup(table._to_html())

    def diagrams(self) -> Iterator[Block]:
        views = {
            "decomposition": "stages",
            "circuit": "dearest circuit",
            "call-graph": "call graph",
        }
        for cost in self._first_of_each_method:
            for view, words in views.items():
                summary = f"{_name(cost)}: {words}"
                image = Image.of(draw(cost, view), summary)
                yield Fold(summary, [image], is_open=view != "call-graph")

    def notes(self) -> Iterator[Block]:
        notes = display.problem_notes(self.problem)
        others = " or ".join(applicable_methods(self.problem))
        for method in METHODS.values():
            if reason := method.obstacle(self.problem):
                notes.append(f"Only {others} applies: {reason.partition(';')[0]}.")
        for cost in self.estimates:
            notes += display.estimate_notes(cost)
        notes.append(
            "Both sides are costed for a guarantee, not for a typical run. The verdict compares "
            "one machine of each kind, and leaves out the classical work between circuits."
        )
        yield Bullets(list(dict.fromkeys(notes)))
        yield Table(("surface code", "value"), list(self.choices.hardware.to_dict().items()))

    def provenance(self) -> Iterator[Block]:
        if self.command is not None:
            yield Verbatim(self.command)
        versions = [("qeig-bloqs", __version__), ("Python", platform.python_version())]
        versions += [(name, importlib.metadata.version(name)) for name in _LIBRARIES]
        yield Table(("software", "version"), versions)
