"""A bloq as a circuit, from left to right."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import attrs
from qualtran import Bloq
from qualtran.bloqs.basic_gates import CNOT, CZ, Toffoli, TwoBitCSwap, TwoBitSwap
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.reporting.canvas import BLUE, GREY, INK, Picture
from qeig_bloqs.reporting.diagrams import labels
from qeig_bloqs.reporting.diagrams.opening import circuit_steps
from qeig_bloqs.reporting.diagrams.sheet import SMALL, Sheet, text_width
from qeig_bloqs.reporting.diagrams.steps import (
    Gate,
    Item,
    Score,
    gates,
)
from qeig_bloqs.reporting.diagrams.tracks import Track, tracks

#: A circuit that is longer even with nothing opened is cut after this many lines.
_MOST_LINES = 8
_LINE_WIDTH, _PITCH, _LEVEL = 760, 24, 11

_SHORT_NAMES = {"Hadamards": "H", "Rotation": "R", "Measure": "M", "MeasureAll": "M"}
_CONTROL, _OPEN_CONTROL, _TARGET, _CROSS = "control", "open control", "target", "cross"
_SYMBOLS = {
    CNOT: (_CONTROL, _TARGET),
    CZ: (_CONTROL, _CONTROL),
    Toffoli: (_CONTROL, _CONTROL, _TARGET),
    TwoBitSwap: (_CROSS, _CROSS),
    TwoBitCSwap: (_CONTROL, _CROSS, _CROSS),
}


def _name(bloq: Bloq, *, controls: bool = False) -> str:
    """A box's label, broken into at most three lines."""
    family = labels.family(bloq)
    text = labels.label(bloq, controls=controls).replace(family, _SHORT_NAMES.get(family, family))
    lines = [""]
    for word in re.split(r"(?<=[a-z])(?=[A-Z(])|(?<= )", text):
        if lines[-1] and len(lines[-1] + word) > 10 and len(lines) < 3:
            lines.append("")
        lines[-1] += word
    return "\n".join(line.strip() for line in lines)


@attrs.frozen
class _Glyph:
    """A gate as symbols on some tracks and, unless `ports` is empty, a box on others."""

    gate: Gate
    symbols: dict[int, str]
    ports: dict[int, str]
    name: str

    @property
    def rows(self) -> range:
        rows = [*self.symbols, *self.ports]
        return range(min(rows), max(rows) + 1)

    @property
    def port_width(self) -> float:
        widest = max((text_width(text, 6) for text in self.ports.values()), default=0)
        return widest + 3 if widest else 0

    @property
    def width(self) -> float:
        return max(text_width(self.name, SMALL) + self.port_width + 7, 15) if self.ports else 11


def _glyph(gate: Gate, row_of: dict[object, int]) -> _Glyph | None:
    bloq = gate.bloq
    rows = {name: [row_of[lane] for lane in lanes] for name, lanes in gate.lanes.items()}
    flat = [row for port in bloq.signature for row in rows.get(port.name, ())]
    if not flat:
        return None
    kinds: Sequence[str] = _SYMBOLS.get(type(bloq), ())
    if isinstance(bloq, And):
        kinds = [_CONTROL if value else _OPEN_CONTROL for value in (bloq.cv1, bloq.cv2)]
        if len(set(flat)) == len(flat) == 3:
            name = "∧†" if bloq.uncompute else "∧"
            return _Glyph(gate, dict(zip(flat, kinds, strict=False)), {flat[2]: ""}, name)
    elif len(kinds) == len(flat) and len(set(zip(flat, kinds, strict=True))) == len(set(flat)) > 1:
        return _Glyph(gate, dict(zip(flat, kinds, strict=True)), {}, "")

    controls = bloq.control_names if isinstance(bloq, Variant) else []
    dots = [row for name in controls for row in rows[name]]
    body = [row for name in rows if name not in controls for row in rows[name]]
    if not body or len(dots) != len(controls) or any(min(body) <= r <= max(body) for r in dots):
        controls, dots = [], []
    named = [name for name in rows if name not in controls]
    is_labelled = len(named) > 1 or len(set(body)) > 1
    ports = {
        row: ", ".join(name for name in named if row in rows[name]) if is_labelled else ""
        for name in named
        for row in rows[name]
    }
    return _Glyph(gate, dict.fromkeys(dots, _CONTROL), ports, _name(bloq, controls=not controls))


