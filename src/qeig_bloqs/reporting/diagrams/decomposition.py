"""One level of a bloq, a step to a row, with its registers running down the page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.reporting.canvas import BLUE, GREY, Picture, short
from qeig_bloqs.reporting.diagrams import labels
from qeig_bloqs.reporting.diagrams.sheet import SMALL, Sheet, text_width
from qeig_bloqs.reporting.diagrams.steps import (
    Gate,
    Group,
    Item,
    Score,
    dearest,
    gates,
    opened,
    replaced,
    score,
)
from qeig_bloqs.reporting.diagrams.tracks import Track, tracks

#: A procedure's stages are opened while they fit these rows, and any list is cut at the second.
_STAGE_ROWS, _MOST_ROWS = 48, 90
_ROW, _INDENT, _GAP = 19, 12, 16


def steps(bloq: CircuitBloq) -> Score:
    """One level of a circuit. A procedure is opened further, towards its single runs."""
    found = score(bloq)
    assert found is not None
    items, tried = found.items, set[Bloq]()
    while closed := [
        gate for gate in gates(items) if isinstance(gate.bloq, Procedure) and gate.bloq not in tried
    ]:
        chosen = dearest(closed).bloq
        tried.add(chosen)

        def stages(gate: Gate, chosen: Bloq = chosen) -> list[Item]:
            inner = opened(gate, False) if gate.bloq == chosen else None
            return [gate if inner is None else Group(inner, heading=labels.family(chosen))]

        if len(list(_rows(wider := replaced(items, stages)))) <= _STAGE_ROWS:
            items = wider
    return attrs.evolve(found, items=items)


def _rows(items: Sequence[Item], depth: int = 0) -> Iterator[tuple[int, Item]]:
    for item in items:
        yield depth, item
        if isinstance(item, Group) and not _is_one_row(item):
            yield from _rows(item.items, depth + 1)


def _is_one_row(group: Group) -> bool:
    return not group.heading and len(group.items) == 1 and isinstance(group.items[0], Gate)


def _gate_of(item: Item) -> Gate | None:
    return item if isinstance(item, Gate) else next(gates([item])) if _is_one_row(item) else None


def _costs(item: Item) -> tuple[str, str]:
    """The Toffolis of one call, and of all calls."""
    if (gate := _gate_of(item)) is None:
        return "", ""
    each = list(dict.fromkeys(labels.counts(bloq).toffoli for bloq in gate.calls))
    if each == [0]:
        return "", ""
    if is_symbolic(*each):
        return (labels.formula(each[0]) if len(each) == 1 else None) or "a formula", ""
    text = short(each[0]) if len(each) == 1 else f"{short(min(each))} to {short(max(each))}"
    return text, "" if is_symbolic(gate.toffoli) else short(gate.toffoli)


def _pills(gate: Gate, track: Track) -> str:
    return ", ".join(n for n, lanes in gate.lanes.items() if any(x in track.lanes for x in lanes))


def decomposition_picture(bloq: CircuitBloq, title: str) -> Picture:
    found, notes = steps(bloq), labels.Footnotes()
    rows = list(_rows(found.items))
    rows, hidden = rows[:_MOST_ROWS], len(rows) - _MOST_ROWS
    sheet = Sheet(f"{title}: decomposition", labels.summary(bloq))
    top = sheet.height + 24
    heights = [top + _ROW * (i + 0.5) for i in range(len(rows))]

    right = _draw_names(sheet, rows, heights, notes)
    if lanes := tracks(bloq, found):
        right = _draw_lanes(sheet, rows, heights, lanes, right + _GAP, top, notes)
    costs = [_costs(item) for _, item in rows]
    for heading, column in zip(("Toffolis each", "in all"), zip(*costs, strict=True), strict=False):
        if any(column):
            right += _GAP + max(text_width(text) for text in (heading, *column))
            sheet.text(right, top - 8, heading, SMALL, align="right", colour=GREY)
            for y, text in zip(heights, column, strict=True):
                sheet.text(right, y, text, align="right")
    for y in heights[::2]:
        sheet.box(-4, y - _ROW / 2, right + 8, _ROW, "#f8f9fb", linewidth=0, zorder=0)
    sheet.footnotes([*_remarks(bloq, found, hidden), *notes.lines()])
    return sheet.picture()


def _remarks(bloq: Bloq, found: Score, hidden: int) -> Iterator[str]:
    if hidden > 0:
        yield f"{hidden:,} more rows follow. The call graph covers them all."
    if isinstance(bloq, Procedure):
        yield "Time runs down. A Shot is one run of the quantum computer, ending in measurement."
    else:
        yield "Time runs down. A label on a line is the step's own register; it may use a part."
    if not all(all(gate.lanes.values()) for gate in gates(found.items)):
        yield "A folded loop is grouped by kind of step, and shows only some of the wiring."


def _draw_names(
    sheet: Sheet, rows: list[tuple[int, Item]], heights: list[float], notes: labels.Footnotes
) -> float:
    right = 0.0
    for i, ((depth, item), y) in enumerate(zip(rows, heights, strict=True)):
        x: float = depth * _INDENT
        if (gate := _gate_of(item)) is not None:
            name = labels.label(gate.bloq)
            sheet.box(x, y - 7.5, text_width(name) + 8, 15, labels.fill(gate.bloq))
            sheet.text(x + 4, y, name)
            x += text_width(name) + 13
        if isinstance(item, Group):
            text = item.heading or f"{notes.times(item.times)} {item.note}".strip()
            colour = GREY if item.heading else BLUE
            sheet.text(x, y, text, colour=colour, bold=True)
            if gate is None:
                last = min(i + len(list(_rows(item.items))), len(rows) - 1)
                end = heights[last] + 7
                sheet.line((x + 4, y + 7), (x + 4, end), (x + 8, end), colour=colour)
            x += text_width(text, bold=True)
        right = max(right, x)
    return right


def _draw_lanes(
    sheet: Sheet,
    rows: list[tuple[int, Item]],
    heights: list[float],
    lanes: list[Track],
    left: float,
    top: float,
    notes: labels.Footnotes,
) -> float:
    placed = [(g, y) for (_, item), y in zip(rows, heights, strict=True) if (g := _gate_of(item))]
    bottom = top + _ROW * len(rows) + 4
    touched: list[list[float]] = [[] for _ in placed]
    for track in lanes:
        size = "" if track.size is None else notes.text(track.size, 14)
        pills = [_pills(gate, track) for gate, _ in placed]
        width = 14 + max(text_width(text, SMALL) for text in (track.name, size, *pills))
        x = left + width / 2
        sheet.text(x, top - 18, track.name, SMALL, align="center")
        sheet.text(x, top - 8, size, SMALL, align="center", colour=GREY)
        for first, last in track.spans:
            if first < len(placed):
                start = top - 2 if first < 0 else placed[first][1]
                end = placed[last][1] if last < len(placed) else bottom
                sheet.line((x, start), (x, end), colour=GREY)
        for (gate, y), text, xs in zip(placed, pills, touched, strict=True):
            if text:
                half = text_width(text, SMALL) / 2 + 4
                sheet.box(x - half, y - 6, 2 * half, 12, labels.fill(gate.bloq))
                sheet.text(x, y, text, SMALL, align="center")
                xs.append(x)
        left += width
    for (_, y), xs in zip(placed, touched, strict=True):
        if len(xs) > 1:
            sheet.line((xs[0], y), (xs[-1], y), linewidth=1.3)
    return left
