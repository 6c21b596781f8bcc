"""Turning a real entry into an amplitude in one query."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit, H, X, Z
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.memory.parity import ParityRead
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int


@attrs.frozen(cache_hash=True)
class ParityAmplitude(EntryAmplitude):
    """Block-encodes the diagonal matrix of real entries, less their first `skip` bits of magnitude.

    With the sign s and the remaining bits m_1 … m_f, an entry over α is

        (−1)^s·Σ m_k/2^k = (−1)^s·(1/2 − Σ (−1)^(m_k)/2^(k+1) − 1/2^(f+1)).

    Each term is a parity of the stored word, and the weights add up to 1. The ancilla has one
    qubit for each term, and one `ParityRead` applies them all. With its first qubit inverted, it
    always holds exactly one 1. So that qubit alone tells whether all of it is 0.
    """

    tested_bitsize = 1

    @property
    def ancilla_bitsize(self) -> Int:
        return self.uniform_bits + 2

    def stored(self, entries: Array) -> Array:
        """What the block holds of these entries, times α."""
        kept = self.oracle.format.magnitudes(entries) % 2.0**self.uniform_bits
        return np.sign(entries) * kept * (self.alpha / 2.0**self.uniform_bits)

    def build(self, c: Circuit) -> None:
        sites, bits = c["ancilla"], self.uniform_bits
        with c.compute() as weigh, c.part("bit_weights"):
            c.add(X, q=sites[0])
            for k in c.loop(bits + 1):
                _share(c, sites[k], sites[k + 1])
            c.add(X, q=sites[0])
        c.add(Z, q=sites[0])
        # A control that would cost gates goes on the mask instead: the mask 0 gives no sign.
        masks = c.control is not None and not self.oracle.memory.control_is_free
        on_mask, on_query = (c.control, None) if masks else (None, c.control)
        with c.compute() as select, c.part("mask"):
            head, tail = c.allocate(1 + self.skip), sites[1 : bits + 1]
            with c.under(on_mask):
                c.add(X, q=head[0])
            if on_mask is not None:
                masked = NO_WIRES
                for k in c.loop(bits):
                    masked += c.both(on_mask, tail[k])
                tail = Wires(bits, masked.ids)
        with c.under(on_query):
            c.add(ParityRead(self.oracle), address=c["system"], mask=head + tail)
        c.uncompute(select)
        c.uncompute(weigh)


def _share(c: Circuit, site: Wires, following: Wires) -> None:
    """|10⟩ → (|10⟩ + |01⟩)/√2 and |01⟩ → (|10⟩ − |01⟩)/√2, for two T gates."""
    with c.compute() as either:
        c.cnot(following, site)
    with c.controlled_by(site):
        c.add(H, q=following)
    c.uncompute(either)
