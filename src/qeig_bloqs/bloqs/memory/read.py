"""The read that has no circuit: the paper's QRAM, or an entry circuit known only by its cost."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import cirq
import numpy as np
from numpy.typing import NDArray
from qualtran import CtrlSpec, Signature
from qualtran.bloqs.basic_gates import Toffoli

from qeig_bloqs.bloqs.core.base import control_adder
from qeig_bloqs.bloqs.core.data import Data, data_field, required
from qeig_bloqs.bloqs.core.gates import MatrixLeaf
from qeig_bloqs.numerics.symbolic import Int


def word_at(table: Data | None, address: int) -> int:
    """An address past the end of a table holds 0."""
    words = required(table).array
    return int(words[address]) if address < len(words) else 0


@attrs.frozen(cache_hash=True)
class MemoryRead(MatrixLeaf):
    """|a⟩|z⟩ → |a⟩|z ⊕ table[a]⟩ at a price of `toffolis`.

    A control is one more address bit, whose 0 half of the memory is empty.
    """

    address_bits: Int
    word_bits: Int
    toffolis: Int = 0
    controls: int = 0
    table: Data | None = data_field()

    @property
    def signature(self) -> Signature:
        controls = {f"ctrl{i + 1}" if i else "ctrl": 1 for i in reversed(range(self.controls))}
        return Signature.build(**controls, address=self.address_bits, value=self.word_bits)

    def word(self, *inputs: int) -> int:
        """The word that is read, given the values of the controls and the address."""
        controls, address = inputs[: self.controls], inputs[self.controls :]
        return word_at(self.table, sum(address)) if all(controls) else 0

    def on_classical_vals(self, **vals: Any) -> dict[str, Any]:
        inputs = [int(vals[register.name]) for register in self.signature[:-1]]
        return vals | {"value": int(vals["value"]) ^ self.word(*inputs)}

    def _gate(self) -> cirq.Gate:
        return _ReadGate(self, tuple((2,) * register.bitsize for register in self.signature))

    def matrix(self) -> NDArray[Any]:
        return np.asarray(cirq.unitary(self._gate()))

    def as_cirq_op(self, qubit_manager: Any, **quregs: Any) -> tuple[Any, dict[str, Any]]:
        return self._gate().on(*(q for r in self.signature for q in quregs[r.name])), quregs

    def build_call_graph(self, ssa: Any) -> dict[Any, Int]:
        return {} if self.toffolis == 0 else {Toffoli(): self.toffolis}

    def adjoint(self) -> MemoryRead:
        return self

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> Any:
        if ctrl_spec != CtrlSpec():
            return super().get_ctrl_system(ctrl_spec)
        form = attrs.evolve(self, controls=self.controls + 1)
        return form, control_adder(form)

    def __str__(self) -> str:
        return "QRAM read" if self.toffolis == 0 else "entry circuit"


@attrs.frozen
class _ReadGate(cirq.ArithmeticGate):
    read: MemoryRead
    shapes: tuple[Any, ...]

    def registers(self) -> Sequence[Any]:
        return self.shapes

    def with_registers(self, *new_registers: Any) -> _ReadGate:
        return _ReadGate(self.read, new_registers)

    def apply(self, *values: int) -> tuple[int, ...]:
        return (*values[:-1], values[-1] ^ self.read.word(*values[:-1]))

    def __str__(self) -> str:
        return str(self.read)
