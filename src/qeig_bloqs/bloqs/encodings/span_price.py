"""The short formula of the span encoding, from the equations of `numerics.span`."""

from __future__ import annotations

import attrs
import sympy

from qeig_bloqs.bloqs.encodings.prices import magnitude_bits
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import position_oracle, read_and_erase
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import D, Expr, Names, Price, S, ln, n, n_s, sqrt
from qeig_bloqs.numerics.span import ANGLE_SHARE, ENTRY_SHARE, FILL, KAPPA, RIPPLE_SHARE

#: For η ≤ 1/10, the bound on the norm, and μ.
_NORM, _ROW_WEIGHT = 1 + (ENTRY_SHARE + (1 - ENTRY_SHARE) * ANGLE_SHARE) / 10, 9 / 8 + 1 / 72

#: Below this, a bound on 1/ν takes its place.
_NEGLIGIBLE = 1 / 8


def _alpha_and_steps(slots: Expr, largest: Expr, error: Expr, names: Names) -> Expr:
    """Defines α, and returns the steps.

    Dividing the matrix by its norm N raises ρ and 1/ν by at most √N, so β ≤ N²ρ(2 + 1/ν). There
    are at most L/(2·arsinh(1/ν)) ≤ L·√(1 + ν²)/2 steps for the L that the error asks, and the next
    whole degree adds at most 2/ν to L. From L = 4 on, P² ≤ κL/2 + 1/4 + 1/(4(8κ − 1)).
    """
    inverse, condition = 1 / sqrt(slots * largest), sqrt(slots * largest + 1)
    at_most = inverse.subs(D, prices.RANGE[prices.d][0])
    if at_most.is_number and at_most <= _NEGLIGIBLE:
        inverse, condition = at_most, sqrt(slots * largest) * sqrt(1 + at_most**2)
    beta = names.define("B_A", _NORM**2 * (1 + sqrt(_ROW_WEIGHT / largest)) * (2 + inverse))
    decay = names.define("L_A", ln(2 * beta / (RIPPLE_SHARE * (1 - ENTRY_SHARE) * error)))
    excess = (1 + 1 / (8 * KAPPA - 1)) / (2 * KAPPA) + 2 * _NORM * inverse
    names.define("alpha", beta * sqrt(KAPPA / 2) / FILL * sqrt(decay + excess), "the normalisation")
    return decay * condition / 2


def span_price(
    memory: Memory, largest: Expr, error: Expr, names: Names, *, by_slot: bool, is_complex: bool
) -> tuple[Price, Expr]:
    """One use within η = `error` ≤ 1/10, for entries up to Λ ≤ 1, and its ancillas.

    With F = log₂(20S/η), or ½ more if complex, the sizes are f ≤ F, p ≤ F + 1.7 and
    2h ≤ log₂ S + 6. As S/t + μt ≤ (1 + 2√μ)√S, also 2b ≤ 2F − log₂ S + 8.7. So a step's
    2f + 2h + 2b − 3 Toffolis, with two for a control, are at most 4F + 14, besides those on its
    address. At the peak the workspace has f + 2h + 2b qubits beside the word, and the gradient has
    b. A complex entry's p + 1 may take the place of two of those b.
    """
    slots, slot_bits = (S, n_s) if by_slot else (D, n)
    steps = _alpha_and_steps(slots, sympy.sympify(largest), error, names)
    bits = magnitude_bits(1, ENTRY_SHARE * error / slots, is_complex=is_complex)
    bits = names.define("F_A", bits, "the bits of an entry's magnitude")

    entries = read_and_erase(D * slots, 2 * bits + 2 if is_complex else bits + 1, memory)
    step = entries + Price(toffoli=4 * bits + 14, rotations=4, matrix_queries=2)
    qubits = n + slot_bits / 2 + 5 * bits + 24 + entries.qubits
    if is_complex:
        step, qubits = step + Price(toffoli=2 * bits + 4), qubits + slot_bits
    if by_slot:
        positions = position_oracle(memory)
        has_junk = memory.block_bits(Table(D * S, n + n_s)) != 0
        step += (2 if has_junk else 1) * positions + Price(toffoli=2 * n + 3 * n_s + 2)
        qubits += positions.qubits
    else:
        step += Price(toffoli=2 * n)
    whole = steps * step + Price(toffoli=n + 2, rotations=4)
    return attrs.evolve(whole, qubits=qubits), slot_bits + bits + 2
