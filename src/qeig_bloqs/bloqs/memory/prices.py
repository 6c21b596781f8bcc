"""The prices of the lookups that are erased again, under any memory model."""

from __future__ import annotations

import attrs
import sympy

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.numerics.prices import D, Expr, Price, S, n, n_s


def read_and_erase(words: Expr, width: Expr, memory: Memory) -> Price:
    """A `TableLookup` and its adjoint, less the queries. Its qubits are all but the address."""
    erase = memory.erase_price(words, width)
    both = memory.read_price(words, width) + erase
    return attrs.evolve(both, toffoli=sympy.factor_terms(both.toffoli), qubits=erase.qubits)


def position_oracle(memory: Memory) -> Price:
    """A `PositionOracle` reads and erases a word as wide as its address, in a table of D·S."""
    return read_and_erase(D * S, n + n_s, memory) + Price(matrix_queries=2)
