"""Block-encodings of inner products (Theorem 2.11)."""

from __future__ import annotations

import attrs
import numpy as np
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms, as_encoding, as_preparation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.states.weights import Weights, overlap_with_uniform
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic


def _as_vector(vector: Bloq | Weights) -> Encoding | Weights:
    return vector if isinstance(vector, Weights) else as_preparation(vector)


def coefficients(vector: Encoding | Weights, forms: Forms) -> Array:
    """What the block of an inner product with this vector multiplies a row's entries by."""
    if isinstance(vector, Weights):
        return padded(vector.coefficients, 2**vector.index_bits)
    return forms.state(vector) / np.sqrt(2**vector.system_bitsize)


def _require_same_system(*sizes: Int) -> None:
    if not is_symbolic(*sizes) and sizes[0] != sizes[1]:
        raise InputError(
            f"an inner product needs states of one size, not {sizes[0]} and {sizes[1]} qubits"
        )


@attrs.frozen(cache_hash=True)
class InnerProductEncoding(Encoding):
    """Block-encodes the inner product of two states that can be prepared.

    It prepares ψ and undoes the preparation of φ, which leaves the amplitude ⟨φ|ψ⟩ on |0⟩. Either
    state may have a norm below 1. If the states depend on an index x, the block is the diagonal
    matrix of the ⟨φ_x|ψ_x⟩.

    Args:
        bra: prepares φ_x.
        ket: prepares ψ_x.
        index_bits: the leading qubits of both systems that hold x. With none, the block is a single
            number.

    Registers:
        system: x, if there is an index.
        ancilla: the ancilla of `bra`, that of `ket`, and then the qubits of the states.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import InnerProductEncoding
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.simulation import block
        >>> bra = KPStatePreparation.from_vector([0.6, 0.8], angle_bits=10)
        >>> ket = KPStatePreparation.from_vector([0.8, 0.6], angle_bits=10)
        >>> print(block(InnerProductEncoding(bra, ket)).real.round(2))
        [[0.96]]

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.11.
        Van Apeldoorn, Cornelissen, Gilyén and Nannicini (arXiv:2207.08800), Lemma 6.
    """

    bra: Encoding = attrs.field(converter=as_preparation)
    ket: Encoding = attrs.field(converter=as_preparation)
    index_bits: Int = 0

    diagram_label = Label(r"U_{\langle\phi|\psi\rangle}", "block-encodes an inner product")

    def __attrs_post_init__(self) -> None:
        _require_same_system(self.bra.system_bitsize, self.ket.system_bitsize)

    @property
    def system_bitsize(self) -> Int:
        return self.index_bits

    @property
    def ancilla_bitsize(self) -> Int:
        flags = self.bra.ancilla_bitsize + self.ket.ancilla_bitsize
        return self.ket.system_bitsize - self.index_bits + flags

    @property
    def alpha(self) -> Real:
        return self.bra.alpha * self.ket.alpha

    @property
    def epsilon(self) -> Real:
        return self.bra.alpha * self.ket.epsilon + self.ket.alpha * self.bra.epsilon

    def build(self, c: Circuit) -> None:
        # Separate flags do the work of the theorem's SWAP.
        bra, ket, state = c["ancilla"].split(self.bra.ancilla_bitsize, self.ket.ancilla_bitsize)
        c.add(self.ket, system=c["system"] + state, ancilla=ket)
        c.add(self.bra.adjoint(), system=c["system"] + state, ancilla=bra)

    def closed_state(self, forms: Forms) -> Array | None:
        if self.index_bits != 0:
            return None
        return np.array([np.vdot(forms.state(self.bra), forms.state(self.ket))])


@attrs.frozen(cache_hash=True)
class InnerProductReflection(Encoding):
    """A reflection whose block is the inner product of a stored row with a prepared vector.

    Let U block-encode the diagonal matrix of a real row u, and let P prepare
    (|0⟩|uniform⟩ + |1⟩|w⟩)/√2. The circuit is P†(X ⊗ U)P. Its block is the number ⟨u, w⟩/α, where α
    is that of U times the square root of the padded dimension. It is its own inverse, so a
    `QubitizationWalk` on it takes one use of U per step, and keeps the sign of the inner product.

    With an `AliasSampling` of w, the circuit draws an index, applies the sign of w and U there, and
    undoes the draw. The block is then ⟨u, w⟩/(α‖w‖₁), where α is that of U: such a vector counts as
    normalised in the 1-norm.

    Args:
        diagonal: U, which must be its own inverse, as a real `EntryAmplitude` is.
        vector: prepares the real unit vector w, with no ancilla. Or its `AliasSampling`.

    Registers:
        ancilla: the qubit that X acts on, the index of an entry, and then the ancilla of U. With
            alias sampling, its index and coin, and then the ancilla of U.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import EntryAmplitude, InnerProductReflection
        >>> from qeig_bloqs.bloqs.memory import EntryOracle
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.simulation import block
        >>> row = EntryOracle.from_matrix([[1.0, -0.25], [-0.25, 0.5]], 8, row=1)
        >>> vector = KPStatePreparation.from_vector([0.6, 0.8], angle_bits=10)
        >>> reflection = InnerProductReflection(EntryAmplitude(row), vector)
        >>> print((reflection.alpha * block(reflection)).real.round(2))
        [[0.25]]

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.4.
    """

    diagonal: Encoding = attrs.field(converter=as_encoding)
    vector: Encoding | Weights = attrs.field(converter=_as_vector)

    system_bitsize = 0
    is_self_inverse = True
    diagram_label = Label(r"U_{\langle u,w\rangle}", "block-encodes a row times w")

    def __attrs_post_init__(self) -> None:
        vector = self.vector
        if isinstance(vector, Weights):
            size, flags = vector.index_bits, 0
        else:
            size, flags = vector.system_bitsize, vector.ancilla_bitsize
        _require_same_system(self.diagonal.system_bitsize, size)
        if not self.diagonal.is_self_inverse or flags != 0:
            raise InputError("this inner product needs a real row and a unit vector with no flag")

    @property
    def _vector_qubits(self) -> Int:
        if isinstance(self.vector, Weights):
            return self.vector.ancilla_bitsize
        return 1 + self.diagonal.system_bitsize

    @property
    def ancilla_bitsize(self) -> Int:
        return self._vector_qubits + self.diagonal.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return self._vector_qubits + self.diagonal.tested_bitsize

    @property
    def alpha(self) -> Real:
        if isinstance(self.vector, Weights):
            return self.vector.alpha * self.diagonal.alpha
        return 2 ** (self.diagonal.system_bitsize / 2) * self.diagonal.alpha

    @property
    def epsilon(self) -> Real:
        return self.alpha * (self.diagonal.epsilon / self.diagonal.alpha + self.vector.epsilon)

    def build(self, c: Circuit) -> None:
        own, ancilla = c["ancilla"].split(self._vector_qubits)
        if isinstance(self.vector, Weights):
            loaded = self.vector.around(c, own)
        else:
            loaded = overlap_with_uniform(c, self.vector, own)
        with loaded as index:
            c.add(self.diagonal, system=index, ancilla=ancilla)

    def closed_state(self, forms: Forms) -> Array:
        product = forms.apply(self.diagonal, coefficients(self.vector, forms))
        return np.array([product.sum().real])
