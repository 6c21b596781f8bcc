"""Bloqs as Cirq circuits: flattened to gates, or down to their fast actions."""

from __future__ import annotations

import functools
import heapq
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import cirq
import numpy as np
from numpy.typing import NDArray
from qualtran import Adjoint, Bloq, Side
from qualtran.bloqs.basic_gates import GlobalPhase, Identity, TwoBitCSwap
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.bloqs.core.composite import Unrolled, from_composite
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.foreign import decomposition
from qeig_bloqs.bloqs.core.gates import Rotation
from qeig_bloqs.bloqs.core.gradient import SelfContained
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.simulation.actions import FastGate, action, dense

#: The most operations in a flattened circuit.
MAX_OPERATIONS = 2_000_000

#: A repetition on at most this many qubits acts as a power of its matrix.
_MATRIX_POWER_QUBITS = 9

#: Makes a Cirq operation from its qubits, as a gate does.
Maker = Callable[..., cirq.Operation]


@attrs.frozen
class _Flat:
    """Operations on the qubits 0 … width − 1. The inputs come first, in the signature's order."""

    operations: list[tuple[Maker, tuple[int, ...]]]
    ports: dict[str, tuple[int, ...]]
    width: int


def _ports(bloq: Bloq, fast: bool) -> list[Any]:
    return [port for port in bloq.signature if not (fast and port.name == GRADIENT)]


def _numbered(ports: Sequence[Any]) -> dict[str, tuple[int, ...]]:
    numbers = itertools.count()
    inputs_first = sorted(ports, key=lambda port: port.side == Side.RIGHT)
    return {p.name: tuple(itertools.islice(numbers, p.total_bits())) for p in inputs_first}


def _single(bloq: Bloq, make: Maker | None, fast: bool) -> _Flat:
    ports = _ports(bloq, fast)
    numbers = _numbered(ports)
    qubits = tuple(qubit for port in ports for qubit in numbers[port.name])
    return _Flat([] if make is None else [(make, qubits)], numbers, len(qubits))


class _Lend(cirq.ops.SimpleQubitManager):
    """Hands a leaf the qubits that were set aside for the registers it creates."""

    def __init__(self, qubits: list[cirq.Qid]):
        self._qubits = qubits

    def qalloc(self, n: int, dim: int = 2) -> list[cirq.Qid]:
        lent, self._qubits = self._qubits[:n], self._qubits[n:]
        return lent

    def qfree(self, qubits: Any) -> None:
        pass


def _own_operation(bloq: Bloq, *qubits: cirq.Qid) -> cirq.Operation:
    remaining, registers, created = iter(qubits), {}, []
    for port in bloq.signature:
        taken = list(itertools.islice(remaining, port.total_bits()))
        if port.side == Side.RIGHT:
            created += taken
        else:
            registers[port.name] = np.array(taken).reshape(*port.shape, port.bitsize)
    operation, _ = bloq.as_cirq_op(_Lend(created), **registers)
    return cirq.global_phase_operation(1) if operation is None else operation


def _atom(bloq: Bloq) -> Maker | None:
    if isinstance(bloq, Allocate | Free | Identity):
        return None
    if isinstance(bloq, And):  # On a target known to be 0 or the conjunction, it is a Toffoli.
        return cirq.X.controlled(2, control_values=[bloq.cv1, bloq.cv2])
    if isinstance(bloq, TwoBitCSwap):
        return cirq.CSWAP
    if isinstance(bloq, Rotation):
        return cirq.ZPowGate(exponent=required(bloq.angle) / np.pi)
    if isinstance(bloq, GlobalPhase):
        known = None if cirq.is_parameterized(bloq.exponent) else bloq.exponent
        return cirq.GlobalPhaseGate(np.exp(1j * np.pi * required(known)))
    if type(bloq).as_cirq_op is not Bloq.as_cirq_op and not isinstance(bloq, Adjoint):
        return functools.partial(_own_operation, bloq)
    try:
        if bloq.signature.thru_registers_only:
            return cirq.MatrixGate(bloq.tensor_contract())
    except (NotImplementedError, TypeError):
        pass
    raise InputError(f"{bloq} has neither a decomposition nor a matrix, so it cannot be simulated")


def _fast_gate(bloq: Bloq) -> cirq.Gate | None:
    base = bloq.base if isinstance(bloq, Variant) else bloq
    gate: FastGate | None = action(base)
    if isinstance(base, Repeat) and base.signature.thru_registers_only:
        qubits = sum(port.total_bits() for port in _ports(base, True))
        if 0 < qubits <= _MATRIX_POWER_QUBITS:
            gate = dense(np.linalg.matrix_power(_unitary(base.bloq), base.times))
    if gate is None or not isinstance(bloq, Variant):
        return gate
    gate = gate.inverse() if bloq.inverted else gate
    return cirq.ControlledGate(gate, bloq.controls) if bloq.controls else gate


@functools.lru_cache(maxsize=64)
def _unitary(bloq: Bloq) -> NDArray[Any]:
    circuit = to_cirq(bloq, fast=True)
    return circuit.apply(np.eye(2**circuit.register_qubits))


