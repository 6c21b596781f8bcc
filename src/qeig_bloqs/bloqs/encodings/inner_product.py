"""Block-encodings of inner products (Theorem 2.11)."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit, H, X
from qeig_bloqs.bloqs.core.encoding import Encoding, as_encoding, as_preparation
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic


def _require_same_system(first: Encoding, second: Encoding) -> None:
    sizes = first.system_bitsize, second.system_bitsize
    if not is_symbolic(*sizes) and sizes[0] != sizes[1]:
        raise InputError(
            f"an inner product needs states of one size, not {sizes[0]} and {sizes[1]} qubits"
        )


@attrs.frozen(cache_hash=True)
class InnerProductEncoding(Encoding):
    """Block-encodes diag(⟨φ_x|ψ_x⟩) from preparations of subnormalised states (Theorem 2.11).

    Args:
        bra: prepares φ_x.
        ket: prepares ψ_x.
        index_bits: the leading qubits of both systems that hold x, which become this bloq's
            system. With none, the block is a single number.
    """

    bra: Encoding = attrs.field(converter=as_preparation)
    ket: Encoding = attrs.field(converter=as_preparation)
    index_bits: Int = 0

    def __attrs_post_init__(self) -> None:
        _require_same_system(self.bra, self.ket)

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


@attrs.frozen(cache_hash=True)
class InnerProductReflection(Encoding):
    """A reflection whose block is the number ⟨u, w⟩/α, with α = √(padded d) times that of D.

    It is P†(X ⊗ D)P, where P prepares (|0⟩|uniform⟩ + |1⟩|w⟩)/√2. Being its own inverse, it
    qubitizes with one use of D per step, and the sign of the inner product survives.

    Args:
        diagonal: a self-inverse block-encoding D of diag(u), such as a real `EntryAmplitude`.
        vector: prepares the real unit vector w.
    """

    diagonal: Encoding = attrs.field(converter=as_encoding)
    vector: Encoding = attrs.field(converter=as_preparation)

    system_bitsize = 0
    is_self_inverse = True

    def __attrs_post_init__(self) -> None:
        _require_same_system(self.diagonal, self.vector)
        if not self.diagonal.is_self_inverse or self.vector.ancilla_bitsize != 0:
            raise InputError("this inner product needs a real row and a unit vector with no flag")

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.diagonal.system_bitsize + self.diagonal.ancilla_bitsize

    @property
    def alpha(self) -> Real:
        return 2 ** (self.diagonal.system_bitsize / 2) * self.diagonal.alpha

    @property
    def epsilon(self) -> Real:
        return self.alpha * (self.diagonal.epsilon / self.diagonal.alpha + self.vector.epsilon)

    def build(self, c: Circuit) -> None:
        branch, index, ancilla = c["ancilla"].split(1, self.diagonal.system_bitsize)
        with c.compute() as prepare:
            c.add(H, q=branch)
            with c.controlled_by(branch):
                c.add(self.vector, system=index)
            with c.controlled_by(branch, 0):
                hadamards(c, index)
        c.add(X, q=branch)
        c.add(self.diagonal, system=index, ancilla=ancilla)
        c.uncompute(prepare)
