"""The `banded` block-encoding: about √s queries per unit of norm, whatever the entries.

The entries are split by size into bands, each encoded at the α that its row sums allow. The
derivation is in docs/theory/encodings.md.
"""

from __future__ import annotations

import functools
from typing import cast

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, Forms
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.label import Label, encoding_label
from qeig_bloqs.bloqs.core.layers import Exchange, hadamards
from qeig_bloqs.bloqs.encodings.algebra import Sum
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude, band_entries, passes
from qeig_bloqs.bloqs.encodings.matrix import Spread, transpose
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.states.rotations import LookupPhase
from qeig_bloqs.bloqs.transforms.amplification import LinearAmplification
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.bands import Bands
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, sqrt


@attrs.frozen(cache_hash=True)
class RowState(Encoding):
    """|i⟩|0⟩|0⟩ → |i⟩ Σ_k Σ_(r < |A_ik|) |k⟩|r⟩, over the entries of one band, subnormalised.

    Keeping the comparison register r gives each entry the weight √|A_ik| with no square root
    computed. The squared norm is the row's sum over (padded length)·(top of the band).
    """

    oracle: EntryOracle
    skip: Int
    span: Int

    ancilla_bitsize = 1
    subroutine = "entry to amplitude"
    diagram_label = Label("U_r", "prepares the square roots of a row's entries in one band")

    @property
    def system_bitsize(self) -> Int:
        return self.oracle.address_bits + self.oracle.format.magnitude_bits - self.skip

    @property
    def alpha(self) -> Real:
        return sqrt(2**self.oracle.column_bits * self.oracle.format.unit / 2**self.skip)

    def build(self, c: Circuit) -> None:
        address, uniform = c["system"].split(self.oracle.address_bits)
        hadamards(c, c["system"][self.oracle.row_bits :])
        with c.compute() as comparison:
            word = c.add(self.oracle, address=address)["value"]
            with c.part("comparison"):
                flag = passes(
                    c, word[self.oracle.format.phase_bits :], uniform, self.skip, self.span
                )
                c.add(X, q=flag)
        c.cnot(flag, c["ancilla"])
        c.uncompute(comparison)


@attrs.frozen(cache_hash=True)
class BandProduct(Encoding):
    """One band as the overlaps of its row states with its column states, times the phases."""

    rows: Encoding
    oracle: EntryOracle

    subroutine = "matrix encoding"
    diagram_label = Label("U_B", "block-encodes one band of larger entries")

    @property
    def system_bitsize(self) -> Int:
        return self.oracle.row_bits

    @property
    def ancilla_bitsize(self) -> Int:
        return self.rows.system_bitsize - self.system_bitsize + 2 * self.rows.ancilla_bitsize

    @property
    def alpha(self) -> Real:
        return self.rows.alpha**2

    def build(self, c: Circuit) -> None:
        flags, spare, rest = c["ancilla"].split(*[self.rows.ancilla_bitsize] * 2)
        state = c["system"] + rest
        address = state[: self.oracle.address_bits]
        with c.compute() as prepare:
            c.add(self.rows, system=state, ancilla=flags)
        c.add(Exchange(flags.size), x=flags, y=spare)  # Each side is flagged on its own.
        transpose(c, self.oracle, address)
        c.add(LookupPhase(self.oracle, self.oracle.format.phase_bits), address=address)
        c.uncompute(prepare)

    def closed_block(self, forms: Forms) -> Array:
        amplified = self.rows if isinstance(self.rows, LinearAmplification) else None
        state = cast(RowState, self.rows if amplified is None else amplified.encoding)
        matrix = required(self.oracle.matrix).array
        entries = band_entries(self.oracle, matrix, state.skip, state.span) / state.alpha**2
        if amplified is None:
            return entries
        norms = np.sqrt(np.abs(entries).sum(axis=1))
        gains = amplified.circuit.polynomial(norms) / np.where(norms > 0, norms, 1)
        return gains[:, None] * entries * gains


@attrs.frozen(cache_hash=True)
class BandedEncoding(Composed):
    """Block-encodes a Hermitian matrix of norm at most 1, with a small α whatever its entries.

    The entries are split by magnitude into bands. The smallest are encoded as in
    `EntrywiseEncoding` or `SparseEncoding`. A row can hold only a few larger ones, so each further
    band is encoded at the α that its row sums allow. Before a band is added, the sum so far is
    amplified down to the α that its norm allows. With enough bands, α times the queries of one use
    grows about as the square root of a row's length.

    A symbolic cost is for a fixed number of bands, and for sizes at which every amplification has a
    gain above 1. The derivation is in docs/theory/encodings.md.

    Args:
        oracle: the `EntryOracle` of the matrix. If it has a sparsity, access is sparse.
        bands: the thresholds and row sums, as `choose_bands` returns them.
        error: what all the amplifications together may add to the oracle's rounding.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the ⌈log₂ d⌉ qubits that A acts on.
        ancilla: the ancillas of the bands, of their sums and of the amplifications.
        phase_gradient: the phase gradient, for complex entries only.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BandedEncoding
        >>> from qeig_bloqs.bloqs.memory import EntryOracle
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.numerics.bands import choose_bands
        >>> from qeig_bloqs.numerics.fixed_point import EntryFormat
        >>> d = 2**50  # In a row of norm 1, the magnitudes that reach t add up to at most 1/t.
        >>> bands = choose_bands(d, unit=1.0, error=1e-3, row_sum=lambda t: 1 / t)
        >>> encoding = BandedEncoding(EntryOracle(d, EntryFormat(64)), bands, error=1e-3)
        >>> work = encoding.alpha * count(encoding).matrix_queries
        >>> print(f"α times queries: {work:.1e}, against {2 * d:.1e} entrywise")
        α times queries: 1.5e+13, against 2.3e+15 entrywise

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorems 2.8 and 2.10.
        Low (arXiv:1807.03967).
    """

    oracle: EntryOracle
    bands: Bands
    error: Real
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = encoding_label("banded")
    encodes_matrix = True

    def _amplified(self, encoding: Encoding, norm: Real, error: Real, **options: Int) -> Encoding:
        """The encoding at α = norm/fill, each singular value within a relative `error`."""
        bound = norm / encoding.alpha
        gain = self.bands.fill / bound
        if not is_symbolic(gain) and gain <= 1:
            return encoding
        return LinearAmplification(
            encoding, gain, bound, error, rotation_eps=self.rotation_eps, **options
        )

    @functools.cached_property
    def circuit(self) -> Encoding:
        oracle, skips = self.oracle, self.bands.skips
        share = self.error / max(2 * (len(skips) - 1), 1)
        total: Encoding = Spread(EntryAmplitude(oracle, skips[0]), oracle)
        for j, row_sum in enumerate(self.bands.row_sums):
            if j > 0 or self.bands.amplify_first:
                # What is missing from A has a norm of at most its largest row sum.
                norm = 1 + self.epsilon + row_sum
                total = self._amplified(total, norm, share / norm)
            state = RowState(oracle, skips[j + 1], skips[j] - skips[j + 1])
            rows = self._amplified(
                state, sqrt(row_sum), share / (2 * row_sum), input_bits=oracle.row_bits
            )
            total = Sum(total, BandProduct(rows, oracle), rotation_eps=self.rotation_eps)
        return total

    @property
    def alpha(self) -> Real:
        return self.circuit.alpha

    @property
    def epsilon(self) -> Real:
        return self.error + (self.oracle.sparsity or self.oracle.d) * self.oracle.format.error
