"""Writing a leading term as one constant times a few factors."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from qeig_bloqs.numerics.symbolic import log2
from qeig_bloqs.reporting.formulas.simplify import head, recognise


def _simple(value: float) -> Any:
    """A small fraction if the value is one but for noise, otherwise a float."""
    fraction = Fraction(value).limit_denominator(64)
    is_simple = math.isclose(fraction, value, rel_tol=1e-9) and abs(fraction.numerator) < 10**4
    return sympy.Rational(fraction) if is_simple else sympy.Float(value)


def _content(e: Any) -> tuple[float, Any]:
    """A number, and the rest with every sum scaled to small whole coefficients or to 1."""
    if e.is_number:
        return float(e), sympy.S.One
    if e.is_Mul:
        numbers, rests = zip(*map(_content, e.args), strict=True)
        return math.prod(numbers), sympy.Mul(*rests)
    if e.is_Pow and e.exp.is_number:
        number, rest = _content(e.base)
        return number ** float(e.exp), rest**e.exp
    if not e.is_Add:
        return 1.0, e
    terms: dict[Any, float] = {}
    for number, rest in map(_content, e.args):
        terms[rest] = terms.get(rest, 0) + number
    largest = max(map(abs, terms.values()))
    shares = {rest: _simple(c / largest) for rest, c in terms.items() if abs(c) > 1e-12 * largest}
    scale = math.lcm(*(share.q for share in shares.values() if share.is_Rational))
    scale = scale if scale <= 64 else 1
    return largest / scale, sympy.Add(*(scale * share * rest for rest, share in shares.items()))


def _shorter(e: Any) -> Any:
    """Sums with their common factors outside, and multiplied out where terms then merge."""
    if e.is_Mul or e.is_Pow:
        return e.func(*map(_shorter, e.args))
    if not e.is_Add:
        return e
    options = (sympy.Add(*map(_shorter, e.args)), sympy.expand_mul(e))
    forms = [_content(option) for option in options]
    factored = [number * sympy.factor_terms(rest, clear=False) for number, rest in forms]
    return min(factored, key=sympy.count_ops)


def presentable(factor: Any, logs: dict[Any, Any], extreme: Callable[[str, list[Any]], Any]) -> Any:
    """The factor in the inputs, with sums of logarithms merged, all to base 2.

    Args:
        logs: for each symbol in `factor` that stands for a natural logarithm, its argument.
        extreme: takes a maximum or a minimum, without the arguments that never decide it.
    """
    factor = factor.replace(
        lambda e: head(e) in ("max", "min"), lambda e: sympy.sympify(extreme(head(e), e.args))
    )
    factor = factor.xreplace({log: math.log(2) * log for log in logs})
    for _ in range(2):
        number, rest = _content(_shorter(factor))
        factor = number * rest

    def merged(e: Any) -> Any:
        if e in logs:
            return logs[e].exp if logs[e].is_Pow and logs[e].base == 2 else log2(logs[e])
        if e.is_Float:
            return _simple(float(e)) if _simple(float(e)).is_Rational else recognise(float(e))
        if not e.args:
            return e
        terms = e.as_coefficients_dict() if e.is_Add else {}
        powers = {x: c for x, c in terms.items() if x in logs and not merged(x).is_Symbol}
        powers = {x: _simple(float(c)) for x, c in powers.items()}
        if len(powers) < 2 or not all(c.is_Rational for c in powers.values()):
            return e.func(*map(merged, e.args))
        unit = sympy.gcd(list(powers.values()))
        product = sympy.Mul(*(logs[x] ** (c / unit) for x, c in powers.items()))
        others = (merged(c * x) for x, c in terms.items() if x not in powers)
        return unit * log2(product) + sympy.Add(*others)

    more, rest = _content(merged(rest))
    return _simple(number * more) * rest
