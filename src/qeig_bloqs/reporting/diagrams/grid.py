"""Puts a figure's gates on rows and in columns. The picture and the LaTeX both follow this grid."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import attrs
from qualtran import Bloq, Side
from qualtran.bloqs.basic_gates import CNOT, CZ, Toffoli, TwoBitCSwap, TwoBitSwap, XGate, ZGate
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import Variant
from qeig_bloqs.bloqs.core.gradient import MeasureAll, PhaseGradientState
from qeig_bloqs.bloqs.core.layers import Exchange, Xor
from qeig_bloqs.bloqs.core.steps import layout
from qeig_bloqs.numerics.symbolic import Int
from qeig_bloqs.reporting.diagrams.labels import base_of
from qeig_bloqs.reporting.diagrams.notation import sign
from qeig_bloqs.reporting.diagrams.spans import (
    PHASE_GRADIENT,
    Flag,
    Lane,
    Piece,
    Pieces,
    joined,
    typical,
)
from qeig_bloqs.reporting.diagrams.steps import Gate, Item, shown

DOT, HOLLOW, TARGET, CROSS, METER, DOTS = "dot", "hollow", "target", "cross", "meter", "dots"
AND, UNAND = "and", "unand"

#: The gates that have symbols of their own, by register.
_MARKS: dict[type, dict[str, str]] = {
    CNOT: {"ctrl": DOT, "target": TARGET},
    Toffoli: {"ctrl": DOT, "target": TARGET},
    CZ: {"q1": DOT, "q2": DOT},
    TwoBitSwap: {"x": CROSS, "y": CROSS},
    TwoBitCSwap: {"ctrl": DOT, "x": CROSS, "y": CROSS},
    Xor: {"x": DOT, "y": TARGET},
    Exchange: {"x": CROSS, "y": CROSS},
    MeasureAll: {"q": METER},
    XGate: {"q": TARGET},
}
_MARKS_UNDER_CONTROL: dict[type, dict[str, str]] = {ZGate: {"q": DOT}}

#: Up to this many registers, every order of them is tried for the one that splits fewest boxes.
_REORDERED = 5


def is_elementary(bloq: Bloq) -> bool:
    return type(bloq) in _MARKS or isinstance(bloq, And) or bloq.signature.n_qubits() == 1


@attrs.frozen
class Row:
    """One line: a piece of a register, or of several workspaces that take turns."""

    name: str
    pieces: list[Piece]
    is_fresh: bool

    @property
    def size(self) -> Int:
        return self.pieces[0].stop - self.pieces[0].start


@attrs.frozen
class Glyph:
    """A gate as marks on some rows, and boxes and selectors on runs of rows."""

    gate: Gate | None
    marks: dict[int, str]
    boxes: list[range] = attrs.field(factory=list)
    selectors: list[range] = attrs.field(factory=list)

    @property
    def runs(self) -> list[range]:
        singles = (range(row, row + 1) for row in self.marks)
        return sorted((*singles, *self.boxes, *self.selectors), key=lambda run: run.start)

    @property
    def rows(self) -> range:
        return range(self.runs[0].start, self.runs[-1].stop)

    @property
    def is_joined(self) -> bool:
        return not {METER, DOTS} & set(self.marks.values())


@attrs.frozen
class Bracket:
    """Columns that are repeated. `height` counts the brackets that it holds one inside another."""

    columns: range
    times: Int
    height: int
    is_continued: bool = False


@attrs.frozen
class Grid:
    registers: list[list[Row]]
    columns: list[list[Glyph]]
    brackets: list[Bracket]

    @property
    def rows(self) -> list[Row]:
        return [row for register in self.registers for row in register]

    @property
    def glyphs(self) -> list[Glyph]:
        return [glyph for column in self.columns for glyph in column]

    def brackets_over(self, line: range) -> list[Bracket]:
        """The brackets of one line of a wrapped circuit, cut to its columns."""
        return [
            attrs.evolve(bracket, columns=columns, is_continued=bracket.columns.start < line.start)
            for bracket in self.brackets
            if (columns := _overlap(bracket.columns, line))
        ]

    def measured_in(self, line: range) -> dict[int, int]:
        """The column at which each measured row ends."""
        marks = ((i, glyph.marks) for i in line for glyph in self.columns[i])
        return {row: i for i, kinds in marks for row, kind in kinds.items() if kind == METER}


def _overlap(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def _ports(gate: Gate) -> Iterator[Pieces]:
    """The sets of qubits that a gate's symbols tell apart."""
    special = {sign(gate.what).select, *_control_ports(gate), *_MARKS.get(type(gate.what), ())}
    yield from (joined(pieces) for name, pieces in gate.wires.items() if name in special)
    yield joined(p for name, pieces in gate.wires.items() if name not in special for p in pieces)
    yield tuple(piece for piece, _ in gate.controls)


def _control_ports(gate: Gate) -> list[str]:
    return gate.what.control_names if isinstance(gate.what, Variant) else []


def _is_idle(users: list[Gate]) -> bool:
    """Whether workspace says nothing: it stays inside one box, or only waits to be erased."""
    kinds = [type(base_of(gate.what)) for gate in users]  # type: ignore[arg-type]
    if set(kinds) <= {PhaseGradientState, MeasureAll}:
        return True
    return len(users) <= 2 and len({sign(gate.what).name for gate in users}) == 1


