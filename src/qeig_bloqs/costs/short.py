"""What a short formula is, and how one is put together from the costs of the bloqs it calls."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import attrs
import sympy

from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.tally import largest
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import LookupCount
from qeig_bloqs.costs.logical import T_PER_TOFFOLI, count, logical_qubits, rotation_t_gates
from qeig_bloqs.numerics import prices, printing, symbolic
from qeig_bloqs.numerics.outward import rounded_outward
from qeig_bloqs.numerics.prices import PADDED, Expr, Names, Price, R, Range, symbol

COSTS = ("toffoli", "t_count", "matrix_queries", "vector_queries", "logical_qubits")

#: The names under which a cost may stand in the formula of a later one.
TOTALS = {"encoding_uses": symbol("U"), "toffoli": symbol("Tof")}

#: Where a subroutine's formula holds, unless it says otherwise.
RANGE: Range = {
    **prices.RANGE,
    prices.eps: (1e-9, 0.1),
    prices.delta: (1e-9, 0.1),
    prices.s: (2, 2**200),
    prices.b: (8, 64),
    prices.m: (8, 64),
    prices.k: (2, 10**4),
    prices.t: (2, 10**3),
}

#: A value that went to another scale and back may miss an end of its range by this share.
_ROUNDING = 1e-12


@attrs.frozen
class Quantity:
    """What a symbol stands for, and how to read its value off the bloq or the estimate.

    Attributes:
        value: None for a symbol that has a formula on the page.
        part: for a cost of a `Part`, its label. The meaning is then that of the part.
    """

    meaning: str
    value: Callable[[Any], Expr] | None = None
    part: str | None = None


Where = Mapping[sympy.Symbol, Quantity]


@attrs.frozen(slots=False)
class Short:
    """The costs of one bloq, each on a line. Build it with `of`, which rounds its constants.

    Attributes:
        written: the costs, in the inputs, the padded sizes, `TOTALS` and `names`.
        bounds: those costs that are upper bounds. The others are exact.
        where: the inputs beyond the catalog's own. One that is also among the `names` has a
            formula on the page, and stays a symbol in `costs`.
        names: abbreviations.
        meanings: what some of those stand for.
        range, condition: where the bounds hold, in numbers and in words.
    """

    written: Mapping[str, Expr]
    bounds: frozenset[str] = frozenset()
    where: Where = attrs.field(factory=dict)
    names: Mapping[sympy.Symbol, Expr] = attrs.field(factory=dict)
    meanings: Mapping[sympy.Symbol, str] = attrs.field(factory=dict)
    range: Range = attrs.field(factory=dict)
    condition: str = ""

    @classmethod
    def of(
        cls,
        written: Mapping[str, Expr],
        bounds: frozenset[str],
        where: Where,
        names: Names,
        limits: Range,
        condition: str = "",
    ) -> Short:
        """With only the names, the quantities and the limits that the costs need."""
        filled = ({key: _with_lookups(x) for key, x in part.items()} for part in (written, names))
        rounded, kept = rounded_outward(next(filled), bounds, next(filled))
        used = cls(rounded, names=kept).needs
        return cls(
            rounded,
            bounds,
            {name: quantity for name, quantity in where.items() if name in used},
            kept,
            {name: meaning for name, meaning in names.meanings.items() if name in kept},
            {x: ends for x, ends in limits.items() if bounds and x.free_symbols <= used},
            condition,
        )

    @functools.cached_property
    def symbols(self) -> set[sympy.Symbol]:
        """All that stand on the page."""
        values = (*self.written.values(), *self.names.values())
        return {name for value in values for name in sympy.sympify(value).free_symbols}

    @property
    def needs(self) -> set[sympy.Symbol]:
        """Those, and the sizes that they pad."""
        padded = (PADDED[name] for name in (self.symbols & PADDED.keys()) - self.where.keys())
        return self.symbols.union(*(size.free_symbols for size in padded))

    @property
    def holds(self) -> str:
        """The range and the condition, as plain text."""
        limits = [printing.between(*limit) for limit in self.range.items()]
        return ", ".join(filter(None, [*limits, self.condition and f"if {self.condition}"]))

    @property
    def definitions(self) -> dict[sympy.Symbol, Expr]:
        """Every symbol that is no input, each after those that it needs."""
        totals = {name: self.written[x] for x, name in TOTALS.items() if x in self.written}
        known, ordered = {**PADDED, **self.names, **totals}, dict[sympy.Symbol, Expr]()

        def place(names: Collection[sympy.Symbol]) -> None:
            for name in (x for x in known if x in names and x not in ordered):
                place(sympy.sympify(known[name]).free_symbols - {name})
                ordered[name] = known[name]

        place(known)
        return ordered

    @functools.cached_property
    def costs(self) -> dict[str, Expr]:
        """Each as one expression in the inputs, with SymPy's own logarithms and maxima."""
        known = {name: x for name, x in self.definitions.items() if name not in self.where}
        resolve = _resolver(known, _native)
        return {cost: resolve(value) for cost, value in self.written.items()}

    def values(self, built: Any) -> dict[sympy.Symbol, Expr]:
        """Those of `where` that no formula gives, for this bloq or estimate."""
        inputs = {name: x.value for name, x in self.where.items() if name not in self.names}
        return {name: value(built) for name, value in inputs.items() if value is not None}

    def evaluate(self, inputs: Mapping[sympy.Symbol, float]) -> dict[Any, float]:
        """The value of each cost, by its name, and of each symbol on the page.

        It is NaN where a formula has no real value, which can happen outside its range.
        """
        padded = {
            name: size.xreplace({x: sympy.Integer(inputs[x]) for x in size.free_symbols})
            for name, size in PADDED.items()
            if size.free_symbols <= inputs.keys()
        }
        numbers = {name: sympy.Float(value) for name, value in {**inputs, **padded}.items()}
        resolve = _resolver(self.definitions | numbers, _applied)
        wanted = {**{name: name for name in (*self.symbols, *self.names)}, **self.written}
        return {key: _real(resolve(value)) for key, value in wanted.items()}

    def outside(self, inputs: Mapping[sympy.Symbol, Expr]) -> Expr | None:
        """The first symbol or ratio of the range that these values are known to break."""
        exact = {name: sympy.sympify(value) for name, value in inputs.items()}
        for ratio, (least, most) in self.range.items():
            value = ratio.xreplace(exact)
            if value.is_number and not least * (1 - _ROUNDING) <= value <= most * (1 + _ROUNDING):
                return ratio
        return None


