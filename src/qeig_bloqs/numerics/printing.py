"""Expressions as plain text and as LaTeX."""

from __future__ import annotations

import math
import re
from typing import Any

from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from qeig_bloqs.numerals import power_of_two

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi "
    "omega Delta Lambda"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθκλμνξρστφχψωΔΛ", strict=True))


#: For `digits`: as many as a float has, so that a bound is printed as it was proved.
ALL = 0


def _decimal(value: float, digits: int) -> tuple[str, int]:
    if digits == ALL:
        suffices = (
            k for k in range(3, 15) if math.isclose(float(f"{value:.{k}g}"), value, rel_tol=1e-14)
        )
        digits = next(suffices, 15)
    if 1000 <= abs(value) < 10_000:
        return f"{float(f'{value:.{digits}g}'):.{max(digits, 4)}g}", 0
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    mantissa = f"{value:#.{digits}g}" if mantissa == "1" and not exponent else mantissa
    return mantissa, int(exponent or 0)


class _PositiveFirst(Printer):
    def _as_ordered_terms(self, e: Any, order: str | None = None) -> list[Any]:
        terms = super()._as_ordered_terms(e, order)
        return sorted(terms, key=lambda term: bool(term.could_extract_minus_sign()))


class _Text(_PositiveFirst, StrPrinter):
    def __init__(self, digits: int):
        super().__init__()
        self._digits = digits

    def _print_Float(self, e: Any) -> str:
        mantissa, exponent = _decimal(float(e), self._digits)
        return f"{mantissa}e{exponent}" if exponent else mantissa

    def _print_Symbol(self, e: Any) -> str:
        stem, bar, rest = e.name.partition("_")
        return GREEK.get(stem, stem) + bar + rest

    def _print_Pi(self, e: Any) -> str:
        return "π"

    def _print_Function(self, e: Any) -> str:
        name, inside = type(e).__name__, self.stringify(e.args, ", ")
        if isinstance(e, AppliedUndef):
            return f"{self._print_Symbol(e)}({inside})"
        forms = {
            "ceil": "⌈{}⌉",
            "ceiling": "⌈{}⌉",
            "floor": "⌊{}⌋",
            "log": "ln({})",
            "positive": "[{} > 0]",
        }
        return forms.get(name, name + "({})").format(inside)

    def _print_Max(self, e: Any) -> str:
        return f"max({self.stringify(e.args, ', ')})"

    def _print_Min(self, e: Any) -> str:
        return f"min({self.stringify(e.args, ', ')})"

    def _print_Sum(self, e: Any) -> str:
        term, (index, _, last) = e.args
        return f"Σ[{index} < {self._print(last + 1)}]({self._print(term)})"


def text(e: Any, digits: int = 6) -> str:
    """One line, with floats rounded to so many digits."""
    line = str(_Text(digits).doprint(e))
    line = re.sub(r"sqrt\((\w+)\)(?!\*\*)", r"√\1", line)
    return line.replace("**", "^").replace("*", "·").replace("sqrt(", "√(")


def _tex_name(name: str) -> str:
    stem, *subscripts = name.split("_")
    stem = f"\\{stem}" if stem in GREEK else rf"\mathrm{{{stem}}}" if len(stem) > 1 else stem
    words = (rf"\mathrm{{{s}}}" if len(s) > 1 and not s.isdigit() else s for s in subscripts)
    return f"{stem}_{{{','.join(words)}}}" if subscripts else stem


class _Latex(_PositiveFirst, LatexPrinter):
    def __init__(self, digits: int, inline: bool):
        settings = {"ln_notation": True, "mul_symbol": r"\,", "fold_frac_powers": True}
        super().__init__(settings | {"fold_short_frac": inline})
        self._digits = digits

    def _print_Float(self, e: Any) -> str:
        mantissa, exponent = _decimal(float(e), self._digits)
        factor = "" if mantissa == "1" else rf"{mantissa} \cdot "
        return f"{factor}10^{{{exponent}}}" if exponent else mantissa

    def _print_Symbol(self, e: Any, style: str = "plain") -> str:
        return _tex_name(e.name)

    def _print_log(self, e: Any, exp: str | None = None) -> str:
        call = str(super()._print_log(e))
        return call if exp is None else call.replace(r"\ln", rf"\ln^{{{exp}}}", 1)

    def _print_Pow(self, e: Any) -> str:
        if e.exp.is_Rational and e.exp.p == 1 and e.exp.q > 2:  # A power reads better than a root.
            return f"{self.parenthesize(e.base, PRECEDENCE['Pow'])}^{{{e.exp}}}"
        return str(super()._print_Pow(e))

    def _print(self, e: Any, **options: Any) -> str:
        if isinstance(e, AppliedUndef):
            call = f"{_tex_name(e.name)}({', '.join(map(self._print, e.args))})"
            return f"{call}^{{{options['exp']}}}" if "exp" in options else call
        if type(e).__name__ in ("bits", "log2", "beta") and e.is_Function:
            name = {"log2": r"\log_2"}.get(type(e).__name__, rf"\operatorname{{{e.func}}}")
            inside = self._print(e.args[0])
            is_bare = e.args[0].is_Symbol and name == r"\log_2" and "exp" not in options
            call = f"{name} {inside}" if is_bare else rf"{name}\!\left({inside}\right)"
            return f"{{{call}}}^{{{options['exp']}}}" if "exp" in options else call
        return str(super()._print(e, **options))

    def _print_Sum(self, e: Any) -> str:
        term, (index, _, last) = e.args
        inside = self.parenthesize(term, PRECEDENCE["Add"])
        return rf"\sum_{{{index} < {self._print(last + 1)}}} {inside}"


def latex(e: Any, digits: int = 6, *, inline: bool = False) -> str:
    """LaTeX for math mode, with floats rounded to so many digits."""
    return str(_Latex(digits, inline).doprint(e))


def value(number: float, *, typeset: bool = False) -> str:
    """An input or a limit: a large power of two as such, and a float to six digits."""
    exponent = "^{{{}}}" if typeset else "^{}"
    return power_of_two(number, 2**10, exponent.format, lambda x: _six_digits(x, typeset))


def _six_digits(number: float, typeset: bool) -> str:
    if isinstance(number, int) and number < 10**7:
        return str(number)
    mantissa, _, exponent = f"{number:.6g}".partition("e")
    if not exponent:
        return mantissa
    if not typeset:
        return f"{mantissa}e{int(exponent)}"
    factor = "" if mantissa == "1" else rf"{mantissa} \cdot "
    return f"{factor}10^{{{int(exponent)}}}"


def between(ratio: Any, ends: tuple[float, float], *, typeset: bool = False) -> str:
    """A range, as in 2 ≤ d ≤ 2^20. An end at 0 or at infinity is no limit."""
    low, high = (value(end, typeset=typeset) if 0 < end < math.inf else "" for end in ends)
    middle = latex(ratio, inline=True) if typeset else text(ratio)
    return (r" \le " if typeset else " ≤ ").join(filter(None, [low, middle, high]))


def claim_text(claim: str) -> str:
    """The little LaTeX that the catalog's claims use, as plain text."""
    plain = re.sub(r"\\text\{([^}]*)\}", lambda match: match[1].strip(), claim)
    plain = plain.replace(r"\tilde O", "Õ").replace(r"\,", "·").replace(r"\sqrt", "√")
    plain = re.sub(r"\\([a-zA-Z]+)", lambda match: GREEK.get(match[1], match[1]), plain)
    return re.sub(r"\{(\w)\}", r"\1", plain).replace("{", "(").replace("}", ")")
