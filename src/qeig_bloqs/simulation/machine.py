"""What the two gate-level simulators share: each qubit is a Boolean function of the path taken.

Most gates of a flattened bloq only permute basis states, and so only update those functions.
`terms.py` stores a function as one bit per path, and `paths.py` as a decision diagram.
"""

from __future__ import annotations

import abc
import cmath
from collections.abc import Callable, Collection, Iterable, Sequence

import attrs
import cirq
import numpy as np

from qeig_bloqs.bloqs.memory.read import XorGate
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array

#: Qubits, each with the value that it must hold.
Pattern = Sequence[tuple[int, int]]

#: Applies one gate to these qubits of a machine.
Instruction = Callable[["Machine", Sequence[int]], None]

#: A matrix element or a relative amplitude below this is rounding noise.
NOISE = 1e-14

_HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


class GateError(InputError):
    """A bloq's gates do not do what the simulation takes them to do."""


@attrs.frozen
class Flip:
    """The instruction for X on `target` where a pattern holds."""

    where: Pattern
    target: int

    def __call__(self, machine: Machine, on: Sequence[int]) -> None:
        if machine.pending:
            if machine.waits_in_hadamard(target := on[self.target]):  # X·H = H·Z.
                machine.settle(on[i] for i, _ in self.where)
                machine.phase([*((on[i], value) for i, value in self.where), (target, 1)], -1)
                return
            if not self.where and on[0] in machine.pending:
                machine.pending[on[0]] = machine.pending[on[0]][::-1]
                return
            machine.settle(on)
        machine.flip([(on[i], value) for i, value in self.where], on[self.target])


class Machine(abc.ABC):
    """A state of numbered qubits.

    A one-qubit gate that branches waits in `pending` until its qubit is needed. So H·H costs
    nothing, and neither does a layer of H that is only measured or projected.
    """

    def __init__(self) -> None:
        self.pending: dict[int, Array] = {}
        self.measured: set[int] = set()

    @abc.abstractmethod
    def flip(self, where: Pattern, target: int) -> None: ...

    @abc.abstractmethod
    def phase(self, where: Pattern, factor: complex) -> None: ...

    @abc.abstractmethod
    def branch(self, matrix: Array, qubits: Sequence[int]) -> None:
        """Apply any matrix."""

    @abc.abstractmethod
    def look_up(
        self, address: Sequence[int], word: Callable[[int], int], on: Sequence[int]
    ) -> None:
        """XOR `word` of the address into some qubits, which may be those of the address."""

    @abc.abstractmethod
    def release(self, qubit: int) -> bool:
        """Say whether a qubit is 0 on every path that counts, and set it to 0 on all."""

    @abc.abstractmethod
    def with_gradient(self, qubits: Sequence[int], run: Callable[[], None]) -> None:
        """Run gates that add to the phase gradient, which acts as the eigenstate that it is."""

    def flip_all(self, flips: Sequence[Flip], on: Sequence[int]) -> None:
        for flip in flips:
            flip(self, on)

    def waits_in_hadamard(self, qubit: int) -> bool:
        waiting = self.pending.get(qubit)
        return waiting is not None and np.abs(waiting - _HADAMARD).max() <= NOISE

    def xor_word(
        self, address: Sequence[int], word: Callable[[int], int], on: Sequence[int]
    ) -> None:
        """`look_up` into other qubits than the address, on which gates may be waiting."""
        self.settle([*address, *on])
        self.look_up(address, word, on)

    def require_clean(self, workspace: Collection[int]) -> None:
        self.settle(workspace)
        if self.measured or not all(map(self.release, workspace)):
            raise GateError("the gates leave their workspace dirty")

    def settle(self, qubits: Iterable[int]) -> None:
        """Apply the gates that wait on these qubits."""
        for qubit in qubits:
            if (matrix := self.pending.pop(qubit, None)) is not None:
                _of_matrix(matrix)(self, (qubit,))


def _bits(value: int, length: int) -> list[int]:
    return [value >> place & 1 for place in reversed(range(length))]


def _phase(pattern: Pattern, factor: complex) -> Instruction:
    factor = -1 if abs(factor + 1) < NOISE else factor  # A sign is much cheaper.
    return lambda m, on: m.phase([(on[i], value) for i, value in pattern], factor)


def _in_turn(parts: Sequence[Instruction]) -> Instruction:
    def run(machine: Machine, on: Sequence[int]) -> None:
        for part in parts:
            part(machine, on)

    return parts[0] if len(parts) == 1 else run


