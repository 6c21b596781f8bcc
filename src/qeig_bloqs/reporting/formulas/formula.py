"""The costs of one bloq: short, exact, and at given numbers."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import sympy

from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Sizes
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.costs.short import COSTS, Short
from qeig_bloqs.numerics.prices import Expr
from qeig_bloqs.reporting.formulas import legend
from qeig_bloqs.reporting.formulas.equations import Sheet
from qeig_bloqs.reporting.formulas.stated import in_own_symbols

#: A number for each symbol.
Values = Mapping[Expr, Expr]

_NAMES = {cost: name for cost, (name, _) in legend.COSTS.items()}


@attrs.frozen
class Leading:
    """A short formula. In its range, the exact cost is between `low` and `high` times it."""

    term: Any
    low: float = 1.0
    high: float = 1.0


@attrs.frozen(slots=False, repr=False)
class Formula:
    """One bloq's costs, each under its name in an `Estimate`, such as `toffoli`.

    Attributes:
        sheet: the long form: exact equations, which end with the five costs.
        source, claim: the result in the paper, and its bound in LaTeX.
    """

    name: str
    _sheet: Sheet | Callable[[], Sheet]
    source: str = ""
    claim: str = ""
    notes: tuple[str, ...] = ()
    _form: Callable[[], Short | None] | None = attrs.field(default=None, kw_only=True)
    #: Gives the bloq, or an algorithm's estimate, at some sizes.
    _build: Callable[[Sizes], Any] | None = attrs.field(default=None, kw_only=True)
    #: Further lines of the long form: a name, its value and a remark.
    _staged: Sequence[tuple[Expr, Expr, str]] = attrs.field(default=(), kw_only=True)

    @functools.cached_property
    def sheet(self) -> Sheet:
        return self._sheet() if callable(self._sheet) else self._sheet

    @functools.cached_property
    def _stated(self) -> Short | None:
        return None if self._form is None else self._form()

    @property
    def _has_short(self) -> bool:
        return self._stated is not None

    @functools.cached_property
    def _short(self) -> Short:
        """With no short formula, the exact one in the names of the sheet."""
        if self._stated is not None:
            return self._stated
        named = {e.name: e.value for e in self.sheet.equations}
        written = {cost: named[name] for cost, name in _NAMES.items() if name in named}
        return in_own_symbols(written) if self._build is None else Short(written)

    @property
    def short(self) -> dict[str, Any]:
        """Each cost as one short expression: exact, or an upper bound if it is in `bounds`."""
        return self._short.costs

    @property
    def bounds(self) -> frozenset[str]:
        """The costs whose short formula is an upper bound, and not exact."""
        return self._short.bounds

    @property
    def leading(self) -> dict[str, Leading]:
        """The short formulas. Nothing is proved about how far a bound is above its count."""
        return {c: Leading(x, 0.0 if c in self.bounds else 1.0) for c, x in self.short.items()}

    def exact(self, cost: str) -> Any:
        """The cost in the inputs and in the names of `sheet`."""
        return self.sheet.lookup(_NAMES[cost])

    def value(self, cost: str, values: Values) -> int | None:
        """The exact cost with a number for each symbol, or None outside the formula's domain."""
        try:
            value = self.sheet.evaluate(_NAMES[cost], values)
        except (ArithmeticError, ValueError):
            return None
        return None if value < 0 else round(value)

    def leading_value(self, cost: str, values: Values) -> float | None:
        """The short formula at these numbers, or None where it has no value."""
        value = self._at(self._counted(values)[1])[cost]
        return None if math.isnan(value) else value

    def _at(self, inputs: Values) -> dict[Any, float]:
        if self._has_short:
            return self._short.evaluate(inputs)
        exact = {cost: self.value(cost, inputs) for cost in self._short.written}
        return {cost: math.nan if value is None else value for cost, value in exact.items()}

    def _counted(self, values: Values) -> tuple[dict[str, Any], dict[Expr, Expr]]:
        """Each cost as the call graph counts it, and the value of each input of the short form."""
        if self._build is None:
            return {cost: self.value(cost, values) for cost in COSTS}, dict(values)
        symbols = attrs.asdict(SYMBOLS, recurse=False)
        sizes = attrs.evolve(LARGE, **{n: values[x] for n, x in symbols.items() if x in values})
        built, inputs = self._build(sizes), SYMBOLS.substitutions(sizes)
        if isinstance(built, Estimate):
            counted = {cost: getattr(built, cost) for cost in _NAMES}
            return counted, inputs | built._planned.values(self._short)
        counted = count(built).to_dict() | {"logical_qubits": logical_qubits(built)}
        return counted, inputs | self._short.values(built)

    def record(self, cost: str, values: Values | None) -> dict[str, Any]:
        """One cost's short and exact expressions, and their numbers if `values` are given."""
        leading = self.leading[cost]
        record = {
            "short": leading.term,
            "is_bound": cost in self.bounds,
            "exact": self.exact(cost),
            "leading": leading.term,
            "rounding": (leading.low, leading.high),
        }
        if values is None:
            return record
        at_values = self.value(cost, values), self.leading_value(cost, values)
        return record | dict(zip(("value", "leading_value"), at_values, strict=True))

    def to_dict(self, values: Values | None = None) -> dict[str, Any]:
        """The formulas as a JSON object, with their numbers if `values` are given."""

        def printed(record: dict[str, Any]) -> dict[str, Any]:
            short = str(_portable(record["short"]))
            return record | {"short": short, "exact": str(record["exact"]), "leading": short}

        return {
            "name": self.name,
            "source": self.source,
            "claim": self.claim,
            "notes": list(self.notes),
            "where": {str(name): x.meaning for name, x in self._short.where.items()},
            "holds": self._short.holds,
            "definitions": self._definitions(),
            "costs": {cost: printed(self.record(cost, values)) for cost in self._short.written},
        }

    def _definitions(self) -> list[dict[str, str]]:
        return [
            {"name": str(e.name), "value": str(e.value), "meaning": e.meaning}
            for e in self.sheet.equations
            if e.name not in _NAMES.values()
        ]

    def __repr__(self) -> str:
        return f"Formula({self.name})"


def _portable(formula: Expr) -> Expr:
    """In SymPy's own functions, so that its text can be parsed back."""

    def native(e: Expr) -> Expr:
        (x,) = e.args
        is_bits = type(e).__name__ == "bits"
        return sympy.ceiling(sympy.log(x) / sympy.log(2) if is_bits else x, evaluate=False)

    return formula.replace(lambda e: type(e).__name__ in ("bits", "ceil"), native)
