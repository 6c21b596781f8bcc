"""Examples and short formulas of the encodings of a matrix, and of their algebra."""

from __future__ import annotations

import attrs
import sympy
from qualtran.bloqs.basic_gates import Hadamard

from qeig_bloqs.bloqs.core import Adapted
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.encodings import (
    BandedEncoding,
    EntryAmplitude,
    EntrywiseEncoding,
    FrobeniusEncoding,
    InnerProductEncoding,
    InnerProductReflection,
    Product,
    ReflectionProjector,
    SparseEncoding,
    Sum,
)
from qeig_bloqs.bloqs.encodings.prices import Entries, frobenius
from qeig_bloqs.bloqs.memory import EntryOracle
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import read_and_erase
from qeig_bloqs.bloqs.transforms.prices import projector_degree
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.calls import inexact, inner, kept, pair, second
from qeig_bloqs.catalog.entry import Entry, Sizes
from qeig_bloqs.costs.short import Quantity, Short, of_price, short
from qeig_bloqs.numerics.bands import Bands
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.prices import (
    D,
    Expr,
    Names,
    Price,
    S,
    a,
    alpha,
    b,
    eps,
    largest,
    most,
    n,
    symbol,
)
from qeig_bloqs.numerics.symbolic import ceil_log2, sqrt


def _small_banded() -> BandedEncoding:
    matrix = Data.of([[0.75, 0.125], [0.125, -0.125]])
    return BandedEncoding(
        EntryOracle(2, EntryFormat(3), "qrom", matrix=matrix), Bands((2, 0), (0.75,)), 0.1
    )


def _banded(s: Sizes) -> BandedEncoding:
    """Two bands, split near d^(−1/4)."""
    skip = ceil_log2(sqrt(sqrt(s.d)))
    return BandedEncoding(parts.oracle(s), Bands((skip, 0), (2.0**skip,)), s.eps)


def _entry_amplitude(memory: Memory) -> Short:
    price = Entries(b, memory).amplitude(D)
    return of_price(price, qubits=n + price.qubits, bounds=inexact(memory))


_FROBENIUS = symbol("F")
_NORMS = {
    largest: Quantity("the largest entry", lambda x: x.oracle.format.unit),
    _FROBENIUS: Quantity("the Frobenius norm", lambda x: x.alpha),
}


def _encoding(price: Price, memory: Memory, normalisation: Expr) -> Short:
    """With its α, although no cost depends on that."""
    formula = of_price(price, qubits=n + price.qubits, bounds=inexact(memory))
    where = {name: _NORMS[name] for name in normalisation.free_symbols & _NORMS.keys()}
    return attrs.evolve(formula, names={alpha: normalisation}, where={**formula.where, **where})


def _entrywise_encoding(memory: Memory) -> Short:
    return _encoding(Entries(b, memory).entrywise(), memory, D * largest)


def _sparse_encoding(memory: Memory) -> Short:
    return _encoding(Entries(b, memory).sparse(), memory, S * largest)


def _real_entrywise_encoding(memory: Memory) -> Short:
    return _encoding(Entries(b, memory, by_parity=True).entrywise(), memory, D * largest)


def _real_sparse_encoding(memory: Memory) -> Short:
    return _encoding(Entries(b, memory, by_parity=True).sparse(), memory, S * largest)


def _banded_encoding(memory: Memory) -> Short:
    """The small entries are amplified once, a row's large ones twice, and their signs read once.

    The split is at most D^(−1/4), and a lower one only shortens both polynomials. At that split the
    gains are at most √D/2 and D^(3/8)/2, and neither error is below ε/√D. With each read go a
    comparison of b bits and a phase that tests at most n + b + 1 qubits. The ancilla has n + b + 5
    qubits, and a comparison or a test takes at most n + b + 2 of workspace.
    """
    names, gains = Names(), (sympy.sqrt(D) / 2, D ** sympy.Rational(3, 8) / 2)
    small, large = (projector_degree(x, sympy.S.Half, eps / sympy.sqrt(D)) + 1 for x in gains)
    reads = (
        names.define("K", small, "the degree that amplifies the small entries")
        + 2 * names.define("L", large, "the same for a row's large ones")
        + 1
    )
    read = read_and_erase(D**2, b + 1, memory)
    each = read + Price(toffoli=2 * b + n + 1, rotations=1, matrix_queries=2)
    qubits = 3 * n + 2 * b + 7 + read.qubits
    return of_price(
        reads * each + Price(rotations=2),
        qubits=qubits,
        bounds="CQW",
        where=kept(names),
        names=names,
    )


def _frobenius_encoding(memory: Memory) -> Short:
    return _encoding(frobenius(b, memory), memory.for_tables, _FROBENIUS)


