"""The prices of loading a vector by a KP-tree or by alias sampling, under any memory model."""

from __future__ import annotations

import attrs
import sympy

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import read_and_erase
from qeig_bloqs.numerics import symbolic
from qeig_bloqs.numerics.prices import Expr, Price, bits, log2, sqrt


def angle_bits(size: Expr, error: Expr, *, extra_angles: int = 0) -> Expr:
    """A bound on `kp_tree.angle_bits`, for an error of at most π/8.

    Args:
        extra_angles: one for a complex vector's phases, and one for a subnormalised one's flag.
    """
    return bits(sympy.pi * (sqrt(log2(size)) + extra_angles) / error)


def _over_levels(cost: Expr, words: sympy.Symbol, last: Expr, levels: Expr) -> Expr:
    """The sum of a rising cost over tables that double up to `last` words, and one of the least.

    A term in wordsᵖ is a geometric series. For p ≤ 1, its tail covers the one more table.
    """
    terms = sympy.Add.make_args(sympy.expand_mul(cost))
    if any(term.could_extract_minus_sign() and term.has(words) for term in terms):
        return levels * symbolic.substitute(cost, {words: last})

    def summed(term: Expr) -> Expr:
        factor, power = term.as_coeff_exponent(words)
        if factor.has(words) or not 0 < power <= 1:
            return levels * symbolic.substitute(term, {words: last})
        return factor * last**power / (1 - 2**-power)

    return sympy.factor_terms(sum(map(summed, terms)))


def tree(
    size: Expr,
    width: Expr,
    memory: Memory,
    *,
    is_complex: bool = False,
    subnormalised: bool = False,
    trees: Expr = 1,
    holds: str = "vector",
) -> Price:
    """A `KPStatePreparation` of at most `size` entries, a power of two, with angles of this width.

    Level j reads and erases one of 2^j angles a tree, and adds it to the phase gradient in
    width − 1 Toffolis. A complex vector has one more level, of phases, and a subnormalised one has
    one more for its flag. The qubits are the gradient, the adder's carries and the last lookup's,
    but not the vector's own or the flag.
    """
    memory, words = memory.for_tables, sympy.Dummy(positive=True)
    levels = log2(size) + int(is_complex) + int(subnormalised)
    last = trees * size * (1 if is_complex else sympy.S.Half)
    both = read_and_erase(words, width, memory)
    return Price(
        toffoli=levels * (width - 1) + _over_levels(both.toffoli, words, last, levels),
        t_gates=_over_levels(both.t_gates, words, last, levels),
        rotations=_over_levels(both.rotations, words, last, levels),
        qubits=2 * width - 1 + memory.erase_price(last, width).qubits,
        **({f"{holds}_queries": 2 * levels} if holds in ("matrix", "vector") else {}),
    )


def alias_sampling(
    size: Expr, keep: Expr, memory: Memory, *, signed: bool = True, undone: bool = False
) -> Price:
    """An `AliasSampling` of at most `size` entries, a power of two, and its adjoint if `undone`.

    A word holds a change of index, `keep` bits and two signs. The comparison and the choice take
    one And for each bit of the first two, which the adjoint erases for nothing. The qubits are the
    coin, those Ands and the lookup's, but not the index. The queries are a signed vector's.
    """
    memory, ands = memory.for_tables, log2(size) + keep
    width = ands + (2 if signed else 0)
    lookup = read_and_erase(size, width, memory) if undone else memory.read_price(size, width)
    price = lookup + Price(toffoli=ands, vector_queries=(2 if undone else 1) if signed else 0)
    return attrs.evolve(price, qubits=keep + ands + lookup.qubits)
