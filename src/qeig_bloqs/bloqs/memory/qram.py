"""The paper's memory."""

from __future__ import annotations

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.read import MemoryRead
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.numerics.prices import Expr, Price


class Qram(Memory):
    """A read is one query and no gates (Chen, Gilyén and de Wolf, Section 2.1)."""

    name = "qram"
    compiles_matrix = False
    reads_are_free = True
    control_is_free = True
    price_is_exact = True

    note = "Under qram a read is a query and no gates; the memory's hardware is not counted."
    meaning = "qram is the paper's model, in which a read is a query and costs no gate."
    uncounted = "the memory's hardware and the time of its reads are not counted"
    assumption = (
        "Under qram a read is one operation and takes no time, and the memory's hardware is not "
        "counted."
    )

    def xor(self, c: Circuit, table: Table, address: Wires, value: Wires) -> None:
        read = MemoryRead(table.address_bits, table.word_bits, table=table.words)
        c.add(read, address=address, value=value)

    def read_price(self, words: Expr, width: Expr) -> Price:
        return Price(qubits=width)

    erase_price = read_price
