"""A table compiled into as few qubits as possible."""

from __future__ import annotations

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.erasure import Held, measured, repair_signs
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.bloqs.memory.unary import one_hot, unary_iteration
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import Expr, Price
from qeig_bloqs.numerics.symbolic import (
    Int,
    at_least_zero,
    ceil_div,
    ceil_log2,
    floor,
    log2,
    minimum,
    sqrt,
)


class Qrom(Memory):
    """Steps through the N addresses, for about N Toffolis (Babbush et al., 2018).

    It erases by measurement, and repairs k′ signs at once, for N/k′ + k′ Toffolis.
    """

    name = "qrom"
    compiles_matrix = True

    note = "Compiling the matrix into a table reads every entry classically."
    meaning = "qrom compiles every table into a circuit with as few qubits as it can."
    uncounted = "compiling the matrix into a table is not counted"
    assumption = (
        "Under qrom and qroam, compiling the table reads every entry classically, so no query is "
        "saved."
    )

    def xor(self, c: Circuit, table: Table, address: Wires, value: Wires) -> None:
        with c.part("write_word", address):
            unary_iteration(c, address, table.size, lambda i: table.write(c, i, value))

    def erase(self, c: Circuit, table: Table, address: Wires, block: Wires) -> None:
        bits, held = self.repair_bits(table), self._held(table)
        high, low = address.split(table.address_bits - bits)
        # The last block can leave junk at addresses past the end of the table.
        words = 2 ** self.block_bits(table)
        runs = ceil_div(ceil_div(table.size, words) * words, 2**bits)
        with measured(c, address, block) as control:
            with c.compute() as spread:
                hot = one_hot(c, low, control)
            unary_iteration(c, high, runs, lambda run: repair_signs(c, block, hot, held, run))
            c.uncompute(spread)

    def read_price(self, words: Expr, width: Expr) -> Price:
        """One And for each inner node of the tree of addresses, and a qubit for each level."""
        return Price(toffoli=words, qubits=width + prices.log2(words))

    def erase_price(self, words: Expr, width: Expr) -> Price:
        """k′ + N/k′ − 2 is below N for any k′ from 1 to N, and k′ is 1 or at most half a word."""
        return Price(toffoli=words, qubits=3 * width / 2 + prices.log2(words) + 1)

    def _held(self, table: Table) -> Held:
        return table.word if table.words else None

    def repair_bits(self, table: Table) -> Int:
        """The one-hot register is at most half a word wide."""
        best = ceil_log2(sqrt(table.size / 2))
        return minimum(best, at_least_zero(floor(log2(table.word_bits)) - 1))

    @property
    def for_coefficients(self) -> Memory:
        return self
