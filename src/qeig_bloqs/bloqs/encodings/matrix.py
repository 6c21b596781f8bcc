"""The plain block-encodings of a matrix: `entrywise`, `sparse` and `frobenius`."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field, derived, required
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, Forms
from qeig_bloqs.bloqs.core.label import Label, encoding_label
from qeig_bloqs.bloqs.core.layers import Exchange, hadamards
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.memory.entries import EntryOracle, PositionOracle, checked_matrix
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2


def transpose(c: Circuit, oracle: EntryOracle, address: Wires) -> None:
    """Take the address of A_ij to that of A_ji."""
    if oracle.sparsity is None:
        row, column = address.split(oracle.row_bits)
        c.add(Exchange(oracle.row_bits), x=row, y=column)
    else:
        c.add(
            PositionOracle(oracle.d, oracle.sparsity, oracle.memory, oracle.matrix), address=address
        )


@attrs.frozen(cache_hash=True)
class Spread(Encoding):
    """The matrix whose entries, by address, are the diagonal of `amplitudes`."""

    amplitudes: Encoding
    oracle: EntryOracle

    subroutine = "matrix encoding"
    diagram_label = Label("U_S", "block-encodes the entries below a bound")

    @property
    def system_bitsize(self) -> Int:
        return self.oracle.row_bits

    @property
    def ancilla_bitsize(self) -> Int:
        return self.oracle.column_bits + self.amplitudes.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return self.oracle.column_bits + self.amplitudes.tested_bitsize

    @property
    def alpha(self) -> Real:
        return 2**self.oracle.column_bits * self.amplitudes.alpha

    @property
    def epsilon(self) -> Real:
        return (self.oracle.sparsity or self.oracle.d) * self.amplitudes.epsilon

    def build(self, c: Circuit) -> None:
        column, ancilla = c["ancilla"].split(self.oracle.column_bits)
        with c.compute() as superpose:
            hadamards(c, column)
        transpose(c, self.oracle, c["system"] + column)
        c.add(self.amplitudes, system=c["system"] + column, ancilla=ancilla)
        c.uncompute(superpose)

    def closed_block(self, forms: Forms) -> Array | None:
        if not isinstance(self.amplitudes, EntryAmplitude):
            return None
        return self.amplitudes.stored(required(self.oracle.matrix).array) / self.alpha


@attrs.frozen(cache_hash=True)
class _FromOracle(Composed):
    oracle: EntryOracle
    #: Leading bits of magnitude that are 0 in every entry. Each halves α.
    skip: Int = 0
    #: Read a real entry in one query, by its parities, instead of reading and erasing it.
    by_parity: bool = False

    @property
    def circuit(self) -> Spread:
        real = self.by_parity and self.oracle.format.is_real
        amplitudes = (ParityAmplitude if real else EntryAmplitude)(self.oracle, self.skip)
        return Spread(amplitudes, self.oracle)

    @property
    def alpha(self) -> Real:
        return self.circuit.alpha

    @property
    def epsilon(self) -> Real:
        return self.circuit.epsilon


@attrs.frozen(cache_hash=True)
class EntrywiseEncoding(_FromOracle):
    """Block-encodes any square matrix from an oracle for its entries.

    It makes a uniform superposition of indices, swaps it with the system, turns the entry at that
    row and column into an amplitude, and undoes the superposition. The block is A/α, where α is the
    dimension, padded to a power of two, times the largest entry that the format can hold. One use
    takes two queries, or one with `by_parity`.

    Args:
        oracle: an `EntryOracle` that is addressed by row and column.
        skip: how many leading bits of magnitude are 0 in every entry. Each halves α.
        by_parity: read a real entry in one query, as signs that depend on parities of its bits,
            instead of reading and erasing it. Complex entries ignore this.

    Registers:
        system: the ⌈log₂ d⌉ qubits that A acts on.
        ancilla: a second index, and then the ancilla of an `EntryAmplitude`.
        phase_gradient: the phase gradient, for complex entries only.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import EntrywiseEncoding
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import block
        >>> encoding = EntrywiseEncoding.from_matrix([[0.5, 0.25], [0.25, -0.5]], bits=8)
        >>> print((encoding.alpha * block(encoding)).real.round(2))
        [[ 0.5   0.25]
         [ 0.25 -0.5 ]]
        >>> print(count(encoding).toffoli, "Toffolis")
        8 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Definition 2.6.
    """

    diagram_label = encoding_label("entrywise")
    encodes_matrix = True

    def __attrs_post_init__(self) -> None:
        if self.oracle.one_row or self.oracle.sparsity is not None:
            raise InputError("the entrywise encoding needs an oracle addressed by row and column")

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, bits: int, memory: Memory | str = "qram"
    ) -> EntrywiseEncoding:
        """The encoding of this matrix, with `bits` bits for each magnitude."""
        return cls(EntryOracle.from_matrix(matrix, bits, memory))


@attrs.frozen(cache_hash=True)
class SparseEncoding(_FromOracle):
    """Block-encodes a sparse matrix from oracles for its nonzero entries and their positions.

    It works as `EntrywiseEncoding` does, but the superposition runs only over the nonzero entries
    of a row. So the block is A/α, where α is the sparsity, padded to a power of two, times the
    largest entry that the format can hold. One use takes two queries for positions and two for
    entries, or one for entries with `by_parity`. Rows may have unequal lengths.

    Args:
        oracle: an `EntryOracle` with a sparsity.
        skip: how many leading bits of magnitude are 0 in every entry. Each halves α.
        by_parity: read a real entry in one query, as in `EntrywiseEncoding`.

    Registers:
        system: the ⌈log₂ d⌉ qubits that A acts on.
        ancilla: the number of an entry in its row, and then the ancilla of an `EntryAmplitude`.
        phase_gradient: the phase gradient, for complex entries only.

    Example:
        >>> import numpy as np
        >>> from qeig_bloqs.bloqs.encodings import SparseEncoding
        >>> from qeig_bloqs.costs.logical import count
        >>> path = np.eye(64, k=1) + np.eye(64, k=-1)
        >>> encoding = SparseEncoding.from_matrix(path, bits=8)
        >>> print(f"α = {encoding.alpha:g} in {count(encoding).matrix_queries} queries")
        α = 2 in 4 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Definition 2.6.
    """

    diagram_label = encoding_label("sparse")
    encodes_matrix = True

    def __attrs_post_init__(self) -> None:
        if self.oracle.sparsity is None:
            raise InputError("the sparse encoding needs an oracle with a sparsity")

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, bits: int, memory: Memory | str = "qram"
    ) -> SparseEncoding:
        """The encoding of this matrix at its own sparsity, with `bits` bits for each magnitude."""
        nonzero = checked_matrix(matrix) != 0
        sparsity = int((nonzero | nonzero.T).sum(axis=1).max())
        return cls(EntryOracle.from_matrix(matrix, bits, memory, sparsity=sparsity))


def _row_norms(matrix: Array) -> Array:
    return np.linalg.norm(matrix, axis=1)


@attrs.frozen(cache_hash=True)
class FrobeniusEncoding(Encoding):
    """Block-encodes a matrix from state preparations of its rows.

    It prepares the vector of the rows' norms on the ancilla, swaps that with the system, and undoes
    the preparation of the row that the system then names. The block is A/α, where α is the
    Frobenius norm ‖A‖_F. Both preparations are a `KPStatePreparation`, and each of their reads
    counts as a matrix query. Building their trees reads all d² entries classically, which is
    outside the paper's model.

    Args:
        d: the dimension.
        alpha: ‖A‖_F.
        angle_bits: the bits of each angle in the trees.
        memory: a `Memory`, or the name of its model.
        is_complex: whether an entry may be complex.
        matrix: the entries, which `from_matrix` fills in. Counting does not need them.

    Registers:
        system: the ⌈log₂ d⌉ qubits that A acts on.
        ancilla: as many again.
        phase_gradient: the phase gradient, of `angle_bits` qubits.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import FrobeniusEncoding
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = FrobeniusEncoding.from_matrix([[1, 2], [2, -4]], bits=10)
        >>> print(f"α = {encoding.alpha:g} in {count(encoding).matrix_queries} queries")
        α = 5 in 4 queries

    References:
        Kerenidis and Prakash (arXiv:1603.08675).
    """

    d: Int
    alpha: Real = attrs.field()
    angle_bits: Int = attrs.field()
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    is_complex: bool = False
    matrix: Data | None = data_field()

    diagram_label = encoding_label("Frobenius")
    encodes_matrix = True

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, bits: int, memory: Memory | str = "qram"
    ) -> FrobeniusEncoding:
        """The encoding of this matrix, with `bits` bits for each angle."""
        entries = checked_matrix(matrix)
        norm, kind = float(np.linalg.norm(entries)), bool(np.iscomplexobj(entries))
        return cls(len(entries), norm, bits, memory, kind, Data.of(entries))

    @property
    def norms(self) -> KPStatePreparation:
        """Prepares the vector of the rows' norms."""
        vector = derived(_row_norms, self.matrix)
        return KPStatePreparation(
            self.d, self.angle_bits, self.memory, holds="matrix", vector=vector
        )

    @property
    def rows(self) -> KPStatePreparation:
        """Prepares the conjugate of the row that its leading qubits name."""
        vector = derived(np.conj, self.matrix)
        return attrs.evolve(self.norms, is_complex=self.is_complex, trees=self.d, vector=vector)

    @property
    def system_bitsize(self) -> Int:
        return ceil_log2(self.d)

    @property
    def ancilla_bitsize(self) -> Int:
        return ceil_log2(self.d)

    @property
    def epsilon(self) -> Real:
        return self.alpha * (self.norms.epsilon + self.rows.epsilon)

    def build(self, c: Circuit) -> None:
        system, ancilla = c["system"], c["ancilla"]
        c.add(self.norms, system=ancilla)
        c.add(Exchange(self.system_bitsize), x=system, y=ancilla)
        c.add(self.rows.adjoint(), system=system + ancilla)

    def closed_block(self, forms: Forms) -> Array:
        return self.norms.amplitudes[:, None] * self.rows.amplitudes.conj()