def _sum(memory: Memory) -> Short:
    return pair(lambda x: x.first, lambda x: x.second, controlled=True, rotations=2)


def _product(memory: Memory) -> Short:
    return pair(lambda x: x.outer, lambda x: x.inner, controlled=False)


def _inner_product_encoding(memory: Memory) -> Short:
    return pair(lambda x: x.ket, lambda x: x.bra, controlled=False)


def _reflection_projector(memory: Memory) -> Short:
    used, _ = inner(lambda x: x.encoding, controlled=True)
    return short({used: 1}, qubits=used.qubits)


def _inner_product_reflection(memory: Memory) -> Short:
    """The uniform state and its inverse take 2n controlled Hadamards, of two T gates each."""
    (row, where), vector = inner(lambda x: x.diagonal), second(lambda x: x.vector, True)
    qubits = most(row.qubits + b + 1, vector.qubits + a)
    return short({row: 1, vector: 2}, t_gates=4 * n, qubits=qubits, where=where)


ENTRIES = [
    Entry(
        "entry_amplitude",
        EntryAmplitude,
        lambda: EntryAmplitude(EntryOracle.from_matrix(parts.SPIKED, 3, "qrom", row=0), 1),
        lambda s: EntryAmplitude(parts.oracle(s, one_row=True)),
        "Theorem 4.4",
        r"\tilde O(1)",
        formula=_entry_amplitude,
    ),
    Entry(
        "entrywise_encoding",
        EntrywiseEncoding,
        parts.small_encoding,
        parts.encoding,
        "Definition 2.6",
        formula=_entrywise_encoding,
    ),
    Entry(
        "sparse_encoding",
        SparseEncoding,
        lambda: SparseEncoding.from_matrix(parts.TRIPLE, 1, "qrom"),
        lambda s: SparseEncoding(parts.oracle(s, sparsity=s.sparsity)),
        "Definition 2.6",
        formula=_sparse_encoding,
    ),
    Entry(
        "real_entrywise_encoding",
        EntrywiseEncoding,
        lambda: attrs.evolve(parts.small_encoding(), by_parity=True),
        lambda s: EntrywiseEncoding(parts.oracle(s), by_parity=True),
        "Definition 2.6",
        formula=_real_entrywise_encoding,
    ),
    Entry(
        "real_sparse_encoding",
        SparseEncoding,
        lambda: attrs.evolve(
            SparseEncoding.from_matrix(parts.TRIPLE.real, 1, "qrom"), by_parity=True
        ),
        lambda s: SparseEncoding(parts.oracle(s, sparsity=s.sparsity), by_parity=True),
        "Definition 2.6",
        formula=_real_sparse_encoding,
    ),
    Entry(
        "banded_encoding",
        BandedEncoding,
        _small_banded,
        _banded,
        "Theorem 2.10",
        r"\tilde O(\sqrt{d}\,(d/\epsilon)^{o(1)}) \text{ queries per unit of } \alpha",
        formula=_banded_encoding,
    ),
    Entry(
        "frobenius_encoding",
        FrobeniusEncoding,
        lambda: FrobeniusEncoding.from_matrix(parts.PAIR, 4, "qrom"),
        lambda s: FrobeniusEncoding(s.d, sqrt(s.d), s.bits, s.memory),
        formula=_frobenius_encoding,
    ),
    Entry(
        "sum",
        Sum,
        lambda: Sum(parts.small_encoding(), Adapted(Hadamard(), ("q",), alpha=0.5), subtract=True),
        lambda s: Sum(parts.encoding(s), parts.vector(s)),
        formula=_sum,
    ),
    Entry(
        "product",
        Product,
        lambda: Product(parts.small_encoding(), parts.small_vector()),
        lambda s: Product(parts.encoding(s), parts.vector(s)),
        formula=_product,
    ),
    Entry(
        "reflection_projector",
        ReflectionProjector,
        lambda: ReflectionProjector(FlipZero(2), complement=True),
        lambda s: ReflectionProjector(FlipZero(s.bits)),
        "Section 4.4",
        formula=_reflection_projector,
    ),
    Entry(
        "inner_product_encoding",
        InnerProductEncoding,
        lambda: InnerProductEncoding(parts.small_vector(), parts.small_short_vector()),
        lambda s: InnerProductEncoding(parts.vector(s), parts.short_vector(s)),
        "Theorem 2.11",
        r"\tilde O(1)",
        formula=_inner_product_encoding,
    ),
    Entry(
        "inner_product_reflection",
        InnerProductReflection,
        parts.small_reflection,
        parts.reflection,
        "Theorem 4.4",
        r"\tilde O(1)",
        formula=_inner_product_reflection,
    ),
]
