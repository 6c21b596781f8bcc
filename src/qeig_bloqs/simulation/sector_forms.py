"""Closed forms on the sector of a Hamiltonian whose whole matrix would be slow, or too large."""

from __future__ import annotations

import numpy as np

from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, Spectrum
from qeig_bloqs.bloqs.encodings.algebra import BlockReflection
from qeig_bloqs.bloqs.encodings.pauli import PauliEncoding
from qeig_bloqs.bloqs.transforms.qsvt import QSVT
from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.matrices import MAX_DENSE_DIMENSION
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.closed_forms import ClosedForms


class SectorForms(ClosedForms):
    """Keeps of the rounded Hamiltonian only its block on some basis states, as eigenpairs.

    Vectors keep their whole length. What rounding lets out of the sector is not simulated.
    """

    def __init__(self, states: Array) -> None:
        super().__init__()
        self._states = states

    def _eigenpairs(self, e: Encoding) -> tuple[Array, Array]:
        values, vectors, _ = required(self.spectrum(e))
        return values, vectors

    def _spectrum(self, e: Encoding) -> Spectrum | None:
        if isinstance(e, PauliEncoding):
            return self._of_block(e)
        if (
            isinstance(e, QSVT)
            and e.input_bits is None
            and (inner := self.spectrum(e.encoding)) is not None
        ):
            return Spectrum(e.polynomial(inner.values), inner.vectors, 0.0)
        if (spectrum := e.closed_spectrum(self)) is None and isinstance(e, Composed):
            return self.spectrum(e.circuit)
        return spectrum

    def _of_block(self, e: PauliEncoding) -> Spectrum:
        d, size = 2**e.system_bitsize, len(self._states)
        if d * size > MAX_DENSE_DIMENSION**2:
            raise TooLargeError(
                f"a sector of {size} states on {e.system_bitsize} qubits is past what the emulator "
                "holds; cost it without running it"
            )
        values, inside = np.linalg.eigh(e.rounded_block(self._states))
        vectors = np.zeros((d, size), inside.dtype)
        vectors[self._states] = inside
        return Spectrum(values, vectors, 0.0)

    def apply(self, e: Encoding, vector: Array) -> Array:
        if isinstance(e, BlockReflection):
            return 2 * self.apply(e.encoding, self.apply(e.encoding, vector)) - vector
        if e.system_bitsize == 0 or (spectrum := self.spectrum(e)) is None:
            return super().apply(e, vector)
        inside = spectrum.vectors[self._states]
        image = np.zeros(len(vector), np.result_type(inside, vector))
        image[self._states] = inside @ (spectrum.values * (vector[self._states] @ inside.conj()))
        return image
