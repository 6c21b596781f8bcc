"""Hamiltonian simulation by qubitization (Theorem 2.7), and its inverse (Theorem 2.9)."""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit, Z
from qeig_bloqs.bloqs.core.encoding import (
    Composed,
    Encoding,
    Transformed,
    as_encoding,
    as_preparation,
    forward_or_back,
)
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.transforms.amplification import AmplitudeAmplification
from qeig_bloqs.bloqs.transforms.qsvt import QSVT, PhaseSequence
from qeig_bloqs.numerics.polynomials import Arcsine, JacobiAnger
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class HalfEvolution(Transformed):
    """Block-encodes (cos tA + i·sin tA)/2. The two phase sequences share their uses of A."""

    encoding: Encoding
    time: Real
    error: Real
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label("V", "block-encodes half of exp(itA), by QSVT")

    @property
    def alpha(self) -> Real:
        return 2.0

    @property
    def epsilon(self) -> Real:
        return self.error + abs(self.time) * self.encoding.epsilon

    @property
    def ancilla_bitsize(self) -> Int:
        return 2 + self.encoding.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return 2 + self.encoding.tested_bitsize

    @property
    def parts(self) -> list[JacobiAnger]:
        return [JacobiAnger(self.time * self.encoding.alpha, self.error, p) for p in (0, 1)]

    def build(self, c: Circuit) -> None:
        odd, sign, ancilla = c["ancilla"].split(1, 1)
        wires = {"system": c["system"], "ancilla": ancilla}
        sequences = [PhaseSequence(c, part, sign, self.rotation_eps) for part in self.parts]

        def phases(uses: int) -> None:
            for parity, sequence in enumerate(sequences):
                with c.controlled_by(odd, parity):
                    sequence.between(uses, ancilla[: self.encoding.tested_bitsize])

        with c.compute() as superpose:
            hadamards(c, odd + sign)
        for index in c.loop(self.parts[0].half_degree):
            with c.compute() as use:
                c.add(self.encoding, **wires)
            phases(2 * index + 1)
            c.uncompute(use)
            phases(2 * index + 2)
        with c.controlled_by(odd):
            c.add(self.encoding, **wires)
            c.quarter_turns(1)
        for parity, sequence in enumerate(sequences):
            with c.controlled_by(odd, parity):
                sequence.ends()
        c.uncompute(superpose)


@attrs.frozen(cache_hash=True)
class HamiltonianSimulation(Composed):
    """Evolves a state under an encoded Hermitian matrix: |ψ⟩ → e^(itA)|ψ⟩.

    Two polynomials of A, cut from the Jacobi–Anger series of cos tA and sin tA, give the block
    e^(itA)/2. One round of `AmplitudeAmplification` doubles it, so that α = 1. If the series needs
    the degree K, which is a little above |t| times the α of the encoding, this takes at most
    3(K + 1) uses of the encoding.

    Args:
        encoding: any Qualtran `BlockEncoding` of A.
        time: t.
        error: a bound on the distance of the output state from the ideal one. It includes what
            leaks into the ancilla, so repeated uses may share one ancilla.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the qubits of |ψ⟩.
        ancilla: two qubits, and then the encoding's ancilla.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.transforms import HamiltonianSimulation
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(20, alpha=10, toffolis=500)
        >>> counts = count(HamiltonianSimulation(encoding, time=100, error=1e-6))
        >>> print(counts.encoding_uses, "uses,", counts.toffoli, "Toffolis")
        3183 uses, 1597868 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.7. On a `BandedEncoding` it is
            Theorem 2.8.
        Low and Chuang (arXiv:1610.06546).
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    time: Real
    error: Real
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label("e^{itA}", "Hamiltonian simulation")

    @property
    def circuit(self) -> AmplitudeAmplification:
        # Amplification turns a relative error η into at most √3·η + O(η²).
        half = HalfEvolution(self.encoding, self.time, self.error / 2, self.rotation_eps)
        return AmplitudeAmplification(half, 1, None)

    @property
    def epsilon(self) -> Real:
        return self.error + abs(self.time) * self.encoding.epsilon

    def power(self, exponent: Int) -> HamiltonianSimulation:
        """One longer simulation, which costs less than repeating this one and errs no more."""
        return attrs.evolve(self, time=self.time * exponent)


@attrs.frozen(cache_hash=True)
class Sine(Transformed):
    """Block-encodes (U − U†)/2i, which is sin A for U = e^(iA)."""

    encoding: Encoding

    diagram_label = Label(r"U_{\sin}", "block-encodes the sine of A")

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.encoding.ancilla_bitsize

    def build(self, c: Circuit) -> None:
        with forward_or_back(c, self.encoding) as branch:
            c.add(Z, q=branch)
            c.quarter_turns(3)


@attrs.frozen(cache_hash=True)
class Logarithm(Composed):
    """Recovers a block-encoding of A from the unitary U = e^(iA), for ‖A‖ ≤ ½.

    A qubit that chooses between U and U† gives the block sin A, and a `QSVT` applies the arcsine to
    that. The result is A/α with α = π/2. It takes about 2·log₂(1/error) + 6 controlled uses of U or
    U†.

    Args:
        unitary: U, as a unitary bloq on one register or as the block of an encoding, such as a
            `HamiltonianSimulation`.
        error: the distance allowed between α times the block and A.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the qubits that U acts on.
        ancilla: two qubits, and then any ancilla of U.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qualtran.bloqs.basic_gates import Rz
        >>> from qeig_bloqs.bloqs.transforms import Logarithm
        >>> from qeig_bloqs.simulation import block
        >>> logarithm = Logarithm(Rz(0.8), error=1e-3)  # Rz(0.8) is exp(−0.4i·Z).
        >>> print((logarithm.alpha * block(logarithm)).diagonal().real.round(2))
        [-0.4  0.4]

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.9.
        Gilyén, Su, Low and Wiebe (arXiv:1806.01838), Corollary 71.
    """

    unitary: Encoding = attrs.field(converter=as_preparation)
    error: Real
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label(r"U_{\log}", "block-encodes the logarithm of a unitary")

    @property
    def circuit(self) -> QSVT:
        arcsine = Arcsine(self.error / self.alpha)
        return QSVT(Sine(self.unitary), arcsine, rotation_eps=self.rotation_eps)

    @property
    def alpha(self) -> Real:
        return math.pi / 2

    @property
    def epsilon(self) -> Real:
        # The slope of arcsin up to ½, and a bound on how it bends beyond.
        inherited = self.unitary.epsilon / self.unitary.alpha
        return self.error + 2 / math.sqrt(3) * inherited + 2 * inherited**2
