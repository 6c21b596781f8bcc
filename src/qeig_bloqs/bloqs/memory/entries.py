"""The oracles for a matrix's entries and for the positions of its nonzero entries."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from qualtran import Bloq, Register, Side

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field, derived
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import SelfInverse, Xor, XorConstant
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.memory.read import classical_output
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.symbolic import Int, ceil_log2, is_symbolic


@attrs.frozen(cache_hash=True)
class OracleRead(CircuitBloq):
    """Calls an oracle of your own as a lookup.

    The oracle must map |a⟩|z⟩ → |a⟩|z ⊕ word(a)⟩. This bloq gives it a fresh register, so that
    |a⟩ → |a⟩|word(a)⟩. Reading counts as one matrix query, and so does erasing by the adjoint.

    Args:
        oracle: a bloq whose last register receives the word. Its other registers, in order, make up
            the address.

    Registers:
        address: the oracle's address registers, joined.
        value (created): the word.

    Example:
        >>> from qualtran import QUInt
        >>> from qualtran.bloqs.arithmetic import Xor
        >>> from qeig_bloqs.bloqs.memory import OracleRead
        >>> from qeig_bloqs.costs.logical import count
        >>> read = OracleRead(Xor(QUInt(8)))  # The word is a copy of the address.
        >>> print(read.word(42), "in", count(read).matrix_queries, "query")
        42 in 1 query
    """

    oracle: Bloq

    diagram_label = Label("O_A", "the user's oracle for an entry", "address")

    def __attrs_post_init__(self) -> None:
        if len(self.oracle.signature) < 2 or not self.oracle.signature.thru_registers_only:
            raise InputError(
                f"{self.oracle} is no XOR oracle: it needs address registers and then a value "
                "register, all passed through"
            )

    @property
    def word_bits(self) -> Int:
        """The qubits of `value`."""
        return self.oracle.signature[-1].total_bits()

    @property
    def address_bits(self) -> Int:
        """The qubits of `address`."""
        return self.qubit_count - self.word_bits

    junk_bits = 0
    query = "matrix"
    subroutine = "matrix lookup"

    def word(self, address: int) -> int:
        """What the oracle returns, by Qualtran's classical simulation."""
        try:
            return classical_output(self.oracle, address << self.word_bits) % 2**self.word_bits
        except (NotImplementedError, ValueError) as error:
            raise InputError(f"cannot simulate the oracle {self.oracle} on basis states") from error

    @property
    def qubit_count(self) -> Int:
        """The qubits of all the oracle's registers."""
        return self.oracle.signature.n_qubits()

    def registers(self) -> list[Register | None]:
        return [port("address", self.address_bits), port("value", self.word_bits, Side.RIGHT)]

    def build(self, c: Circuit) -> None:
        c["value"] = c.allocate(self.word_bits)
        sizes = {register.name: register.total_bits() for register in self.oracle.signature}
        parts = (c["address"] + c["value"]).split(*sizes.values())
        c.add(self.oracle, **dict(zip(sizes, parts, strict=False)))


def checked_matrix(matrix: ArrayLike) -> Array:
    entries = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or len(entries) < 2:
        raise InputError(f"expected a square matrix of size at least 2, not {entries.shape}")
    if not np.all(np.isfinite(entries)) or not np.any(entries):
        raise InputError("the matrix is zero or holds NaN or infinity; give finite entries")
    return entries.astype(complex if np.iscomplexobj(entries) else float)


def slot_columns(matrix: Array, slots: int) -> NDArray[np.int64]:
    """The columns of each row's nonzero entries in order, and −1 in the slots left over."""
    nonzero = (matrix != 0) | (matrix.T != 0)
    if (longest := int(nonzero.sum(axis=1).max())) > slots:
        raise InputError(f"a row has {longest} nonzero entries; raise the sparsity to that")
    columns = np.full((len(matrix), slots), -1)
    rows, found = np.nonzero(nonzero)
    columns[rows, np.cumsum(nonzero, axis=1)[rows, found] - 1] = found
    return columns