def _events(items: Sequence[Item], depth: int = 0) -> Iterator[tuple[str, int, Item]]:
    for item in items:
        if isinstance(item, Gate):
            yield "gate", depth, item
        else:
            yield "open", depth, item
            yield from _events(item.items, depth + 1)
            yield "close", depth, item


class _Staves:
    """Places columns from left to right, and starts a new line of tracks when one is full."""

    def __init__(self, sheet: Sheet, lanes: list[Track], depth: int, notes: labels.Footnotes):
        self.sheet, self.lanes, self.depth = sheet, lanes, depth
        self.names = [
            track.name if track.size in (None, 1) else f"{track.name} /{notes.text(track.size, 14)}"
            for track in lanes
        ]
        self.left = max((text_width(name, SMALL) for name in self.names), default=0) + 5
        self.tops = [sheet.height + 14 + depth * _LEVEL]
        self.ends: list[float] = []
        self.x = self.left + 8
        #: The line and the position of each gate.
        self.places: list[tuple[int, float]] = []

    def y(self, row: float, line: int = -1) -> float:
        return self.tops[line] + row * _PITCH

    def make_room(self, width: float) -> None:
        if self.x + width > _LINE_WIDTH:
            self.ends.append(self.x)
            self.tops.append(self.y(len(self.lanes)) + 18 + self.depth * _LEVEL)
            self.x = self.left + 8

    def column(self, glyphs: list[_Glyph]) -> None:
        if glyphs:
            width = max(glyph.width for glyph in glyphs)
            self.make_room(width)
            for glyph in glyphs:
                self._draw(glyph, self.x + width / 2)
                self.places.append((len(self.ends), self.x + width / 2))
            self.x += width + 6
            glyphs.clear()

    def bracket(self, depth: int, text: str | None) -> None:
        """An opening bracket with its text, or a closing one."""
        x, tick = (self.x + 1, 4) if text else (self.x + 3, -4)
        top, bottom = (
            self.y(0) - 12 - (self.depth - depth - 1) * _LEVEL,
            self.y(len(self.lanes)) - 9,
        )
        corners = (x + tick, top), (x, top), (x, bottom), (x + tick, bottom)
        self.sheet.line(*corners, colour=BLUE, linewidth=1.2)
        self.sheet.text(x + 6, top - 6, text or "", SMALL, colour=BLUE, bold=True)
        self.x += 10

    def _draw(self, glyph: _Glyph, x: float) -> None:
        sheet = self.sheet
        sheet.line((x, self.y(glyph.rows[0])), (x, self.y(glyph.rows[-1])))
        for row, kind in glyph.symbols.items():
            y = self.y(row)
            if kind == _CROSS:
                for lean in (-3.5, 3.5):
                    sheet.line((x - 3.5, y - lean), (x + 3.5, y + lean), linewidth=1.1)
            elif kind == _TARGET:
                sheet.dot(x, y, 5, "none")
                sheet.line((x, y - 5), (x, y + 5))
            else:
                sheet.dot(x, y, fill=INK if kind == _CONTROL else "white")
        if not glyph.ports:
            return
        first, last = self.y(min(glyph.ports)), self.y(max(glyph.ports))
        half = max(7.5, 4.4 * glyph.name.count("\n") + 5.5) if first == last else 8
        left, dashes = x - glyph.width / 2, "-" if all(glyph.gate.lanes.values()) else "--"
        fill = labels.fill(glyph.gate.bloq)
        sheet.box(left, first - half, glyph.width, last - first + 2 * half, fill, linestyle=dashes)
        sheet.text(x + glyph.port_width / 2, (first + last) / 2, glyph.name, SMALL, align="center")
        for row, text in glyph.ports.items():
            sheet.text(left + 2.5, self.y(row), text, 6, colour=GREY)

    def draw_tracks(self) -> None:
        self.ends.append(self.x + 2)
        for row, (track, name) in enumerate(zip(self.lanes, self.names, strict=True)):
            weight = 0.7 if track.size == 1 else 1.6
            for line, end in enumerate(self.ends):
                y, is_live = self.y(row, line), False
                for first, last in track.spans:
                    start, stop = self._place(first), self._place(last)
                    if start[0] <= line <= stop[0]:
                        a = start[1] if start[0] == line else self.left
                        b = stop[1] if stop[0] == line else end
                        self.sheet.line((a, y), (b, y), colour=GREY, linewidth=weight)
                        is_live = True
                if is_live:
                    self.sheet.text(self.left - 4, y, name, SMALL, align="right")

    def _place(self, gate: int) -> tuple[int, float]:
        if gate < 0:
            return -1, 0
        return self.places[gate] if gate < len(self.places) else (len(self.ends), 0)


