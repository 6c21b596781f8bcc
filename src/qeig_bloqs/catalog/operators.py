"""Examples and short formulas of the encodings that read no entries."""

from __future__ import annotations

from qeig_bloqs.bloqs.encodings import BlackBoxEncoding, PauliEncoding
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states import AliasSampling
from qeig_bloqs.bloqs.states.prices import alias_sampling
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.entry import Entry, Sizes
from qeig_bloqs.costs.short import Part, Quantity, Short, of_price, short
from qeig_bloqs.matrices.paulis import PauliTerms
from qeig_bloqs.numerics.prices import Price, a, b, m, most, n, symbol
from qeig_bloqs.numerics.symbolic import ceil_log2

_TERMS = PauliTerms.of([("ZZ", 1.0), ("XI", -0.5), ("IY", 0.25)])
_ANCILLAS = {a: Quantity("the ancillas of the encoding", lambda x: x.ancilla_bitsize)}


def _pauli_encoding(memory: Memory) -> Short:
    """Selecting a term takes under L + a Ands, of which a are held at once."""
    """The tree runs both ways. Selecting takes under L + a Ands, on a qubits of workspace."""
    terms = symbol("L")
    tree = Part("P", "the compiled KP-tree of the coefficients", lambda x: x.preparation)
    return short(
        {tree: 2},
        toffolis=terms + a,
        qubits=n + most(tree.qubits, 2 * a + b),
        bounds="CW",
        where={terms: Quantity("the number of Pauli terms", lambda x: x.terms), **_ANCILLAS},
    )


def _pauli_encoding_by_alias(memory: Memory) -> Short:
    """L = 2^m terms or fewer, with b keep bits. Selecting one takes an And for each inner node."""
    price = alias_sampling(2**m, b, memory.for_coefficients, signed=False, undone=True)
    price += Price(toffoli=2**m)
    return of_price(price, qubits=n + 2 * m + price.qubits, bounds="CW")


def _by_alias(s: Sizes) -> PauliEncoding:
    terms = 2**s.window_bits
    loader = AliasSampling(terms, s.bits, s.memory.for_coefficients, False, "coefficient")
    return PauliEncoding(ceil_log2(s.d), terms, s.time, s.bits, s.memory, loader=loader)


def _black_box_encoding(memory: Memory) -> Short:
    price = symbol("C_A")
    where = {price: Quantity("the stated Toffolis of one use", lambda x: x.toffolis), **_ANCILLAS}
    return short(toffolis=price, qubits=n + a, where=where)


ENTRIES = [
    Entry(
        "pauli_encoding",
        PauliEncoding,
        lambda: PauliEncoding.from_operator(_TERMS, 4, "qrom"),
        lambda s: PauliEncoding(ceil_log2(s.d), 2**s.window_bits, s.time, s.bits, s.memory),
        formula=_pauli_encoding,
    ),
    Entry(
        "pauli_encoding_by_alias",
        PauliEncoding,
        lambda: PauliEncoding.from_operator(_TERMS, memory="qrom", error=0.2, preparation="alias"),
        _by_alias,
        formula=_pauli_encoding_by_alias,
    ),
    Entry(
        "black_box_encoding",
        BlackBoxEncoding,
        lambda: BlackBoxEncoding(1, 1.0, 7, 2).holding(parts.PAIR),
        lambda s: BlackBoxEncoding(ceil_log2(s.d), s.time, s.rounds, s.window_bits),
        ideal=lambda: parts.PAIR,
        formula=_black_box_encoding,
    ),
]
