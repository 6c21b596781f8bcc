"""Formulas as a document, in text, Markdown or LaTeX."""

from __future__ import annotations

import abc
import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy

from qeig_bloqs.reporting.formulas import legend, printing
from qeig_bloqs.reporting.formulas.formula import Formula
from qeig_bloqs.reporting.formulas.leading import Leading
from qeig_bloqs.reporting.formulas.sheet import Equation

LIMIT = (
    "A leading term holds in the limit where each of d, s, 2^m, t, k, 1/ε and 1/γ is a large power "
    "of the next, d and s are powers of two, b and C grow like log d, and q and δ are fixed. "
    "Where a range follows, sizes are rounded to powers of two, or of three, and the cost tends to "
    "the term times a factor in that range. Lower terms can dominate at any practical size: "
    "quote the exact formula."
)
_NOTATION = (
    "ln is the natural logarithm, and a sum's index starts at 0. Decimals are rounded, to six "
    "digits in exact formulas and to three in leading terms. Every other name is defined by an "
    "equation in its own section, and those called x only keep the lines short."
)

_GROUPS = {
    "results": "Exactly:",
    "Tof": "Toffolis of one call of:",
    "S": "T gates outside Toffolis, of one call of:",
    "Q": "Matrix queries of one call of:",
    "V": "Vector queries of one call of:",
    "plan": "Parameters:",
    "x": "Abbreviations:",
}

#: The width of plain text, and the digits of a leading term's constants.
_COLUMNS, _LEADING_DIGITS = 100, 3


class Style(abc.ABC):
    """How one format writes the parts of the document."""

    times, about = r"\times", r"\sim"

    def math(self, e: Any, digits: int = 6) -> str:
        return printing.latex(e, digits)

    def claim(self, claim: str) -> str:
        return f"${claim}$"

    def prose(self, text: str) -> str:
        return text

    @abc.abstractmethod
    def heading(self, title: str) -> str: ...

    @abc.abstractmethod
    def line(self, formula: str, remark: str = "") -> str: ...

    def paragraph(self, text: str) -> str:
        return f"\n{text}\n"

    def whole(self, body: str) -> str:
        return re.sub(r"\n{3,}", "\n\n", body).strip("\n") + "\n"


class Text(Style):
    times, about = "×", "~"

    def math(self, e: Any, digits: int = 6) -> str:
        return printing.text(e, digits)

    def claim(self, claim: str) -> str:
        return printing.claim_text(claim)

    def heading(self, title: str) -> str:
        return f"\n{title}\n{'=' * len(title)}"

    def line(self, formula: str, remark: str = "") -> str:
        lines, depth = ["  "], 0
        terms = [""]
        for piece in re.split(r"(?= [+-] )", formula):  # Break only between the outermost terms.
            terms += [""] * (depth == 0)
            terms[-1] += piece
            depth += sum(map(piece.count, "(⌈⌊[")) - sum(map(piece.count, ")⌉⌋]"))
        for term in terms:
            lines += ["     "] * (len(lines[-1]) > 5 and len(lines[-1] + term) > _COLUMNS)
            lines[-1] += term
        beside = f"{lines[-1]:<{42 if '=' in formula or '~' in formula else 10}}  # {remark}"
        if remark and len(beside) <= _COLUMNS:
            lines[-1] = beside
        elif remark:
            lines += textwrap.wrap(
                remark, _COLUMNS, initial_indent="      # ", subsequent_indent="      # "
            )
        return "\n".join(lines)

    def paragraph(self, text: str) -> str:
        return super().paragraph(textwrap.fill(text, _COLUMNS))


class Markdown(Style):
    def heading(self, title: str) -> str:
        return f"\n## {self.prose(title)}\n"

    def prose(self, text: str) -> str:
        return text.replace("_", r"\_")

    def line(self, formula: str, remark: str = "") -> str:
        return f"- ${formula}$" + (f" &emsp; {self.prose(remark)}" if remark else "")


