"""Counts and times as people read them."""

import math
import numbers
from decimal import Decimal

__all__ = ["duration", "number"]

#: Integers below this are written in full.
_EXACT_BELOW = 10**7

_UNITS = (
    ("years", 365.25 * 86400),
    ("days", 86400),
    ("hours", 3600),
    ("min", 60),
    ("s", 1),
    ("ms", 1e-3),
    ("µs", 1e-6),
    ("ns", 1e-9),
)


def number(value: object, digits: int = 3) -> str:
    """A small integer in full, any other number to `digits` digits, and None as a dash."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(number(item, digits) for item in value)
    if isinstance(value, numbers.Integral):
        if abs(whole := int(value)) < _EXACT_BELOW:
            return f"{whole:,}"
        return f"{Decimal(whole):.{digits - 1}e}".replace("e+", "e")  # It may exceed any float.
    if not isinstance(value, numbers.Real):
        return str(value)
    mantissa, _, exponent = f"{float(value) + 0.0:.{digits}g}".partition("e")
    if not exponent:
        return mantissa
    if 0 < int(exponent) < digits + 2:
        return f"{float(mantissa) * 10 ** int(exponent):,.0f}"
    return f"{mantissa}e{int(exponent)}"


def duration(seconds: float | None) -> str:
    """A time in the largest unit of which it has at least two, from nanoseconds to years."""
    if seconds is None:
        return "-"
    if math.isinf(seconds):
        return "> 1e300 years"
    if seconds == 0:
        return "0 s"
    name, length = next((unit for unit in _UNITS if seconds >= 2 * unit[1]), _UNITS[-1])
    return f"{number(seconds / length)} {name}"
