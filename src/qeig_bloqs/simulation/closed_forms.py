"""What each encoding's block does to a vector, with its rounding and polynomials."""

from __future__ import annotations

import functools

import numpy as np

from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, Spectrum
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.simulation import blocks


class ClosedForms:
    """The `Forms` of a run. It keeps the matrices and spectra that are used again and again.

    It asks an encoding for the closed form that is wanted, then for its whole block, and simulates
    one that has neither in Cirq.
    """

    def __init__(self) -> None:
        cached = functools.lru_cache
        self._closed_block = cached(maxsize=3)(lambda e: e.closed_block(self))
        self._simulated_block = cached(maxsize=3)(blocks.block)
        self._simulated_state = cached(maxsize=16)(blocks.state)
        self.singular = cached(maxsize=3)(self._singular)
        self.spectrum = cached(maxsize=4)(self._spectrum)
        self.eigenpairs = cached(maxsize=1)(self._eigenpairs)
        self.transformed = cached(maxsize=16)(lambda e, function: function(self.singular(e)[1]))

    def matrix(self, e: Encoding) -> Array:
        if (block := self._closed_block(e)) is not None:
            return block
        return self.matrix(e.circuit) if isinstance(e, Composed) else self._simulated_block(e)

    def apply(self, e: Encoding, vector: Array) -> Array:
        if (product := e.closed_product(self, vector)) is not None:
            return product
        if e.system_bitsize == 0:
            return self.state(e) * vector
        if isinstance(e, Composed) and not states_its_block(e):
            return self.apply(e.circuit, vector)
        matrix = self.matrix(e)
        return padded(matrix @ vector[: len(matrix)], len(vector))

    def state(self, e: Encoding) -> Array:
        if (state := e.closed_state(self)) is not None:
            return state
        if states_its_block(e) and (block := self._closed_block(e)) is not None:
            return padded(block[:, 0], 2**e.system_bitsize)
        return self.state(e.circuit) if isinstance(e, Composed) else self._simulated_state(e)

    def norm(self, e: Encoding) -> float:
        if (norm := e.closed_norm(self)) is not None:
            return norm
        return float(np.linalg.norm(self.state(e)))

    def _eigenpairs(self, e: Encoding) -> tuple[Array, Array]:
        return np.linalg.eigh(self.matrix(e))

    def _spectrum(self, e: Encoding) -> Spectrum | None:
        if (spectrum := e.closed_spectrum(self)) is not None:
            return spectrum
        matrix = self.matrix(e)
        if np.abs(matrix - matrix.conj().T).max() > 1e-14 * np.abs(matrix).max():
            return None
        return Spectrum(*np.linalg.eigh(matrix), 0.0)

    def _singular(self, e: Encoding) -> tuple[Array, Array, Array]:
        if (spectrum := self.spectrum(e)) is not None:
            values, vectors, _ = spectrum
            return vectors * np.where(values < 0, -1, 1), np.abs(values), vectors
        left, values, right = np.linalg.svd(self.matrix(e))
        return left, values, right.conj().T


def states_its_block(e: Encoding) -> bool:
    """Asking every preparation for a block would push the matrix out of the cache."""
    return type(e).closed_block is not Encoding.closed_block
