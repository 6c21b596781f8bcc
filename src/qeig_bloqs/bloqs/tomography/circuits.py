"""The circuits that tomography measures."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit, H
from qeig_bloqs.bloqs.core.data import Data, data_field, required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms, as_preparation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.tally import largest
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.rotations import LookupPhase
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real
from qeig_bloqs.numerics.walsh import walsh


@attrs.frozen(cache_hash=True)
class ConditionalSample(Encoding):
    """Interferes an unknown state with a known one, so that measuring reveals its signs.

    From preparations of ψ and of a reference φ it prepares (|0⟩(ψ + φ) + |1⟩(ψ − φ))/2, where the
    ancilla is 0. The probabilities of the outcomes (0, j) and (1, j) then differ by the real part
    of ψ_j times the conjugate of φ_j. It takes one controlled use of each preparation.

    Args:
        preparation: prepares ψ.
        reference: prepares φ, on as many qubits.
        imaginary: use i·φ in place of φ, which reveals the imaginary part.

    Registers:
        system: the qubit that tells the sum from the difference, and then the qubits of the state.
            All start in |0⟩.
        ancilla: an ancilla that the two preparations share, if either has one.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.bloqs.tomography import ConditionalSample
        >>> from qeig_bloqs.simulation import state
        >>> unknown = KPStatePreparation.from_vector([0.6, -0.8], angle_bits=10)
        >>> reference = KPStatePreparation.from_vector([0.8, 0.6], angle_bits=10)
        >>> plus, minus = abs(state(ConditionalSample(unknown, reference)).reshape(2, 2)) ** 2
        >>> print((plus - minus).round(2))
        [ 0.48 -0.48]

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Lemma 3.2.
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    reference: Encoding = attrs.field(converter=as_preparation)
    imaginary: bool = False

    diagram_label = Label(r"\mathrm{sample}", "interferes a state with a known one")

    @property
    def system_bitsize(self) -> Int:
        return 1 + self.preparation.system_bitsize

    @property
    def ancilla_bitsize(self) -> Int:
        return largest(self.preparation.ancilla_bitsize, self.reference.ancilla_bitsize)

    @property
    def epsilon(self) -> Real:
        return sum(part.epsilon / part.alpha for part in (self.preparation, self.reference))

    def build(self, c: Circuit) -> None:
        branch, system = c["system"].split(1)
        with c.compute() as superpose:
            c.add(H, q=branch)
        for value, state in enumerate((self.preparation, self.reference)):
            with c.controlled_by(branch, value):
                c.add(state, system=system, ancilla=c["ancilla"][: state.ancilla_bitsize])
                if value and self.imaginary:
                    c.quarter_turns(1)
        c.uncompute(superpose)

    def closed_state(self, forms: Forms) -> Array:
        state = forms.state(self.preparation)
        reference = forms.state(self.reference) * 1j**self.imaginary
        return np.concatenate([state + reference, state - reference]) / 2


@attrs.frozen(cache_hash=True)
class Scramble(Encoding):
    """A table of signs, then Hadamards. With random signs it spreads any state almost evenly."""

    system_bitsize: Int = attrs.field()
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    signs: Data | None = data_field()

    ancilla_bitsize = 0
    diagram_label = Label(
        r"\mathrm{mix}", "random signs and Hadamards, which spread a state evenly"
    )

    def build(self, c: Circuit) -> None:
        table = TableLookup(2**self.system_bitsize, 1, self.memory, "vector", self.signs)
        c.add(LookupPhase(table, 1), address=c["system"])
        hadamards(c, c["system"])

    def closed_product(self, forms: Forms, vector: Array) -> Array:
        return walsh(vector * (1 - 2 * required(self.signs).array))
