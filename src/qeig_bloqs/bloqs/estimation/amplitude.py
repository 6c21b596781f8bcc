"""Amplitude estimation (Theorem 2.3)."""

from __future__ import annotations

import attrs
import numpy as np
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms, as_preparation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import reflect
from qeig_bloqs.bloqs.estimation.phase import WalkPhaseEstimation
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real, ln, sqrt


@attrs.frozen(cache_hash=True)
class AmplitudeReflection(Encoding):
    """U†(2Π − I)U: a reflection whose block is the number 2‖ψ‖² − 1."""

    preparation: Encoding = attrs.field(converter=as_preparation)

    system_bitsize = 0
    is_self_inverse = True
    diagram_label = Label("R", "reflects about the flagged part of a prepared state")

    @property
    def ancilla_bitsize(self) -> Int:
        return self.preparation.system_bitsize + self.preparation.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return self.preparation.system_bitsize + self.preparation.tested_bitsize

    @property
    def epsilon(self) -> Real:
        return 4 * self.preparation.epsilon / self.preparation.alpha

    def build(self, c: Circuit) -> None:
        system, flags = c["ancilla"].split(self.preparation.system_bitsize)
        with c.compute() as prepare:
            c.add(self.preparation, system=system, ancilla=flags)
        reflect(c, flags[: self.preparation.tested_bitsize])
        c.uncompute(prepare)

    def closed_state(self, forms: Forms) -> Array:
        return np.array([2 * forms.norm(self.preparation) ** 2 - 1])


@attrs.frozen(cache_hash=True)
class AmplitudeEstimation(WalkPhaseEstimation):
    """Estimates the norm ‖ψ‖ of the part of a prepared state in which the ancilla is 0.

    It is `WalkPhaseEstimation` on a reflection whose block is the number 2‖ψ‖² − 1, so a phase θ
    stands for the norm |cos(θ/2)|. A window of N points takes N uses of the preparation or its
    inverse. The window's Gaussian tails give the confidence in a single run, with no median of
    repetitions. Build it with `of`; `execute` returns the norm.

    Args:
        encoding: that reflection.
        window: the `GaussianWindowState`, on m qubits.
        dithered: add a random phase that centres the error, as in `GaussianPhaseEstimation`.
        offset: that phase, in radians. Counting does not need it, and `execute` draws its own.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        estimate: m qubits in |0⟩, whose outcome y stands for θ = 2πy/2^m.
        ancilla: the preparation's system and then its ancilla, all in |0⟩.
        phase_gradient: the phase gradient, for the window and the Fourier transform.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.estimation import AmplitudeEstimation
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> short = KPStatePreparation.from_vector([0.3, 0.4], 10, subnormalised=True)
        >>> outcome = execute(AmplitudeEstimation.of(short, error=0.01, delta=0.01), seed=0)
        >>> print(f"{outcome.value:.1f} from {outcome.spent.toffoli} Toffolis")
        0.5 from 14198 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.3.
        Brassard, Høyer, Mosca and Tapp (arXiv:quant-ph/0005055).
    """

    @classmethod
    def of(
        cls, preparation: Bloq, error: Real, delta: Real, *, trimmed: bool = True
    ) -> AmplitudeEstimation:
        """Within `error`, the theorem's 1/M, with probability 1 − δ.

        Unless the window is `trimmed`, N is rounded up to a power of two.
        """
        # The phase may be off by 2·error. A tail of δ/4 and a window that is √δ/2 away in norm
        # leave at most (√δ/2 + √δ/2)² = δ.
        deviation = 2 * error / sqrt(2 * ln(8 / delta))
        window = GaussianWindowState.for_deviation(deviation, sqrt(delta) / 2, trimmed=trimmed)
        return cls(AmplitudeReflection(preparation), window=window, dithered=True)

    @staticmethod
    def amplitude(phase: float) -> float:
        """The norm that an estimated phase stands for."""
        return float(np.abs(np.cos(phase / 2)))
