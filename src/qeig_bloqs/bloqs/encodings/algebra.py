"""Sums and products of block-encodings, and the way between a projector and its reflection."""

from __future__ import annotations

import math

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.arithmetic import at_most
from qeig_bloqs.bloqs.core.circuit import Circuit, H, X
from qeig_bloqs.bloqs.core.encoding import (
    Encoding,
    Forms,
    Spectrum,
    Transformed,
    as_encoding,
    as_preparation,
)
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS, Rotation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import reflect
from qeig_bloqs.bloqs.core.tally import largest
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2


@attrs.frozen(cache_hash=True)
class Sum(Encoding):
    """Block-encodes the sum or the difference of two encoded matrices.

    One more qubit chooses between the two encodings, with weights in the ratio of their
    normalisations. The block is (A ± B)/α with α = α_A + α_B, from one controlled use of each.

    Args:
        first: block-encodes A.
        second: block-encodes B, on as many system qubits.
        subtract: encode A − B.
        of_blocks: take each α as 1, so that the block is half the sum or difference of the two.
        rotation_eps: the precision of the rotations that unequal weights need.

    Registers:
        system: the qubits that A and B act on.
        ancilla: the choosing qubit, and then an ancilla that the two share.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qualtran.bloqs.basic_gates import XGate, ZGate
        >>> from qeig_bloqs.bloqs.core import as_preparation
        >>> from qeig_bloqs.bloqs.encodings import Sum
        >>> from qeig_bloqs.simulation import block
        >>> total = Sum(as_preparation(XGate()), as_preparation(ZGate()))
        >>> print(total.alpha * block(total).real.round(2))
        [[ 1.  1.]
         [ 1. -1.]]
    """

    first: Encoding = attrs.field(converter=as_encoding)
    second: Encoding = attrs.field(converter=as_encoding)
    subtract: bool = False
    of_blocks: bool = False
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    @property
    def weights(self) -> tuple[Real, Real]:
        """The weights of the two blocks, which add up to α."""
        return (1.0, 1.0) if self.of_blocks else (self.first.alpha, self.second.alpha)

    @property
    def system_bitsize(self) -> Int:
        return self.first.system_bitsize

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + largest(self.first.ancilla_bitsize, self.second.ancilla_bitsize)

    @property
    def tested_bitsize(self) -> Int:
        return 1 + largest(self.first.tested_bitsize, self.second.tested_bitsize)

    @property
    def alpha(self) -> Real:
        return sum(self.weights)

    @property
    def epsilon(self) -> Real:
        terms = (self.first, self.second)
        return sum(term.epsilon / (term.alpha if self.of_blocks else 1) for term in terms)

    def build(self, c: Circuit) -> None:
        branch, ancilla = c["ancilla"].split(1)
        with c.compute() as weigh, c.part("weights"):
            c.add(H, q=branch)
            first, second = self.weights
            if first != second:
                angle = 2 * math.atan(math.sqrt(second / first)) if c.unrolled else None
                c.add(Rotation(self.rotation_eps, angle), q=branch)
                c.add(H, q=branch)
        for value, term in enumerate((self.first, self.second)):
            with c.controlled_by(branch, value):
                c.add(term, system=c["system"], ancilla=ancilla[: term.ancilla_bitsize])
                if value and self.subtract:
                    c.quarter_turns(2)
        c.uncompute(weigh)

    @property
    def diagram_label(self) -> Label:
        if not isinstance(self.first, PaddedIdentity):
            return Label("U_{+}", "block-encodes a sum or a difference")
        tex = "U_{I-A}" if self.subtract else "U_{I+A}"
        return Label(tex, "block-encodes A, shifted so that the wanted end is on top")

    def _weighed(self, first: Array, second: Array) -> Array:
        sign = -1 if self.subtract else 1
        return (first * self.weights[0] + sign * (second * self.weights[1])) / self.alpha

    def closed_block(self, forms: Forms) -> Array:
        first, second = forms.matrix(self.first), forms.matrix(self.second)
        size = max(len(first), len(second))
        return self._weighed(padded(first, size), padded(second, size))

    def closed_state(self, forms: Forms) -> Array:
        return self._weighed(forms.state(self.first), forms.state(self.second))

    def closed_spectrum(self, forms: Forms) -> Spectrum | None:
        """Adding the identity needs no new diagonalisation."""
        if not isinstance(self.first, PaddedIdentity):
            return None
        inner = forms.spectrum(self.second)
        if inner is None or len(inner.vectors) != self.first.d or inner.padding != 0:
            return None
        return inner._replace(values=self._weighed(np.ones(len(inner.values)), inner.values))


