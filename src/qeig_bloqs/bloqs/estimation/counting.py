"""States whose norm counts the eigenvalues above a threshold (Theorem 4.8)."""

from __future__ import annotations

import math

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.arithmetic import at_most
from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.data import data_field, required
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, Forms, Transformed, as_encoding
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import Xor, hadamards
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.estimation.phase import ESTIMATE, GaussianPhaseEstimation
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.bloqs.transforms.evolution import HamiltonianSimulation
from qeig_bloqs.bloqs.transforms.qsvt import QSVT
from qeig_bloqs.numerics import gaussian_window
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.symbolic import Int, Real


def _entangle(c: Circuit, system: Wires, copy: Wires) -> None:
    hadamards(c, system)
    c.add(Xor(system.size), x=system, y=copy)


def _magnitudes(forms: Forms, encoding: Encoding) -> Array:
    """The singular values of the block, padding included."""
    values, spectrum = forms.singular(encoding)[1], forms.spectrum(encoding)
    padding = 0 if spectrum is None else abs(spectrum.padding)
    return np.concatenate([values, np.full(2**encoding.system_bitsize - len(values), padding)])


@attrs.frozen(cache_hash=True)
class TraceState(Transformed):
    """Prepares a state whose norm measures the size of a block, such as a projector's rank.

    It applies the encoding to half of a maximally entangled state. For a D×D block M, that leaves
    (M ⊗ I)Σ_i|i⟩|i⟩/√D where the ancilla is 0, whose norm is ‖M‖_F/√D. For a projector of rank q
    the norm is √(q/D), and for the projector onto one vector v the state is |v⟩|v*⟩/√D.

    Args:
        encoding: any Qualtran `BlockEncoding`, with the block M.

    Registers:
        system: two copies of the encoding's system, which start in |0⟩. M acts on the first.
        ancilla: that of the encoding.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> import numpy as np
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import TraceState
        >>> from qeig_bloqs.simulation import state
        >>> projector = BlackBoxEncoding(2, alpha=1, toffolis=100).holding(np.diag([1, 1, 1, 0]))
        >>> print("rank", round(4 * np.linalg.norm(state(TraceState(projector))) ** 2))
        rank 3

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.8.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)

    diagram_label = Label(
        r"\mathrm{trace}", "applies a block to half of an entangled state", is_wrapper=True
    )

    @property
    def system_bitsize(self) -> Int:
        return 2 * self.encoding.system_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return self.encoding.tested_bitsize

    def build(self, c: Circuit) -> None:
        system, copy = c["system"].split(self.encoding.system_bitsize)
        _entangle(c, system, copy)
        c.add(self.encoding, system=system, ancilla=c["ancilla"])

    def closed_state(self, forms: Forms) -> Array:
        side = 2**self.encoding.system_bitsize
        return padded(forms.matrix(self.encoding), side).ravel() / np.sqrt(side)

    def closed_norm(self, forms: Forms) -> float | None:
        """That of a filter, without the d² amplitudes."""
        inner = self.encoding.circuit if isinstance(self.encoding, Composed) else self.encoding
        if not isinstance(inner, QSVT) or inner.input_bits is not None:
            return None
        return float(np.sqrt(np.mean(inner.polynomial(_magnitudes(forms, inner.encoding)) ** 2)))


@attrs.frozen(cache_hash=True)
class EigenvalueMarker(Encoding):
    """Prepares a state whose squared norm is the share of eigenvalues with |λ| ≥ μ.

    `GaussianPhaseEstimation` of e^(iπA/2) acts on half of a maximally entangled state, and so
    estimates each eigenvalue with equal weight. Two comparisons then leave the ancilla in |0⟩ where
    the estimate has a magnitude of at least μ. The paper calls the probability of that p_μ.

    Args:
        evolution: the `HamiltonianSimulation` of e^(iπA/2), for A of norm at most 1.
        window: the `GaussianWindowState` of phase estimation.
        threshold: μ. Counting does not need it.

    Registers:
        system: the two halves of the entangled state, the estimate, and the evolution's ancilla.
            All start in |0⟩.
        ancilla: one qubit, which ends in |0⟩ for a large eigenvalue.
        phase_gradient: the phase gradient, for the window and the Fourier transform.

    Example:
        >>> import numpy as np
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import EigenvalueMarker
        >>> from qeig_bloqs.bloqs.states import GaussianWindowState
        >>> from qeig_bloqs.bloqs.transforms import HamiltonianSimulation
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(10, alpha=4, toffolis=500)
        >>> evolution = HamiltonianSimulation(encoding, time=np.pi / 2, error=1e-4)
        >>> marker = EigenvalueMarker(evolution, GaussianWindowState.for_deviation(0.05, 0.01))
        >>> print(count(marker).encoding_uses, "uses of the encoding")
        2799 uses of the encoding

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.8.
    """

    evolution: HamiltonianSimulation
    window: GaussianWindowState
    threshold: float | None = data_field()

    ancilla_bitsize = 1
    diagram_label = Label(r"\mathrm{mark}", "flags the eigenvalues above a threshold")

    @property
    def epsilon(self) -> Real:
        """Against exact evolutions and an exact window."""
        powers = (2**self.window.bitsize - 1) * abs(self.evolution.time)
        simulation = (
            self.window.bitsize * self.evolution.error + powers * self.evolution.encoding.epsilon
        )
        return simulation + self.window.preparation.epsilon

    @property
    def system_bitsize(self) -> Int:
        evolution = self.evolution
        return 2 * evolution.system_bitsize + evolution.ancilla_bitsize + self.window.bitsize

    @property
    def first_marked(self) -> int | None:
        """The outcomes from this one to N minus it are marked."""
        if self.threshold is None:
            return None
        return max(math.ceil(self.threshold * 2**self.window.bitsize / 4), 1)

    def build(self, c: Circuit) -> None:
        n, first = self.evolution.system_bitsize, self.first_marked
        system, copy, estimate, ancilla = c["system"].split(n, n, self.window.bitsize)
        _entangle(c, system, copy)
        estimation = GaussianPhaseEstimation(self.evolution, window=self.window)
        c.add(estimation, **{ESTIMATE: estimate}, system=system, ancilla=ancilla)
        c.add(X, q=c["ancilla"])
        for bound in (None, None) if first is None else (first - 1, 2**self.window.bitsize - first):
            with c.compute() as comparison, c.part("comparison"):
                flag = at_most(c, estimate, bound)
            c.cnot(flag, c["ancilla"])
            c.uncompute(comparison)

    def closed_norm(self, forms: Forms) -> float:
        encoding, window, size = self.evolution.encoding, self.window, 2**self.window.bitsize
        phases = _magnitudes(forms, encoding) * encoding.alpha * self.evolution.time
        positions, first = phases / (2 * np.pi) * size, required(self.first_marked)
        spread = gaussian_window.lattice_spread(window.bitsize, window.width)
        steps, weights = gaussian_window.lattice_weights(positions % 1, spread)
        outcomes = (np.floor(positions)[:, None] + steps) % size
        marked = (first <= outcomes) & (outcomes <= size - first)
        return float(np.sqrt((weights * marked).sum(axis=1).mean()))
