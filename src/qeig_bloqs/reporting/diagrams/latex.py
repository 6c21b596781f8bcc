"""Figures as LaTeX: circuits in quantikz, and overviews in TikZ."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch
from matplotlib.text import Text

from qeig_bloqs.reporting.diagrams import grid
from qeig_bloqs.reporting.diagrams.captions import Captions
from qeig_bloqs.reporting.diagrams.grid import Glyph, Grid
from qeig_bloqs.version import __version__

#: Follows the count of a bracket that began on the line before.
CONTINUED = r"\ \mathrm{(continued)}"

#: A cell takes about 1,400 of the three million words that pdfTeX has to spare, and scaling copies.
_MOST_CELLS = 900

_MARKS = {
    grid.DOT: r"\control{}",
    grid.HOLLOW: r"\ocontrol[inner sep=1.7pt]{}",
    grid.TARGET: r"\targ{}",
    grid.CROSS: r"\targX{}",
    grid.AND: r"\gate[style={rounded corners=6pt}]{\scriptstyle\wedge}",
    grid.UNAND: r"\gate[style={rounded corners=6pt}]{\scriptstyle\vee}",
    grid.METER: r"\meter{}",
    grid.DOTS: r"\push{\,\cdots\,}\qw",
}

_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_CHARACTERS = str.maketrans(
    {"×": r"$\times$", "·": r"$\cdot$", "<": "$<$", ">": "$>$", "\\": r"\textbackslash{}"}
    | {character: f"\\{character}" for character in "%_&#${}"}
)


def _text(text: str) -> str:
    raised = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
    return raised.sub(lambda m: f"$^{{{m[0].translate(_DIGITS)}}}$", text.translate(_CHARACTERS))


def _gate(run: range, tex: str, style: str = "") -> str:
    options = ",".join(filter(None, (f"wires={len(run)}" if len(run) > 1 else "", style)))
    return rf"\gate[{options}]{{{tex}}}" if options else rf"\gate{{{tex}}}"


def _cells(glyph: Glyph, captions: Captions) -> dict[int, str]:
    cells = {row: _MARKS[kind] for row, kind in glyph.marks.items()}
    for run in glyph.selectors:
        cells[run.start] = _gate(run, r"\scriptstyle\mathrm{in}", "style={rounded corners=6pt}")
    for run in glyph.boxes:
        assert glyph.gate is not None
        cells[run.start] = _gate(run, captions.box(glyph.gate))
    for upper, lower in zip(glyph.runs, glyph.runs[1:] if glyph.is_joined else (), strict=False):
        cells[upper[-1]] = cells.get(upper[-1], r"\qw") + rf"\vqw{{{lower.start - upper[-1]}}}"
    return cells


def quantikz(cells: Grid, captions: Captions, columns: range) -> str:
    """One line of a circuit."""
    table, sizes = [], [captions.size(row) for row in cells.rows]
    for register in cells.registers:
        ket = r" $|0\rangle$" if register[0].is_fresh and columns.start == 0 else ""
        wires = f"[wires={len(register)}]" if len(register) > 1 else ""
        table += [[rf"\lstick{wires}{{{_text(register[0].name)}{ket}}}"]]
        table += [[""] for _ in register[1:]]
    for line, size in zip(table, sizes, strict=True):
        line.append(r"\qw" if size is None else rf"\qwbundle{{{size}}}")
    for column in columns:
        placed = {i: x for g in cells.columns[column] for i, x in _cells(g, captions).items()}
        for i, line in enumerate(table):
            line.append(placed.get(i, r"\qw"))
    for bracket in cells.brackets_over(columns):
        style = f"dashed,rounded corners,inner xsep={3 * bracket.height}pt"
        style += f",inner ysep={1 + 14 * bracket.height}pt"
        size = f"wires={len(table)},steps={len(bracket.columns)}"
        label = captions.times(bracket.times) + CONTINUED * bracket.is_continued
        cell = bracket.columns.start - columns.start + 2
        table[0][cell] += rf"\gategroup[{size},style={{{style}}}]{{${label}$}}"
    measured = cells.measured_in(columns)
    for i, line in enumerate(table):
        line.append("" if i in measured else r"\qw")
    room = max(len(size or "") for size in sizes)  # For what stands at the slashes.
    table[0][2] = f"[{min(room, 14) * 2}pt] {table[0][2]}"
    lines = [" & ".join(line).replace("& [", "&[") for line in table]
    options = "row sep={0.85cm,between origins},column sep=0.3cm"
    body = " \\\\\n".join(lines)
    return f"\\begin{{quantikz}}[{options}]\n{body}\n\\end{{quantikz}}"


def _colour(colour: object) -> str:
    red, green, blue = to_rgb(colour)  # type: ignore[arg-type]
    return f"{{rgb,1:red,{red:.2f};green,{green:.2f};blue,{blue:.2f}}}"


def tikz(artists: Iterable[Artist]) -> str:
    """The lines, boxes and plain text of a sheet."""
    commands = []
    for artist in sorted(artists, key=lambda artist: artist.zorder):
        if isinstance(artist, Line2D):
            points = np.asarray(artist.get_xydata())
            path = " -- ".join(f"({x:.1f},{y:.1f})" for x, y in points)
            commands.append(rf"\draw[color={_colour(artist.get_color())}] {path};")
        elif isinstance(artist, FancyBboxPatch):
            x, y, width, height = artist.get_bbox().bounds
            edge = f",draw={_colour(artist.get_edgecolor())}" if artist.get_linewidth() > 0 else ""
            shape = f"({x:.1f},{y:.1f}) rectangle +({width:.1f},{height:.1f})"
            commands.append(rf"\path[fill={_colour(artist.get_facecolor())}{edge}] {shape};")
        elif isinstance(artist, Text):
            (x, y), size = artist.get_position(), artist.get_fontsize()
            anchor = {"left": "west", "right": "east"}.get(
                artist.get_horizontalalignment(), "center"
            )
            font = rf"\fontsize{{{size:.0f}}}{{{size:.0f}}}\selectfont"
            if artist.get_fontweight() == "bold":
                font += r"\bfseries"
            text = rf"{font}\strut {_text(artist.get_text())}"
            commands.append(rf"\node[anchor={anchor},inner sep=0] at ({x:.1f},{y:.1f}) {{{text}}};")
    return "\n".join([r"\begin{tikzpicture}[x=1pt,y=-1pt]", *commands, r"\end{tikzpicture}"])


def document(title: str, parts: Sequence[str]) -> str | None:
    """A file that compiles by itself, and that `\\input` takes under the `standalone` package.

    Its parts stand below one another, and those that begin with % are comments. It is None if TeX
    would run out of memory.
    """
    if sum(part.count("&") for part in parts) > _MOST_CELLS:
        return None
    boxes = (part if part[0] == "%" else f"\\hbox{{%\n{part}%\n}}\\vskip4pt" for part in parts)
    return "\n".join(
        [
            f"% {' '.join(title.split())}, drawn by qeig-bloqs {__version__}",
            r"\documentclass[border=4pt]{standalone}",
            r"\usepackage{amsmath,tikz}",
            r"\usetikzlibrary{quantikz}",
            r"\begin{document}%",
            r"\leavevmode\vbox{%",
            *boxes,
            "}%",
            r"\end{document}",
            "",
        ]
    )