@attrs.frozen(cache_hash=True)
class Product(Encoding):
    """Block-encodes the product of two encoded matrices.

    It applies the encoding of B and then that of A, each with an ancilla of its own, so the block
    is A·B/α with α = α_A·α_B. If B is a state preparation, this prepares A/α applied to that state.

    Args:
        outer: block-encodes A.
        inner: block-encodes B, on as many system qubits.

    Registers:
        system: the qubits that A and B act on.
        ancilla: that of `outer`, and then that of `inner`.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import EntrywiseEncoding, Product
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.simulation import state
        >>> matrix = EntrywiseEncoding.from_matrix([[0.5, 0.25], [0.25, -0.5]], bits=8)
        >>> product = Product(matrix, KPStatePreparation.from_vector([0.6, 0.8], 10))
        >>> print((product.alpha * state(product)).real.round(2))
        [ 0.5  -0.25]
    """

    outer: Encoding = attrs.field(converter=as_encoding)
    inner: Encoding = attrs.field(converter=as_encoding)

    diagram_label = Label(r"U_{\times}", "block-encodes a product", is_wrapper=True)

    @property
    def system_bitsize(self) -> Int:
        return self.outer.system_bitsize

    @property
    def ancilla_bitsize(self) -> Int:
        return self.outer.ancilla_bitsize + self.inner.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        if self.inner.ancilla_bitsize == 0:
            return self.outer.tested_bitsize
        return self.outer.ancilla_bitsize + self.inner.tested_bitsize

    @property
    def alpha(self) -> Real:
        return self.outer.alpha * self.inner.alpha

    @property
    def epsilon(self) -> Real:
        return self.outer.alpha * self.inner.epsilon + self.inner.alpha * self.outer.epsilon

    def build(self, c: Circuit) -> None:
        outer, inner = c["ancilla"].split(self.outer.ancilla_bitsize)
        c.add(self.inner, system=c["system"], ancilla=inner)
        c.add(self.outer, system=c["system"], ancilla=outer)

    def closed_product(self, forms: Forms, vector: Array) -> Array:
        return forms.apply(self.outer, forms.apply(self.inner, vector))

    def closed_state(self, forms: Forms) -> Array:
        return forms.apply(self.outer, forms.state(self.inner))


@attrs.frozen(cache_hash=True)
class PaddedIdentity(Encoding):
    """The identity on d dimensions and 0 on the padding, which a shift must leave at 0."""

    d: Int
    ancilla_bitsize = 1

    subroutine = "matrix encoding"
    diagram_label = Label("U_I", "block-encodes the identity without the padding")

    @property
    def system_bitsize(self) -> Int:
        return ceil_log2(self.d)

    def build(self, c: Circuit) -> None:
        for _ in c.when(2**self.system_bitsize - self.d):
            with c.compute() as test, c.part("comparison"):
                outside = at_most(c, c["system"], self.d - 1)
                c.add(X, q=outside)
            c.cnot(outside, c["ancilla"])
            c.uncompute(test)

    def closed_block(self, forms: Forms) -> Array:
        return np.eye(self.d)


@attrs.frozen(cache_hash=True)
class ReflectionProjector(Transformed):
    """Block-encodes the projector onto the subspace that a reflection leaves unchanged.

    From one controlled use of R = 2Π − I it makes the block (I + R)/2 = Π, with α = 1.

    Args:
        encoding: R, as a unitary bloq on one register or as the block of an encoding.
        complement: encode (I − R)/2 = I − Π instead.

    Registers:
        system: the qubits that R acts on.
        ancilla: the control qubit, and then any ancilla of R.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qualtran.bloqs.basic_gates import XGate
        >>> from qeig_bloqs.bloqs.encodings import ReflectionProjector
        >>> from qeig_bloqs.simulation import block
        >>> print(block(ReflectionProjector(XGate())).real.round(2))
        [[0.5 0.5]
         [0.5 0.5]]

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Section 4.4.
    """

    encoding: Encoding = attrs.field(converter=as_preparation)
    complement: bool = False

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.encoding.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return 1 + self.encoding.tested_bitsize

    def build(self, c: Circuit) -> None:
        branch, ancilla = c["ancilla"].split(1)
        with c.compute() as superpose:
            c.add(H, q=branch)
        with c.controlled_by(branch):
            c.add(self.encoding, system=c["system"], ancilla=ancilla)
            if self.complement:
                c.quarter_turns(2)
        c.uncompute(superpose)

    @property
    def diagram_label(self) -> Label:
        if self.complement:
            return Label(r"U_{I-\Pi}", "block-encodes I minus the projector of a reflection")
        return Label(r"U_\Pi", "block-encodes the projector of a reflection")

    def closed_product(self, forms: Forms, vector: Array) -> Array:
        return (vector + (-1) ** self.complement * forms.apply(self.encoding, vector)) / 2

    def closed_state(self, forms: Forms) -> Array:
        state = forms.state(self.encoding)
        return (np.eye(1, len(state))[0] + (-1) ** self.complement * state) / 2


@attrs.frozen(cache_hash=True)
class BlockReflection(Transformed):
    """U†(2|0⟩⟨0| − I)U, which block-encodes 2Π − I if U block-encodes the projector Π."""

    encoding: Encoding = attrs.field(converter=as_encoding)

    is_self_inverse = True
    sensitivity = 4
    diagram_label = Label("U_R", "block-encodes the reflection about a projector")

    def build(self, c: Circuit) -> None:
        with c.compute() as use:
            c.add(self.encoding, system=c["system"], ancilla=c["ancilla"])
        reflect(c, c["ancilla"])
        c.uncompute(use)

    def closed_product(self, forms: Forms, vector: Array) -> Array:
        matrix = padded(forms.matrix(self.encoding), len(vector))
        return 2 * matrix.conj().T @ (matrix @ vector) - vector
