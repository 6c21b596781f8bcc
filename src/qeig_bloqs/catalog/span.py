"""Examples and short formulas of the span encoding, with dense and with sparse access."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from qeig_bloqs.bloqs.encodings import SpanEncoding
from qeig_bloqs.bloqs.encodings.span_price import span_price
from qeig_bloqs.bloqs.memory import EntryOracle, Memory
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.entry import Entry
from qeig_bloqs.costs.short import Short, of_price
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.outward import rounded_outward
from qeig_bloqs.numerics.prices import Names, alpha, eps

_CLAIM = r"\tilde O(\sqrt{s}\,(s/\epsilon)^{o(1)}) \text{ queries per unit of } \alpha"
_CROSSED = np.array([[0, 0.3 - 0.4j], [0.3 + 0.4j, 0]])


def _small(matrix: Array, sparsity: int | None = None) -> SpanEncoding:
    return SpanEncoding(EntryOracle.from_matrix(matrix, 2, "qrom", sparsity=sparsity), error=1.0)


def _formula(memory: Memory, *, by_slot: bool) -> Short:
    names = Names()
    price, _ = span_price(memory, 1, eps, names, by_slot=by_slot, is_complex=False)
    formula = of_price(price, qubits=price.qubits, bounds="CQW", names=names)
    # No cost depends on α, so it is rounded as if it were one.
    _, kept = rounded_outward({"alpha": alpha}, {"alpha"}, names)
    return attrs.evolve(formula, names={**formula.names, **kept}, meanings=names.meanings)


ENTRIES = [
    Entry(
        "span_encoding",
        SpanEncoding,
        lambda: _small(parts.PAIR),
        lambda s: SpanEncoding.from_sizes(s.d, s.eps, s.memory),
        "Theorem 2.10",
        _CLAIM,
        ideal=lambda: parts.PAIR,
        formula=functools.partial(_formula, by_slot=False),
    ),
    Entry(
        "sparse_span_encoding",
        SpanEncoding,
        lambda: _small(_CROSSED, sparsity=1),
        lambda s: SpanEncoding.from_sizes(s.d, s.eps, s.memory, sparsity=s.sparsity),
        "Theorem 2.10",
        _CLAIM,
        ideal=lambda: _CROSSED,
        formula=functools.partial(_formula, by_slot=True),
    ),
]
