"""The filter that removes the top eigenvector, given its eigenvalue."""

from __future__ import annotations

import math

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit, H
from qeig_bloqs.bloqs.core.data import data_field, required
from qeig_bloqs.bloqs.core.encoding import (
    Composed,
    Encoding,
    Forms,
    Spectrum,
    Transformed,
    as_encoding,
)
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS, Rotation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.transforms.qsvt import QSVT
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.notch import Notch, Shape
from qeig_bloqs.numerics.symbolic import Int, Real

#: The zero may lie this many gaps beyond ±1, where rounding can put an eigenvalue.
_OVERHANG = 0.04


@attrs.frozen(cache_hash=True)
class Shifted(Transformed):
    """Block-encodes A − shift·I with α = α_A + reach, for any |shift| ≤ reach.

    One qubit is turned by s before it selects A or I, and by t after, which gives the block
    cos s·cos t·A/α_A − sin s·sin t·I. So neither α nor the cost depends on the shift.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    reach: Real
    shift: float | None = data_field()
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label("U_{A-sI}", "block-encodes A, shifted by s")

    @property
    def alpha(self) -> Real:
        return self.encoding.alpha + self.reach

    @property
    def epsilon(self) -> Real:
        return self.encoding.epsilon

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.encoding.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return 1 + self.encoding.tested_bitsize

    def build(self, c: Circuit) -> None:
        branch, ancilla = c["ancilla"].split(1)
        before = after = excess = None
        if c.unrolled and self.shift is not None:
            weights = (self.encoding.alpha - self.shift, self.encoding.alpha + self.shift)
            total, difference = (math.acos(weight / self.alpha) for weight in weights)
            before, after, excess = total + difference, total - difference, -total

        def turn(angle: float | None) -> None:
            with c.part("x_rotation"):
                with c.compute() as basis:
                    c.add(H, q=branch)
                c.add(Rotation(self.rotation_eps, angle), q=branch)
                c.uncompute(basis)

        turn(before)
        with c.controlled_by(branch, 0):
            c.add(self.encoding, system=c["system"], ancilla=ancilla)
        turn(after)
        c.phase(excess, self.rotation_eps)

    def closed_block(self, forms: Forms) -> Array:
        matrix = padded(forms.matrix(self.encoding), 2**self.system_bitsize) * self.encoding.alpha
        return (matrix - required(self.shift) * np.eye(len(matrix))) / self.alpha

    def closed_spectrum(self, forms: Forms) -> Spectrum | None:
        if (inner := forms.spectrum(self.encoding)) is None:
            return None
        values, padding = (
            (self.encoding.alpha * x - required(self.shift)) / self.alpha
            for x in (inner.values, inner.padding)
        )
        return Spectrum(values, inner.vectors, padding)


@attrs.frozen(cache_hash=True)
class NotchFilter(Composed):
    """Takes the eigenvalue `zero` of A to 0, and those `gap` or more inside it to 0.798 or more.

    It takes about 1.43·(α + 1 + 1.6·gap)/gap uses of the encoding, however small the error.

    Args:
        error: the tolerance of its phases.
        side: 1 if the other eigenvalues lie below `zero`, and −1 if above.
        vectors: how many vectors are refined together. With more, it is flatter and longer.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    gap: Real
    error: Real
    zero: float | None = data_field()
    side: int | None = data_field()
    rotation_eps: Real = DEFAULT_ROTATION_EPS
    vectors: Int = 1

    diagram_label = Label("U_F", "block-encodes a filter that removes the wanted eigenvector")

    @property
    def _reach(self) -> Real:
        return 1 + (Shape(self.vectors).offset + _OVERHANG) * self.gap

    @property
    def scale(self) -> Real:
        """The change in an eigenvalue that moves the polynomial's argument by 1."""
        return self.encoding.alpha + self._reach

    @property
    def polynomial(self) -> Notch:
        return Notch(self.gap / self.scale, self.error, Shape(self.vectors))

    def at(self, zero: float, side: int) -> NotchFilter:
        """With its zero here, or as near as an eigenvalue can be."""
        limit = 1 + _OVERHANG * self.gap / 2
        return attrs.evolve(self, zero=min(max(zero, -limit), limit), side=side)

    @property
    def circuit(self) -> QSVT:
        shift = None
        if self.zero is not None and self.side is not None:
            shift = self.zero + self.side * self.polynomial.zero * self.scale
        shifted = Shifted(self.encoding, self._reach, shift, self.rotation_eps)
        return QSVT(shifted, self.polynomial, rotation_eps=self.rotation_eps)

    @property
    def epsilon(self) -> Real:
        return self.error + self.circuit.epsilon
