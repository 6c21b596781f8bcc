"""The few leaves that Qualtran lacks: rotations of any angle, and measurement with feed-forward."""

from __future__ import annotations

import math
from types import NotImplementedType
from typing import TYPE_CHECKING

import attrs
import cirq
import numpy as np
import sympy
from qualtran import Bloq, BloqBuilder, ConnectionT, QBit, Register, Side, Signature, SoquetT
from qualtran.bloqs.basic_gates import ZPowGate
from qualtran.cirq_interop import CirqQuregT
from qualtran.resource_counting import CostKey, GateCounts, QECGatesCost

from qeig_bloqs.bloqs.core.data import data_field
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Real

if TYPE_CHECKING:
    import quimb.tensor

#: Precision of a rotation where the caller names none; Qualtran's own default.
DEFAULT_ROTATION_EPS = 1e-11

#: Stands for an angle that a bloq built from sizes alone does not know, in units of π.
UNKNOWN_EXPONENT = sympy.Symbol("phi")

_ONE_QUBIT = Signature.build(q=1)


class MatrixLeaf(Bloq):
    """A leaf on plain registers that Qualtran's tensor simulation knows by its matrix."""

    def matrix(self) -> Array:
        """Rows index the outgoing qubits and columns the incoming ones."""
        raise TypeError(f"{self} has no matrix")

    def my_tensors(
        self, incoming: dict[str, ConnectionT], outgoing: dict[str, ConnectionT]
    ) -> list[quimb.tensor.Tensor]:
        import quimb.tensor

        sides = ((outgoing, self.signature.rights()), (incoming, self.signature.lefts()))
        indices = [
            (connections[register.name], bit)
            for connections, registers in sides
            for register in registers
            for bit in range(register.bitsize)
        ]
        return [quimb.tensor.Tensor(self.matrix().reshape((2,) * len(indices)), inds=indices)]


@attrs.frozen
class Rotation(Bloq):
    """diag(1, e^(i·angle)), synthesised to `rotation_eps` in operator norm.

    It counts as one rotation at every angle. Qualtran counts a `ZPowGate` below 10⁻¹² as a
    Clifford, and would give a solved phase that happens to be 0 another count than an unknown one.
    """

    rotation_eps: Real = DEFAULT_ROTATION_EPS
    angle: float | None = data_field()

    diagram_label = Label("R_z", "a rotation, by an angle that differs from box to box")

    @property
    def signature(self) -> Signature:
        return _ONE_QUBIT

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        exponent = UNKNOWN_EXPONENT if self.angle is None else self.angle / math.pi
        return bb.add_d(ZPowGate(exponent, eps=self.rotation_eps), **soqs)

    def my_static_costs(self, cost_key: CostKey) -> GateCounts | NotImplementedType:
        return GateCounts(rotation=1) if isinstance(cost_key, QECGatesCost) else NotImplemented

    def adjoint(self) -> Rotation:
        return self if self.angle is None else attrs.evolve(self, angle=-self.angle)


@attrs.frozen
class Measure(MatrixLeaf):
    """Measure a qubit in the computational basis. Its wire then stands for the outcome.

    Qualtran cannot hand classical wires to Cirq, so the outcome stays on the qubit until `Reset`.
    Tensor simulation defers the measurement.
    """

    diagram_label = Label("M")

    @property
    def signature(self) -> Signature:
        return _ONE_QUBIT

    def matrix(self) -> Array:
        return np.eye(2)

    def my_static_costs(self, cost_key: CostKey) -> GateCounts | NotImplementedType:
        return GateCounts(measurement=1) if isinstance(cost_key, QECGatesCost) else NotImplemented

    def as_cirq_op(
        self, qubit_manager: cirq.QubitManager, **quregs: CirqQuregT
    ) -> tuple[cirq.Operation, dict[str, CirqQuregT]]:
        (qubit,) = quregs["q"]
        return cirq.measure(qubit, key=str(qubit)), quregs


@attrs.frozen
class FeedForwardZ(MatrixLeaf):
    """Z on one qubit, or CZ on two, if the measured qubit `outcome` gave 1: a Clifford."""

    bitsize: int

    diagram_label = Label("Z", select="outcome")

    @property
    def signature(self) -> Signature:
        return Signature.build(outcome=1, q=self.bitsize)

    def matrix(self) -> Array:
        return np.diag([1] * (2 ** (self.bitsize + 1) - 1) + [-1])

    def my_static_costs(self, cost_key: CostKey) -> GateCounts | NotImplementedType:
        return GateCounts(clifford=1) if isinstance(cost_key, QECGatesCost) else NotImplemented

    def as_cirq_op(
        self, qubit_manager: cirq.QubitManager, **quregs: CirqQuregT
    ) -> tuple[cirq.Operation, dict[str, CirqQuregT]]:
        gate = cirq.Z if self.bitsize == 1 else cirq.CZ
        return gate.on(*quregs["q"]).with_classical_controls(str(quregs["outcome"][0])), quregs


@attrs.frozen
class Reset(MatrixLeaf):
    """Release a measured qubit. With measurement deferred, an erased qubit ends in |+⟩."""

    diagram_label = Label(r"|0\rangle")

    @property
    def signature(self) -> Signature:
        return Signature([Register("q", QBit(), side=Side.LEFT)])

    def matrix(self) -> Array:
        return np.full((1, 2), math.sqrt(0.5))

    def my_static_costs(self, cost_key: CostKey) -> GateCounts | NotImplementedType:
        return GateCounts() if isinstance(cost_key, QECGatesCost) else NotImplemented

    def as_cirq_op(
        self, qubit_manager: cirq.QubitManager, **quregs: CirqQuregT
    ) -> tuple[cirq.Operation, dict[str, CirqQuregT]]:
        (qubit,) = quregs["q"]
        qubit_manager.qfree([qubit])
        return cirq.reset(qubit), {}
