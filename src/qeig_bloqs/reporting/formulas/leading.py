"""The leading term of an exact cost.

In the limit, each of d, s, 2^m, t, k, 1/ε and 1/γ is a large power of the next, b and C grow like
their logarithms, and q and δ stay fixed. Where 2^b itself occurs, it is above them all.

Every subexpression is replaced by its own leading term, from the inside out. Rounding an exponent
does not vanish in any limit, so it is carried along as a factor between 1 and 2, and its effect is
found at the end.
"""

from __future__ import annotations

import functools
import itertools
import math
import random
from fractions import Fraction
from typing import Any

import attrs
import sympy

from qeig_bloqs.catalog.entry import SYMBOLS
from qeig_bloqs.numerics.symbolic import Total, maximum, minimum
from qeig_bloqs.reporting.formulas.monomials import presentable
from qeig_bloqs.reporting.formulas.sheet import Sheet, apply
from qeig_bloqs.reporting.formulas.simplify import head, recognise

_S = SYMBOLS
#: What grows, fastest first.
_GROWING = (
    *(2**_S.bits, _S.d, _S.sparsity, 2**_S.window_bits),
    *(_S.time, _S.rounds, 1 / _S.eps, 1 / _S.gap),
)
#: Their natural logarithms, and the position within a loop of logarithmic length.
_LOGS = sympy.symbols(f"L:{len(_GROWING)}", positive=True)
_POSITION = sympy.Symbol("position", positive=True)
_LN2 = math.log(2)

#: The exponents of what grows, then the degree in logarithms and in logarithms of those.
Order = tuple[Fraction, ...]
_CONSTANT: Order = (Fraction(0),) * (len(_GROWING) + 2)

#: How many terms of a decreasing series are taken before the rest counts as geometric.
_FIRST_TERMS = 4


class NoLeadingTerm(ArithmeticError):
    """The expression has a form that these rules do not cover."""


class _Rounding(sympy.Dummy):
    """2^u, where rounding moved some number by u between 0 and 1."""


def _unit(position: int) -> Order:
    return tuple(Fraction(i == position % len(_CONSTANT)) for i in range(len(_CONSTANT)))


def _fraction(value: Any) -> Fraction:
    fraction = Fraction(float(value)).limit_denominator(10**4)
    return fraction if math.isclose(fraction, value, rel_tol=1e-12) else Fraction(float(value))


def _expression(value: Any) -> Any:
    return sympy.sympify(value)


@attrs.frozen
class _Term:
    """factor × the powers in `order`. A factor of 0 stands for anything of a lower order."""

    factor: Any = attrs.field(converter=_expression)
    order: Order = _CONSTANT

    def __mul__(self, other: _Term) -> _Term:
        order = tuple(a + b for a, b in zip(self.order, other.order, strict=True))
        return _Term(self.factor * other.factor, order)

    def __pow__(self, exponent: Any) -> _Term:
        power = _fraction(exponent)
        if self.factor == 0 and power < 0:
            raise NoLeadingTerm("a denominator cancels")
        simple = sympy.Rational(power) if power.denominator <= 10**4 else float(power)
        factors = sympy.Mul.make_args(sympy.factor_terms(self.factor))
        if any(factor.is_negative for factor in factors):
            factors = (self.factor,)
        raised = sympy.Mul(*(_floated(factor**simple) for factor in factors))
        return _Term(raised, tuple(_fraction(a * power) for a in self.order))


#: Exactly 0, which is below every order.
_ZERO = _Term(0, (Fraction(-(10**6)), *_CONSTANT[1:]))


def _floated(e: Any) -> Any:
    return sympy.Float(float(e)) if e.is_number else e


