"""The read that has no circuit: the paper's QRAM, or one known only by its cost."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from types import NotImplementedType
from typing import cast

import attrs
import cirq
import numpy as np
from qualtran import AddControlledT, Bloq, CtrlSpec, Signature
from qualtran.bloqs.basic_gates import Toffoli
from qualtran.cirq_interop import CirqQuregT
from qualtran.resource_counting import CostKey, QubitCount, SympySymbolAllocator
from qualtran.simulation.classical_sim import ClassicalValT

from qeig_bloqs.bloqs.core.base import control_adder
from qeig_bloqs.bloqs.core.data import Data, data_field
from qeig_bloqs.bloqs.core.gates import MatrixLeaf
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.memory.table import word_at
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int


@functools.lru_cache(maxsize=1024)
def _signature(controls: int, address_bits: Int, word_bits: Int) -> Signature:
    names = {f"ctrl{i + 1}" if i else "ctrl": 1 for i in reversed(range(controls))}
    return Signature.build(**names, address=address_bits, value=word_bits)


@attrs.frozen(cache_hash=True)
class MemoryRead(MatrixLeaf):
    """|a⟩|z⟩ → |a⟩|z ⊕ table[a]⟩ at a price of `toffolis`, on `workspace` more qubits.

    A control is one more address bit, whose 0 half of the memory is empty.
    """

    address_bits: Int
    word_bits: Int
    toffolis: Int = 0
    controls: int = 0
    table: Data | None = data_field()
    workspace: Int = 0
    name: str = "QRAM read"
    diagram_label: Label = Label(
        r"\mathrm{QRAM}", "XORs the addressed word into the value", "address"
    )

    @property
    def signature(self) -> Signature:
        return _signature(self.controls, self.address_bits, self.word_bits)

    def word(self, inputs: int) -> int:
        """The word that is read, given the controls and the address as one number."""
        controls, address = divmod(inputs, 2**self.address_bits)
        return word_at(self.table, address) if controls == 2**self.controls - 1 else 0

    def on_classical_vals(self, **vals: ClassicalValT) -> dict[str, ClassicalValT]:
        inputs = 0
        for register in self.signature[:-1]:
            inputs = inputs << register.bitsize | int(vals[register.name])
        return vals | {"value": int(vals["value"]) ^ self.word(inputs)}

    def gate(self) -> cirq.Gate:
        return XorGate(self.controls + self.address_bits, self.word_bits, self.word, str(self))

    def matrix(self) -> Array:
        return np.asarray(cirq.unitary(self.gate()))

    def as_cirq_op(
        self, qubit_manager: cirq.QubitManager, **quregs: CirqQuregT
    ) -> tuple[cirq.Operation, dict[str, CirqQuregT]]:
        return self.gate().on(*(q for r in self.signature for q in quregs[r.name])), quregs

    def build_call_graph(self, ssa: SympySymbolAllocator | None) -> dict[Bloq, Int]:
        return {} if self.toffolis == 0 else {Toffoli(): self.toffolis}

    def my_static_costs(self, cost_key: CostKey) -> Int | NotImplementedType:
        if isinstance(cost_key, QubitCount) and self.workspace != 0:
            return self.controls + self.address_bits + self.word_bits + self.workspace
        return NotImplemented

    def adjoint(self) -> MemoryRead:
        return self

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> tuple[Bloq, AddControlledT]:
        if ctrl_spec != CtrlSpec():
            return super().get_ctrl_system(ctrl_spec)
        form = attrs.evolve(self, controls=self.controls + 1)
        return form, control_adder(form)

    def __str__(self) -> str:
        return self.name


@attrs.frozen
class XorGate(cirq.ArithmeticGate):
    """|a⟩|z⟩ → |a⟩|z ⊕ word(a)⟩ in Cirq."""

    address_bits: int
    word_bits: int
    word: Callable[[int], int]
    name: str

    def registers(self) -> Sequence[Sequence[int]]:
        return (2,) * self.address_bits, (2,) * self.word_bits

    def with_registers(self, *new_registers: int | Sequence[int]) -> XorGate:
        address, value = cast("tuple[Sequence[int], ...]", new_registers)
        return attrs.evolve(self, address_bits=len(address), word_bits=len(value))

    def apply(self, *values: int) -> tuple[int, ...]:
        address, value = values
        return address, value ^ self.word(address)

    def _has_unitary_(self) -> bool:  # Cirq would find out by applying it to every basis state.
        return True

    def __str__(self) -> str:
        return self.name


def classical_output(bloq: Bloq, state: int) -> int:
    """The image of a basis state of all registers, by Qualtran's classical simulation."""
    bits, inputs = list(map(int, format(state, f"0{bloq.signature.n_qubits()}b"))), {}
    for register in bloq.signature:
        part, bits = bits[: register.total_bits()], bits[register.total_bits() :]
        values = register.dtype.from_bits_array(np.reshape(part, (*register.shape, -1)))
        inputs[register.name] = values if register.shape else np.asarray(values).item()
    outputs = zip(bloq.signature, bloq.call_classically(**inputs), strict=True)
    parts = [register.dtype.to_bits_array(np.asarray(value)).ravel() for register, value in outputs]
    return int("".join(map(str, np.concatenate(parts))), 2)
