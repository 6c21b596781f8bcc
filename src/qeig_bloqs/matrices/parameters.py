"""Parsing, converting and range-checking the numbers that describe a problem."""

import math
import numbers
import re
from decimal import Decimal
from typing import Any

import sympy

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.limits import MAX_SIZE_BITS, MIN_TOLERANCE

#: The orders in which a `Problem` can ask for its top eigenvectors.
WHICH = ("magnitude", "largest", "smallest", "singular")

_POWER = re.compile(r"(\d+) *(?:\^|\*\*) *(\d+)(?: *([+-]) *(\d+))?", re.ASCII)
_DECIMAL = re.compile(r"\d+(?:_\d+)*(?:\.\d*)?(?:[eE]\+?(\d+))?", re.ASCII)
_REAL_POWER = re.compile(r"([+-]?)([\d.]+) *(?:\^|\*\*) *(?:([+-]?[\d.]+)|\(([+-]?[\d.]+)\))")
_LONGEST_SIZE = 200


def brief(value: object) -> str:
    """A value as it fits in a one-line message."""
    if isinstance(value, int) and value.bit_length() > 64:
        return f"about {'-' if value < 0 else ''}2^{math.log2(abs(value)):.5g}"
    text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    return text if len(text) <= 40 else text[:39] + "…"


def parse_size(text: str) -> int:
    """The exact integer written as `1048576`, `2^20`, `2**20`, `1e6` or `2^53+1`."""
    text = text.strip()
    too_large = InputError(f"the size {brief(text)} is too large; use at most 2^{MAX_SIZE_BITS}")
    if len(text) > _LONGEST_SIZE:
        raise too_large
    if power := _POWER.fullmatch(text):
        base, exponent = int(power[1]), int(power[2])
        if exponent > MAX_SIZE_BITS:
            raise too_large
        size = base**exponent + (int(power[3] + power[4]) if power[3] else 0)
    elif decimal := _DECIMAL.fullmatch(text):
        if int(decimal[1] or 0) > MAX_SIZE_BITS:
            raise too_large
        size, denominator = Decimal(text).as_integer_ratio()
        if denominator != 1:
            raise InputError(f"the size {brief(text)} is not a whole number; round it")
    else:
        raise InputError(f"cannot read the size {brief(text)}; write it as 1048576, 2^20 or 1e6")
    if size > 2**MAX_SIZE_BITS:
        raise too_large
    if size < 1:
        raise InputError(f"the size {brief(text)} is not positive; give a size such as 2^20")
    return size


def parse_real(text: str) -> float:
    """The number written as `0.01`, `1e-2`, `2^-8`, `2**-8` or `2^(-8)`."""
    try:
        if power := _REAL_POWER.fullmatch(text.strip().replace("−", "-")):
            value = math.pow(float(power[2]), float(power[3] or power[4]))
            return -value if power[1] == "-" else value
        return float(text)
    except OverflowError:
        raise InputError(f"the number {brief(text)} is too large; give one below 1e308") from None
    except ValueError:
        raise InputError(
            f"cannot read the number {brief(text)}; write it as 0.01, 1e-2 or 2^-8"
        ) from None


def is_symbolic(value: object) -> bool:
    """Whether the value is a sympy expression with a symbol in it."""
    return isinstance(value, sympy.Expr) and bool(value.free_symbols)


def certainly(condition: Any) -> bool:
    """Whether a comparison is known to hold. One that sympy cannot decide is not."""
    return condition is True or condition is sympy.true


def as_real(name: str, value: Any) -> Any:
    """A finite Python float, or a symbolic expression that may be real."""
    if is_symbolic(value):
        if value.is_extended_real is not False:
            return value
    elif _is_number(value):
        try:
            if math.isfinite(number := float(value)):
                return number
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{name} is {brief(value)}; give a finite real number")


def as_integer(name: str, value: Any) -> Any:
    """An exact Python int, or a symbolic expression that may be an integer."""
    if is_symbolic(value):
        if value.is_integer is not False:
            return value
    elif _is_number(value):
        try:
            if value - int(value) == 0:
                return int(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{name} is {brief(value)}; give a whole number")


def check_which(which: object) -> None:
    """Refuse an unknown ordering of the spectrum."""
    if not isinstance(which, str) or which not in WHICH:
        raise InputError(f"which is {brief(which)}; choose one of {', '.join(WHICH)}")


def check_tolerance(name: str, value: Any) -> None:
    """Refuse an ε or δ outside [MIN_TOLERANCE, 1)."""
    if certainly(value <= 0) or certainly(value >= 1):
        raise InputError(f"{name} is {brief(value)}; give a value strictly between 0 and 1")
    _check_not_tiny(name, value)


def widest_gap(which: str) -> float:
    """The largest gap that a matrix of norm 1 can have."""
    return 2.0 if which in ("largest", "smallest") else 1.0


def check_gap(gap: Any, which: str) -> None:
    """Refuse a gap that no matrix of norm 1 has."""
    if certainly(gap <= 0) or certainly(gap > widest_gap(which)):
        raise InputError(
            f"gap is {brief(gap)}; give a value above 0 and at most {widest_gap(which):g}, "
            "for the matrix scaled to norm 1"
        )
    _check_not_tiny("gap", gap)


def check_count(q: Any) -> None:
    """Refuse a request for no eigenvectors."""
    if certainly(q < 1):
        raise InputError(f"q is {brief(q)}; ask for at least one eigenvector with --top")


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal | sympy.Expr) and not isinstance(value, bool)


def _check_not_tiny(name: str, value: Any) -> None:
    if certainly(value < MIN_TOLERANCE):
        raise InputError(f"{name} is {brief(value)}, too small; give at least {MIN_TOLERANCE:g}")