_TEX_CHARACTERS = {
    **{letter: rf"$\{name}$" for name, letter in printing.GREEK.items()},
    **{"π": r"$\pi$", "−": "$-$", "√": r"$\surd$", "²": "$^2$", "′": "$'$", "_": r"\_"},
    **{"^": r"\textasciicircum{}", "%": r"\%", "&": r"\&", "#": r"\#", "×": r"$\times$"},
}
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\raggedright
\newcommand{\formula}[2]{{\hangindent=3em\lineskiplimit=3pt\lineskip=3pt
  $\displaystyle #1$\hskip 1.5em{\footnotesize\itshape #2}\par}}
\begin{document}
"""


class Latex(Style):
    def prose(self, text: str) -> str:
        return text.translate(str.maketrans(_TEX_CHARACTERS))

    def heading(self, title: str) -> str:
        return f"\n\\section*{{{self.prose(title)}}}"

    def line(self, formula: str, remark: str = "") -> str:
        return rf"\formula{{{formula}}}{{{self.prose(remark)}}}"

    def whole(self, body: str) -> str:
        return _PREAMBLE + super().whole(body) + "\\end{document}\n"


def _leading(leading: Leading | None, style: Style) -> str:
    if leading is None:
        return "?"
    term = style.math(leading.term, _LEADING_DIGITS)
    low = math.floor(100 * leading.low + 1e-6) / 100
    high = math.ceil(100 * leading.high - 1e-6) / 100
    if low == high:
        return term
    return f"{f'({term})' if leading.term.is_Add else term} {style.times} [{low:g}, {high:g}]"


def _number(value: Any) -> str:
    return "undefined" if value is None else f"{value:,}" if value < 10**12 else _short(value)


def _short(value: Any) -> str:
    return "undefined" if value is None else printing.text(sympy.Float(value), _LEADING_DIGITS)


def _input(value: float) -> str:
    if not isinstance(value, int):
        return f"{value:.6g}"
    return f"2^{value.bit_length() - 1}" if value > 1024 and value.bit_count() == 1 else str(value)


def _legend(rows: Sequence[Formula], style: Style, brief: bool) -> Iterator[str]:
    shown = [leading.term for row in rows for leading in row.leading.values() if leading]
    shown += [] if brief else [e.value for row in rows for e in row.sheet.equations]
    parts = {part for e in shown for part in sympy.sympify(e).atoms(sympy.Symbol, sympy.Function)}
    used = {part.name if part.is_Symbol else type(part).__name__ for part in parts}
    yield style.heading("Legend")
    for cost, result in legend.RESULTS.items():
        yield style.line(style.math(result), legend.RESULT_MEANINGS[cost])
    for name, meaning in legend.INPUTS.items():
        if name in used:
            yield style.line(style.math(sympy.Symbol(name)), meaning)
    for name, function in legend.functions().items():
        if name in used:
            at_most = "≤" if isinstance(style, Text) else r"\le"
            bound = "" if function.bound is None else f" {at_most} {style.math(function.bound)}"
            yield style.line(style.math(function.call) + bound, function.meaning)
    yield style.paragraph(style.prose(_NOTATION))
    yield style.paragraph(style.prose(LIMIT))


def _summary(row: Formula, values: Mapping[Any, Any] | None, style: Style) -> Iterator[str]:
    yield style.heading(f"{row.name} ({row.source})" if row.source else row.name)
    for cost, name in legend.RESULTS.items():
        if row.exact(cost) == 0:
            continue
        remark = ""
        if values is not None:
            exact, leading = row.value(cost, values), row.leading_value(cost, values)
            remark = f"value {_number(exact)}; this term {_short(leading)}"
        term = _leading(row.leading[cost], style)
        yield style.line(f"{style.math(name)} {style.about} {term}", remark)
    if row.claim:
        yield style.paragraph(f"The paper claims {style.claim(row.claim)}.")
    if row.notes:
        yield style.paragraph(style.prose(" ".join(row.notes)))


def _equations(row: Formula, style: Style) -> Iterator[str]:
    """From the top down, so that a reader can stop at any depth."""
    groups: dict[str, list[Equation]] = {title: [] for title in _GROUPS.values()}
    for equation in row.sheet.equations:
        stem = equation.name.name.partition("_")[0]
        if equation.name in legend.RESULTS.values():
            groups[_GROUPS["results"]].append(equation)
        elif stem == "x":
            groups[_GROUPS[stem]].append(equation)
        elif stem in _GROUPS:
            groups[_GROUPS[stem]].insert(0, equation)
        else:
            groups[_GROUPS["plan"]].append(equation)
    for title, equations in groups.items():
        if equations:
            yield style.paragraph(title)
        for e in equations:
            yield style.line(f"{style.math(e.name)} = {style.math(e.value)}", e.meaning)


def render(
    rows: Sequence[Formula],
    setting: str,
    values: Mapping[Any, Any] | None,
    style: Style,
    brief: bool,
) -> str:
    """The legend, then for each bloq its leading terms, the paper's claim and its equations."""
    if values is not None:
        inputs = {x for row in rows for e in row.sheet.equations for x in e.value.atoms()}
        given = (f"{printing.text(x)} = {_input(n)}" for x, n in values.items() if x in inputs)
        setting += f" Evaluated at {', '.join(given)}."
    parts = [style.paragraph(style.prose(setting)), *_legend(rows, style, brief)]
    for row in rows:
        parts += _summary(row, values, style)
        if not brief:
            parts += _equations(row, style)
    return style.whole("\n".join(parts))


def overview(rows: Sequence[Formula], setting: str) -> str:
    """The leading terms as one Markdown table."""
    style, costs = Markdown(), ("toffoli", "t_count", "matrix_queries", "logical_qubits")
    table = [["", "Toffolis", "T gates", "Matrix queries", "Qubits", "Paper"], ["---"] * 6]
    for row in rows:
        terms = (f"${_leading(row.leading[cost], style)}$" for cost in costs)
        table.append([f"`{row.name}`", *terms, row.claim and style.claim(row.claim)])
    lines = "\n".join(f"| {' | '.join(cells)} |" for cells in table)
    return f"{lines}\n\n{setting} {LIMIT}\n"
