"""The circuits that tomography measures."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit, H
from qeig_bloqs.bloqs.core.data import Data, data_field
from qeig_bloqs.bloqs.core.encoding import Encoding, as_preparation
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.tally import largest
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.rotations import LookupPhase
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class ConditionalSample(Encoding):
    """Prepares Σ_b |b⟩(ψ + (−1)^b·ψ̄)/2, the state of Lemma 3.2; with `imaginary`, ψ̄ is i·ψ̄.

    The system is the bit b followed by the state's qubits.

    Args:
        preparation: prepares ψ.
        reference: prepares ψ̄.
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    reference: Encoding = attrs.field(converter=as_preparation)
    imaginary: bool = False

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


@attrs.frozen(cache_hash=True)
class Scramble(Encoding):
    """A table of signs, then Hadamards. With random signs it spreads any state almost evenly."""

    system_bitsize: Int = attrs.field()
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    signs: Data | None = data_field()

    ancilla_bitsize = 0

    def build(self, c: Circuit) -> None:
        table = TableLookup(2**self.system_bitsize, 1, self.memory, "vector", self.signs)
        c.add(LookupPhase(table, 1), address=c["system"])
        hadamards(c, c["system"])
