"""Figures of circuits, from left to right, as a picture and as LaTeX."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from qeig_bloqs.reporting.canvas import BLUE, GREY, INK, Picture
from qeig_bloqs.reporting.diagrams import grid, labels, latex
from qeig_bloqs.reporting.diagrams.captions import Captions, Entry, percent
from qeig_bloqs.reporting.diagrams.grid import Glyph, Grid
from qeig_bloqs.reporting.diagrams.opening import Figure
from qeig_bloqs.reporting.diagrams.sheet import MATH, NORMAL, SMALL, Sheet, math_width, text_width
from qeig_bloqs.reporting.diagrams.steps import Gate, calls

#: In points: a line of the circuit, the distance of two rows, half a box's height, the space
#: between columns, and that between two brackets.
_LINE_WIDTH, _PITCH, _HALF, _GAP, _LEVEL = 700, 28, 11, 10, 6


def _width(glyph: Glyph, captions: Captions) -> float:
    if glyph.gate is None or not glyph.boxes:
        return 12 if glyph.is_joined else 22
    return max(math_width(captions.box(glyph.gate)) + 12, 22)


def _fill(gate: Gate) -> str:
    if not isinstance(gate.what, str):
        return labels.fill(gate.what)
    if gate.what == "write_word":
        return labels.READ
    return labels.FREE if all(labels.is_free(bloq) for bloq, _ in calls([gate])) else labels.COSTLY


def _lines(widths: Sequence[float], room: float) -> list[range]:
    """The columns of each line, which are about equally long."""
    each = sum(widths) / math.ceil(sum(widths) / room) if widths else room
    middles = (end - w / 2 for end, w in zip(itertools.accumulate(widths), widths, strict=True))
    numbers = [int(middle / each) for middle in middles]
    starts = [numbers.index(number) for number in dict.fromkeys(numbers)] or [0]
    return [range(a, b) for a, b in itertools.pairwise([*starts, len(widths)])]


class _Stave:
    """Draws one line of a circuit below all that the sheet has."""

    def __init__(self, sheet: Sheet, cells: Grid, captions: Captions, columns: range):
        self.sheet, self.cells, self.captions, self.columns = sheet, cells, captions, columns
        self.brackets = cells.brackets_over(columns)
        self.levels = max((bracket.height + 1 for bracket in self.brackets), default=0)
        self.top = sheet.height + 20 + self.levels * (_LEVEL + 10)

    def y(self, row: float) -> float:
        return self.top + row * _PITCH

    def names(self) -> float:
        """Returns where the wires begin."""
        kets = any(row.is_fresh for row in self.cells.rows) and self.columns.start == 0
        right = max((text_width(row.name) for row in self.cells.rows), default=0)
        start, first = right + 11 + 18 * kets, 0
        for register in self.cells.registers:
            top, bottom = self.y(first), self.y(first + len(register) - 1)
            self.sheet.text(right, (top + bottom) / 2, register[0].name, align="right")
            if len(register) > 1:
                x, ends = right + 5, (top - 5, bottom + 5)
                corners = (x + 3, ends[0]), (x, ends[0]), (x, ends[1]), (x + 3, ends[1])
                self.sheet.line(*corners, colour=GREY)
            for row in range(first, first := first + len(register)):
                if kets and register[0].is_fresh:
                    self.sheet.math(start - 9, self.y(row), r"|0\rangle", 10)
        return start

    def draw(self, widths: Sequence[float]) -> None:
        start = self.names()
        sizes = [self.captions.size(row) for row in self.cells.rows]
        lead = max((math_width(size, 8) + 8 for size in sizes if size), default=0) + 8
        x, edges = start + max(lead, 20), {}
        for column in self.columns:
            x += _LEVEL * sum(bracket.columns.start == column for bracket in self.brackets)
            edges[column] = x, x + widths[column]
            for glyph in self.cells.columns[column]:
                self._glyph(glyph, x + widths[column] / 2)
            x += widths[column] + _GAP
            x += _LEVEL * sum(bracket.columns.stop == column + 1 for bracket in self.brackets)
        measured = self.cells.measured_in(self.columns)
        for row, size in enumerate(sizes):
            y = self.y(row)
            self.sheet.line((start, y), (edges[measured[row]][0] + 6 if row in measured else x, y))
            if size is not None:
                self.sheet.line((start + 4, y + 4), (start + 9, y - 4))
                self.sheet.math(start + 10, y - 7, size, 8, align="left")
        for bracket in self.brackets:
            margin = _LEVEL * bracket.height + 5
            left = edges[bracket.columns.start][0] - margin
            right = edges[bracket.columns[-1]][1] + margin
            top = self.y(0) - _HALF - margin - 10 * bracket.height
            height = self.y(len(sizes) - 1) + _HALF + margin - top
            self.sheet.box(left, top, right - left, height, "none", edgecolor=BLUE, linestyle="--")
            text = self.captions.times(bracket.times) + latex.CONTINUED * bracket.is_continued
            self.sheet.math((left + right) / 2, top - 7, text, 10, colour=BLUE)
        self.sheet.height = max(self.sheet.height, self.y(len(sizes) - 1) + _HALF + 4)

    def _glyph(self, glyph: Glyph, x: float) -> None:
        if glyph.is_joined:
            self.sheet.line((x, self.y(glyph.rows[0])), (x, self.y(glyph.rows[-1])))
        for row, kind in glyph.marks.items():
            self._mark(kind, x, self.y(row))
        for run in glyph.selectors:
            top, height = self.y(run[0]) - 7, (len(run) - 1) * _PITCH + 14
            self.sheet.box(x - 8, top, 16, height, "white", rounding=7, edgecolor=INK)
            self.sheet.text(x, top + height / 2, "in", SMALL, align="center")
        if (gate := glyph.gate) is None:
            return
        width = _width(glyph, self.captions)
        for run in glyph.boxes:
            top, height = self.y(run[0]) - _HALF, (len(run) - 1) * _PITCH + 2 * _HALF
            self.sheet.box(x - width / 2, top, width, height, _fill(gate), edgecolor=INK)
            self.sheet.math(x, top + height / 2, self.captions.box(gate))

    def _mark(self, kind: str, x: float, y: float) -> None:
        sheet = self.sheet
        if kind == grid.CROSS:
            for lean in (-4, 4):
                sheet.line((x - 4, y - lean), (x + 4, y + lean), linewidth=1.1)
        elif kind == grid.TARGET:
            sheet.dot(x, y, 5.5, "none")
            sheet.line((x, y - 5.5), (x, y + 5.5))
        elif kind in (grid.AND, grid.UNAND):
            sheet.dot(x, y, 6, "white")
            tip = 2.5 if kind == grid.UNAND else -2.5
            sheet.line((x - 2.5, y - tip), (x, y + tip), (x + 2.5, y - tip), zorder=4)
        elif kind == grid.METER:
            sheet.box(x - 11, y - 9, 22, 18, "white", edgecolor=INK)
            angles = (math.pi * i / 12 for i in range(13))
            sheet.line(*((x + 7 * math.cos(a), y + 4 - 7 * math.sin(a)) for a in angles), zorder=3)
            sheet.line((x, y + 4), (x + 6, y - 6), zorder=3)
        elif kind == grid.DOTS:
            sheet.box(x - 11, y - 2, 22, 4, "white", linewidth=0)
            for offset in (-5, 0, 5):
                sheet.dot(x + offset, y, 0.5)
        else:
            sheet.dot(x, y, fill=INK if kind == grid.DOT else "white")


def _draw_key(sheet: Sheet, entries: Sequence[Entry]) -> None:
    if not entries:
        return
    meanings = max(math_width(entry.tex, 10) for entry in entries) + 12
    names = meanings + max(text_width(entry.meaning, 8) for entry in entries) + 14
    shares = names + max(36, *(text_width(entry.name, SMALL) for entry in entries)) + 44
    y = sheet.height + 10
    if any(entry.name for entry in entries):
        sheet.text(names, y, "--open", SMALL, colour=GREY)
    if any(entry.share is not None for entry in entries):
        sheet.text(shares, y, "Toffolis", SMALL, align="right", colour=GREY)
    for entry in entries:
        y += 15
        sheet.math(0, y, entry.tex, 10, align="left")
        sheet.text(meanings, y, entry.meaning, 8)
        sheet.text(names, y, entry.name, SMALL, colour=GREY)
        sheet.text(shares, y, "" if entry.share is None else percent(entry.share), 8, align="right")


def draw_circuits(sheet: Sheet, figures: Sequence[Figure], with_shares: bool) -> list[str]:
    """Draws below all that the sheet has, and returns the same in LaTeX.

    Each figure after the first is the inside of a box of the one before it.
    """
    captions = Captions()
    grids = [grid.lay_out(figure.root, figure.items) for figure in figures]
    parts = []
    for i, (figure, cells) in enumerate(zip(figures, grids, strict=True)):
        if i:
            sheet.height += 22
            sheet.text(0, y := sheet.height, "Inside", NORMAL, bold=True)
            sheet.math(38, y, captions.box(figure.root), MATH, align="left")
            parts.append(f"${captions.box(figure.root)} =$")
        widths = [max(_width(glyph, captions) for glyph in column) for column in cells.columns]
        for columns in _lines([width + _GAP for width in widths], _LINE_WIDTH):
            _Stave(sheet, cells, captions, columns).draw(widths)
            parts.append(latex.quantikz(cells, captions, columns))
        _draw_key(sheet, key := captions.key(figure, cells, with_shares))
        parts += (f"% ${entry.tex}$: {entry.meaning}" for entry in key)
    sheet.footnotes(remarks := list(captions.remarks(figures, grids)))
    return [*parts, *(f"% {remark}" for remark in remarks)]


def circuit_picture(
    figures: Sequence[Figure], title: str, subtitle: str, with_shares: bool
) -> Picture:
    sheet = Sheet(title, subtitle)
    return sheet.picture(latex.document(title, draw_circuits(sheet, figures, with_shares)))