def _entries(matrix: Array, width: int, by_slot: bool) -> Array:
    if not by_slot:
        return np.pad(matrix, [(0, 0), (0, width - matrix.shape[1])])
    columns = slot_columns(matrix, width)
    return np.where(columns >= 0, np.take_along_axis(matrix, columns, axis=1), 0)


def _row(matrix: Array, row: int) -> Array:
    return matrix[row]


def _words(entries: Array, entry_format: EntryFormat) -> Array:
    return entry_format.words(entries.ravel())


@attrs.frozen(cache_hash=True)
class EntryOracle(CircuitBloq):
    """Reads an entry of a matrix, given its row and its column.

    It maps |i⟩|j⟩ → |i⟩|j⟩|A_ij⟩, where the entry is a fixed-point word, and the adjoint erases
    that word. Rows and columns are padded with zeros to a power of two. Each direction is one
    matrix query.

    Args:
        d: the dimension.
        format: the `EntryFormat`, which says how an entry is stored.
        memory: a `Memory`, which may carry an oracle of your own, or the name of its model.
        sparsity: if given, the most nonzero entries in a row. Then j counts the nonzero entries of
            row i instead of its columns.
        one_row: the row is classical, so the address is j alone and a table spans d entries.
        matrix: the entries, which `from_matrix` fills in. Counting does not need them.
        row: the index of that classical row.

    Registers:
        address: i, unless it is classical, followed by j.
        value (created): the entry's sign or phase, followed by its magnitude.
        junk (created): what a `TableLookup` leaves under `qroam`.

    Example:
        >>> from qeig_bloqs.bloqs.memory import EntryOracle
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.numerics.fixed_point import EntryFormat
        >>> oracle = EntryOracle(d=1024, format=EntryFormat(magnitude_bits=15), memory="qroam")
        >>> print(count(oracle).toffoli, "Toffolis to read")
        8174 Toffolis to read
        >>> print(count(oracle.adjoint()).toffoli, "to erase")
        2045 to erase

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Section 2.1.
    """

    d: Int
    format: EntryFormat
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    sparsity: Int | None = None
    one_row: bool = False
    matrix: Data | None = data_field()
    row: int | None = data_field()

    diagram_label = Label("O_A", "reads an entry of A; † erases it", "address")

    def __attrs_post_init__(self) -> None:
        if self.sparsity is not None and (self.one_row or self.memory.oracle is not None):
            raise InputError("sparse access needs the whole matrix in a table or --entry-toffolis")
        if self.memory.oracle is not None:
            read = OracleRead(self.memory.oracle)
            found, wanted = (read.address_bits, read.word_bits), (2 * self.row_bits, self.word_bits)
            if found != wanted and not is_symbolic(*found, *wanted):
                raise InputError(
                    f"the oracle has {found[0]} address and {found[1]} value qubits; "
                    f"this matrix and format need {wanted[0]} and {wanted[1]}"
                )

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, magnitude_bits: int, memory: Memory | str = "qram", **options: Any
    ) -> EntryOracle:
        """The oracle whose unit is the largest entry. `row=i` makes that row classical."""
        entries = checked_matrix(matrix)
        phase_bits = magnitude_bits + 2 if np.iscomplexobj(entries) else 1
        stored = EntryFormat(magnitude_bits, float(np.abs(entries).max()), phase_bits)
        data = Data.of(entries)
        return cls(len(entries), stored, memory, one_row="row" in options, matrix=data, **options)

    @property
    def row_bits(self) -> Int:
        """The qubits of a row's index."""
        return ceil_log2(self.d)

    @property
    def column_bits(self) -> Int:
        """The qubits of j, which is a column or counts the nonzero entries of a row."""
        return ceil_log2(self.d if self.sparsity is None else self.sparsity)

    @property
    def address_bits(self) -> Int:
        """The qubits of `address`."""
        return self.column_bits + (0 if self.one_row else self.row_bits)

    @property
    def word_bits(self) -> Int:
        """The qubits of `value`."""
        return self.format.word_bits

    @property
    def entries(self) -> Data | None:
        """The unrounded entries in the order of their addresses."""
        if self.one_row:
            return derived(_row, self.matrix, self.row)
        return derived(_entries, self.matrix, 2**self.column_bits, self.sparsity is not None)

    @property
    def reader(self) -> TableLookup | OracleRead:
        """The bloq that does the reading."""
        if self.memory.oracle is not None:
            return OracleRead(self.memory.oracle)
        size = self.d if self.one_row else self.d * 2**self.column_bits
        table = derived(_words, self.entries, self.format)
        return TableLookup(size, self.word_bits, self.memory, table=table)

    @property
    def junk_bits(self) -> Int:
        """The qubits of `junk`."""
        return self.reader.junk_bits

    def registers(self) -> list[Register | None]:
        return [port("address", self.address_bits), *self.reader.registers()[1:]]

    def build(self, c: Circuit) -> None:
        with c.compute() as constant_row:
            row = c.allocate(self.row_bits if self.one_row and self.memory.oracle else 0)
            if not row.is_empty:
                c.add(XorConstant(row.size, self.row), q=row)
        outputs = c.add(self.reader, address=row + c["address"])
        c.uncompute(constant_row)
        c.create(outputs, "value", "junk")


