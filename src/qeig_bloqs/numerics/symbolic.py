"""Arithmetic that is written once and runs on numbers and on sympy symbols alike.

Rounding, comparison and numerical searches become sympy functions that stay folded until every
argument is a number, and then run the same Python code as the concrete path. Sympy's own `Max`
and `ceiling` try to prove inequalities on construction, which takes minutes on a whole plan.
"""

from __future__ import annotations

import functools
import math
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import sympy
from sympy.printing.str import StrPrinter

__all__ = ["substitute"]

#: A Python integer or a sympy expression. Sympy has no type information, hence `Any`.
Int: TypeAlias = Any
#: A Python float or a sympy expression.
Real: TypeAlias = Any

#: The float noise that rounding ignores. Sympy reorders products, so a value that is whole in one
#: order of operations need not be in another. The relative part lets 0.3 / 0.1 round as 3 does. The
#: absolute part is for logarithms, which turn the noise of a ratio near 1 into a value near 0.
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 4e-15, 1e-12

_PLAIN = frozenset({int, float})


def is_symbolic(*values: Any) -> bool:
    """Whether any value is a sympy expression that is not a plain number."""
    for value in values:  # noqa: SIM110 (a generator is slower, and this is the hottest function)
        if type(value) is not int and isinstance(value, sympy.Basic) and not value.is_number:
            return True
    return False


def to_python(value: Any) -> Any:
    """A sympy number as an `int` or `float`; anything else unchanged."""
    if isinstance(value, sympy.Basic) and value.is_number:
        return int(value) if value.is_Integer else float(value)
    return value


class Folded(sympy.Function):
    """A Python function of numbers, held unevaluated while an argument is symbolic.

    A count holds the same call thousands of times, and sympy compares and prints each anew. So
    equal calls are one object, which keeps its text.
    """

    _imp_: Callable[..., Any]  # The name under which `sympy.lambdify` looks for the code.
    latex_form: tuple[str, str] | None = None

    def __new__(cls, *args: Any, **options: Any) -> Any:
        call = super().__new__(cls, *args, **options)
        return _CALLS.setdefault((cls, call.args), call) if type(call) is cls else call

    @classmethod
    def eval(cls, *args: Any) -> Any:
        if all(arg.is_number for arg in args):
            return sympy.sympify(cls._imp_(*map(to_python, args)))
        return None

    @property
    def is_number(self) -> bool:
        return False  # With numbers for arguments it would have been evaluated.

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _eval_is_commutative(self) -> bool:
        return True

    @functools.cached_property
    def _texts(self) -> dict[tuple[Any, ...], str]:
        return {}

    def _sympystr(self, printer: Any) -> str:
        if type(printer) is not StrPrinter:
            return printer._print_Function(self)
        settings = tuple(printer._settings.items())
        if settings not in self._texts:
            self._texts[settings] = printer._print_Function(self)
        return self._texts[settings]

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = type(self).__name__.replace("_", r"\_")
        left, right = self.latex_form or (rf"\operatorname{{{name}}}\left(", r"\right)")
        text = left + ", ".join(printer._print(arg) for arg in self.args) + right
        return text if exp is None else f"{{{text}}}^{{{exp}}}"

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _unpickle, (type(self).__name__, self.args)


_FOLDED: dict[str, type[Folded]] = {}
_CALLS: weakref.WeakValueDictionary[Any, Folded] = weakref.WeakValueDictionary()


def _unpickle(name: str, args: tuple[Any, ...]) -> Any:
    return _FOLDED[name](*args)


def folded(
    name: str, latex: tuple[str, str] | None = None
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Let a function of numbers take symbols, for which it returns `name(arguments)`."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        members = {
            "_imp_": staticmethod(function),
            "latex_form": latex,
            "__doc__": function.__doc__,
        }
        _FOLDED[name] = symbolic = type(name, (Folded,), members)

        @functools.wraps(function)
        def either(*args: Any) -> Any:
            if _PLAIN.issuperset(map(type, args)):
                return function(*args)
            return symbolic(*args) if is_symbolic(*args) else function(*map(to_python, args))

        return either

    return decorate


def _nearest_if_noise(x: float) -> float:
    nearest = round(x)
    return nearest if abs(x - nearest) <= _RELATIVE_NOISE * abs(x) + _ABSOLUTE_NOISE else x


