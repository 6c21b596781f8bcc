"""What the short formulas of the catalog share: the symbols for the bloqs that one calls.

W_U counts all the qubits of U. So a bloq that holds x more, or tests U's registers on x qubits of
workspace, has at most W_U + x.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.short import Part, Quantity, Short, Where, short
from qeig_bloqs.numerics.prices import Expr, Names, Price, a, alpha, most, symbol

#: Finds a part in the bloq that calls it.
Getter = Callable[[Any], Any]


def inexact(memory: Memory) -> str:
    """The `bounds` of a formula that is as exact as this memory's price."""
    return "" if memory.price_is_exact else "CW"


def inner(of: Getter, *, controlled: bool = False, tested: bool = False) -> tuple[Part, Where]:
    """The encoding or preparation U that a bloq takes, with its α and its ancillas.

    Args:
        tested: the bloq only reflects about those ancillas that U says it has to.
    """
    ancillas = Quantity("the ancillas of U", lambda x: of(x).ancilla_bitsize)
    if tested:
        ancillas = Quantity("the tested ancillas of U", lambda x: of(x).tested_bitsize)
    meaning = "the encoding or preparation, under a control where the part needs one"
    part = Part("U", meaning, (lambda x: of(x).controlled()) if controlled else of)
    normalisation = Quantity("the normalisation of the encoding", lambda x: of(x).alpha)
    return part, {alpha: normalisation, a: ancillas}


def second(of: Getter, controlled: bool = False) -> Part:
    meaning = "a preparation with no ancilla, such as a vector's KP-tree"
    return Part("P", meaning, (lambda x: of(x).controlled()) if controlled else of)


def pair(first: Getter, other: Getter, *, controlled: bool, rotations: int = 0) -> Short:
    """One use each of U and P. P runs beside U's ancillas, and both beside the wider gradient."""
    (one, where), two = inner(first, controlled=controlled), second(other, controlled)
    g = symbol("g")
    where = {**where, g: Quantity("the qubits of the phase gradient", lambda x: x.gradient_bits)}
    qubits = most(one.qubits, two.qubits + a) + g
    return short({one: 1, two: 1}, rotations=rotations, qubits=qubits, bounds="W", where=where)


def polynomial(of: Getter, uses: Expr, each: Price, **form: bool) -> Short:
    """At most so many uses of U, with these gates after each and these qubits beside."""
    used, where = inner(of, **form)
    gates, qubits = (each.toffoli, each.rotations), used.qubits + each.qubits
    return short({used: uses}, each=gates, qubits=qubits, bounds="CQW", where=where)


def kept(names: Names) -> Where:
    """The abbreviations with a meaning, as inputs too. They then stay symbols in `Short.costs`."""
    return {x: Quantity(f"at least {meaning}") for x, meaning in names.meanings.items()}