def circuit_picture(bloq: CircuitBloq, title: str, remarks: Sequence[str] = ()) -> Picture:
    found, names = circuit_steps(bloq)
    lanes, notes = tracks(bloq, found), labels.Footnotes()
    row_of: dict[object, int] = {lane: i for i, track in enumerate(lanes) for lane in track.lanes}
    events = list(_events(found.items))
    sheet = Sheet(f"{title}: circuit", labels.summary(bloq))
    staves = _Staves(sheet, lanes, max((depth for _, depth, _ in events), default=0), notes)
    column: list[_Glyph] = []
    reach: list[tuple[int, float]] = []
    remarks = list(remarks)
    for kind, depth, item in events:
        if len(staves.tops) > _MOST_LINES:
            remarks.append("The circuit goes on. The call graph covers all of it.")
            break
        if isinstance(item, Gate):
            if (glyph := _glyph(item, row_of)) is None:
                glyph = _Glyph(item, {}, {0: ""}, _name(item.bloq, controls=True))
            if any(_are_close(glyph, other) for other in column):
                staves.column(column)
            column.append(glyph)
            continue
        staves.column(column)
        if kind == "open":
            text = f"{notes.times(item.times)} {item.note}".strip()
            width = text_width(text, SMALL, bold=True)
            staves.make_room(max(width, 90) + 10)
            reach.append((len(staves.ends), staves.x + width))
            staves.bracket(depth, text)
        else:
            line, end = reach.pop()
            staves.x = max(staves.x, end + 4) if line == len(staves.ends) else staves.x
            staves.bracket(depth, None)
    staves.column(column)
    staves.draw_tracks()
    sheet.footnotes([*remarks, *_legend(found, names), *notes.lines()])
    return sheet.picture()


def _are_close(glyph: _Glyph, other: _Glyph) -> bool:
    """Whether two gates cannot share a column. A label of several lines needs a track beside it."""
    gap = max(glyph.rows[0] - other.rows[-1], other.rows[0] - glyph.rows[-1])
    return gap <= ("\n" in glyph.name + other.name)


def _legend(found: Score, names: list[str]) -> Iterator[str]:
    text = "A thick line is several qubits, /n of them. Brackets repeat. "
    text += "A line with no label in a box passes behind it. "
    if not found.is_exact:
        text += "A gate may act on only part of a register. "
    yield text + "∧ computes an And and ∧† erases it; R is a rotation, M a measurement."
    if not all(all(gate.lanes.values()) for gate in gates(found.items)):
        yield "A dashed box has more wires than shown: its loop is folded by kind of step."
    if names:
        yield f"Opened: {', '.join(names)}."
