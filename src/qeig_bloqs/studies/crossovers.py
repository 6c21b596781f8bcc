"""The size from which each algorithm stays ahead of the best classical baseline."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.registry import applicable_methods
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.choices import FORMAT, MEMORIES, METHODS, require_choice
from qeig_bloqs.costs.classical import ClassicalMachine
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.limits import MAX_SIZE_BITS
from qeig_bloqs.options import in_comparison, require_at_any_size
from qeig_bloqs.studies import opportunity
from qeig_bloqs.studies.growth import Growth, classical_cost, classical_queries
from qeig_bloqs.studies.overtaking import Finding, Search
from qeig_bloqs.version import __version__

MEASURES = ("queries", "operations", "seconds")

#: These charge a quantum machine for its width, and are made where the memory sets that: `bucket`.
WIDTH_MEASURES = ("qubit-seconds", "parallel seconds")

_HEADINGS = {
    "queries": "Queries",
    "operations": "Operations",
    "seconds": "Wall-clock time",
    "qubit-seconds": "Qubits × time",
    "parallel seconds": "Time, parallel classical",
}

#: These models compile the matrix into a table. A lookup costs at least the square root of its
#: size, so their gates grow by a higher power of d than classical arithmetic does.
_TABLES = ("qrom", "qroam")


def _measures(memory: str) -> tuple[str, ...]:
    return MEASURES + WIDTH_MEASURES if memory == "bucket" else MEASURES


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
            return f"2^{self.d.bit_length() - 1}"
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

    def find(self, method: str, memory: str, measure: str) -> Crossing:
        """One of the crossings."""
        for found in self.crossings:
            if (found.method, found.memory, found.measure) == (method, memory, measure):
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
    """Toffolis, T gates and rotations, and under `qram` one step for each read."""
    reads = cost.matrix_queries + cost.vector_queries if cost.memory == "qram" else 0
    return int(cost.toffoli + cost.counts.t_gates + cost.rotations + reads)


@attrs.define
class _Race:
    """One method under one memory model. The measures share its estimates."""

    growth: Growth
    method: str
    memory: str
    options: dict[str, Any]
    machine: ClassicalMachine
    estimates: dict[int, Estimate] = attrs.field(factory=dict)

    def estimate(self, octave: int) -> Estimate:
        """At 2^octave + 1, the size that padding makes dearest against the classical cost."""
        if octave not in self.estimates:
            problem = self.growth.at(2**octave + 1)
            self.estimates[octave] = estimate(problem, self.method, self.memory, **self.options)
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
            return opportunity.qubit_seconds(cost), opportunity.processor_seconds(cost)
        seconds = (cost.physical and cost.physical.seconds) or math.inf
        if measure == "parallel seconds":
            return seconds, opportunity.parallel_seconds(cost)
        return seconds, self.machine.seconds(operations)

    def crossing(self, measure: str) -> Crossing:
        return Crossing(
            method=self.method, memory=self.memory, measure=measure, **self._outcome(measure)
        )

    def _outcome(self, measure: str) -> dict[str, Any]:
        if measure == "queries" and self.memory in _TABLES:
            return {"verdict": "never", "reason": "compiling the table reads every entry"}
        if measure == "queries" and self.memory == "bucket":
            return {"verdict": "never", "reason": "the gates of a read depend on every entry"}
        if measure == "queries" and self.options.get("encoding") == "frobenius":
            return {"verdict": "never", "reason": "building the rows' trees reads every entry"}
        if measure not in ("queries", "operations"):
            physical = self.estimate(min(self.estimates)).physical
            if physical is not None and not physical.feasible:
                return {"verdict": "no design", "reason": physical.reason}

        def log_ratio(octave: int) -> float:
            quantum, classical = self.costs(measure, octave)
            return math.log2(quantum) - math.log2(classical)

        last = MAX_SIZE_BITS - 1
        first = min((self.growth.least_size - 1).bit_length(), last)
        # A tree's gates and qubits grow as its table does. Only its time can rise and then fall.
        is_final = self.memory in _TABLES or (self.memory == "bucket" and measure != "seconds")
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


def _assumptions(
    growth: Growth, memories: Sequence[str], options: dict[str, Any], rate: float
) -> tuple[str, ...]:
    hardware = options["hardware"]
    by_memory = {
        "qram": "Under qram a read is one operation and takes no time, and the memory's hardware "
        "is not counted.",
        **dict.fromkeys(
            _TABLES,
            "Under qrom and qroam, compiling the table reads every entry classically, so no query "
            "is saved.",
        ),
        "bucket": f"{opportunity.ASSUMPTION} {Memory('bucket').note}",
        "computed": "Under computed, the classical machine gets its entries free of arithmetic.",
    }
    return (
        str(growth),
        "The classical side is the cheapest of diagonalisation, the power method and Lanczos, for "
        "the same guarantee. It stores the matrix, and reads each entry once.",
        "Queries are reads of entries and of positions, on both sides.",
        "A quantum operation is a Toffoli, a T gate or a rotation, and a classical one is a real "
        "addition or multiplication. Classical work between circuits is not counted.",
        f"Time compares one surface-code machine (error rate {hardware.error_rate:g}, cycle "
        f"{hardware.cycle_seconds:g} s) with {rate:g} classical operations a second.",
        *hardware.caveats,
        *dict.fromkeys(by_memory[memory] for memory in memories),
        f"The schedule is {options['schedule']}. Sizes 2^k + 1 are compared, where padding costs "
        "most, and the entry is the 2^k past which the quantum side stays ahead at those sizes.",
    )


def _chosen(name: str, given: str | Sequence[str], choices: Sequence[str]) -> list[str]:
    values = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    for value in values or [""]:
        require_choice(name, value, choices)
    return values


def crossover(
    problem: Problem,
    methods: str | Sequence[str] | None = None,
    memories: str | Sequence[str] | None = None,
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
        memories: by default `qram`, `qrom` and `qroam`, and `computed` with `entry_toffolis`.
            `bucket` takes as long as those together, so it has to be named.
        classical_rate: the classical machine's operations a second.
        entry_decay: p, if the largest entry shrinks as d^−p.
        progress: called with the share of the study that is done.
        options: any other option of `estimate` that keeps its meaning as d grows.
    """
    require_at_any_size(options)
    growth, machine = Growth(problem, entry_decay), ClassicalMachine(classical_rate)
    methods = _chosen(
        "method", applicable_methods(problem) if methods is None else methods, METHODS
    )
    if memories is None:
        memories = ["qram", "qrom", "qroam"] + ["computed"] * (entry_toffolis is not None)
    memories = _chosen("memory", memories, MEMORIES)
    if entry_toffolis is not None and "computed" not in memories:
        raise InputError("--entry-toffolis goes with --memory computed; add it, or drop either")
    if "computed" in memories:
        Memory("computed", entry_toffolis=entry_toffolis)  # A bad cost is refused at once.
    hardware = hardware if isinstance(hardware, Hardware) else Hardware.preset(hardware)
    shared = options | {"schedule": schedule, "encoding": encoding, "hardware": hardware}
    races = [
        _Race(
            growth,
            method,
            memory,
            in_comparison(method, shared)
            | {"entry_toffolis": entry_toffolis if memory == "computed" else None},
            machine,
        )
        for method in methods
        for memory in memories
    ]
    crossings, wanted = [], [(race, m) for race in races for m in _measures(race.memory)]
    for race, measure in wanted:
        crossings.append(race.crossing(measure))
        if progress is not None:
            progress(len(crossings) / len(wanted))
    assumptions = _assumptions(growth, memories, shared, classical_rate)
    made = tuple(race.estimates[octave] for race in races for octave in sorted(race.estimates))
    return Crossover(
        problem, schedule, hardware, classical_rate, tuple(crossings), assumptions, made
    )


def without_estimates(*arguments: Any, **options: Any) -> Crossover:
    """`crossover` less its estimates, which are too large to send between processes."""
    return attrs.evolve(crossover(*arguments, **options), estimates=())
