"""A circuit on numbered qubits, and how a machine runs it."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

import attrs

from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.simulation.leaves import Leaf
from qeig_bloqs.simulation.machine import Flip, Machine

Qubits = tuple[int, ...]

#: A circuit of so few gates is most likely one word of a table, and runs only once.
_SHORT = 32


@attrs.frozen(eq=False)
class Flat:
    """Steps on the qubits 0 … width − 1. The inputs come first, in the signature's order.

    Attributes:
        steps: leaves and inner circuits, each with the qubits that it takes.
        inputs: the registers that come in.
        is_plain: whether it has no workspace, and neither creates nor consumes a register.
        size: the operations in all.
        kicks: whether a step takes the phase gradient as ordinary qubits.
    """

    steps: list[tuple[Leaf | Flat, Qubits]]
    ports: dict[str, Qubits]
    inputs: tuple[str, ...]
    is_plain: bool
    width: int
    size: int
    kicks: bool
    measures: bool

    @functools.cached_property
    def _flips(self) -> list[Flip] | None:
        """The steps, if all are controlled NOTs. An adder is, and runs for every rotation."""
        flips = []
        for step, on in self.steps:
            if not isinstance(step, Leaf) or not isinstance(flip := step.instruction, Flip):
                return None
            flips.append(Flip([(on[i], value) for i, value in flip.where], on[flip.target]))
        return flips

    def operations(self, qubits: Sequence[int]) -> Iterator[tuple[Leaf, list[int]]]:
        for step, on in self.steps:
            if isinstance(step, Leaf):
                yield step, [qubits[i] for i in on]
            else:
                yield from step.operations([qubits[i] for i in on])

    def run(self, machine: Machine, qubits: Sequence[int], *, eigenstate: bool = True) -> None:
        """Apply every gate. With `eigenstate`, the qubits of its phase gradient stand at 0."""
        eigenstate = eigenstate and GRADIENT in self.inputs
        if eigenstate and self.kicks:
            gradient = [qubits[i] for i in self.ports[GRADIENT]]
            machine.with_gradient(gradient, lambda: self.run(machine, qubits, eigenstate=False))
            return
        if self.size > _SHORT and self._flips is not None:
            machine.settle(qubits)
            machine.flip_all(self._flips, qubits)
            return
        for step, on in self.steps:
            if isinstance(step, Leaf):
                step.instruction(machine, [qubits[i] for i in on])
            else:
                step.run(machine, [qubits[i] for i in on], eigenstate=eigenstate)
