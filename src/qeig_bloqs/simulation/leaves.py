"""The bloqs that have no decomposition, as Cirq operations and as a machine's instructions."""

from __future__ import annotations

import contextlib
import functools
import itertools
import random
from collections.abc import Callable, Iterable

import attrs
import cirq
import numpy as np
from qualtran import Adjoint, Bloq, Side
from qualtran.bloqs.basic_gates import GlobalPhase, Identity, TwoBitCSwap
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.gates import FeedForwardZ, MatrixLeaf, Measure, Reset, Rotation
from qeig_bloqs.bloqs.memory.read import MemoryRead, XorGate, classical_output
from qeig_bloqs.errors import InputError
from qeig_bloqs.simulation import machine

#: Makes a Cirq operation from its qubits, as a gate does.
Maker = Callable[..., cirq.Operation]

#: A bloq known by its classical action must act as an XOR oracle on this many random inputs.
_XOR_TRIALS = 16

#: Unless it has at most this many qubits, and so a small matrix.
_MATRIX_QUBITS = 6

MEASURING: dict[type, machine.Instruction] = {
    Measure: machine.measure,
    FeedForwardZ: machine.feed_forward,
    Reset: machine.reset,
}


@attrs.frozen(eq=False, slots=False)
class Leaf:
    """One operation on `size` qubits."""

    make: Maker
    size: int
    kind: type | None = None

    @functools.cached_property
    def instruction(self) -> machine.Instruction:
        if self.kind in MEASURING:
            return MEASURING[self.kind]
        if isinstance(self.make, cirq.Gate):
            return machine.instruction(self.make)
        qubits: list[cirq.Qid] = list(cirq.LineQubit.range(self.size))
        operation = self.make(*qubits)
        if not cirq.has_unitary(operation):
            raise InputError(f"{operation} is no unitary, so it cannot be simulated here")
        apply = machine.instruction(operation.gate or cirq.MatrixGate(cirq.unitary(operation)))
        if list(operation.qubits) == qubits:
            return apply
        order = list(map(qubits.index, operation.qubits))
        return lambda state, on: apply(state, [on[i] for i in order])


class _Lend(cirq.ops.SimpleQubitManager):
    """Hands a leaf the qubits that were set aside for the registers it creates."""

    def __init__(self, qubits: list[cirq.Qid]):
        self._qubits = qubits

    def qalloc(self, n: int, dim: int = 2) -> list[cirq.Qid]:
        lent, self._qubits = self._qubits[:n], self._qubits[n:]
        return lent

    def qfree(self, qubits: Iterable[cirq.Qid]) -> None:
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


def _has_own_operation(bloq: Bloq) -> bool:
    if isinstance(bloq, Adjoint) or type(bloq).as_cirq_op is Bloq.as_cirq_op:
        return False
    return not isinstance(bloq, cirq.Gate) or cirq.has_unitary(bloq)


@functools.lru_cache(maxsize=16)
def _xor_oracle(bloq: Bloq) -> XorGate | None:
    """A bloq known only by its classical action, if that XORs a word into its last register."""
    size, bits = bloq.signature.n_qubits(), bloq.signature[-1].total_bits()
    word = functools.cache(lambda address: classical_output(bloq, address << bits) % 2**bits)
    draw = random.Random(0).getrandbits
    states = (draw(size) for _ in range(_XOR_TRIALS))
    xors = all(classical_output(bloq, state) == state ^ word(state >> bits) for state in states)
    return XorGate(size - bits, bits, word, str(bloq)) if xors else None


def _by_its_action(bloq: Bloq) -> cirq.Gate | None:
    """The gate of a bloq that states its tensor or its classical action."""
    if isinstance(bloq, MatrixLeaf):
        return cirq.MatrixGate(bloq.matrix())
    base, size = bloq.subbloq if isinstance(bloq, Adjoint) else bloq, bloq.signature.n_qubits()
    with contextlib.suppress(NotImplementedError, TypeError, ValueError):
        return cirq.MatrixGate(bloq.tensor_contract())
    with contextlib.suppress(NotImplementedError, ValueError):
        if size > _MATRIX_QUBITS:
            return _xor_oracle(base)
        transpose = np.eye(2**size)[[classical_output(base, state) for state in range(2**size)]]
        return cirq.MatrixGate(transpose.T if base is bloq else transpose)
    return None


def maker(bloq: Bloq) -> Maker | None:
    """The operation of an atom, or None if it does nothing."""
    if isinstance(bloq, Rotation):
        return cirq.ZPowGate(exponent=required(bloq.angle) / np.pi)
    if isinstance(bloq, MemoryRead):
        return bloq.gate()
    if isinstance(bloq, Allocate | Free | Identity):
        return None
    if isinstance(bloq, And):  # On a target known to be 0 or the conjunction, it is a Toffoli.
        return cirq.X.controlled(2, control_values=[int(bloq.cv1), int(bloq.cv2)])
    if isinstance(bloq, TwoBitCSwap):
        return cirq.CSWAP
    if isinstance(bloq, GlobalPhase):
        known = None if cirq.is_parameterized(bloq.exponent) else bloq.exponent
        return cirq.GlobalPhaseGate(np.exp(1j * np.pi * required(known)))
    if _has_own_operation(bloq):
        return functools.partial(_own_operation, bloq)
    if bloq.signature.thru_registers_only and (gate := _by_its_action(bloq)) is not None:
        return gate
    raise InputError(f"{bloq} has neither a decomposition nor a matrix, so it cannot be simulated")
