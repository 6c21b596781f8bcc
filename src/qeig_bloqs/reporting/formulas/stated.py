"""The short formula that a user's bloq states for itself."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from qualtran import Bloq

from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.costs.short import COSTS, Quantity, Short
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.prices import Expr


def stated_by(bloq: Bloq) -> Short | None:
    """What its `short_formula()` gives for some costs, and the counts for the others.

    A formula that is not the count itself is taken for an upper bound on it.
    """
    stated = getattr(bloq, "short_formula", lambda: None)()
    if stated is None or isinstance(stated, Short):
        return stated
    name = f"{type(bloq).__name__}.short_formula()"
    if not isinstance(stated, Mapping) or not stated.keys() <= set(COSTS):
        raise InputError(f"{name} must return a dict whose keys are among {', '.join(COSTS)}")
    counted = count(bloq).to_dict() | {"logical_qubits": logical_qubits(bloq)}
    written = {cost: sympy.sympify(stated.get(cost, counted[cost])) for cost in COSTS}
    excess = {cost: sympy.expand(written[cost] - counted[cost]) for cost in stated}
    if short_of := [cost for cost, value in excess.items() if value.is_negative]:
        raise InputError(f"{name} is below the bloq's {short_of[0]}, {counted[short_of[0]]}")
    bounds = frozenset(cost for cost, value in excess.items() if value != 0)
    return in_own_symbols(written, bounds)


def in_own_symbols(written: Mapping[str, Expr], bounds: frozenset[str] = frozenset()) -> Short:
    """Its symbols may share their names with the catalog's, and not their meanings."""

    def own(name: sympy.Symbol) -> Quantity:
        return Quantity("a parameter of the bloq", lambda bloq: name)

    symbols = sorted(sympy.Tuple(*written.values()).free_symbols, key=str)
    return Short(written, bounds, {name: own(name) for name in symbols})