def _without_branching(matrix: Array, controls: Sequence[int] = ()) -> Instruction | None:
    """The instruction for a matrix with one entry in each column, under leading controls."""
    size, first = len(matrix).bit_length() - 1, len(controls)
    sources, images = np.nonzero(np.abs(matrix.T) > NOISE)
    if len(sources) > len(matrix):
        return None

    def pattern(state: int) -> list[tuple[int, int]]:
        return list(enumerate([*controls, *_bits(state, size)]))

    factors = matrix[images, sources].tolist()
    parts = [
        _phase(pattern(state), factor)
        for state, factor in enumerate(factors)
        if abs(factor - 1) > NOISE
    ]
    moved, changes = np.flatnonzero(images != sources).tolist(), (images ^ sources).tolist()
    if len(moved) == 2 and changes[moved[0]].bit_count() == 1:
        target = first + size - changes[moved[0]].bit_length()
        parts.append(Flip([bit for bit in pattern(moved[0]) if bit[0] != target], target))
    elif moved:
        enabled = cirq.big_endian_bits_to_int(controls)

        def change(state: int) -> int:
            return changes[state % len(changes)] if state >> size == enabled else 0

        parts.append(lambda m, on: m.look_up(on, change, on))
    return _in_turn(parts)


def _of_matrix(matrix: Array) -> Instruction:
    return _without_branching(matrix) or (lambda m, on: m.branch(matrix, on))


def _one_qubit(gate: cirq.Gate) -> Instruction:
    direct: Instruction | None
    if type(gate) is cirq.ZPowGate and gate.global_shift == 0:  # A run has thousands of these.
        factor = cmath.exp(1j * cmath.pi * gate.exponent)
        matrix, direct = np.array([[1, 0], [0, factor]]), _phase([(0, 1)], factor)
    else:
        direct = _without_branching(matrix := cirq.unitary(gate))

    def run(machine: Machine, on: Sequence[int]) -> None:
        if (waiting := machine.pending.get(on[0])) is not None:
            machine.pending[on[0]] = matrix @ waiting
        elif direct is None:
            machine.pending[on[0]] = matrix
        else:
            direct(machine, on)

    return direct if isinstance(direct, Flip) else run


def _several_qubits(gate: cirq.Gate) -> Instruction:
    if gate in (cirq.SWAP, cirq.CSWAP):
        *controls, a, b = range(gate.num_qubits())
        outer = Flip([(b, 1)], a)
        return _in_turn([outer, Flip([(i, 1) for i in (*controls, a)], b), outer])
    if isinstance(gate, cirq.ControlledGate):
        values, *others = gate.control_values.expand()
        direct = None if others else _without_branching(cirq.unitary(gate.sub_gate), values)
        if direct is not None:
            return direct
    return _of_matrix(cirq.unitary(gate))


def instruction(gate: cirq.Gate) -> Instruction:
    """How a machine applies a unitary gate."""
    if gate.num_qubits() == 1:
        return _one_qubit(gate)
    if isinstance(gate, XorGate):
        size = gate.word_bits
        return lambda m, on: m.xor_word(on[:-size], gate.word, on[-size:])
    if isinstance(apply := _several_qubits(gate), Flip):
        return apply

    def run(machine: Machine, on: Sequence[int]) -> None:
        if machine.pending:
            machine.settle(on)
        apply(machine, on)

    return run


def measure(machine: Machine, on: Sequence[int]) -> None:
    """The measurement of a measured uncomputation, for both outcomes at once.

    After H, the outcome 1 leaves the sign −1 where the qubit was 1. From here on the qubit marks
    the paths that still have that sign, and `reset` demands that the repairs have left none.
    """
    if not machine.waits_in_hadamard(on[0]):
        raise GateError("the gates measure a qubit without erasing it")
    del machine.pending[on[0]]
    machine.measured.add(on[0])


def feed_forward(machine: Machine, on: Sequence[int]) -> None:
    """After the outcome 1 in the first qubit, the sign −1 where all the others are 1."""
    if on[0] not in machine.measured:
        raise GateError("a gate depends on the outcome of a qubit that was not measured")
    if machine.pending:
        machine.settle(on)
    machine.flip([(qubit, 1) for qubit in on[1:]], on[0])


def reset(machine: Machine, on: Sequence[int]) -> None:
    if on[0] not in machine.measured or on[0] in machine.pending:
        raise GateError("a qubit is released without being measured")
    machine.measured.remove(on[0])
    if not machine.release(on[0]):
        raise GateError("the gates do not repair the signs that a measurement leaves")
