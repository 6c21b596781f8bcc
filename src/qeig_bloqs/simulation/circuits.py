"""Bloqs as Cirq circuits: flattened to gates, or down to their fast actions."""

from __future__ import annotations

import functools

import attrs
import cirq
import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq

from qeig_bloqs.bloqs.core.base import Variant
from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.bloqs.core.composite import Unrolled
from qeig_bloqs.bloqs.core.gates import Measure
from qeig_bloqs.bloqs.core.gradient import PhaseGradientState, SelfContained, Shot
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.bloqs.core.steps import layout
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation import checks
from qeig_bloqs.simulation.actions import FastGate, action, dense
from qeig_bloqs.simulation.flat import Flat
from qeig_bloqs.simulation.flattening import (
    Layout,
    gates,
    lay_out,
    one_level,
    passes_through,
    require_room,
    single,
)
from qeig_bloqs.simulation.leaves import Leaf
from qeig_bloqs.simulation.machine import GateError

#: The most operations in a Cirq circuit.
MAX_OPERATIONS = 2_000_000

#: A repetition on at most this many qubits, controls included, is multiplied out.
_MATRIX_QUBITS = 9

#: So is any other callee on at most this many.
_FUSED_QUBITS = 6

#: The share of a state's norm that rounding may move onto the workspace.
_LOST_NORM = 1e-9


