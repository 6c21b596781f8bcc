"""The long form: every equation of the call graph, from the totals down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from qeig_bloqs.reporting.formulas import legend
from qeig_bloqs.reporting.formulas.equations import Equation
from qeig_bloqs.reporting.formulas.formula import Formula
from qeig_bloqs.reporting.formulas.styles import Style

_NOTATION = (
    "A sum's index starts at 0, and decimals are rounded to six digits. Every other name is "
    "defined by an equation in its own section, and those called x only keep the lines short."
)

_GROUPS = {
    "results": "Exactly:",
    "Tof": "Toffolis of one call of:",
    "S": "T gates outside Toffolis, of one call of:",
    "Q": "Matrix queries of one call of:",
    "V": "Vector queries of one call of:",
    "U": "Uses of the encoding in one call of:",
    "plan": "Parameters:",
    "x": "Abbreviations:",
}


def _functions(rows: Sequence[Formula], style: Style) -> Iterator[str]:
    values = (sympy.sympify(e.value) for row in rows for e in row.sheet.equations)
    used = {type(part).__name__ for value in values for part in value.atoms(sympy.Function)}
    for name, function in legend.functions().items():
        if name in used:
            bound = (
                "" if function.bound is None else f" {style.at_most} {style.math(function.bound)}"
            )
            yield style.line(style.math(function.call) + bound, function.meaning)


def _equations(row: Formula, style: Style) -> Iterator[str]:
    """From the top down, so that a reader can stop at any depth."""
    groups: dict[str, list[Equation]] = {title: [] for title in _GROUPS.values()}
    for equation in row.sheet.equations:
        stem = equation.name.name.partition("_")[0]
        if equation.name in (legend.USES, *legend.RESULTS.values()):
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


def parts(rows: Sequence[Formula], style: Style) -> Iterator[str]:
    yield style.heading("The long form")
    yield style.paragraph(style.prose(_NOTATION))
    yield from _functions(rows, style)
    for row in rows:
        yield style.heading(f"{row.name}, exactly")
        if row.notes:
            yield style.paragraph(style.prose(" ".join(row.notes)))
        for name, value, remark in row._staged:
            yield style.line(f"{style.math(name)} = {style.math(value)}", remark)
        yield from _equations(row, style)
