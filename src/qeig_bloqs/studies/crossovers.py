"""The size from which each algorithm stays ahead of the best classical baseline."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.choices import FORMAT
from qeig_bloqs.costs.classical import ClassicalMachine
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.limits import MAX_SIZE_BITS
from qeig_bloqs.numerals import power_of_two
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.options import require_at_any_size
from qeig_bloqs.studies import parallel_classical
from qeig_bloqs.studies.comparison import Comparison, Memories, why_all_is_read
from qeig_bloqs.studies.growth import Growth, classical_cost, classical_queries
from qeig_bloqs.studies.overtaking import Finding, Search
from qeig_bloqs.version import __version__

MEASURES = ("queries", "operations", "seconds")

#: These charge a quantum machine for its width, under a memory whose gates run side by side.
WIDTH_MEASURES = ("qubit-seconds", "parallel seconds")

_HEADINGS = {
    "queries": "Queries",
    "operations": "Operations",
    "seconds": "Wall-clock time",
    "qubit-seconds": "Qubits × time",
    "parallel seconds": "Time, parallel classical",
}


def _measures(memory: Memory) -> tuple[str, ...]:
    return MEASURES + WIDTH_MEASURES if memory.runs_in_parallel else MEASURES


@attrs.frozen(kw_only=True)
class Crossing:
    """One algorithm under one memory model against the classical baseline, in one measure.

    Attributes:
        measure: `queries`, `operations` or `seconds`; under `bucket` also `qubit-seconds` and
            `parallel seconds`.
        verdict: `overtakes`; `never`; `beyond`, if it gains but is behind at 2^320; or
            `no design`, if no surface code runs it.
        reason: the evidence, in a sentence.
        d: the power of two from which it stays ahead.
        quantum, classical: the two costs at d + 1, where padding costs the quantum side most.
        quantum_exponent, classical_exponent: the growth in d at the largest sizes tried.
    """

    method: str
    memory: str
    measure: str
    verdict: str
    reason: str
    d: int | None = None
    quantum: float | None = None
    classical: float | None = None
    quantum_exponent: float | None = None
    classical_exponent: float | None = None

    def __str__(self) -> str:
        """The verdict as it fits in a table's cell."""
        if self.d is not None:
            return power_of_two(self.d, least=1)
        return f"not up to 2^{MAX_SIZE_BITS}" if self.verdict == "beyond" else self.verdict