@attrs.frozen
class CirqCircuit:
    """A bloq's operations, the qubits of each register, and all qubits with the workspace.

    Attributes:
        measured: for a `Shot`, the qubits that end with each register of its body.
    """

    operations: list[cirq.Operation]
    registers: dict[str, list[cirq.Qid]]
    qubits: list[cirq.Qid]
    measured: dict[str, list[cirq.Qid]] = attrs.field(factory=dict)

    @property
    def circuit(self) -> cirq.Circuit:
        """The operations as a `cirq.Circuit`."""
        return cirq.Circuit(self.operations)

    @property
    def register_qubits(self) -> int:
        """How many qubits the registers have, without the workspace."""
        return sum(map(len, self.registers.values()))

    def apply(self, states: Array) -> NDArray[np.complex128]:
        """Run a unitary circuit on each column, a state of its registers. Workspace is |0⟩."""
        tensor = np.zeros(
            (len(states), 2 ** len(self.qubits) // len(states), states.shape[1]), complex
        )
        tensor[:, 0] = states
        shape = (2,) * len(self.qubits) + (-1,)
        args = cirq.ApplyUnitaryArgs(
            tensor.reshape(shape), np.empty_like(tensor).reshape(shape), range(len(self.qubits))
        )
        result = cirq.apply_unitaries(self.operations, self.qubits, args, None)
        if result is None:
            raise InputError("this circuit measures qubits; run it in a SparseSimulator")
        final = np.asarray(result).reshape(tensor.shape)
        if np.linalg.norm(final[:, 1:]) > _LOST_NORM * np.linalg.norm(states):
            raise GateError("the gates leave their workspace dirty")
        return final[:, 0]

    def outcomes(self, result: cirq.Result) -> dict[str, list[int]]:
        """What each register of a `Shot`'s body held, in every repetition of a sampler's `run`."""
        # Workspace is measured and reused, so only a qubit's last measurement counts.
        bits = {
            name: np.transpose([result.records[str(qubit)][:, -1, 0] for qubit in qubits])
            for name, qubits in self.measured.items()
        }
        return {name: list(map(cirq.big_endian_bits_to_int, rows)) for name, rows in bits.items()}


def as_circuit(flat: Flat) -> CirqCircuit:
    qubits: list[cirq.Qid] = list(cirq.LineQubit.range(flat.width))
    operations = [_placed(leaf, tuple(on)) for leaf, on in flat.operations(range(flat.width))]
    return CirqCircuit(
        operations, {name: [qubits[i] for i in on] for name, on in flat.ports.items()}, qubits
    )


@functools.lru_cache(maxsize=4096)
def _placed(leaf: Leaf, on: tuple[int, ...]) -> cirq.Operation:
    return leaf.make(*map(cirq.LineQubit, on))


def _base(bloq: Bloq) -> Bloq:
    return bloq.base if isinstance(bloq, Variant) else bloq


def without_gradient(bloq: Bloq) -> Layout:
    return [register for register in layout(bloq) if register[0] != GRADIENT]


@functools.singledispatch
def check_shortcut(base: Bloq, form: Bloq, gate: FastGate) -> None:
    """Hold the fast action of a bloq, or of its inverse or controlled form, to that one's gates."""
    checks.check_action(form, gate)


def _fast_gate(form: Bloq) -> FastGate | None:
    if (gate := action(_base(form))) is None:
        return None
    if isinstance(form, Variant):
        gate = (gate.inverse() if form.inverted else gate).under(form.controls)
    check_shortcut(_base(form), form, gate)
    return gate


def _gradient_left_out(bloq: Bloq, unrolled: Unrolled) -> Unrolled | None:
    """The calls that do not make the gradient, or None if they use it as more than a catalyst."""
    gradient, calls = unrolled.ports.get(GRADIENT), unrolled.calls
    if isinstance(_base(bloq), SelfContained):
        ends = [call for call in calls if isinstance(_base(call.bloq), PhaseGradientState)]
        if len(ends) == 2 and ends == [calls[0], calls[-1]] and ends[0].wires == ends[1].wires:
            for call in ends:
                checks.check_gradient(call.bloq)
            gradient, calls = ends[0].wires["state"], calls[1:-1]
        elif any(GRADIENT in call.wires for call in calls):
            return None
    if gradient is not None:
        ids = gradient.ids or ()
        for name, wires in (port for call in calls for port in call.wires.items()):
            used = wires.ids or ()
            if used != ids[: len(used)] if name == GRADIENT else not set(used).isdisjoint(ids):
                return None
    return Unrolled(unrolled.ports, calls)


def _matrix(flat: Flat) -> Array:
    size = sum(map(len, flat.ports.values()))
    step, on = flat.steps[0] if len(flat.steps) == 1 else (None, ())
    if isinstance(step, Leaf) and isinstance(step.make, FastGate) and on == tuple(range(size)):
        return step.make.forward(np.eye(2**size))
    return as_circuit(flat).apply(np.eye(2**size))


@functools.lru_cache(maxsize=2048)
def _callee(bloq: Bloq, via_qualtran: bool) -> Flat:
    """A narrow callee is multiplied out once. Cirq takes as long for a gate as for its matrix."""
    flat, registers = _fast(bloq, via_qualtran), without_gradient(bloq)
    size = sum(size for _, _, size in registers)
    narrow = 0 < size <= _FUSED_QUBITS and flat.width <= _MATRIX_QUBITS
    if not narrow or flat.size <= 2 or flat.measures or not passes_through(registers):
        return flat
    with checks.naming(bloq):
        return single(registers, dense(_matrix(flat)))


def _multiplied_out(bloq: Bloq, unrolled: Unrolled, via_qualtran: bool) -> Array:
    """A repetition halves itself, so its own calls take as many products as squaring does."""
    registers, inner = without_gradient(bloq), functools.partial(_callee, via_qualtran=via_qualtran)
    wires = [unrolled.ports[name] for name, _, _ in registers]
    parts = [inner(call.bloq) for call in unrolled.calls]
    given = (
        [c.wires[name] for name in p.ports] for c, p in zip(unrolled.calls, parts, strict=True)
    )
    if not parts or any(each != wires for each in given):
        parts = [lay_out(bloq, registers, unrolled, inner)]
    matrices = {part: _matrix(part) for part in set(parts)}
    return functools.reduce(np.matmul, [matrices[part] for part in reversed(parts)])


@functools.lru_cache(maxsize=2048)
def _fast(bloq: Bloq, via_qualtran: bool) -> Flat:
    registers = without_gradient(bloq)
    if (gate := _fast_gate(bloq)) is not None:
        return single(registers, gate)
    unrolled = one_level(bloq, via_qualtran)
    if unrolled is None or (unrolled := _gradient_left_out(bloq, unrolled)) is None:
        whole = bloq if len(registers) == len(layout(bloq)) else SelfContained(bloq)
        return gates(whole, via_qualtran, MAX_OPERATIONS)
    narrow = 0 < sum(size for _, _, size in registers) <= _MATRIX_QUBITS
    if isinstance(_base(bloq), Repeat) and narrow and passes_through(registers):
        return single(registers, dense(_multiplied_out(bloq, unrolled, via_qualtran)))
    flat = lay_out(bloq, registers, unrolled, functools.partial(_callee, via_qualtran=via_qualtran))
    require_room(bloq, flat.size, MAX_OPERATIONS)
    return flat


def fast(bloq: Bloq) -> Flat:
    """A bloq down to its fast actions, without the phase gradient."""
    return _fast(bloq, False)


def _readout(shot: Shot, flat: Flat) -> dict[str, list[cirq.Qid]]:
    """A shot ends by measuring its body's registers in order."""
    sizes = {port.name: port.total_bits() for port in shot.body.signature.rights()}
    measured = [on[0] for leaf, on in flat.operations(range(flat.width)) if leaf.kind is Measure]
    last = map(cirq.LineQubit, measured[len(measured) - sum(sizes.values()) :])
    return {name: [next(last) for _ in range(size)] for name, size in sizes.items()}


def to_cirq(bloq: Bloq, *, fast: bool = False, via_qualtran: bool = False) -> CirqCircuit:
    """A bloq that holds its data, as a Cirq circuit on line qubits.

    Args:
        fast: stop at the exact fast actions, each checked against its gates, and leave the phase
            gradient out.
        via_qualtran: take every level from `decompose_bloq`, which is slower and gives the same.
    """
    flat = _fast(bloq, via_qualtran) if fast else gates(bloq, via_qualtran, MAX_OPERATIONS)
    circuit = as_circuit(flat)
    names = [name for name, _, _ in layout(bloq) if name in flat.ports]
    return attrs.evolve(
        circuit,
        registers={name: circuit.registers[name] for name in names},
        measured=_readout(bloq, flat) if isinstance(bloq, Shot) else {},
    )
