"""A plan's short formula in the user's own symbols and numbers, to display beside a count."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from qeig_bloqs.algorithms.composition import Planned
from qeig_bloqs.algorithms.symbolic_count import Bound
from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.outward import rounded_outward
from qeig_bloqs.numerics.prices import Expr, symbol
from qeig_bloqs.numerics.symbolic import ceil, ceil_log2, log2, substitute


def _readable(value: Expr) -> Expr:
    """With ⌈log₂ x⌉ spelled out, or as n where x is 2^n."""

    def spelled(call: Expr) -> Expr:
        plain = ceil_log2(*call.args)
        return ceil(log2(*call.args)) if plain == call else plain

    return value.replace(lambda e: type(e).__name__ == "bits", spelled)


def bound_on(planned: Planned, cost: str, shown: Callable[[str, Expr], Expr]) -> Bound | None:
    """None if the cost has no formula, or if a number is outside that formula's range.

    Args:
        shown: writes a named value of the plan in the user's symbols.
    """
    if (formula := planned.formula) is None or cost not in formula.written:
        return None
    given = planned.values(formula).items()
    values = {
        x: sympy.sympify(shown(x.name, value)) for x, value in given if x not in formula.names
    }
    taken = {x.name for value in values.values() for x in value.free_symbols}
    names = {}
    for name, definition in formula.definitions.items():
        if name not in formula.symbols:
            continue
        value = _readable(substitute(definition, values))
        if value.is_number or value.is_Symbol:
            values[name] = value
            continue
        spelling = name.name
        while spelling in taken:
            spelling += "'"
        values[name] = symbol(spelling)
        names[values[name]] = value
    if formula.outside(values) is not None:
        return None
    limits = {substitute(ratio, values): ends for ratio, ends in formula.range.items()}
    holds = [printing.between(*limit) for limit in limits.items() if not limit[0].is_number]
    bound, kept = rounded_outward(
        {cost: _readable(substitute(formula.written[cost], values))}, {cost}, names
    )
    words = [f"for {', '.join(holds)}"] if holds else []
    words += [f"if {formula.condition}"] if formula.condition else []
    return Bound(bound[cost], ", ".join(words), kept)
