"""The quantum singular value transformation (Gilyén, Su, Low and Wiebe, 2019)."""

from __future__ import annotations

import math

import attrs
import numpy as np
from qualtran import Register

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, H
from qeig_bloqs.bloqs.core.data import data_field
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms, Transformed, as_encoding
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS, Rotation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array, padded, rescaled
from qeig_bloqs.numerics.polynomials import Polynomial
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, minimum, sqrt


def drift(polynomial: Polynomial, shift: Real, top: Real = 1) -> Real:
    """How far a polynomial can move when a point in [0, top] moves by `shift` within it.

    By Bernstein's inequality its slope in θ = arcsin x is at most its degree.
    """
    turn = math.pi * sqrt(shift / 2)
    if not is_symbolic(top) and top < 1:
        turn = minimum(turn, shift / math.sqrt(1 - top**2))
    return polynomial.degree * turn


@attrs.frozen(cache_hash=True)
class ProjectorPhase(CircuitBloq):
    """e^(i·angle)·e^(±i·angle·(2Π − I)), Π the projector on `tested` = 0, the sign set by `sign`.

    The leading phase makes it a single rotation with or without a control. The caller removes it.
    """

    tested_bits: Int
    rotation_eps: Real = DEFAULT_ROTATION_EPS
    angle: float | None = data_field()

    subroutine = "QSVT phases"
    gradient_bits = 0

    def registers(self) -> list[Register | None]:
        return [port("tested", self.tested_bits), port("sign", 1)]

    def build(self, c: Circuit) -> None:
        with c.compute() as parity:
            c.flip_if_zero(c["tested"], c["sign"])
        c.add(Rotation(self.rotation_eps, self.angle and 2 * self.angle), q=c["sign"])
        c.uncompute(parity)

    @property
    def diagram_label(self) -> Label:
        if self.tested_bits == 0:
            return Label(r"e^{i\phi Z}", "the first and the last phase together")
        meaning = "the next phase ±φ(2Π₀ − I): Π₀ tests for 0, the top qubit is the sign"
        return Label(r"e^{i\phi\Pi_0}", meaning)


class PhaseSequence:
    """The phases of one polynomial, placed between the uses of an encoding.

    The sign qubit runs the sequence with φ and with −φ at once, which leaves the real part.
    """

    def __init__(self, c: Circuit, polynomial: Polynomial, sign: Wires, rotation_eps: Real):
        c.require_room(4 * polynomial.degree)  # Refuse before solving for the phases.
        self._c, self._sign, self._eps = c, sign, rotation_eps
        self._degree = polynomial.degree
        self._phases = polynomial.phases() if c.unrolled and polynomial.is_known else None

    def after(self, uses: int) -> float | None:
        """The angle after `uses` uses; past the last of them it is 0."""
        if self._phases is None:
            return None
        return float(self._phases[uses]) if uses < self._degree else 0.0

    def between(self, uses: int, tested: Wires) -> None:
        """The phase after `uses` uses."""
        phase = ProjectorPhase(tested.size, self._eps, self.after(uses))
        self._c.add(phase, tested=tested, sign=self._sign)

    def ends(self) -> None:
        """The first and last phases act inside the block, so they merge and need no test."""
        angle = excess = None
        if self._phases is not None:
            angle, excess = float(self._phases[0] + self._phases[-1]), -float(self._phases.sum())
        self._c.add(ProjectorPhase(0, self._eps, angle), tested=NO_WIRES, sign=self._sign)
        self._c.phase(excess, self._eps)