def _partners(matrix: Array, slots: int) -> NDArray[np.int64]:
    columns = slot_columns(matrix, slots)
    slot_of = np.cumsum((matrix != 0) | (matrix.T != 0), axis=1) - 1
    addresses = np.arange(columns.size).reshape(columns.shape)
    partners = columns * slots + slot_of[columns, np.arange(len(matrix))[:, None]]
    return np.where(columns >= 0, addresses ^ partners, 0).ravel()


@attrs.frozen(cache_hash=True)
class PositionOracle(SelfInverse):
    """Takes the position of a nonzero entry of a sparse matrix to that of its mirror image.

    It maps |i⟩|k⟩ → |j⟩|k′⟩, where A_ij is nonzero number k of row i, and A_ji is number k′ of row
    j. A k past the end of its row stays put, and the bloq is its own inverse. It does the work of
    the usual oracle |i⟩|k⟩ → |i⟩|j⟩ in two matrix queries: one reads the new position, and one
    erases the old.

    Args:
        d: the dimension.
        sparsity: the most nonzero entries in a row.
        memory: a `Memory`, or the name of its model.
        matrix: the entries. Counting does not need them.

    Registers:
        address: the row i, followed by k.

    Example:
        >>> from qeig_bloqs.bloqs.memory import PositionOracle
        >>> from qeig_bloqs.costs.logical import count
        >>> counts = count(PositionOracle(d=2**20, sparsity=8, memory="qroam"))
        >>> print(counts.matrix_queries, "queries,", counts.toffoli, "Toffolis")
        2 queries, 34276 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Section 2.1.
    """

    d: Int
    sparsity: Int
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    matrix: Data | None = data_field()

    diagram_label = Label("O_P", "takes the address of an entry to that of its transpose")

    @property
    def lookup(self) -> TableLookup:
        """The table of each position XOR that of its mirror image."""
        slots = 2 ** ceil_log2(self.sparsity)
        bits = ceil_log2(self.d) + ceil_log2(self.sparsity)
        table = derived(_partners, self.matrix, slots)
        return TableLookup(self.d * slots, bits, self.memory, table=table, erases_partner=True)

    def registers(self) -> list[Register | None]:
        return [port("address", self.lookup.word_bits)]

    def build(self, c: Circuit) -> None:
        with c.compute(controlled=True) as read:
            difference = c.add(self.lookup, address=c["address"])["value"]
        with c.uncontrolled():
            c.add(Xor(difference.size), x=difference, y=c["address"])
        c.uncompute(read)
