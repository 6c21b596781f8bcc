"""The terms of a short formula: its symbols, its abbreviations, and the price of one part.

Everything here is a SymPy expression that bounds a count from above. docs/theory/formulas.md has
the steps by which such bounds are derived.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import attrs
import sympy

from qeig_bloqs.numerics import symbolic
from qeig_bloqs.numerics.symbolic import Real

Expr: TypeAlias = Real

ln, sqrt = sympy.log, sympy.sqrt


def most(*values: Expr) -> Expr:
    """The maximum. SymPy's own tries to compare its arguments, which is slow."""
    return symbolic.maximum(*map(sympy.sympify, values))


def log2(x: Expr) -> Expr:
    """It prints as log₂, where SymPy's own would print a quotient. Of D·S it is n + n_s."""
    known, terms = {D: n, S: n_s}, []
    for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(sympy.sympify(x))):
        if base.is_Rational and (whole := sympy.log(base, 2)).is_Integer:
            terms.append(whole * power)
        elif base in known:
            terms.append(known[base] * power)
        else:
            return symbolic.log2(x)
    return sympy.Add(*terms)


def bits(x: Expr) -> Expr:
    """A bound on ⌈log₂ x⌉, for x ≥ 1."""
    return log2(2 * x)


def symbol(name: str) -> sympy.Symbol:
    """The symbol that a short formula uses for this name."""
    return sympy.Symbol(name, positive=True)


d, s, q, b, m, k, C = sympy.symbols("d s q b m k C", integer=True, positive=True)
gamma, eps, delta, alpha = map(symbol, ("gamma", "epsilon", "delta", "alpha"))
t, a, p = map(symbol, "tap")
#: The bound on the entries, and the T gates of one rotation.
largest, R = symbol("Lambda"), symbol("R")

#: d and s rounded up to powers of two, and the logarithms of those.
D, S, n, n_s = map(symbol, ("D", "S", "n", "n_s"))
PADDED = {n: symbolic.ceil_log2(d), n_s: symbolic.ceil_log2(s)}
PADDED |= {D: 2 ** PADDED[n], S: 2 ** PADDED[n_s]}

#: For each symbol or ratio of symbols, the least and the most at which a bound holds.
Range: TypeAlias = Mapping[Expr, tuple[float, float]]

#: Where every formula of an algorithm on a matrix holds, at the least.
RANGE: Range = {
    d: (2**10, 2**200),
    q: (1, 16),
    gamma: (1e-3, 0.5),
    eps: (1e-6, 0.1),
    delta: (1e-6, 0.1),
}


class Names(dict[sympy.Symbol, Expr]):
    """Abbreviations, each in the inputs and in earlier ones.

    A formula must be monotonic in each, so that its constants can be rounded the safe way.
    """

    def __init__(self) -> None:
        super().__init__()
        self.meanings: dict[sympy.Symbol, str] = {}

    def define(self, name: str, value: Expr, meaning: str = "") -> Expr:
        """A symbol for the value, unless that is only a number or a symbol."""
        value, short = sympy.sympify(value), symbol(name)
        if value.is_number or value.is_Symbol:
            return value
        if self.setdefault(short, value) != value:
            raise ValueError(f"{name} stands for both {self[short]} and {value}")
        if meaning:
            self.meanings[short] = meaning
        return short


@attrs.frozen(kw_only=True)
class Price:
    """Bounds on what one call of a part costs, forwards or backwards, controlled or not.

    Prices add, and a count multiplies one. Neither adds up qubits, since the parts take turns.

    Attributes:
        t_gates: those that are neither in a Toffoli nor in a rotation.
        qubits: as the function that gives the price says.
    """

    toffoli: Expr = 0
    t_gates: Expr = 0
    rotations: Expr = 0
    matrix_queries: Expr = 0
    vector_queries: Expr = 0
    qubits: Expr = 0

    def __add__(self, other: Price) -> Price:
        sums = {name: getattr(self, name) + getattr(other, name) for name in ADDITIVE}
        widths = [x for x in (self.qubits, other.qubits) if x != 0]
        return Price(**sums, qubits=most(*widths) if widths else 0)

    def __mul__(self, times: Expr) -> Price:
        return attrs.evolve(self, **{name: times * getattr(self, name) for name in ADDITIVE})

    __rmul__ = __mul__
    _op_priority = 20  # SymPy then leaves `expression * price` to `__rmul__`.


ADDITIVE = ("toffoli", "t_gates", "rotations", "matrix_queries", "vector_queries")

ROTATION = Price(rotations=1)


def reflection(tested: Expr) -> Price:
    """A sign or a QSVT phase where so many qubits are 0, without that phase's rotation.

    Testing k qubits takes k − 1 Ands, and a control one more, on as many qubits of workspace.
    """
    return Price(toffoli=tested, qubits=tested)


def gradient(width: Expr) -> Price:
    """The phase gradient that each run prepares: a T gate, and a rotation for each later qubit."""
    return Price(t_gates=1, rotations=width, qubits=width)
