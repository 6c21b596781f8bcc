"""Turning a stored entry into an amplitude, by comparing it with a uniform register.

The method is that of Sanders, Low, Scherer and Berry (2019). It needs no arcsine.
"""

from __future__ import annotations

import attrs
import numpy as np
from qualtran.bloqs.basic_gates import CZ

from qeig_bloqs.bloqs.core.arithmetic import less_than
from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms
from qeig_bloqs.bloqs.core.gradient import PhaseByValue
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic


def passes(c: Circuit, magnitude: Wires, uniform: Wires, skip: Int, span: Int | None) -> Wires:
    """The flag [uniform < magnitude, and it is in the band]. Use it inside `compute`.

    In the band, the first `skip` bits of the magnitude are 0 and the next `span` are not all 0.
    """
    high, low = magnitude.split(skip)
    if span is not None:
        too_small = c.allocate(1)
        with c.compute() as test:
            zero = c.all_zero(low[:span])
        c.cnot(zero, too_small)
        c.uncompute(test)
    flag = less_than(c, uniform, low)
    for i in c.loop(skip):
        flag = c.both(flag, high[i], (1, 0))
    return flag if span is None else c.both(flag, too_small, (1, 0))


def band_entries(oracle: EntryOracle, entries: Array, skip: int, span: int | None) -> Array:
    """The entries as stored, with 0 for those outside the band."""
    magnitudes, top = (
        oracle.format.magnitudes(entries),
        2.0 ** (oracle.format.magnitude_bits - skip),
    )
    inside = (magnitudes < top) & (magnitudes >= (0 if span is None else top / 2**span))
    return np.where(inside, oracle.format.rounded(entries), 0)


@attrs.frozen(cache_hash=True)
class EntryAmplitude(Encoding):
    """Turns the entry at each address into an amplitude.

    It block-encodes the diagonal matrix whose element at the address of A_ij is A_ij/α, with
    α = unit/2^skip for the `unit` of the oracle's format. Entries that reach α give 0. The entry is
    read, compared with a uniform superposition of numbers, and erased, so it takes two queries and
    no arcsine. For real entries the bloq is its own inverse.

    Args:
        oracle: the `EntryOracle` of the matrix, or of one row.
        skip: how many leading bits of a magnitude must be 0 for the entry to be kept.

    Registers:
        system: the oracle's address.
        ancilla: one qubit, and then one for each bit of magnitude that is not skipped.
        phase_gradient: the phase gradient, for complex entries only.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import EntryAmplitude
        >>> from qeig_bloqs.bloqs.memory import EntryOracle
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import block
        >>> row = EntryOracle.from_matrix([[1.0, -0.25], [-0.25, 0.5]], 8, row=1)
        >>> encoding = EntryAmplitude(row)
        >>> print(block(encoding).diagonal().real.round(2), count(encoding).toffoli, "Toffolis")
        [-0.25  0.5 ] 8 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.4.
        Sanders, Low, Scherer and Berry (2019), for the comparison.
    """

    oracle: EntryOracle
    skip: Int = 0

    subroutine = "entry to amplitude"
    diagram_label = Label("D_A", "turns the addressed entry into an amplitude", "system")
    encodes_matrix = True
    is_diagonal = True

    def __attrs_post_init__(self) -> None:
        if not is_symbolic(self.uniform_bits) and self.uniform_bits < 1:
            raise InputError("the entries have no bits left below the split; store more of them")

    @property
    def uniform_bits(self) -> Int:
        """The qubits of the number that a magnitude is compared with."""
        return self.oracle.format.magnitude_bits - self.skip

    @property
    def system_bitsize(self) -> Int:
        return self.oracle.address_bits

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.uniform_bits

    @property
    def alpha(self) -> Real:
        return self.oracle.format.unit / 2**self.skip

    @property
    def epsilon(self) -> Real:
        return self.oracle.format.error

    @property
    def is_self_inverse(self) -> bool:
        return self.oracle.format.is_real

    def build(self, c: Circuit) -> None:
        coin, uniform = c["ancilla"].split(1)
        with c.compute() as read:
            word = c.add(self.oracle, address=c["system"])["value"]
        phase, magnitude = word.split(self.oracle.format.phase_bits)
        c.add(PhaseByValue(phase.size), value=phase)
        with c.compute() as comparison:
            hadamards(c, c["ancilla"])
            with c.part("comparison"):
                flag = passes(c, magnitude, uniform, self.skip, None)
                c.add(X, q=flag)
        c.add(CZ(), q1=flag, q2=coin)  # Where the comparison fails, the coin's two values cancel.
        c.uncompute(comparison)
        c.uncompute(read)

    def stored(self, entries: Array) -> Array:
        """What the block holds of these entries, times α."""
        return band_entries(self.oracle, entries, self.skip, None)

    def closed_product(self, forms: Forms, vector: Array) -> Array:
        entries = padded(required(self.oracle.entries).array.ravel(), len(vector))
        return self.stored(entries) / self.alpha * vector