@folded("ceil", (r"\left\lceil ", r"\right\rceil"))
def ceil(x: Real) -> Int:
    return x if isinstance(x, int) else math.ceil(_nearest_if_noise(x))


@folded("floor", (r"\left\lfloor ", r"\right\rfloor"))
def floor(x: Real) -> Int:
    return x if isinstance(x, int) else math.floor(_nearest_if_noise(x))


@folded("quotient")
def quotient(a: Int, b: Int) -> Int:
    """⌊a / b⌋, exact at any size."""
    return a // b


@folded("ceil_div")
def _ceil_div(a: Int, b: Int) -> Int:
    return -(-a // b)


def ceil_div(a: Int, b: Int) -> Int:
    """⌈a / b⌉, exact at any size."""
    if b == 1:
        return a
    if is_symbolic(a) and a.is_Pow and a.base == 2:
        is_power = b.is_Pow and b.base == 2 if is_symbolic(b) else int(b).bit_count() == 1
        if is_power and (exponent := a.exp - ceil_log2(b)).is_nonnegative:
            return 2**exponent
    return _ceil_div(a, b)


@folded("bits", (r"\left\lceil \log_2 \left(", r"\right) \right\rceil"))
def _bits(x: Real) -> Int:
    return (max(ceil(x), 1) - 1).bit_length()


# Otherwise sympy factors all that is inside whenever it meets 2^bits(…), which can take minutes.
_FOLDED["bits"].is_Atom = True


def ceil_log2(x: Real) -> Int:
    """⌈log₂ x⌉ and at least 0, exact for integers of any size. A symbolic 2^n gives n."""
    if type(x) is int:
        return (x - 1).bit_length() if x > 0 else 0
    if is_symbolic(x) and x.is_Pow and x.base == 2 and _is_whole(x.exp):
        return x.exp
    return _bits(x)


def _is_whole(x: Any) -> bool:
    return bool(x.is_integer) or isinstance(x, Name) or type(x).__name__ == "bits"


_largest = folded("max", (r"\max\left(", r"\right)"))(lambda *values: max(values))
_smallest = folded("min", (r"\min\left(", r"\right)"))(lambda *values: min(values))


def _extreme(pick: Callable[..., Any], values: tuple[Any, ...]) -> Any:
    if not is_symbolic(*values):
        return pick(*values)
    numbers = [value for value in values if not is_symbolic(value)]
    kept = list(dict.fromkeys(value for value in values if is_symbolic(value)))
    kept += [pick(*numbers)] if numbers else []
    return kept[0] if len(kept) == 1 else pick(*kept)


def maximum(*values: Real) -> Real:
    return max(values) if _PLAIN.issuperset(map(type, values)) else _extreme(_largest, values)


def minimum(*values: Real) -> Real:
    return min(values) if _PLAIN.issuperset(map(type, values)) else _extreme(_smallest, values)


def at_least_zero(count: Int) -> Int:
    """max(count, 0), left plain where count is visibly a sum of sizes."""
    if not is_symbolic(count) or isinstance(count, _FOLDED["floor"]):  # A floor can be below 0.
        return maximum(count, 0)
    is_plain = all(c > 0 for c in count.as_coefficients_dict().values())
    return count if is_plain else maximum(count, 0)


@folded("positive", (r"\left[ ", r" > 0 \right]"))
def positive(x: Real) -> Int:
    """1 if x > 0, else 0: the count of a step that only some sizes need."""
    return int(x > 0)


def _elementary(name: str) -> Callable[[Real], Real]:
    numeric, symbolic = getattr(math, name), getattr(sympy, name)
    return lambda x: symbolic(x) if is_symbolic(x) else numeric(x)


sqrt = _elementary("sqrt")
ln = _elementary("log")
exp = _elementary("exp")
sin = _elementary("sin")
asin = _elementary("asin")
asinh = _elementary("asinh")


@folded("log2", (r"\log_2\left(", r"\right)"))
def log2(x: Real) -> Real:
    return math.log2(x)


def substitute(expression: Any, values: Mapping[Any, Any]) -> Any:
    """Sympy's `xreplace`, visiting each shared subexpression once and not once per occurrence."""
    done = {old: sympy.sympify(new) for old, new in values.items()}

    def visit(part: Any) -> Any:
        if part not in done:
            args = tuple(map(visit, part.args))
            same = all(new is old for new, old in zip(args, part.args, strict=True))
            done[part] = part if same else part.func(*args)
        return done[part]

    return visit(sympy.sympify(expression))


class Total(sympy.Sum):
    """A finite sum that adds itself up as soon as substitution makes its bounds numbers."""

    def __new__(cls, term: Any, limits: Any) -> Any:
        index, first, last = map(sympy.sympify, limits)
        if first.is_Integer and last.is_Integer:
            terms = (substitute(term, {index: i}) for i in range(first, last + 1))
            return sympy.Add(*terms)
        # Sum's constructor only normalises, and walks the whole term to do it.
        total = sympy.Expr.__new__(cls, term, sympy.Tuple(index, first, last))
        total.is_commutative = True
        return total

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self if old == self.limits[0][0] else None

    def _eval_is_zero(self) -> None:
        return None


@functools.lru_cache(maxsize=2**16)
def _contains(expression: Any, symbol: sympy.Symbol) -> bool:
    """Whether the symbol is free in it. Sympy would visit a shared part at each occurrence."""
    if isinstance(expression, Total) and expression.limits[0][0] == symbol:
        return _contains(expression.limits[0][2], symbol)
    return expression == symbol or any(_contains(part, symbol) for part in expression.args)


def total(term: Any, index: sympy.Symbol, count: Int) -> Int:
    """The sum of `term` over index = 0 … count − 1, in closed form where one is at hand."""
    term = sympy.sympify(term)
    if not _contains(term, index):
        return term * count
    varying, fixed = sympy.sift(sympy.Mul.make_args(term), lambda x: _contains(x, index), True)
    factor, rest = sympy.Mul(*fixed), sympy.Mul(*varying)
    if rest == index:
        return factor * count * (count - 1) / 2
    if rest == 2**index:
        return factor * (2**count - 1)
    if rest.is_Add:
        return factor * sympy.Add(*(total(part, index, count) for part in rest.args))
    return factor * Total(rest, (index, 0, count - 1))


class Definitions(dict[sympy.Symbol, Any]):
    """Named intermediate quantities, each defined by the inputs and by earlier names."""

    def expand(self, expression: Any) -> Any:
        """The expression in the inputs alone."""
        return (
            to_python(substitute(expression, self._expanded))
            if is_symbolic(expression)
            else expression
        )

    @functools.cached_property
    def _expanded(self) -> dict[sympy.Symbol, Any]:
        expanded: dict[sympy.Symbol, Any] = {}
        for symbol, definition in self.items():
            expanded[symbol] = substitute(definition, expanded)
        return expanded


class Name(sympy.Symbol):
    """The symbol of a named quantity. It never equals a user's symbol of the same spelling."""


_DEFINITIONS: ContextVar[Definitions | None] = ContextVar("definitions", default=None)


@contextmanager
def naming() -> Iterator[Definitions]:
    """Collect what `named` defines inside the block."""
    definitions = Definitions()
    token = _DEFINITIONS.set(definitions)
    try:
        yield definitions
    finally:
        _DEFINITIONS.reset(token)


class unnamed:
    """Name nothing inside the block, whose result may outlive the definitions.

    Every circuit is built inside one, and a generator would be several times slower.
    """

    def __enter__(self) -> None:
        self._token = _DEFINITIONS.set(None)

    def __exit__(self, *error: object) -> None:
        _DEFINITIONS.reset(self._token)


def named(name: str, value: Any) -> Any:
    """Inside `naming()`, a symbol that stands for a symbolic value; otherwise the value."""
    definitions = _DEFINITIONS.get()
    if definitions is None or not is_symbolic(value) or value.is_Symbol:
        return value
    if any(isinstance(symbol, sympy.Dummy) for symbol in value.free_symbols):
        return value  # It depends on a loop index, so it has no meaning outside that loop.
    symbol, suffix = Name(name, positive=True), 1
    while definitions.setdefault(symbol, value) != value:
        suffix += 1
        symbol = Name(f"{name}_{suffix}", positive=True)
    return symbol
