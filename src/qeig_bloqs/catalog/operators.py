"""Examples of the encodings that read no entries."""

from __future__ import annotations

from qeig_bloqs.bloqs.encodings import BlackBoxEncoding, PauliEncoding
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.entry import Entry
from qeig_bloqs.matrices.paulis import PauliTerms
from qeig_bloqs.numerics.symbolic import ceil_log2

_TERMS = PauliTerms.of([("ZZ", 1.0), ("XI", -0.5), ("IY", 0.25)])

ENTRIES = [
    Entry(
        "pauli_encoding",
        PauliEncoding,
        lambda: PauliEncoding.from_operator(_TERMS, 4, "qrom"),
        lambda s: PauliEncoding(ceil_log2(s.d), 2**s.window_bits, s.time, s.bits, s.memory),
    ),
    Entry(
        "black_box_encoding",
        BlackBoxEncoding,
        lambda: BlackBoxEncoding(1, 1.0, 7, 2).holding(parts.PAIR),
        lambda s: BlackBoxEncoding(ceil_log2(s.d), s.time, s.rounds, s.window_bits),
        ideal=lambda: parts.PAIR,
    ),
]
