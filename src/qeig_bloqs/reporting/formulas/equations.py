"""A cost as a list of short equations, each in the inputs and in the names before it."""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs
import sympy
from sympy.core.function import AppliedUndef

from qeig_bloqs.numerics.symbolic import Folded, Total


@attrs.frozen
class Equation:
    """`name = value`. A name that depends on loop indices is a function of them."""

    name: Any
    value: Any
    meaning: str = ""


def key_of(name: Any) -> Any:
    """What identifies a name, whatever indices it is given."""
    return name.func if isinstance(name, AppliedUndef) else name


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    return value


def _power(base: Any, exponent: Any) -> Any:
    exponent = _plain(exponent)
    if isinstance(exponent, int) and not isinstance(base, float):
        return Fraction(base) ** exponent
    return math.pow(base, exponent)


@attrs.frozen(slots=False)
class Sheet:
    """Equations in the order in which they can be evaluated."""

    equations: tuple[Equation, ...]

    @functools.cached_property
    def _by_key(self) -> dict[Any, Equation]:
        return {key_of(equation.name): equation for equation in self.equations}

    def lookup(self, name: Any) -> Any:
        """What a name stands for at its indices, or None if it is not one of these names."""
        if (equation := self._by_key.get(key_of(name))) is None:
            return None
        return equation.value.xreplace(dict(zip(equation.name.args, name.args, strict=True)))

    def evaluate(self, expression: Any, values: Mapping[Any, Any]) -> Any:
        """An expression's value, in exact arithmetic wherever no root or logarithm is taken."""
        known = dict(values)

        def value(e: Any, indices: dict[Any, int]) -> Any:
            if e in indices:
                return indices[e]
            if e.is_Symbol:
                if e not in known:
                    known[e] = value(self._by_key[e].value, {})
                return known[e]
            if e.is_number:
                return int(e) if e.is_Integer else Fraction(e.p, e.q) if e.is_Rational else float(e)
            if isinstance(e, Total):
                term, (index, first, last) = e.args
                rounds = range(int(first), _plain(value(last, indices)) + 1)
                return sum(value(term, indices | {index: i}) for i in rounds)
            args = [value(arg, indices) for arg in e.args]
            if isinstance(e, AppliedUndef):
                if (call := (e.func, *args)) not in known:
                    equation = self._by_key[e.func]
                    at = dict(zip(equation.name.args, args, strict=True))
                    known[call] = value(equation.value, at)
                return known[call]
            return apply(e, args)

        return _plain(value(sympy.sympify(expression), {}))


def apply(e: Any, args: list[Any]) -> Any:
    """The outermost operation of `e`, on numbers."""
    if e.is_Add or e.is_Mul:
        return sum(args) if e.is_Add else math.prod(args)
    if e.is_Pow:
        return _power(*args)
    name = type(e).__name__
    if name in ("ceil", "floor") and isinstance(args[0], Fraction):
        return getattr(math, name)(args[0])
    if name == "log2" and isinstance(args[0], Fraction) and args[0] > sys.float_info.max:
        return math.log2(args[0].numerator) - math.log2(args[0].denominator)
    return (type(e)._imp_ if isinstance(e, Folded) else getattr(math, name))(*map(_plain, args))