@attrs.frozen
class Crossover:
    """The crossings of every method, memory model and measure, and what they assume.

    `estimates` holds those that the search made, by method, memory model and size.
    """

    problem: Problem
    schedule: str
    hardware: Hardware
    classical_rate: float
    crossings: tuple[Crossing, ...]
    assumptions: tuple[str, ...]
    estimates: tuple[Estimate, ...] = attrs.field(eq=False, repr=False)

    def find(self, method: str, memory: Memory | str, measure: str) -> Crossing:
        """One of the crossings."""
        for found in self.crossings:
            if (found.method, found.memory, found.measure) == (method, str(memory), measure):
                return found
        raise InputError(f"this study has no {measure} of {method} under {memory}; ask for it")

    def table(self) -> list[list[str]]:
        """A header, and a row for each method and memory model."""
        cells = {(c.method, c.memory, c.measure): str(c) for c in self.crossings}
        pairs = dict.fromkeys(key[:2] for key in cells)
        measures = dict.fromkeys(key[2] for key in cells)
        rows = [[*pair, *(cells.get((*pair, m), "–") for m in measures)] for pair in pairs]
        return [["Method", "Memory", *(_HEADINGS[measure] for measure in measures)], *rows]

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `qeig crossover`."""
        return {
            "format": FORMAT,
            "version": __version__,
            "problem": self.problem.to_dict(),
            "schedule": self.schedule,
            "hardware": self.hardware.to_dict(),
            "classical_operations_per_second": self.classical_rate,
            "crossovers": [attrs.asdict(found) for found in self.crossings],
            "assumptions": list(self.assumptions),
        }


def quantum_operations(cost: Estimate) -> int:
    """Toffolis, T gates and rotations, and one step for each read that takes no gate."""
    reads = cost.matrix_queries + cost.vector_queries if cost.model.reads_are_free else 0
    return int(cost.toffoli + cost.counts.t_gates + cost.rotations + reads)


@attrs.define
class _Race:
    """One method under one memory model. The measures share its estimates."""

    growth: Growth
    method: str
    memory: Memory
    comparison: Comparison
    machine: ClassicalMachine
    estimates: dict[int, Estimate] = attrs.field(factory=dict)

    def estimate(self, octave: int) -> Estimate:
        """At 2^octave + 1, the size that padding makes dearest against the classical cost."""
        if octave not in self.estimates:
            problem = self.growth.at(2**octave + 1)
            cost = self.comparison.estimate(problem, self.method, self.memory)
            if is_symbolic(cost.counts.toffoli, cost.logical_qubits):
                raise InputError("a price with symbols has no crossover; give numbers")
            self.estimates[octave] = cost
        return self.estimates[octave]

    def costs(self, measure: str, octave: int) -> tuple[float, float]:
        """The quantum and the classical cost."""
        cost = self.estimate(octave)
        if measure == "queries":
            return cost.matrix_queries, classical_queries(cost.problem)
        operations = classical_cost(cost.problem).operations
        if measure == "operations":
            return quantum_operations(cost), operations
        if measure == "qubit-seconds":
            return parallel_classical.qubit_seconds(cost), parallel_classical.processor_seconds(
                cost
            )
        seconds = (cost.physical and cost.physical.seconds) or math.inf
        if measure == "parallel seconds":
            return seconds, parallel_classical.parallel_seconds(cost)
        return seconds, self.machine.seconds(operations)

    def crossing(self, measure: str) -> Crossing:
        return Crossing(
            method=self.method, memory=str(self.memory), measure=measure, **self._outcome(measure)
        )

    def _outcome(self, measure: str) -> dict[str, Any]:
        encoding = self.comparison.keywords(self.method).get("encoding", "auto")
        if measure == "queries" and (reason := why_all_is_read(self.memory, encoding)):
            return {"verdict": "never", "reason": reason}
        if measure not in ("queries", "operations"):
            physical = self.estimate(min(self.estimates)).physical
            if physical is not None and not physical.feasible:
                return {"verdict": "no design", "reason": physical.reason}

        def log_ratio(octave: int) -> float:
            quantum, classical = self.costs(measure, octave)
            return math.log2(quantum) - math.log2(classical)

        last = MAX_SIZE_BITS - 1
        first = min((self.growth.least_size - 1).bit_length(), last)
        # A compiled lookup costs at least the square root of its table, so its gates grow by a
        # higher power of d than classical arithmetic. Only a shallow one's time can rise and fall.
        may_fall = self.memory.runs_in_parallel and measure == "seconds"
        is_final = self.memory.compiles_matrix and not may_fall
        search = Search(log_ratio, self.estimates, first, last, is_final)
        return self._described(measure, search.run(), first)

    def _described(self, measure: str, finding: Finding, first: int) -> dict[str, Any]:
        low, high = finding.span
        ends = zip(self.costs(measure, low), self.costs(measure, high), strict=True)
        ours, theirs = ((math.log2(b) - math.log2(a)) / max(high - low, 1) for a, b in ends)
        if not math.isfinite(ours - theirs):
            return {"verdict": "beyond", "reason": f"at 2^{high} the time exceeds 1e308 seconds"}
        trend = f"from 2^{low} to 2^{high} it grows as d^{ours:.3f} against d^{theirs:.3f}"
        outcome: dict[str, Any] = {"quantum_exponent": ours, "classical_exponent": theirs}
        if (octave := finding.ahead_from) is None:
            if finding.falling:
                return outcome | {"verdict": "beyond", "reason": f"it gains too slowly: {trend}"}
            return outcome | {"verdict": "never", "reason": f"it grows at least as fast: {trend}"}
        since = "ahead at the least size" if octave == first else f"behind at 2^{octave - 1} + 1"
        quantum, classical = self.costs(measure, octave)
        return outcome | {
            "verdict": "overtakes",
            "reason": f"it is {since}; {trend}",
            "d": 2**octave,
            "quantum": quantum,
            "classical": classical,
        }


def _assumptions(growth: Growth, comparison: Comparison, rate: float) -> tuple[str, ...]:
    hardware, of_memories = comparison.hardware, []
    for memory in comparison.memories:
        of_memories.append(memory.assumption)
        if memory.runs_in_parallel:
            of_memories.append(parallel_classical.ASSUMPTION)
    return (
        str(growth),
        "The classical side is the cheapest of diagonalisation, the power method and Lanczos, for "
        "the same guarantee. It stores the matrix, and reads each entry once.",
        "Queries are reads of entries and of positions, on both sides.",
        "A quantum operation is a Toffoli, a T gate or a rotation, and a classical one is a real "
        "addition or multiplication. Classical work between circuits is not counted.",
        f"Time compares one surface-code machine {comparison.machine} (error rate "
        f"{hardware.error_rate:g}, cycle {hardware.cycle_seconds:g} s) with {rate:g} classical "
        "operations a second.",
        *hardware.caveats,
        *filter(None, dict.fromkeys(of_memories)),
        f"The schedule is {comparison.options['schedule']}. Sizes 2^k + 1 are compared, where "
        "padding costs most, and the entry is the 2^k past which the quantum side stays ahead at "
        "those sizes.",
    )


def usual_memories(entry_toffolis: int | None) -> tuple[str, ...]:
    """Those that a crossover takes if none is named."""
    stored = ("qram", "qrom", "qroam")
    return stored if entry_toffolis is None else (*stored, "computed")


def crossover(
    problem: Problem,
    methods: str | Sequence[str] | None = None,
    memories: Memories | None = None,
    *,
    schedule: str = "tuned",
    encoding: str = "auto",
    entry_toffolis: int | None = None,
    hardware: Hardware | str = DEFAULT_PRESET,
    classical_rate: float = ClassicalMachine().operations_per_second,
    entry_decay: float = 0.0,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> Crossover:
    """Where each algorithm overtakes the best classical baseline, as the problem grows.

    Args:
        problem: its gap, accuracy and promises are held while d changes, as `Growth` describes.
        methods: by default, those that apply.
        memories: names or `Memory` objects. By default `qram`, `qrom` and `qroam`, and `computed`
            with `entry_toffolis`. `bucket` takes as long as those together, so it has to be named.
        hardware: one machine for all. Beside `bucket`, gates run in parallel under every memory.
        classical_rate: the classical machine's operations a second.
        entry_decay: p, if the largest entry shrinks as d^−p.
        progress: called with the share of the study that is done.
        options: any other option of `estimate` that keeps its meaning as d grows.
    """
    require_at_any_size(options)
    growth, machine = Growth(problem, entry_decay), ClassicalMachine(classical_rate)
    comparison = Comparison.of(
        problem,
        methods,
        usual_memories(entry_toffolis) if memories is None else memories,
        hardware=hardware,
        entry_toffolis=entry_toffolis,
        schedule=schedule,
        encoding=encoding,
        **options,
    )
    return search(growth, comparison, machine, progress)


def search(
    growth: Growth,
    comparison: Comparison,
    machine: ClassicalMachine,
    progress: Callable[[float], None] | None = None,
) -> Crossover:
    """`crossover`, once its choices are checked."""
    races = [
        _Race(growth, method, memory, comparison, machine)
        for method in comparison.methods
        for memory in comparison.memories
    ]
    crossings, wanted = [], [(race, m) for race in races for m in _measures(race.memory)]
    for race, measure in wanted:
        crossings.append(race.crossing(measure))
        if progress is not None:
            progress(len(crossings) / len(wanted))
    rate = machine.operations_per_second
    return Crossover(
        growth.problem,
        comparison.options["schedule"],
        comparison.hardware,
        rate,
        tuple(crossings),
        _assumptions(growth, comparison, rate),
        tuple(race.estimates[octave] for race in races for octave in sorted(race.estimates)),
    )


def without_estimates(
    growth: Growth, comparison: Comparison, machine: ClassicalMachine
) -> Crossover:
    """`search` less its estimates, which are too large to send between processes."""
    return attrs.evolve(search(growth, comparison, machine), estimates=())
