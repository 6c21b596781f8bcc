"""Amplitude amplification: plain, fixed-point (Theorem 2.1) and linear."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.encoding import (
    Composed,
    Encoding,
    Forms,
    Transformed,
    as_encoding,
    as_preparation,
)
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import flip_zero, repeat
from qeig_bloqs.bloqs.transforms.qsvt import QSVT, drift
from qeig_bloqs.numerics.arrays import Array, rescaled
from qeig_bloqs.numerics.polynomials import Linear, Sign
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class GroverStep(Transformed):
    """Reflect about the flagged subspace, then about the image of the input subspace."""

    encoding: Encoding
    input_bits: Int | None

    sensitivity = 4
    diagram_label = Label("Q", "one round of amplification", is_wrapper=True)

    def build(self, c: Circuit) -> None:
        system, ancilla = c["system"], c["ancilla"]
        tested = ancilla[: self.encoding.tested_bitsize]
        flip_zero(c, tested)
        with c.compute() as undo:
            c.add(self.encoding.adjoint(), system=system, ancilla=ancilla)
        flip_zero(c, tested if self.input_bits is None else tested + system[self.input_bits :])
        c.uncompute(undo)
        c.quarter_turns(2)


@attrs.frozen(cache_hash=True)
class AmplitudeAmplification(Transformed):
    """Enlarges the part of a state in which the ancilla is 0, by Grover's iteration.

    If that part has the norm sin θ, it ends with the amplitude sin((2·rounds + 1)θ) and the same
    direction, after 2·rounds + 1 uses of the preparation or its inverse. On a block-encoding it
    does the same to each singular value of the block.

    Args:
        encoding: the state preparation, or a block-encoding.
        rounds: the number of iterations.
        input_bits: how many leading system qubits carry input; the others start in |0⟩. The default
            of 0 suits a state preparation, and None amplifies a whole block.

    Registers:
        system: the qubits of the state.
        ancilla: that of the encoding.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.bloqs.transforms import AmplitudeAmplification
        >>> from qeig_bloqs.simulation import state
        >>> short = KPStatePreparation.from_vector([0.3, 0.4], 10, subnormalised=True)
        >>> print(state(AmplitudeAmplification(short, rounds=1)).real.round(2))
        [0.6 0.8]

    References:
        Brassard, Høyer, Mosca and Tapp (arXiv:quant-ph/0005055).
    """

    encoding: Encoding = attrs.field(converter=as_preparation)
    rounds: Int
    input_bits: Int | None = 0

    diagram_label = Label(r"\mathrm{amplify}", "prepares a state and amplifies it")

    @property
    def tested_bitsize(self) -> Int:
        return self.encoding.tested_bitsize

    @property
    def sensitivity(self) -> Real:
        return 2 * (2 * self.rounds + 1) ** 2  # Twice the steepest slope of that polynomial.

    def build(self, c: Circuit) -> None:
        wires = {"system": c["system"], "ancilla": c["ancilla"]}
        c.add(self.encoding, **wires)
        if self.rounds != 0:
            for _ in c.when(self.rounds):
                repeat(c, GroverStep(self.encoding, self.input_bits), self.rounds, **wires)

    def closed_product(self, forms: Forms, vector: Array) -> Array | None:
        if self.input_bits is not None:
            return None
        left, values, right = forms.singular(self.encoding)
        spectrum = forms.spectrum(self.encoding)
        values = np.append(values, 0 if spectrum is None else spectrum.padding)
        gains = np.sin((2 * self.rounds + 1) * np.arcsin(np.clip(values, -1, 1)))
        inside, outside = vector[: len(right)], vector[len(right) :]
        inside = left @ (gains[:-1] * (inside.conj() @ right).conj())
        return np.concatenate([inside, gains[-1] * outside])

    def closed_state(self, forms: Forms) -> Array | None:
        if self.input_bits != 0:
            return None
        turns = 2 * self.rounds + 1
        return rescaled(forms.state(self.encoding), lambda norm: np.sin(turns * np.arcsin(norm)))


@attrs.frozen(cache_hash=True)
class FixedPointAmplification(Composed):
    """Normalises a state of unknown norm, without the risk of amplifying too far.

    From a preparation of any ψ with ‖ψ‖ ≥ `lower_bound`, it prepares ψ/‖ψ‖, phase included. It is a
    `QSVT` with a polynomial close to the sign function, and takes fewer than
    ln(20/error²)/`lower_bound` + 2 uses of the preparation or its inverse.

    Args:
        preparation: prepares ψ where its ancilla is 0.
        lower_bound: the least that ‖ψ‖ can be.
        error: the distance allowed from ψ/‖ψ‖, in the 2-norm.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the qubits of the state, which start in |0⟩.
        ancilla: one qubit for the phases, and then the preparation's ancilla.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.bloqs.transforms import FixedPointAmplification
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import state
        >>> short = KPStatePreparation.from_vector([0.3, 0.4], 10, subnormalised=True)
        >>> amplified = FixedPointAmplification(short, lower_bound=0.3, error=0.05)
        >>> print(state(amplified).real.round(2), count(amplified).toffoli, "Toffolis")
        [0.6 0.8] 499 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.1.
        Gilyén, Su, Low and Wiebe (arXiv:1806.01838).
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    lower_bound: Real
    error: Real
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label(r"\mathrm{amplify}", "fixed-point amplification of a state")

    @property
    def circuit(self) -> QSVT:
        sign = Sign(self.lower_bound, self.error**2 / 2)  # The squared distance is 2 − 2·overlap.
        return QSVT(self.preparation, sign, 0, self.rotation_eps)

    @property
    def epsilon(self) -> Real:
        """An error in ψ turns its direction, and can take its norm below the bound."""
        shift = self.preparation.epsilon / self.preparation.alpha
        moved = drift(self.circuit.polynomial, shift, self.lower_bound)
        return self.error + 2 * shift / self.lower_bound + moved


@attrs.frozen(cache_hash=True)
class LinearAmplification(Composed):
    """Multiplies a small block by a known factor, so that α shrinks by that factor.

    It is a `QSVT` with a polynomial that is close to gain·x for |x| ≤ bound. Unlike
    `AmplitudeAmplification`, it stretches all singular values alike, so it encodes the same matrix
    as before.

    Args:
        encoding: any Qualtran `BlockEncoding`, or one of this package's state preparations.
        gain: the factor, which is at least 1 and below 1/bound.
        bound: a bound on the norm of the block.
        error: the relative error allowed in each singular value.
        input_bits: as for `QSVT`. Give 0 for a state preparation.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: that of the encoding.
        ancilla: one qubit for the phases, and then the encoding's ancilla.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.transforms import LinearAmplification
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(20, alpha=100, toffolis=500)
        >>> amplified = LinearAmplification(encoding, gain=50, bound=0.01, error=1e-3)
        >>> print(f"α = {amplified.alpha:g} in {count(amplified).encoding_uses} uses")
        α = 2 in 1471 uses

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 3.4.
        Gilyén, Su, Low and Wiebe (arXiv:1806.01838), Theorem 30.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    gain: Real
    bound: Real
    error: Real
    input_bits: Int | None = None
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label(r"\mathrm{amplify}", "multiplies a block by a gain")

    @property
    def circuit(self) -> QSVT:
        line = Linear(self.gain, self.bound, self.error)
        return QSVT(self.encoding, line, self.input_bits, self.rotation_eps)

    @property
    def alpha(self) -> Real:
        return self.encoding.alpha / self.gain

    @property
    def epsilon(self) -> Real:
        return self.encoding.epsilon + self.error * self.bound * self.encoding.alpha
