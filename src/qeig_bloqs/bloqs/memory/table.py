"""A classical table, as a memory model sees it."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.core.layers import XorConstant
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.numerics.symbolic import Int, ceil_log2


def word_at(words: Data | None, address: int) -> int:
    """An address past the end of a table holds 0."""
    stored = required(words).array
    return int(stored[address]) if address < len(stored) else 0


@attrs.frozen
class Table:
    """The words that a `Memory` is asked to read. Its sizes may be symbols.

    Attributes:
        size: the number of words.
        word_bits: the bits of each.
        words: the words themselves, or None if only the cost is wanted.
        erases_partner: the table holds a ⊕ π(a), and what was read at a is erased at π(a).
    """

    size: Int
    word_bits: Int
    words: Data | None = None
    erases_partner: bool = False

    @property
    def address_bits(self) -> Int:
        """The qubits of an address."""
        return ceil_log2(self.size)

    def word(self, address: int) -> int:
        """The word at an address, which is 0 past the end."""
        return word_at(self.words, address)

    def write(self, c: Circuit, address: int, value: Wires) -> None:
        """XOR the word at this classical address into `value`, under the circuit's control."""
        word = self.word(address) if c.unrolled and self.words else None
        c.add(XorConstant(value.size, word), q=value)