@functools.lru_cache(maxsize=2048)
def _flatten(bloq: Bloq, fast: bool, via_qualtran: bool) -> _Flat:
    ours = isinstance(bloq, CircuitBloq)
    if fast:
        if (gate := _fast_gate(bloq)) is not None:
            return _single(bloq, gate, fast)
        base = bloq.base if isinstance(bloq, Variant) else bloq
        if isinstance(base, SelfContained) and isinstance(base.bloq, CircuitBloq):
            inner = attrs.evolve(bloq, base=base.bloq) if isinstance(bloq, Variant) else base.bloq
            return _flatten(inner, fast, via_qualtran)
        if not ours and any(port.name == GRADIENT for port in bloq.signature):
            return _flatten(SelfContained(bloq), False, via_qualtran)
    if isinstance(bloq, CircuitBloq):
        unrolled = from_composite(bloq.decompose_bloq()) if via_qualtran else bloq.unroll()
    elif isinstance(bloq, Rotation) or (unrolled := decomposition(bloq)) is None:  # type: ignore[assignment]
        return _single(bloq, _atom(bloq), fast)
    return _inline(bloq, unrolled, fast, via_qualtran)


def _inline(bloq: Bloq, unrolled: Unrolled, fast: bool, via_qualtran: bool) -> _Flat:
    """Put the calls' flat circuits in sequence, reusing each qubit as soon as it is free."""
    inputs = _numbered([port for port in _ports(bloq, fast) if port.side != Side.RIGHT])
    place = {
        wire: qubit
        for name, qubits in inputs.items()
        for wire, qubit in zip(unrolled.ports[name].ids or (), qubits, strict=True)
    }
    width, free, operations = len(place), list[int](), list[Any]()
    for call in unrolled.calls:
        inner, ports = _flatten(call.bloq, fast, via_qualtran), _ports(call.bloq, fast)
        wires = {port.name: call.wires[port.name].ids or () for port in ports}
        qubits = [
            place.pop(w) for port in ports if port.side != Side.RIGHT for w in wires[port.name]
        ]
        while len(qubits) < inner.width:
            qubits.append(heapq.heappop(free) if free else width)
            width += qubits[-1] == width
        operations += [(make, tuple(qubits[i] for i in on)) for make, on in inner.operations]
        if len(operations) > MAX_OPERATIONS:
            raise TooLargeError(f"{bloq} has over {MAX_OPERATIONS:,} gates; use a smaller instance")
        live = set[int]()
        for port in ports:
            if port.side != Side.LEFT:
                live.update(inner.ports[port.name])
                place.update(
                    zip(wires[port.name], (qubits[i] for i in inner.ports[port.name]), strict=True)
                )
        for i in set(range(inner.width)) - live:
            heapq.heappush(free, qubits[i])
    created = [port.name for port in _ports(bloq, fast) if port.side == Side.RIGHT]
    outputs = {name: tuple(place[w] for w in unrolled.ports[name].ids or ()) for name in created}
    return _Flat(operations, inputs | outputs, width)


@attrs.frozen
class CirqCircuit:
    """A bloq's operations, the qubits of each register, and all qubits with the workspace."""

    operations: list[cirq.Operation]
    registers: dict[str, list[cirq.Qid]]
    qubits: list[cirq.Qid]

    @property
    def circuit(self) -> cirq.Circuit:
        return cirq.Circuit(self.operations)

    @property
    def register_qubits(self) -> int:
        return sum(map(len, self.registers.values()))

    def apply(self, states: NDArray[Any]) -> NDArray[np.complex128]:
        """Run a unitary circuit on each column, a state of its registers. Workspace is |0⟩."""
        tensor = np.zeros(
            (len(states), 2 ** len(self.qubits) // len(states), states.shape[1]), complex
        )
        tensor[:, 0] = states
        shape = (2,) * len(self.qubits) + (-1,)
        args = cirq.ApplyUnitaryArgs(
            tensor.reshape(shape), np.empty_like(tensor).reshape(shape), range(len(self.qubits))
        )
        result = cirq.apply_unitaries(self.operations, self.qubits, args)
        return np.asarray(result).reshape(tensor.shape)[:, 0]


def to_cirq(bloq: Bloq, *, fast: bool = False, via_qualtran: bool = False) -> CirqCircuit:
    """A bloq that holds its data, as a Cirq circuit on line qubits.

    Args:
        fast: stop at the exact fast actions, and leave the phase gradient out.
        via_qualtran: take every level from `decompose_bloq`, which is slower and gives the same.
    """
    flat = _flatten(bloq, fast, via_qualtran)
    qubits: list[cirq.Qid] = list(cirq.LineQubit.range(flat.width))
    operations = [make(*(qubits[i] for i in on)) for make, on in flat.operations]
    names = (port.name for port in _ports(bloq, fast))
    return CirqCircuit(operations, {n: [qubits[i] for i in flat.ports[n]] for n in names}, qubits)