def _points(roundings: Any) -> list[dict[Any, float]]:
    """Points deep in the limit, at the extremes of whatever the limit leaves open."""
    logs = {log: 1e4 ** (len(_LOGS) - i) for i, log in enumerate(_LOGS)}
    rng, ordered = random.Random(0), sorted(roundings, key=lambda symbol: symbol.dummy_index)
    return [
        logs
        | {_S.bits: b, _S.q: q, _S.delta: delta, _S.entry_toffolis: q**7, _POSITION: 1e3 * b}
        | {rounding: rng.choice((1.0, 2.0)) for rounding in ordered}
        for b, q, delta in itertools.product((10.0, 1e38), (1, 10**6), (0.9, 1e-12))
        for _ in range(4 if ordered else 1)
    ]


def _value(e: Any, point: dict[Any, float]) -> Any:
    if e.is_Symbol:
        return point[e]
    return float(e) if e.is_number else apply(e, [_value(arg, point) for arg in e.args])


def _samples(*factors: Any) -> list[list[float]]:
    points = _points(set().union(*(factor.atoms(_Rounding) for factor in factors)))
    return [[_value(factor, point) for point in points] for factor in factors]


def _sum(terms: list[_Term]) -> _Term:
    order = max(term.order for term in terms)
    factors = [term.factor for term in terms if term.order == order]
    factor = sympy.Add(*factors)
    if len(factors) > 1 and not factor.is_zero:
        whole, *parts = (values[0] for values in _samples(factor, *factors))
        if abs(whole) < 1e-12 * max(map(abs, parts)) and _cancels(factor, factors):
            factor = 0
    return _Term(0 if sympy.sympify(factor).is_zero else factor, order)


def _cancels(whole: Any, parts: list[Any]) -> bool:
    """Whether a sum is zero but for the noise of its floats."""
    scale = max(abs(c) for part in parts for c in part.expand().as_coefficients_dict().values())
    return all(abs(c) < 1e-12 * scale for c in whole.expand().as_coefficients_dict().values())


def _undominated(name: str, factors: list[Any]) -> Any:
    nested = (factor.args if head(factor) == name else [factor] for factor in factors)
    sign, factors = 1 if name == "max" else -1, list(dict.fromkeys(itertools.chain(*nested)))
    values = dict(zip(factors, _samples(*factors), strict=True))

    def covers(a: Any, b: Any) -> bool:
        pairs = zip(values[a], values[b], strict=True)
        if all(math.isclose(x, y, rel_tol=1e-9) for x, y in zip(values[a], values[b], strict=True)):
            return all(sign * x >= 0 for x in _samples(sympy.expand(a - b))[0])
        return all(sign * (x - y) >= -1e-12 * abs(x) for x, y in pairs)

    kept: list[Any] = []
    for factor in factors:
        if not any(covers(other, factor) for other in kept):
            kept = [other for other in kept if not covers(factor, other)] + [factor]
    return (maximum if name == "max" else minimum)(*kept)


def _extreme(name: str, terms: list[_Term]) -> _Term:
    def rank(term: _Term) -> tuple[int, Order]:
        is_negative = max(_samples(term.factor)[0]) < 0
        return (-1, tuple(-a for a in term.order)) if is_negative else (1, term.order)

    if all(term.order == _CONSTANT or term == _ZERO for term in terms):  # Signs may be open.
        factor = sympy.sympify(_undominated(name, [term.factor for term in terms]))
        return _ZERO if factor == 0 and _ZERO in terms else _Term(factor)
    best = (max if name == "max" else min)(map(rank, terms))
    tied = [term for term in terms if rank(term) == best]
    return _Term(_undominated(name, [term.factor for term in tied]), tied[0].order)


def _unrounded(e: Any) -> Any:
    return e.xreplace(dict.fromkeys(e.atoms(_Rounding), sympy.S.One))


def _log(term: _Term) -> _Term:
    *powers, logs, _ = term.order
    if any(powers):
        return _Term(sum(float(a) * log for a, log in zip(powers, _LOGS, strict=True)), _unit(-2))
    if term.factor == 0:
        raise NoLeadingTerm("a logarithm's argument cancels")
    if logs:  # This grows so slowly that its constant is kept.
        return _Term(sympy.log(_unrounded(term.factor)), _unit(-1))
    return _Term(_floated(sympy.log(term.factor)))


