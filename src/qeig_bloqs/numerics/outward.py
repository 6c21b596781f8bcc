"""Rounding a bound's constants away from the count, so that it still holds as it is printed."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import sympy

from qeig_bloqs.numerics.prices import Expr, alpha

#: The significant digits of a printed constant.
DIGITS = 3

#: The way in which a value may move without making the bound smaller; −_UP is down.
_UP, _FIXED = 1, 0

#: These rise with each of their arguments.
_INCREASING = {"log", "log2", "exp", "Max", "Min", "max", "min", "bits", "ceil", "ceiling", "floor"}

#: A float that is off a short decimal by this share is taken to be that decimal.
_NOISE = Context(prec=13)


def _constant(value: Expr, way: int) -> Expr:
    is_short = value.is_Rational and abs(value.p) < 10**DIGITS and value.q < 10
    if is_short or way == _FIXED:
        return value
    exact = _NOISE.create_decimal(float(value))
    rounding = ROUND_CEILING if way == _UP else ROUND_FLOOR
    rounded = Context(prec=DIGITS, rounding=rounding).create_decimal(exact)
    is_whole = rounded == rounded.to_integral_value() and abs(rounded) < Decimal(10**4)
    return sympy.Integer(int(rounded)) if is_whole else sympy.Float(float(rounded))


class _Rounder:
    """Every factor and every base of a power is taken to be at least 0, as in any count."""

    def __init__(self) -> None:
        self.ways: dict[Expr, int] = {}

    def round(self, e: Expr, way: int) -> Expr:
        if e.is_number:
            return _constant(e, way)
        if e.is_Symbol:
            self.ways[e] = way if self.ways.get(e, way) == way else _FIXED
            return e
        if e.is_Add or e.is_Mul:
            return self._combined(e, way)
        if e.is_Pow:
            return self._power(e, way)
        inner = way if type(e).__name__ in _INCREASING else _FIXED
        args = [self.round(arg, inner) for arg in e.args]
        return e.func(*args, evaluate=False)

    def _combined(self, e: Expr, way: int) -> Expr:
        number = e.func(*(arg for arg in e.args if arg.is_number))
        inner = -way if e.is_Mul and number < 0 else way
        rest = [self.round(arg, inner) for arg in e.args if not arg.is_number]
        if number == e.func.identity:
            return e.func(*rest)
        if e.is_Mul and len(rest) == 1 and rest[0].is_Add:  # SymPy would multiply it out.
            return sympy.Mul(_constant(number, way), *rest, evaluate=False)
        # A product may bring out a further number, such as that of √(2x).
        outer, rest = e.func(*rest).as_independent(*e.free_symbols, as_Add=e.is_Add)
        return e.func(_constant(e.func(number, outer), way), rest)

    def _power(self, e: Expr, way: int) -> Expr:
        if e.exp.is_number:
            power = sympy.nsimplify(e.exp, rational=True) if e.exp.is_Float else e.exp
            base = self.round(e.base, way * int(math.copysign(1, power)))
            return sympy.Pow(base, power, evaluate=not base.is_Mul)
        if e.base.is_Integer and e.base > 1:
            return e.base ** self.round(e.exp, way)
        return self.round(e.base, _FIXED) ** self.round(e.exp, _FIXED)


def rounded_outward(
    costs: Mapping[str, Expr], bounds: Collection[str], names: Mapping[Expr, Expr]
) -> tuple[dict[str, Expr], dict[Expr, Expr]]:
    """The costs, and those abbreviations that they use, with constants of `DIGITS` digits.

    A constant stays as it is in an exact cost, and wherever the safe way is not evident. An
    encoding states only an upper bound on α, so every formula rises with it.

    Args:
        bounds: the costs that are upper bounds.
        names: each in the inputs and in earlier ones.
    """
    rounder = _Rounder()
    short = {
        cost: rounder.round(sympy.sympify(value), _UP if cost in bounds else _FIXED)
        for cost, value in costs.items()
    }
    kept = {
        name: rounder.round(value, _UP if name == alpha and bounds else rounder.ways[name])
        for name, value in reversed(list(names.items()))
        if name in rounder.ways
    }
    return short, dict(reversed(kept.items()))