def _registers(root: Gate, gates: Sequence[Gate]) -> list[list[Row]]:
    own = [piece for pieces in root.wires.values() for piece in pieces]
    created = {name for name, side, _ in layout(root.what) if side is Side.RIGHT}
    used: dict[Lane | Flag, list[tuple[int, Piece]]] = {piece.lane: [(-1, piece)] for piece in own}
    for i, gate in enumerate(gates):
        for piece in itertools.chain(*_ports(gate)):
            used.setdefault(piece.lane, []).append((i, piece))
    registers: list[list[Row]] = []
    free_from: dict[int, int] = {}
    for lane, uses in used.items():
        assert isinstance(lane, Lane)
        cuts = {typical(end): end for _, piece in uses for end in (piece.start, piece.stop)}
        pieces = [Piece(lane, cuts[a], cuts[b]) for a, b in itertools.pairwise(sorted(cuts))]
        if uses[0][0] < 0 or lane is PHASE_GRADIENT:
            registers.append([Row(lane.name, [piece], lane.name in created) for piece in pieces])
            continue
        users = {p: [gates[i] for i in {i for i, on in uses if on.covers(p)}] for p in pieces}
        name = lane.name.replace("phase_", "") or "work"
        register = [Row(name, [piece], True) for piece in pieces if not _is_idle(users[piece])]
        shape = [(row.name, row.size) for row in register]
        for k, first in free_from.items():
            if first <= uses[0][0] and [(row.name, row.size) for row in registers[k]] == shape:
                for row, other in zip(registers[k], register, strict=True):
                    row.pieces.extend(other.pieces)
                break
        else:
            k = len(registers)
            registers.append(register)
        free_from[k] = uses[-1][0] + 1
    order = {"ctrl": 0, "estimate": 1, "exponent": 1, "ancilla": 2}
    return sorted(filter(None, registers), key=lambda register: order.get(register[0].name, 3))


def rows(root: Gate, items: Sequence[Item]) -> list[Row]:
    return [row for register in _registers(root, list(shown(items))) for row in register]


def _runs(rows: set[int]) -> list[range]:
    starts = sorted(row for row in rows if row - 1 not in rows)
    stops = sorted(row + 1 for row in rows if row + 1 not in rows)
    return [range(start, stop) for start, stop in zip(starts, stops, strict=True)]


def _glyph(gate: Gate, lines: Sequence[Row]) -> Glyph | None:
    def on(pieces: Pieces) -> set[int]:
        whole = joined(pieces)
        return {
            i for i, row in enumerate(lines) if any(p.covers(q) for p in whole for q in row.pieces)
        }

    marks = {i: DOT if value else HOLLOW for piece, value in gate.controls for i in on((piece,))}
    wires = {name: on(pieces) for name, pieces in gate.wires.items()}
    for name in _control_ports(gate):
        marks |= dict.fromkeys(wires.pop(name), DOT)
    kinds = (_MARKS | (_MARKS_UNDER_CONTROL if marks else {})).get(type(gate.what))
    if isinstance(gate.what, And):
        kinds = {"target": UNAND if gate.what.uncompute else AND}
    is_clear = not isinstance(gate.what, Xor | Exchange) or (
        len(wires["x"]) == len(wires["y"]) == 1 and wires["x"] != wires["y"]
    )
    if kinds and is_clear and gate.power == 1:
        marks |= {i: kinds[name] for name, lines_of in wires.items() for i in lines_of}
        return Glyph(gate, marks) if marks else None
    select = wires.pop(sign(gate.what).select, set())
    target = set[int]().union(*wires.values()) - select - set(marks)
    if not target:
        target, select = select, set()
    return Glyph(gate, marks, _runs(target), _runs(select)) if target else None


def _best_order(registers: list[list[Row]], gates: Sequence[Gate]) -> list[list[Row]]:
    def splits(order: Sequence[list[Row]]) -> int:
        lines = list(itertools.chain(*order))
        glyphs = filter(None, (_glyph(gate, lines) for gate in gates))
        return sum(max(len(glyph.boxes) - 1, 0) for glyph in glyphs)

    if len(registers) > _REORDERED or len(gates) > 4 * _REORDERED or not splits(registers):
        return registers
    return list(min(itertools.permutations(registers), key=splits))


def lay_out(root: Gate, items: Sequence[Item]) -> Grid:
    gates = list(shown(items))
    grid = Grid(_best_order(_registers(root, gates), gates), [], [])
    lines = grid.rows

    def place(items: Sequence[Item]) -> int:
        """Returns how many brackets the items have one inside another."""
        column: list[Glyph] = []
        height = 0
        for item in items:
            if isinstance(item, Gate):
                if (glyph := _glyph(item, lines)) is None:
                    continue
                if not column or any(_clash(glyph, other) for other in column):
                    grid.columns.append(column := [])
                column.append(glyph)
                continue
            column, first = [], len(grid.columns)
            if item.is_elided:
                grid.columns.append([Glyph(None, dict.fromkeys(range(len(lines)), DOTS))])
                continue
            inner = place(item.items)
            if first < len(grid.columns):
                grid.brackets.append(Bracket(range(first, len(grid.columns)), item.times, inner))
                height = max(height, inner + 1)
        return height

    place(items)
    return grid


def _clash(glyph: Glyph, other: Glyph) -> bool:
    if not glyph.is_joined and not other.is_joined:
        return False
    return glyph.is_joined != other.is_joined or bool(_overlap(glyph.rows, other.rows))