class _Limit:
    """Takes the limit of the expressions of one sheet."""

    def __init__(self, sheet: Sheet):
        self._sheet = sheet
        self.of = functools.cache(self._of)
        self._rounding = functools.cache(lambda e: _Rounding("w", positive=True))

    def _symbol(self, e: Any) -> _Term:
        if e == _S.window_bits:
            return _Term(_LOGS[_GROWING.index(2**e)] / _LN2, _unit(-2))
        if e in (_S.bits, _S.entry_toffolis, _POSITION):
            return _Term(e, _unit(-2))
        for power in (1, -1):
            if e**power in _GROWING:
                return _Term(1, _unit(_GROWING.index(e**power))) ** power
        return _Term(e)

    def _of(self, e: Any) -> _Term:
        if (value := self._sheet.lookup(e)) is not None:
            return self.of(value)
        if e.is_number:
            return _ZERO if e == 0 else _Term(_floated(e))
        if e.is_Symbol:
            return self._symbol(e)
        if e.is_Pow:
            if e.exp.is_number:
                return self.of(e.base) ** e.exp
            return self._two_to(e.exp, math.log2(e.base))
        if isinstance(e, Total):
            return self._total(e.args[0], e.args[1][0], e.args[1][2])
        name, terms = head(e), [self.of(arg) for arg in e.args]
        if e.is_Add:
            return _sum(terms)
        if e.is_Mul:
            return _ZERO if _ZERO in terms else functools.reduce(_Term.__mul__, terms)
        if name in ("max", "min"):
            return _extreme(name, terms)
        return self._function(e, terms)

    def _function(self, e: Any, terms: list[_Term]) -> _Term:
        name, first = head(e), terms[0]
        if name in ("log", "log2"):
            return _log(first) * _Term(1 if name == "log" else 1 / _LN2)
        if all(term.order == _CONSTANT for term in terms):
            return _Term(e.func(*(_exact(term.factor) for term in terms)))
        grows = first.order > _CONSTANT
        if grows and name in ("ceil", "floor", "nodes", "jacobi_anger"):
            return first
        if name == "bits":
            return _log(first) * _Term(1 / _LN2) if grows else _ZERO
        if name == "beta" and not grows:
            return _log(first**-1)
        if name == "quotient":
            return first * terms[1] ** -1
        if name in ("positive", "ceil") and first.factor != 0:
            return _Term(1) if min(_samples(first.factor)[0]) > 0 else _ZERO
        if name == "positive" and self._is_padding(e.args[0]):
            return _ZERO
        if name in ("sin", "asin", "exp") and not grows:
            return _Term(1) if name == "exp" else first
        raise NoLeadingTerm(f"no rule for {e}")

    def _is_padding(self, e: Any) -> bool:
        """Whether it depends on d alone, and is 0 at powers of two."""
        try:
            return all(self._sheet.evaluate(e, {_S.d: 2**n}) == 0 for n in (63, 64))
        except KeyError:
            return False

    def _two_to(self, e: Any, scale: float) -> _Term:
        """2^(scale·e), for which e is needed up to a vanishing error."""
        if (value := self._sheet.lookup(e)) is not None:
            return self._two_to(value, scale)
        if e.is_number:
            return _Term(2 ** (scale * float(e)))
        if e.is_Add:
            return functools.reduce(_Term.__mul__, (self._two_to(x, scale) for x in e.args))
        number, rest = e.as_independent(*e.free_symbols, as_Add=False)
        if number != 1:
            return self._two_to(rest, scale * float(number))
        name = head(e)
        if e in (_S.bits, _S.window_bits):
            return _Term(1, _unit(_GROWING.index(2**e))) ** scale
        if name in ("max", "min"):
            return _extreme(name, [self._two_to(arg, 1) for arg in e.args]) ** scale
        if name in ("log", "log2"):
            return self.of(e.args[0]) ** (scale * (_LN2 if name == "log" else 1))
        if name == "bits":
            size = self.of(e.args[0])
            if size.order < _CONSTANT:
                return _Term(1)
            is_exact = _is_power_of_two(e.args[0], self._sheet)
            return (size if is_exact else size * _Term(self._rounding(e))) ** scale
        if name in ("ceil", "floor"):
            rounding = _Term(self._rounding(e)) ** (scale if name == "ceil" else -scale)
            return self._two_to(e.args[0], scale) * rounding
        raise NoLeadingTerm(f"no rule for 2^({e})")

    def _total(self, term: Any, index: Any, last: Any) -> _Term:
        def at(place: Any) -> _Term:
            return self.of(term.xreplace({index: sympy.sympify(place)}))

        def ratio(smaller: _Term, larger: _Term) -> float:
            return _samples(_unrounded(smaller.factor / larger.factor))[0][0]

        top, below = at(last), at(last - 1)
        if top.factor != 0 and (shrink := ratio(below, top)) < 1 - 1e-9:
            return top * _Term(1 / (1 - shrink))
        first = [at(place) for place in range(_FIRST_TERMS)]
        is_level = all(start.order == first[0].order and start.factor != 0 for start in first)
        if is_level and first[0].order >= top.order and (shrink := ratio(*first[:-3:-1])) < 0.99:
            return _sum([*first[:-1], first[-1] * _Term(1 / (1 - shrink))])
        rounds = self.of(last + 1)
        if top.order == first[0].order and top.factor == first[0].factor:
            return top * rounds
        inside = at(_POSITION)
        if not inside.factor.is_polynomial(_POSITION):
            raise NoLeadingTerm(f"no rule for the sum of {term}")
        integral = sympy.Poly(inside.factor, _POSITION).integrate().as_expr()
        return _Term(integral.xreplace({_POSITION: rounds.factor}), (inside * rounds).order)


