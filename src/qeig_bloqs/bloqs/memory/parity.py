"""Reading one parity of a matrix entry as a sign, which leaves nothing to erase."""

from __future__ import annotations

import attrs
from qualtran import Register

from qeig_bloqs.bloqs.core.base import port
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import SelfInverse, XorConstant, hadamards
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.lookup import TableLookup


@attrs.frozen(cache_hash=True)
class ParityRead(SelfInverse):
    """|a⟩|mask⟩ → (−1)^(mask·word)|a⟩|mask⟩ for the word at the address a, in one query.

    Between Hadamards, XOR-ing the word into the mask gives that sign. A table of N words of b bits
    takes the Toffolis of a `TableLookup` before its erasure, under every memory model.
    """

    oracle: EntryOracle

    query = "matrix"
    subroutine = "matrix lookup"
    diagram_label = Label(r"(-1)^{m \cdot A}", "reads a parity of an entry as a sign", "address")

    def registers(self) -> list[Register | None]:
        return [port("address", self.oracle.address_bits), port("mask", self.oracle.word_bits)]

    def build(self, c: Circuit) -> None:
        reader = self.oracle.reader
        if isinstance(reader, TableLookup):
            reader.memory.read_parity(c, reader.contents, c["address"], c["mask"])
            return
        with c.compute() as basis:
            hadamards(c, c["mask"])
            row = c.allocate(reader.address_bits - self.oracle.address_bits)
            if not row.is_empty:
                c.add(XorConstant(row.size, self.oracle.row), q=row)
        sizes = {register.name: register.total_bits() for register in reader.oracle.signature}
        parts = (row + c["address"] + c["mask"]).split(*sizes.values())
        c.add(reader.oracle, **dict(zip(sizes, parts, strict=False)))
        c.uncompute(basis)
