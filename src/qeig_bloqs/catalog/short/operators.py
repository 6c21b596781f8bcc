"""Short formulas of the encodings that read no entries."""

from __future__ import annotations

from sympy import Max

from qeig_bloqs.costs.short import Part, Quantity, Short, short
from qeig_bloqs.numerics.prices import a, b, n, symbol

_ANCILLAS = {a: Quantity("the ancillas of the encoding", lambda x: x.ancilla_bitsize)}


def pauli_encoding(memory: str) -> Short:
    terms = symbol("L")
    tree = Part("P", "the compiled KP-tree of the coefficients", lambda x: x.preparation)
    return short(
        {tree: 2},
        toffolis=terms + a,
        qubits=n + Max(tree.qubits, 2 * a + b),
        bounds="CW",
        where={terms: Quantity("the number of Pauli terms", lambda x: x.terms), **_ANCILLAS},
    )


def black_box_encoding(memory: str) -> Short:
    price = symbol("C_A")
    where = {price: Quantity("the stated Toffolis of one use", lambda x: x.toffolis), **_ANCILLAS}
    return short(toffolis=price, qubits=n + a, where=where)
