"""The costs of one bloq: exact, to leading order, and at given numbers."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from qeig_bloqs.reporting.formulas.leading import Leading, leading_terms
from qeig_bloqs.reporting.formulas.legend import RESULTS
from qeig_bloqs.reporting.formulas.sheet import Sheet


@attrs.frozen(slots=False, repr=False)
class Formula:
    """One bloq's costs, each under its name in an `Estimate`, such as `toffoli`.

    Attributes:
        sheet: the exact equations, which end with the five costs.
        source, claim: the result in the paper, and its bound in LaTeX.
    """

    name: str
    sheet: Sheet
    source: str = ""
    claim: str = ""
    notes: tuple[str, ...] = ()

    def exact(self, cost: str) -> Any:
        """The cost in the inputs and in the names of `sheet`."""
        return self.sheet.lookup(RESULTS[cost])

    @functools.cached_property
    def leading(self) -> dict[str, Leading | None]:
        """The leading term of each cost, or None where its terms cancel."""
        return dict(zip(RESULTS, leading_terms(self.sheet, [*RESULTS.values()]), strict=True))

    def _at(self, expression: Any, values: Mapping[Any, Any]) -> Any:
        try:
            return self.sheet.evaluate(expression, values)
        except (ArithmeticError, ValueError):
            return None

    def value(self, cost: str, values: Mapping[Any, Any]) -> int | None:
        """The exact cost with a number for each symbol, or None outside the formula's domain."""
        value = self._at(RESULTS[cost], values)
        return None if value is None or value < 0 else round(value)

    def leading_value(self, cost: str, values: Mapping[Any, Any]) -> float | None:
        leading = self.leading[cost]
        exact = {symbol: Fraction(value) for symbol, value in values.items()}
        return None if leading is None else self._at(leading.term, exact)

    def record(self, cost: str, values: Mapping[Any, Any] | None) -> dict[str, Any]:
        leading = self.leading[cost]
        record = {
            "exact": self.exact(cost),
            "leading": leading and leading.term,
            "rounding": leading and (leading.low, leading.high),
        }
        if values is None:
            return record
        at_values = self.value(cost, values), self.leading_value(cost, values)
        return record | dict(zip(("value", "leading_value"), at_values, strict=True))

    def to_dict(self, values: Mapping[Any, Any] | None = None) -> dict[str, Any]:
        def printed(record: dict[str, Any]) -> dict[str, Any]:
            expressions = (key for key in ("exact", "leading") if record[key] is not None)
            return record | {key: str(record[key]) for key in expressions}

        return {
            "name": self.name,
            "source": self.source,
            "claim": self.claim,
            "notes": list(self.notes),
            "definitions": [
                {"name": str(e.name), "value": str(e.value), "meaning": e.meaning}
                for e in self.sheet.equations
                if e.name not in RESULTS.values()
            ],
            "costs": {cost: printed(self.record(cost, values)) for cost in RESULTS},
        }

    def __repr__(self) -> str:
        return f"Formula({self.name}, {len(self.sheet.equations)} equations)"