def _is_power_of_two(e: Any, sheet: Sheet) -> bool:
    """The limit runs over powers of two for d and s."""
    while (value := sheet.lookup(e)) is not None:
        e = value
    return e in (_S.d, _S.sparsity) or e == 2 * _S.d or bool(e.is_Pow and e.base == 2)


def _exact(e: Any) -> Any:
    return e.xreplace({x: recognise(float(x)) for x in e.atoms(sympy.Float)})


def _rounding_range(factor: Any) -> tuple[float, float]:
    """The least and the greatest factor by which roundings can move the term."""
    roundings = sorted(factor.atoms(_Rounding), key=lambda symbol: symbol.dummy_index)
    ratios = [1.0]
    for point in _points(())[::3] if roundings else ():
        plain = dict.fromkeys(roundings, 1.0)
        for pick in (min, max):
            best = plain
            for rounding in roundings * 2:
                trials = [best | {rounding: 2 ** (step / 8)} for step in range(9)]
                best = pick(trials, key=lambda trial: _value(factor, point | trial))  # noqa: B023
            ratios.append(_value(factor, point | best) / _value(factor, point | plain))
    return min(ratios), max(ratios)


@attrs.frozen
class Leading:
    """A leading term. In the limit, the exact cost is between `low` and `high` times it."""

    term: Any
    low: float = 1.0
    high: float = 1.0


def leading_terms(sheet: Sheet, names: list[Any]) -> list[Leading | None]:
    """The leading term of each name, or None where the rules find none."""
    limit, found = _Limit(sheet), list[Leading | None]()
    for name in names:
        try:
            term = limit.of(name)
        except NoLeadingTerm:
            found.append(None)
            continue
        if term.factor == 0:
            found.append(Leading(sympy.S.Zero) if term == _ZERO else None)
            continue
        powers = (x ** sympy.Rational(a) for x, a in zip(_GROWING, term.order, strict=False))
        logs = dict(zip(_LOGS, _GROWING, strict=True))
        factor = presentable(_unrounded(term.factor), logs, _undominated)
        found.append(Leading(factor * sympy.Mul(*powers), *_rounding_range(term.factor)))
    return found
