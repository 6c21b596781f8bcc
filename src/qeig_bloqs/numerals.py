"""Numbers, times and error bounds as people read them."""

import math
import numbers
from collections.abc import Callable
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

#: Integers below this are written in full.
_EXACT_BELOW = 10**7

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

UNITS = (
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


def raised(exponent: int) -> str:
    """In superscript characters."""
    return str(exponent).translate(_SUPERSCRIPTS)


def power_of_two(
    size: Any,
    least: int = 2**13,
    exponent: Callable[[int], str] = "^{}".format,
    otherwise: Callable[[Any], str] = number,
) -> str:
    """A size as `2^20` if it is a power of two from `least` on."""
    if isinstance(size, int) and size >= least and size.bit_count() == 1:
        return f"2{exponent(size.bit_length() - 1)}"
    return otherwise(size)


def duration(seconds: float | None) -> str:
    """A time in the largest unit of which it has at least one, from nanoseconds to years."""
    if seconds is None:
        return "-"
    if math.isinf(seconds):
        return "> 1e300 years"
    if seconds == 0:
        return "0 s"
    name, length = next((unit for unit in UNITS if seconds >= unit[1]), UNITS[-1])
    amount = number(seconds / length)
    return f"{amount} {name[:-1] if amount == '1' and length >= 3600 else name}"


def rounded_up(bound: float) -> float:
    """A bound in two digits, which is still a bound."""
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(float(bound))))


def with_bound(value: float, bound: float) -> str:
    """`6.73 ± 0.02`: the value as far as the bound's first digit, and a bound that covers both."""
    exact, reach = Decimal(repr(float(value))), Decimal(repr(float(bound)))
    # A float has no digits below its own spacing, whatever the plan promises.
    reach = max(reach, Decimal(repr(math.ulp(value))))
    place = reach.adjusted()
    while True:
        unit = Decimal(1).scaleb(place)
        centre = exact.quantize(unit)
        radius = (reach + abs(centre - exact)).quantize(unit, ROUND_CEILING)
        if radius.adjusted() == place:
            break
        place += 1
    power = max(abs(centre), radius).adjusted()
    if -4 <= power < 7:
        return f"{centre:z,f} ± {radius:,f}"
    return f"({centre.scaleb(-power):zf} ± {radius.scaleb(-power):f})e{power}"