@attrs.frozen(cache_hash=True)
class QSVT(Transformed):
    """Applies a polynomial to an encoded matrix, by the quantum singular value transformation.

    It alternates the encoding and its inverse, once for each degree, with a phase rotation after
    each use. For a Hermitian A the new block is the matrix polynomial P(A/α). In general P acts on
    the singular values: an odd P maps right singular vectors to left ones, and an even P keeps the
    right ones. Under a control the uses cancel in pairs, so only the phases and the last of an odd
    number of uses take it.

    Args:
        encoding: any Qualtran `BlockEncoding` of A.
        polynomial: P, an even or odd `Polynomial` of magnitude at most 1 on [−1, 1].
        input_bits: if given, only this many leading system qubits carry input and the others start
            in |0⟩. With 0, the encoding is a state preparation.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the qubits that A acts on.
        ancilla: one qubit for the phases, and then the encoding's ancilla.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.transforms import QSVT
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.numerics.polynomials import Chebyshev
        >>> from qeig_bloqs.simulation import block
        >>> encoding = BlackBoxEncoding(1, alpha=1, toffolis=100).holding([[0.5, 0], [0, 1]])
        >>> cubic = QSVT(encoding, Chebyshev.of([0, 0.6, 0, 0.2]))  # 0.8·x³
        >>> print(block(cubic).diagonal().real.round(2), count(cubic).encoding_uses, "uses")
        [0.1 0.8] 3 uses

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Section 2.4.
        Gilyén, Su, Low and Wiebe (arXiv:1806.01838).
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    polynomial: Polynomial
    input_bits: Int | None = None
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label("U_{P(A)}", "block-encodes a polynomial of A")

    def __attrs_post_init__(self) -> None:
        if self.polynomial.degree == 0:
            raise InputError("QSVT needs a polynomial of degree at least 1")

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.encoding.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return 1 + self.encoding.tested_bitsize

    @property
    def epsilon(self) -> Real:
        """That of the phases, and 4·degree·√(ε/α) of the encoding's (Gilyén et al., Lemma 22)."""
        shift = self.encoding.epsilon / self.encoding.alpha
        return self.polynomial.phase_tolerance + 4 * self.polynomial.degree * shift**0.5

    def build(self, c: Circuit) -> None:
        sign, ancilla = c["ancilla"].split(1)
        wires = {"system": c["system"], "ancilla": ancilla}
        tested = ancilla[: self.encoding.tested_bitsize]
        inputs = tested if self.input_bits is None else tested + c["system"][self.input_bits :]
        phases = PhaseSequence(c, self.polynomial, sign, self.rotation_eps)

        def pair(index: int) -> None:
            with c.compute() as use:
                c.add(self.encoding, **wires)
            phases.between(2 * index + 1, tested)
            c.uncompute(use)

        with c.compute() as superpose:
            c.add(H, q=sign)
        followed = self.polynomial.half_degree - 1 + self.polynomial.parity
        for index in c.loop(followed):
            pair(index)
            phases.between(2 * index + 2, inputs)
        if self.polynomial.parity:
            c.add(self.encoding, **wires)
        else:
            pair(followed if c.unrolled else 0)
        phases.ends()
        c.uncompute(superpose)

    def _on_padding(self, forms: Forms) -> Array:
        """Its value on any padding that the singular vectors omit."""
        spectrum = forms.spectrum(self.encoding)
        return self.polynomial(np.array([0 if spectrum is None else spectrum.padding]))

    def closed_block(self, forms: Forms) -> Array | None:
        if self.input_bits is not None:
            return None
        left, _, right = forms.singular(self.encoding)
        values, size = forms.transformed(self.encoding, self.polynomial), 2**self.system_bitsize
        outside = self._on_padding(forms)
        if self.polynomial.parity and abs(outside[0]) < 1e-15:
            return (left * values) @ right.conj().T
        inside = ((left if self.polynomial.parity else right) * values) @ right.conj().T
        return padded(inside, size) + np.diag(outside * (np.arange(size) >= len(inside)))

    def closed_product(self, forms: Forms, vector: Array) -> Array | None:
        if self.input_bits is not None or self.polynomial.parity:
            return None
        right = forms.singular(self.encoding)[2]
        values = forms.transformed(self.encoding, self.polynomial)
        inside, outside = vector[: len(right)], vector[len(right) :]
        inside = right @ (values * (inside.conj() @ right).conj())
        return np.concatenate([inside, self._on_padding(forms) * outside])

    def closed_state(self, forms: Forms) -> Array | None:
        if self.input_bits != 0:
            return None
        state = forms.state(self.encoding)
        if self.polynomial.parity:
            return rescaled(state, lambda norm: self.polynomial(np.array([norm]))[0])
        norm = min(float(np.linalg.norm(state)), 1.0)
        return self.polynomial(np.array([norm])) * np.eye(1, len(state))[0]
