"""A memory that is known only by its price."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.read import MemoryRead
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, is_symbolic, to_python

#: A function of a table's words and their bits, or the same amount for every table.
Price = Callable[[Int, Int], Real] | Real


@attrs.frozen(cache_hash=True, kw_only=True)
class PricedMemory(Memory):
    """A memory known by its price. It is simulated as `qram` is, and has no gates to export.

    It holds the matrix and the vectors. A read is still counted as a query, and a control on it
    adds nothing to the price. A fraction is rounded up.

    Args:
        toffolis: `toffolis(words, bits)` is the cost of each read and of each erasure, for a table
            of that many words of that many bits. It may return a sympy expression, and is given
            them by a symbolic problem. A constant will do too.
        qubits: likewise, the qubits that a read borrows besides its address and its word.

    Example:
        >>> from qeig_bloqs.bloqs.memory import PricedMemory, TableLookup
        >>> from qeig_bloqs.costs.logical import count, logical_qubits
        >>> memory = PricedMemory(toffolis=lambda words, bits: 3 * words, qubits=100)
        >>> lookup = TableLookup(size=1024, word_bits=16, memory=memory)
        >>> print(count(lookup).toffoli, "Toffolis,", logical_qubits(lookup), "qubits")
        3072 Toffolis, 126 qubits
    """

    toffolis: Price
    qubits: Price = 0

    name = "priced"
    compiles_matrix = False
    control_is_free = True
    note = "Each read costs its stated price, in Toffolis that take turns; loading is not counted."

    def price(self, table: Table) -> tuple[Int, Int]:
        """The Toffolis and the further qubits of one read of this table."""
        return _amount("toffolis", self.toffolis, table), _amount("qubits", self.qubits, table)

    def read_price(self, words: Real, width: Real) -> prices.Price:
        toffolis, qubits = map(_unrounded, self.price(Table(words, width)))
        return prices.Price(toffoli=toffolis, qubits=width + qubits)

    erase_price = read_price

    def xor(self, c: Circuit, table: Table, address: Wires, value: Wires) -> None:
        toffolis, qubits = self.price(table)
        sizes = table.address_bits, table.word_bits
        read = MemoryRead(*sizes, toffolis, table=table.words, workspace=qubits, name="priced read")
        c.add(read, address=address, value=value)


def _amount(name: str, price: Price, table: Table) -> Int:
    amount: Real = price
    if callable(price) and not is_symbolic(price):
        try:
            amount = price(table.size, table.word_bits)
        except (TypeError, AttributeError) as error:
            symbolic = is_symbolic(table.size, table.word_bits)
            remedy = "; write it with sympy, so that it takes symbols" if symbolic else ""
            raise InputError(f"the memory's {name}(words, bits) failed: {error}{remedy}") from error
    if is_symbolic(amount):
        return amount if amount.is_integer else ceil(amount)
    amount = to_python(amount) if getattr(amount, "is_real", False) else amount
    if not isinstance(amount, numbers.Real) or amount < 0 or not amount < math.inf:
        raise InputError(
            f"the memory's {name} for {table.size} words of {table.word_bits} bits must be a "
            f"number of at least 0, not {amount!r}"
        )
    return int(amount) if isinstance(amount, numbers.Integral) else ceil(amount)


def _unrounded(amount: Int) -> Real:
    return amount.args[0] + 1 if type(amount).__name__ == "ceil" else amount
