"""The prices of the encodings that read a matrix's entries, under any memory model.

Unless it is `controlled`, a price is that of a use with no control. The qubits include neither a
control nor the system.
"""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import position_oracle, read_and_erase
from qeig_bloqs.bloqs.states.prices import tree
from qeig_bloqs.numerics.prices import D, Expr, Price, S, bits, log2, most, n, sqrt


def magnitude_bits(unit: Expr, error: Expr, *, is_complex: bool = False) -> Expr:
    """A bound on those of `EntryFormat.with_error`, for an error of at most the unit."""
    return bits((sqrt(2) if is_complex else 1) * unit / error)


@attrs.frozen
class Entries:
    """How entries with magnitudes of `width` bits become amplitudes.

    A complex entry's phase has at most two bits more than its magnitude, since π < 4.
    """

    width: Expr
    memory: Memory
    is_complex: bool = False
    by_parity: bool = False

    @property
    def _has_parities(self) -> bool:
        return self.by_parity and not self.is_complex

    @property
    def _gradient(self) -> Expr:
        return self.width + 2 if self.is_complex else 0

    @property
    def _ancillas(self) -> Expr:
        return self.width + (2 if self._has_parities else 1)

    @property
    def tested(self) -> Expr:
        """The ancillas of `amplitude` that a reflection tests."""
        return 1 if self._has_parities else self._ancillas

    def amplitude(self, words: Expr, *, controlled: bool = False) -> Price:
        """An `EntryAmplitude` or a `ParityAmplitude`, on a table of so many words."""
        price = (self._parities if self._has_parities else self._comparison)(words, controlled)
        return attrs.evolve(price, qubits=price.qubits + self._ancillas + self._gradient)

    def _parities(self, words: Expr, controlled: bool) -> Price:
        """Each bit of the word takes two controlled Hadamards, of two T gates each.

        A control takes an And for each bit of magnitude, unless the memory takes it for free. The
        word's qubits are the ancilla's, but for the sign's and those Ands.
        """
        read = self.memory.read_price(words, self.width + 1)
        masking = self.width if controlled and not self.memory.control_is_free else 0
        own = Price(toffoli=masking, t_gates=4 * (self.width + 1), matrix_queries=1)
        return attrs.evolve(read + own, qubits=read.qubits - self.width + masking)

    def _comparison(self, words: Expr, controlled: bool) -> Price:
        """The comparison takes an And for each bit, and a control one more.

        Adding a phase of p bits takes p − 1, and a control p more. Each And has its own qubit.
        """
        comparing = self.width + int(controlled)
        phase = self._gradient if self.is_complex else 1
        adding = phase - 1 + self._gradient * int(controlled)
        both = read_and_erase(words, self.width + phase, self.memory)
        price = both + Price(toffoli=comparing + adding, matrix_queries=2)
        return attrs.evolve(price, qubits=both.qubits + (adding if self.is_complex else comparing))

    def entrywise(self, *, controlled: bool = False) -> Price:
        """An `EntrywiseEncoding` adds a second index, and swaps the two."""
        price = self.amplitude(D**2, controlled=controlled) + Price(toffoli=n * int(controlled))
        return attrs.evolve(price, qubits=price.qubits + n)

    def sparse(self, *, controlled: bool = False) -> Price:
        """A `SparseEncoding` adds the number of a slot, and calls the `PositionOracle` first."""
        amplitude = self.amplitude(D * S, controlled=controlled)
        positions = position_oracle(self.memory)
        beside = positions.qubits + self._ancillas + self._gradient
        return attrs.evolve(amplitude + positions, qubits=most(amplitude.qubits, beside) + log2(S))


def frobenius(
    width: Expr, memory: Memory, *, is_complex: bool = False, controlled: bool = False
) -> Price:
    """A `FrobeniusEncoding` has the tree of the norms, a swap, and the wider trees of the rows."""
    norms = tree(D, width, memory, holds="matrix")
    rows = tree(D, width, memory, is_complex=is_complex, trees=D, holds="matrix")
    return attrs.evolve(norms + rows + Price(toffoli=n * int(controlled)), qubits=rows.qubits + n)
