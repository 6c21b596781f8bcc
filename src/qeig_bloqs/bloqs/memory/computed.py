"""A matrix whose entries come from a circuit."""

from __future__ import annotations

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.read import MemoryRead
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.prices import C, Expr, Price
from qeig_bloqs.numerics.symbolic import is_symbolic


class Computed(Memory):
    """A read of the matrix is one call of the user's circuit. Other tables are read by `qroam`."""

    name = "computed"
    compiles_matrix = False
    computes_entries = True
    shrinks = True
    price_is_exact = True

    note = ""
    meaning = "computed works out each entry of the matrix in a circuit of the stated cost."
    uncounted = "each entry costs only the stated Toffolis"
    assumption = "Under computed, the classical machine gets its entries free of arithmetic."

    def __attrs_post_init__(self) -> None:
        toffolis = self.entry_toffolis
        if (toffolis is None) == (self.oracle is None):
            raise InputError(
                "memory 'computed' needs the cost of an entry: give --entry-toffolis N, "
                "or in Python either entry_toffolis or an oracle bloq"
            )
        countable = toffolis is None or is_symbolic(toffolis) or isinstance(toffolis, int)
        if not countable or (isinstance(toffolis, int) and toffolis < 0):
            raise InputError(
                f"--entry-toffolis must be a whole number of at least 0, not {toffolis}"
            )

    def xor(self, c: Circuit, table: Table, address: Wires, value: Wires) -> None:
        if self.entry_toffolis is None:  # `EntryOracle` calls an oracle itself.
            raise InputError("an oracle gives only entries; any other table needs entry_toffolis")
        sizes = table.address_bits, table.word_bits
        label = Label("O_A", "the circuit that computes an entry", "address")
        read = MemoryRead(
            *sizes,
            self.entry_toffolis,
            table=table.words,
            name="entry circuit",
            diagram_label=label,
        )
        c.add(read, address=address, value=value)

    def read_price(self, words: Expr, width: Expr) -> Price:
        return Price(toffoli=C, qubits=width)

    erase_price = read_price

    @property
    def for_tables(self) -> Memory:
        return Memory("qroam", self.workspace)
