"""From a whole procedure to the machines that run it."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.procedure import stages
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.depth import toffoli_depth
from qeig_bloqs.costs.hardware import MIXED_FALLBACK, USUAL_REACTION_SECONDS, Hardware
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.costs.surface_code import PhysicalCost, frontier, physical_cost


def in_common(hardware: Hardware, memories: Iterable[Memory | str]) -> Hardware:
    """One kind of machine for all these models: parallel, if `auto` would tell them apart."""
    if len({hardware.is_parallel(memory) for memory in memories}) > 1:
        return attrs.evolve(hardware, execution="parallel")
    return hardware


def execution(hardware: Hardware, memory: Memory | str) -> str:
    """The kind of machine, as `Hardware.execution` names it."""
    return "parallel" if hardware.is_parallel(memory) else "serial"


def in_words(hardware: Hardware, memory: Memory | str) -> str:
    """The kind of machine, for a sentence that compares times."""
    return "with gates in parallel" if hardware.is_parallel(memory) else "with gates in turn"


def notes(hardware: Hardware, memory: Memory) -> tuple[str, ...]:
    """What a reader has to know about this hardware under this memory model."""
    found = list(hardware.caveats)
    if hardware.execution == "auto" and memory.runs_in_parallel:
        found.append(
            f"By default gates run in parallel under {memory}, and in turn under qram. To compare "
            "two estimates, give both the hardware's execution parallel."
        )
    if hardware.synthesis == MIXED_FALLBACK:
        found.append("Under mixed-fallback the T gates of a rotation are a mean, not a bound.")
    if hardware.reaction_seconds != USUAL_REACTION_SECONDS and not hardware.is_parallel(memory):
        found.append(
            "Gates that take turns do not wait for the reaction time; to count it, set the "
            "hardware's execution to parallel."
        )
    return tuple(found)


@attrs.frozen(slots=False)
class Job:
    """A concrete procedure on some hardware. Its depth is counted only if a design needs it.

    Attributes:
        budget: the probability allowed for any logical fault.
    """

    bloq: Bloq
    budget: float
    hardware: Hardware
    memory: Memory

    def _gates(self, bloq: Bloq, in_layers: bool) -> tuple[int, ...]:
        """Toffolis and T gates, and on request their layers."""
        synthesis = self.hardware.synthesis
        counts = count(bloq, synthesis)
        gates = counts.toffoli, counts.t_gates + counts.rotation_t_gates
        return (*gates, min(toffoli_depth(bloq, synthesis), sum(gates))) if in_layers else gates

    def _rounds(self, in_layers: bool) -> list[tuple[int, ...]]:
        return [(n, runs, *self._gates(shot, in_layers)) for n, runs, shot in stages(self.bloq)]

    def _workload(self, in_layers: bool) -> dict[str, Any]:
        names = ("toffoli", "t_gates", "layers")
        circuits = [stage[2:] for stage in self._rounds(in_layers)]
        longest = max(circuits, key=lambda gates: (*gates[2:], 2 * gates[0] + gates[1]))
        return {
            **dict(zip(names, self._gates(self.bloq, in_layers), strict=False)),
            **{f"longest_{name}": value for name, value in zip(names, longest, strict=False)},
            "logical_qubits": logical_qubits(self.bloq, self.hardware.synthesis),
            "budget": self.budget,
            "hardware": self.hardware,
        }

    @functools.cached_property
    def machine(self) -> PhysicalCost:
        return physical_cost(**self._workload(self.hardware.is_parallel(self.memory)))

    @functools.cached_property
    def frontier(self) -> tuple[PhysicalCost, ...]:
        return frontier(**self._workload(in_layers=True))

    def seconds_on(self, machines: int) -> float | None:
        return self.machine.seconds_on(machines, self._rounds(self.machine.layers is not None))
