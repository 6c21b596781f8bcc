"""Physical qubits and run time on a surface code, from logical counts. See docs/physical.md."""

from __future__ import annotations

import decimal
import itertools
import math
import numbers
import sys
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs

from qeig_bloqs.costs.distillation import (
    MAX_INJECTED_ERROR,
    ErrorModel,
    Factory,
    candidate_factories,
    smallest_distance,
)
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, PRESETS, Hardware
from qeig_bloqs.errors import InputError

__all__ = ["Factories", "PhysicalCost", "physical_cost"]

#: The parts of the failure budget that the search offers to distillation. Data gets what is left.
FACTORY_SHARES = (Decimal("0.95"), Decimal("0.5"), Decimal("0.1"), Decimal("0.01"))

_WIDE_RANGE = decimal.Context(prec=34, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


@attrs.frozen
class Factories:
    """The magic-state factories of one machine.

    Attributes:
        count: How many identical factories run side by side.
        levels: The distillation levels of each: all 15-to-1 but the last, which makes CCZ states.
        distances: The code distance of each level, noisiest first.
        physical_qubits: The qubits of all the factories together.
    """

    count: int
    levels: int
    distances: tuple[int, ...]
    physical_qubits: int

    def to_dict(self) -> dict[str, Any]:
        return {**attrs.asdict(self), "distances": list(self.distances)}


@attrs.frozen(kw_only=True)
class PhysicalCost:
    """A machine that runs the whole algorithm, or the reason why there is none.

    Attributes:
        hardware: The assumptions.
        feasible: Whether a design exists. If not, `reason` says why and every figure is None.
        physical_qubits: Data, routing and factories.
        seconds: All circuits, one after another on one machine.
        code_distance: The distance of the data tiles.
        failure_probability: A union bound on any logical fault in any circuit.
        longest_circuit_seconds: How long the machine must stay coherent.
        toffoli_seconds: The time that each Toffoli adds.
        t_seconds: The time that each T gate adds.
    """

    hardware: Hardware
    feasible: bool = True
    reason: str | None = None
    physical_qubits: int | None = None
    seconds: float | None = None
    code_distance: int | None = None
    factories: Factories | None = None
    failure_probability: float | None = None
    longest_circuit_seconds: float | None = None
    toffoli_seconds: float | None = None
    t_seconds: float | None = None

    def seconds_on(
        self, machines: int, rounds: Iterable[tuple[int, int, int, int]]
    ) -> float | None:
        """The run time on several copies of this machine; None if there is no design.

        Args:
            machines: The number of copies, each of `physical_qubits`.
            rounds: The stages in order, each as (rounds, independent circuits per round, Toffolis
                per circuit, T gates per circuit). A round starts when the one before it ends.
        """
        machines = _count("machines", machines, least=1)
        if self.toffoli_seconds is None or self.t_seconds is None:
            return None
        seconds = Fraction(0)
        for stage in rounds:
            repeats, circuits, toffoli, t_gates = (_count("a count in rounds", n) for n in stage)
            circuit = toffoli * Fraction(self.toffoli_seconds) + t_gates * Fraction(self.t_seconds)
            seconds += repeats * -(-circuits // machines) * circuit
        return float(seconds) if seconds <= sys.float_info.max else math.inf

    def to_dict(self) -> dict[str, Any]:
        """Every field, as JSON types. The keys are the same with and without a design."""
        return {
            **attrs.asdict(self, recurse=False),
            "hardware": self.hardware.to_dict(),
            "factories": self.factories and self.factories.to_dict(),
        }


def _count(name: str, value: Any, least: int = 0) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give an integer of at least {least}")
    return int(value)


def data_tiles(logical_qubits: int, layout: str) -> int:
    """The tiles of Qualtran's `FastDataBlock` or `SimpleDataBlock`, exact at any size."""
    if layout == "simple":
        return (3 * logical_qubits + 1) // 2
    return 2 * logical_qubits + (math.isqrt(8 * logical_qubits - 1) + 1) + 1


@attrs.frozen
class _Workload:
    """What a design has to run, on what, and how reliably."""

    toffoli: int
    t_gates: int
    tiles: int
    budget: Decimal
    hardware: Hardware
    model: ErrorModel

    @property
    def states(self) -> int:
        """The CCZ states consumed. One of them makes two T states."""
        return self.toffoli + (self.t_gates + 1) // 2


@attrs.frozen
class _Design:
    """A data block and its factories, which need not meet the budget."""

    work: _Workload
    factory: Factory | None
    count: int
    factory_failure: Decimal
    distance: int

    @property
    def consumption(self) -> tuple[int, int]:
        """The cycles that the data needs for a Toffoli and for a T gate."""
        return self.work.hardware.toffoli_steps * self.distance, self.distance

    @property
    def gate_cycles(self) -> tuple[Fraction, Fraction]:
        """The same, with any wait for the factories."""
        toffoli, t_gate = map(Fraction, self.consumption)
        if self.factory is None:
            return toffoli, t_gate
        return (
            max(toffoli, self.factory.toffoli_cycles / self.count),
            max(t_gate, self.factory.t_cycles / self.count),
        )

    def cycles(self, toffoli: int, t_gates: int) -> int:
        per_toffoli, per_t = self.gate_cycles
        # A circuit of Clifford gates alone still holds its qubits for a step.
        return max(math.ceil(toffoli * per_toffoli + t_gates * per_t), self.distance)

    @property
    def total_cycles(self) -> int:
        return self.cycles(self.work.toffoli, self.work.t_gates)

    @property
    def failure(self) -> Decimal:
        exposure = self.work.tiles * self.total_cycles
        return self.factory_failure + exposure * self.work.model(self.distance)

    @property
    def factories(self) -> Factories:
        if self.factory is None:
            return Factories(0, 0, (), 0)
        qubits = self.count * self.factory.physical_qubits
        return Factories(self.count, self.factory.levels, self.factory.distances, qubits)

    @property
    def physical_qubits(self) -> int:
        return self.work.tiles * 2 * self.distance**2 + self.factories.physical_qubits


def _protect(work: _Workload, factory: Factory | None, count: int, failure: Decimal) -> _Design:
    """The design with these factories and the smallest data distance that meets the budget."""

    def design(distance: int) -> _Design:
        return _Design(work, factory, count, failure, distance)

    # A larger distance also runs longer, so the failure need not fall monotonically near the
    # threshold. Fix the time, solve for the distance, and repeat until the two agree.
    current = design(3)
    while current.failure > work.budget:
        allowed = (work.budget - failure) / (work.tiles * current.total_cycles)
        current = design(_data_distance(allowed, work.model, least=current.distance + 2))
    return current


def _data_distance(allowed: Decimal, model: ErrorModel, least: int) -> int:
    return smallest_distance(lambda distance: model(distance) <= allowed, least)


def _designs(work: _Workload) -> Iterator[_Design]:
    if work.states == 0:
        yield _protect(work, None, 0, Decimal(0))
        return
    targets = (share * work.budget / work.states for share in FACTORY_SHARES)
    factories = (f for target in targets for f in candidate_factories(target, work.model))
    fixed = work.hardware.factories
    for factory in dict.fromkeys(factories):
        failure = work.states * factory.error(work.model)
        for count in [fixed] if fixed else itertools.count(1):
            yield (design := _protect(work, factory, count, failure))
            if design.gate_cycles == design.consumption:
                break  # The data no longer waits, so another factory would stand idle.


def _obstacle(hardware: Hardware, model: ErrorModel) -> str | None:
    if hardware.error_rate >= hardware.threshold:
        return (
            f"the physical error rate {hardware.error_rate:g} is not below the threshold "
            f"{hardware.threshold:g}, so no code distance suppresses errors"
        )
    if model.physical_error >= MAX_INJECTED_ERROR:
        return (
            f"injected T states err at {float(model.physical_error):g}, and this model's "
            f"distillation converges only below {MAX_INJECTED_ERROR}"
        )
    return None


def physical_cost(
    *,
    toffoli: int,
    t_gates: int,
    logical_qubits: int,
    budget: float,
    longest_toffoli: int,
    longest_t_gates: int,
    hardware: Hardware = PRESETS[DEFAULT_PRESET],
) -> PhysicalCost:
    """The design of least qubits × time, among those searched, that fails within the budget.

    Args:
        toffoli: Toffoli gates, over all circuit runs.
        t_gates: T gates outside those Toffolis, synthesised rotations included.
        logical_qubits: The peak. Every circuit is charged for all of them.
        budget: The probability allowed for any logical fault in any run.
        longest_toffoli: The Toffoli gates of the longest single circuit.
        longest_t_gates: Its T gates.
        hardware: The machine's assumptions.
    """
    toffoli, t_gates = _count("toffoli", toffoli), _count("t_gates", t_gates)
    longest = _count("longest_toffoli", longest_toffoli), _count("longest_t_gates", longest_t_gates)
    tiles = data_tiles(_count("logical_qubits", logical_qubits, least=1), hardware.layout)
    if longest[0] > toffoli or longest[1] > t_gates:
        raise InputError("the longest circuit exceeds the totals; give totals over all circuits")
    if not (isinstance(budget, numbers.Real) and 0 < budget <= 1):
        raise InputError(f"budget is {budget!r}; give a probability above 0 and at most 1")

    with decimal.localcontext(_WIDE_RANGE):
        model = ErrorModel.of(hardware)
        if reason := _obstacle(hardware, model):
            return PhysicalCost(hardware=hardware, feasible=False, reason=reason)
        work = _Workload(toffoli, t_gates, tiles, Decimal(float(budget)), hardware, model)
        best = min(_designs(work), key=lambda design: design.physical_qubits * design.total_cycles)
        failure = float(best.failure)

    cycle = Fraction(hardware.cycle_seconds)
    if best.total_cycles * cycle > sys.float_info.max:
        reason = "the run would last more than 1e308 seconds"
        return PhysicalCost(hardware=hardware, feasible=False, reason=reason)
    per_toffoli, per_t = best.gate_cycles
    return PhysicalCost(
        hardware=hardware,
        physical_qubits=best.physical_qubits,
        seconds=float(best.total_cycles * cycle),
        code_distance=best.distance,
        factories=best.factories,
        failure_probability=failure,
        longest_circuit_seconds=float(best.cycles(*longest) * cycle),
        toffoli_seconds=float(per_toffoli * cycle),
        t_seconds=float(per_t * cycle),
    )
