"""Table lookup under any memory model."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike
from qualtran import Register, Side

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import Int, ceil_log2


@attrs.frozen(cache_hash=True)
class TableLookup(CircuitBloq):
    """Reads a word from a classical table, at an address in superposition.

    It maps |a⟩ → |a⟩|table[a]⟩|junk⟩, with the word 0 past the end of the table. The adjoint erases
    the word and the junk. The cost for N words of b bits depends on the memory model, and never on
    the data:

    - `qram` is one query and no gates. `computed` is one call of a circuit of a stated price.
    - `qrom` steps through the addresses, for about N Toffolis.
    - `qroam` writes k words at once and swaps the right one to the front, for N/k + b(k − 1)
      Toffolis. The other words stay as junk.
    - `bucket` routes the address through a tree with a leaf for each of the 2^n addresses, for
      2^(n+1) − 2 − n Toffolis in 2n − 1 layers. The leaves write their words by CNOTs.

    The last three erase by measuring in the X basis and repairing the signs. `qrom` and `qroam`
    repair them with k′ qubits of which one is set, for N/k′ + k′ Toffolis. `bucket` uses CZs
    between the leaves of two trees, one for each half of the address, for about 4√N in n layers.

    Args:
        size: N.
        word_bits: b.
        memory: a `Memory`, or the name of its model.
        holds: `matrix` or `vector`, the queries that a read counts towards; any other name counts
            towards neither. Under `computed`, all but `matrix` are read by `qroam`.
        table: the words, which `from_data` fills in. Counting does not need them.
        erases_partner: for a table of a ⊕ π(a), where π is its own inverse: the adjoint is given
            the address π(a) where the lookup was given a.

    Registers:
        address: the ⌈log₂ N⌉ qubits of a.
        value (created): the b qubits of the word.
        junk (created): b(k − 1) qubits, under `qroam` only.

    Example:
        >>> from qeig_bloqs.bloqs.memory import TableLookup
        >>> from qeig_bloqs.costs.logical import count, logical_qubits
        >>> for memory in ("qrom", "qroam"):
        ...     lookup = TableLookup(size=2**20, word_bits=16, memory=memory)
        ...     print(memory, count(lookup).toffoli, "Toffolis,", logical_qubits(lookup), "qubits")
        qrom 1048574 Toffolis, 55 qubits
        qroam 8174 Toffolis, 4127 qubits

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Section 2.1, for the QRAM.
        Low, Kliuchnikov and Schaeffer (arXiv:1812.00954), for `qroam`.
        Berry et al. (arXiv:1902.02134), appendix C, for erasing by measurement.
        Giovannetti, Lloyd and Maccone (arXiv:0708.1879), for `bucket`.
    """

    size: Int
    word_bits: Int
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    holds: str = "matrix"
    table: Data | None = data_field()
    erases_partner: bool = False

    gradient_bits = 0
    diagram_label = Label("O_T", "reads a word of a table; † erases it", "address")

    @classmethod
    def from_data(
        cls,
        words: ArrayLike,
        word_bits: int | None = None,
        memory: Memory | str = "qram",
        **options: Any,
    ) -> TableLookup:
        """The lookup of these whole numbers. By default a word is as wide as the largest."""
        table = np.array(words, dtype=object)
        whole = all(isinstance(word, int | np.integer) and word >= 0 for word in table.ravel())
        if table.ndim != 1 or table.size == 0 or not whole:
            raise InputError("a table is a non-empty list of whole numbers of at least 0")
        needed = max(int(max(table)).bit_length(), 1)
        if word_bits is not None and word_bits < needed:
            raise InputError(f"the largest word needs {needed} bits, not {word_bits}")
        return cls(
            len(table), word_bits or needed, as_memory(memory), table=Data.of(table), **options
        )

    @functools.cached_property
    def address_bits(self) -> Int:
        """The qubits of `address`."""
        return ceil_log2(self.size)

    @property
    def _model(self) -> Memory:
        return self.memory if self.holds == "matrix" else self.memory.for_tables

    @property
    def contents(self) -> Table:
        """What the memory is asked to read."""
        return Table(self.size, self.word_bits, self.table, self.erases_partner)

    @functools.cached_property
    def block_bits(self) -> Int:
        """log₂ k."""
        return self._model.block_bits(self.contents)

    @functools.cached_property
    def repair_bits(self) -> Int:
        """log₂ k′."""
        return self._model.repair_bits(self.contents)

    @property
    def junk_bits(self) -> Int:
        """The qubits of `junk`."""
        return self.word_bits * (2**self.block_bits - 1)

    def registers(self) -> list[Register | None]:
        return [
            port("address", self.address_bits),
            port("value", self.word_bits, Side.RIGHT),
            port("junk", self.junk_bits, Side.RIGHT),
        ]

    def build(self, c: Circuit) -> None:
        block = c.allocate(self.word_bits + self.junk_bits)
        c["value"], c["junk"] = block.split(self.word_bits)
        self._model.read(c, self.contents, c["address"], block)

    def build_inverse(self, c: Circuit) -> bool:
        self._model.erase(c, self.contents, c["address"], c["value"] + c["junk"])
        return True

    @property
    def query(self) -> str | None:
        return self.holds if self.holds in ("matrix", "vector") else None

    @property
    def subroutine(self) -> str:
        return f"{self.holds} lookup"

    def __str__(self) -> str:
        return f"TableLookup({self._model})"
