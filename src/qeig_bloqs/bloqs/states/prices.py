"""The price of preparing a vector from its KP-tree, under any memory model."""

from __future__ import annotations

import sympy

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.numerics.prices import Expr, Price, bits, log2, sqrt


def angle_bits(size: Expr, error: Expr, *, extra_angles: int = 0) -> Expr:
    """A bound on `kp_tree.angle_bits`, for an error of at most π/8.

    Args:
        extra_angles: one for a complex vector's phases, and one for a subnormalised one's flag.
    """
    return bits(sympy.pi * (sqrt(log2(size)) + extra_angles) / error)


def _over_levels(term: Expr, words: sympy.Symbol, last: Expr, levels: Expr) -> Expr:
    """The sum of a rising term over tables that double up to `last` words."""
    factor, power = term.as_coeff_exponent(words)
    if factor.has(words) or not power.is_positive:
        return levels * term.xreplace({words: last})
    return factor * last**power / (1 - 2**-power)


def tree(
    size: Expr,
    width: Expr,
    memory: Memory,
    *,
    is_complex: bool = False,
    trees: Expr = 1,
    holds: str = "vector",
) -> Price:
    """A `KPStatePreparation` of at most `size` entries, a power of two, with angles of this width.

    Level j reads and erases one of 2^j angles a tree, and adds it to the phase gradient in
    width − 1 Toffolis. A complex vector has one more level, of phases. The qubits are the gradient,
    the adder's carries and the last lookup's, but not the vector's own.
    """
    memory, words = memory.for_tables, sympy.Dummy(positive=True)
    levels = log2(size) + int(is_complex)
    last = trees * size * (1 if is_complex else sympy.S.Half)
    both = memory.read_price(words, width) + memory.erase_price(words, width)

    def over_levels(cost: Expr) -> Expr:
        terms = sympy.Add.make_args(sympy.sympify(cost))
        return sympy.factor_terms(sum(_over_levels(x, words, last, levels) for x in terms))

    return Price(
        toffoli=levels * (width - 1) + over_levels(both.toffoli),
        t_gates=over_levels(both.t_gates),
        rotations=over_levels(both.rotations),
        qubits=2 * width - 1 + memory.erase_price(last, width).qubits,
        **({f"{holds}_queries": 2 * levels} if holds in ("matrix", "vector") else {}),
    )
