"""A user's encoding as the algorithms need it: on the problem's scale, or as a reflection."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.encoding import (
    Composed,
    Encoding,
    Forms,
    Transformed,
    as_encoding,
    forward_or_back,
)
from qeig_bloqs.bloqs.core.label import Label, encoding_label
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class GivenEncoding(Composed):
    """The same circuit as an encoding of A/scale, which `alpha` and `epsilon` are stated for.

    Args:
        is_query: count a use as one matrix query, for an encoding that makes none of its own.
        is_reflection: it is its own inverse, even if the encoding does not know that.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    alpha: Real = attrs.field()
    epsilon: Real = attrs.field()
    is_query: bool = attrs.field()
    is_reflection: bool = False

    subroutine = "matrix encoding"
    diagram_label = encoding_label("given")
    encodes_matrix = True

    @property
    def circuit(self) -> Encoding:
        return self.encoding

    @property
    def query(self) -> str | None:
        return "matrix" if self.is_query else None

    @property
    def is_self_inverse(self) -> bool:
        return self.is_reflection or self.encoding.is_self_inverse


@attrs.frozen(cache_hash=True)
class HermitianPart(Transformed):
    """Block-encodes (A + A†)/2 by |1⟩⟨0| ⊗ U + |0⟩⟨1| ⊗ U† on |+⟩, which is its own inverse."""

    encoding: Encoding = attrs.field(converter=as_encoding)

    is_self_inverse = True
    diagram_label = Label("U_A", "block-encodes A, and is its own inverse")

    @property
    def alpha(self) -> Real:
        return self.encoding.alpha

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.encoding.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return 1 + self.encoding.tested_bitsize

    def build(self, c: Circuit) -> None:
        with forward_or_back(c, self.encoding) as branch:
            c.add(X, q=branch)

    def closed_block(self, forms: Forms) -> Array:
        matrix = forms.matrix(self.encoding)
        return (matrix + matrix.conj().T) / 2
