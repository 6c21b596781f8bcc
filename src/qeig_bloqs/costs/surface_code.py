"""Physical qubits and run time on a surface code. See docs/theory/physical.md."""

from __future__ import annotations

import decimal
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs

from qeig_bloqs.costs.cultivation import MAX_ERROR_RATE
from qeig_bloqs.costs.designs import Design, Workload, cheapest, undominated
from qeig_bloqs.costs.distillation import MAX_INJECTED_ERROR, ErrorModel
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, PRESETS, Hardware
from qeig_bloqs.errors import InputError

__all__ = ["Factories", "PhysicalCost", "frontier", "physical_cost"]

_WIDE_RANGE = decimal.Context(prec=34, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


@attrs.frozen
class Factories:
    """The magic-state factories of one machine.

    Attributes:
        count: How many identical factories run side by side.
        levels: The levels of each. The first may cultivate, the last makes CCZ states, and the
            others are 15-to-1.
        distances: The code distance of each level, noisiest first.
        physical_qubits: The qubits of all the factories together.
    """

    count: int
    levels: int
    distances: tuple[int, ...]
    physical_qubits: int

    def to_dict(self) -> dict[str, Any]:
        """The fields as a JSON object."""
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
        layer_seconds: The time that each layer of them adds.
        layers: Those layers, if the gates run in parallel; None if they take turns.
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
    layer_seconds: float | None = None
    layers: int | None = None

    def seconds_on(self, machines: int, rounds: Iterable[Sequence[int]]) -> float | None:
        """The run time on several copies of this machine; None if there is no design.

        Args:
            machines: The number of copies, each of `physical_qubits`.
            rounds: The stages in order, each as (rounds, independent circuits per round, Toffolis
                per circuit, T gates per circuit). A round starts when the one before it ends.
                A fifth number gives the layers per circuit; without it each gate is a layer.
        """
        machines = _count("machines", machines, least=1)
        if self.toffoli_seconds is None or self.t_seconds is None:
            return None
        seconds, per_layer = Fraction(0), Fraction(self.layer_seconds or 0)
        for stage in rounds:
            repeats, circuits, toffoli, t_gates, *layers = (
                _count("a count in rounds", n) for n in stage
            )
            circuit = toffoli * Fraction(self.toffoli_seconds) + t_gates * Fraction(self.t_seconds)
            circuit += (layers[0] if layers else toffoli + t_gates) * per_layer
            seconds += repeats * -(-circuits // machines) * circuit
        return float(seconds) if seconds <= sys.float_info.max else math.inf

    def to_dict(self) -> dict[str, Any]:
        """Every field, as JSON types. The keys are the same with and without a design."""
        return {
            **attrs.asdict(self, recurse=False),
            "hardware": self.hardware.to_dict(),
            "factories": self.factories and self.factories.to_dict(),
        }


def _count(name: str, value: object, least: int = 0) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give an integer of at least {least}")
    return int(value)


def _obstacle(hardware: Hardware, model: ErrorModel) -> str | None:
    if hardware.error_rate >= hardware.threshold:
        return (
            f"the physical error rate {hardware.error_rate:g} is not below the threshold "
            f"{hardware.threshold:g}, so no code distance suppresses errors"
        )
    if hardware.first_level == "cultivation":
        if hardware.error_rate <= MAX_ERROR_RATE:
            return None
        return (
            f"this model has cultivation only for error rates up to {MAX_ERROR_RATE:g}, not "
            f"{hardware.error_rate:g}"
        )
    if model.physical_error >= MAX_INJECTED_ERROR:
        return (
            f"injected T states err at {float(model.physical_error):g}, and this model's "
            f"distillation converges only below {MAX_INJECTED_ERROR}"
        )
    return None


def _machine(design: Design, longest: tuple[int, int, int | None]) -> PhysicalCost:
    hardware, factory = design.work.hardware, design.factory
    cycle = Fraction(hardware.cycle_seconds)
    if design.total_cycles * cycle > sys.float_info.max:
        reason = "the run would last more than 1e308 seconds"
        return PhysicalCost(hardware=hardware, feasible=False, reason=reason)
    distances = () if factory is None else factory.distances
    per_toffoli, per_t, per_layer = (float(price * cycle) for price in design.prices)
    return PhysicalCost(
        hardware=hardware,
        physical_qubits=design.physical_qubits,
        seconds=float(design.total_cycles * cycle),
        code_distance=design.distance,
        factories=Factories(design.count, len(distances), distances, design.factory_qubits),
        failure_probability=float(design.failure),
        longest_circuit_seconds=float(design.cycles(*longest) * cycle),
        toffoli_seconds=per_toffoli,
        t_seconds=per_t,
        layer_seconds=per_layer,
        layers=design.work.layers,
    )


def _layers(name: str, layers: int, gates: int) -> int:
    if not min(gates, 1) <= _count(name, layers) <= gates:
        raise InputError(
            f"{name} is {layers} for {gates} Toffolis and T gates; every gate needs a layer, and "
            "every layer a gate"
        )
    return int(layers)


def _machines(
    search: Callable[[Workload], list[Design]],
    totals: tuple[int, int, int | None],
    longest: tuple[int, int, int | None],
    logical_qubits: int,
    budget: float,
    hardware: Hardware,
) -> list[PhysicalCost]:
    toffoli, t_gates = _count("toffoli", totals[0]), _count("t_gates", totals[1])
    most = _count("longest_toffoli", longest[0]), _count("longest_t_gates", longest[1])
    qubits = _count("logical_qubits", logical_qubits, least=1)
    if most[0] > toffoli or most[1] > t_gates:
        raise InputError("the longest circuit exceeds the totals; give totals over all circuits")
    if not (isinstance(budget, numbers.Real) and 0 < budget <= 1):
        raise InputError(f"budget is {budget!r}; give a probability above 0 and at most 1")
    layers = deepest = None
    if totals[2] is not None:
        layers = _layers("layers", totals[2], toffoli + t_gates)
        deepest = min(layers, sum(most))
        if longest[2] is not None:
            deepest = min(deepest, _layers("longest_layers", longest[2], sum(most)))
    with decimal.localcontext(_WIDE_RANGE):
        model = ErrorModel.of(hardware)
        if reason := _obstacle(hardware, model):
            return [PhysicalCost(hardware=hardware, feasible=False, reason=reason)]
        work = Workload(toffoli, t_gates, layers, qubits, Decimal(float(budget)), hardware, model)
        return [_machine(design, (*most, deepest)) for design in search(work)]


def physical_cost(
    *,
    toffoli: int,
    t_gates: int,
    logical_qubits: int,
    budget: float,
    longest_toffoli: int,
    longest_t_gates: int,
    hardware: Hardware = PRESETS[DEFAULT_PRESET],
    layers: int | None = None,
    longest_layers: int | None = None,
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
        layers: The layers of those Toffolis and T gates, over all runs. With them the gates run in
            parallel, unless the hardware's `execution` is `serial`. If it is `parallel` and they
            are left out, each gate is a layer.
        longest_layers: Those of the longest circuit.
    """
    if hardware.execution == "serial":
        layers = None
    elif hardware.execution == "parallel" and layers is None:
        layers = _count("toffoli", toffoli) + _count("t_gates", t_gates)
    totals, longest = (toffoli, t_gates, layers), (longest_toffoli, longest_t_gates, longest_layers)
    return _machines(lambda w: [cheapest(w)], totals, longest, logical_qubits, budget, hardware)[0]


def frontier(
    *,
    toffoli: int,
    t_gates: int,
    layers: int,
    logical_qubits: int,
    budget: float,
    longest_toffoli: int,
    longest_t_gates: int,
    hardware: Hardware = PRESETS[DEFAULT_PRESET],
    longest_layers: int | None = None,
) -> tuple[PhysicalCost, ...]:
    """Ever faster machines, from one factory to `layers` times the reaction time.

    Arguments are as for `physical_cost`. The hardware's `factories` and `execution` play no part.
    After the first machine, each has the fewest qubits that the search found for its time. The
    result is empty where `physical_cost` has no design at any count of factories.
    """
    totals = toffoli, t_gates, _count("layers", layers)
    longest = longest_toffoli, longest_t_gates, longest_layers
    found = _machines(undominated, totals, longest, logical_qubits, budget, hardware)
    return tuple(machine for machine in found if machine.feasible)
