"""Entry oracles as a user would write them."""

import attrs
from qualtran import Bloq, QAny, Signature
from qualtran.bloqs.basic_gates import CNOT, Toffoli, XGate


@attrs.frozen
class PairOracle(Bloq):
    """The oracle of [[0.25, −0.5], [−0.5, 0.75]] with a sign bit and two bits of magnitude."""

    @property
    def signature(self):
        return Signature.build(row=1, column=1, value=3)

    def build_composite_bloq(self, bb, row, column, value):
        sign, half, quarter = bb.split(value)
        for _ in range(2):
            row, sign = bb.add(CNOT(), ctrl=row, target=sign)
            row, half = bb.add(CNOT(), ctrl=row, target=half)
            row, quarter = bb.add(CNOT(), ctrl=row, target=quarter)
            row, column = column, row
        (row, column), half = bb.add(Toffoli(), ctrl=[row, column], target=half)
        quarter = bb.add(XGate(), q=quarter)
        return {"row": row, "column": column, "value": bb.join([sign, half, quarter], QAny(3))}


@attrs.frozen
class Diagonal(Bloq):
    """The oracle of diag(1, 1/4, 1/4, …), known by its classical action and its cost."""

    index_bits: int
    value_bits: int

    @property
    def signature(self):
        return Signature.build(row=self.index_bits, column=self.index_bits, value=self.value_bits)

    def on_classical_vals(self, row, column, value):
        full = 2 ** (self.value_bits - 1)
        word = 0 if row != column else full - 1 if row == 0 else full // 4
        return {"row": row, "column": column, "value": value ^ word}

    def build_call_graph(self, ssa):
        return {Toffoli(): 2 * self.index_bits}