def _with_lookups(formula: Expr) -> Expr:
    """A memory model with no formula of its own is counted from its circuit."""

    def counted(call: LookupCount) -> Expr:
        words, width = call.args
        read = TableLookup(words, width, call.memory)
        plain = [read, read.adjoint()] if call.cost == "qubits" else [read]
        plain = [read.adjoint()] if call.erasing and call.cost != "qubits" else plain
        forms = [*plain, *(form.controlled() for form in plain)]
        if call.cost == "qubits":
            return largest(*(logical_qubits(form) - read.address_bits for form in forms))
        return largest(*(getattr(count(form), call.cost) for form in forms))

    formula = sympy.sympify(formula)
    return symbolic.substitute(formula, {x: counted(x) for x in formula.atoms(LookupCount)})


def _resolver(
    known: Mapping[Expr, Expr], rebuild: Callable[[Expr, list[Expr]], Expr]
) -> Callable[[Expr], Expr]:
    @functools.cache
    def resolve(e: Expr) -> Expr:
        e = sympy.sympify(e)
        if e in known:
            return resolve(known[e])
        return rebuild(e, [resolve(arg) for arg in e.args]) if e.args else e

    return resolve


def _applied(e: Expr, args: list[Expr]) -> Expr:
    try:
        return e.func(*args)
    except (ArithmeticError, TypeError, ValueError):
        return sympy.nan


def _real(value: Expr) -> float:
    return float(value) if value.is_real or not value.is_number else math.nan


def _native(e: Expr, args: list[Expr]) -> Expr:
    if isinstance(e, symbolic.Folded):
        if (name := type(e).__name__) == "log2":
            return sympy.log(*args) / sympy.log(2)
        if name in ("max", "min"):
            return getattr(sympy, name.capitalize())(*args, evaluate=False)
    return e.func(*args)


class Part:
    """A bloq that another one calls, by the symbols of its costs."""

    def __init__(self, label: str, meaning: str, of: Callable[[Any], Any]):
        self.costs = tuple(symbol(f"{letter}_{label}") for letter in "CTQVW")
        self.qubits = self.costs[-1]

        def counted(cost: str) -> Callable[[Any], Any]:
            if cost == "logical_qubits":
                return lambda bloq: logical_qubits(of(bloq))
            return lambda bloq: getattr(count(of(bloq)), cost)

        self.where = {
            name: Quantity(meaning, counted(cost), label)
            for name, cost in zip(self.costs, COSTS, strict=True)
        }


def short(
    calls: Mapping[Part, Expr] | None = None,
    *,
    each: tuple[Expr, Expr] = (0, 0),
    toffolis: Expr = 0,
    t_gates: Expr = 0,
    rotations: Expr = 0,
    matrix: Expr = 0,
    vector: Expr = 0,
    qubits: Expr,
    bounds: str = "",
    where: Where | None = None,
    names: Names | None = None,
    limits: Range | None = None,
    condition: str = "",
) -> Short:
    """From the calls of other bloqs, and the gates and queries besides.

    Args:
        each: the Toffolis and the rotations that go with every call.
        bounds: C if the gates are upper bounds, Q if the queries are, and W if the qubits are.
        limits: what it changes in `RANGE`.
    """
    own = toffolis, T_PER_TOFFOLI * toffolis + t_gates + rotations * R, matrix, vector
    known = {R: Quantity("the T gates of one rotation", _rotation)}
    totals = list(map(sympy.sympify, own))
    extras = each[0], T_PER_TOFFOLI * each[0] + each[1] * R, 0, 0
    for part, times in (calls or {}).items():
        terms = zip(totals, part.costs, extras, strict=False)
        totals = [total + times * (cost + extra) for total, cost, extra in terms]
        known |= part.where
    if not calls and not totals[0].is_Atom:
        totals[1] = T_PER_TOFFOLI * TOTALS["toffoli"] + t_gates + rotations * R
    written = dict(zip(COSTS, [*totals, sympy.sympify(qubits)], strict=True))
    inexact = frozenset(cost for cost, kind in zip(COSTS, "CCQQW", strict=True) if kind in bounds)
    known |= where or {}
    return Short.of(
        written, inexact, known, names or Names(), {**RANGE, **(limits or {})}, condition
    )


def of_price(price: Price, *, qubits: Expr, bounds: str, **options: Any) -> Short:
    """The formula of a part whose price the plans use too."""
    gates = {"toffolis": price.toffoli, "t_gates": price.t_gates, "rotations": price.rotations}
    queries = {"matrix": price.matrix_queries, "vector": price.vector_queries}
    return short(**gates, **queries, qubits=qubits, bounds=bounds, **options)


def _rotation(bloq: object) -> Expr:
    return rotation_t_gates(getattr(bloq, "rotation_eps", DEFAULT_ROTATION_EPS))
