"""Which line of a drawing each lane takes."""

from __future__ import annotations

from collections.abc import Hashable

import attrs
from qualtran import Bloq, Side
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.numerics.symbolic import Int
from qeig_bloqs.reporting.diagrams.steps import Lane, Score, gates

#: Names of registers that say nothing about what a qubit is for.
_GENERIC = {"q", "q1", "q2", "x", "y", "a", "b", "ctrl", "target", "reg"}
WORK = "work"


@attrs.frozen
class Track:
    """Lanes that share a line of the drawing, and the first and last gate of each one's life."""

    name: str
    size: Int | None
    lanes: list[Lane]
    spans: list[tuple[int, int]]


def tracks(bloq: Bloq, found: Score) -> list[Track]:
    """The registers, then the workspace. Qubits that always act together share a track."""
    steps = list(gates(found.items))
    uses: dict[Lane, list[tuple[int, str]]] = {
        lane: [] for port in bloq.signature for lane in found.ports.get(port.name, ())
    }
    for i, gate in enumerate(steps):
        for port, wired in gate.lanes.items():
            for position, lane in enumerate(wired):
                # An And's two controls can have different values, so they are never bundled.
                role = f"{port}{position}" if isinstance(gate.bloq, And) else port
                uses.setdefault(lane, []).append((i, role))
                if port == GRADIENT or (not lane.name and port not in _GENERIC):
                    lane.name = port
    owners = {
        lane: [port for port in bloq.signature if lane in found.ports.get(port.name, ())]
        for lane in uses
    }
    bundles: dict[Hashable, list[Lane]] = {}
    for lane, used in uses.items():
        key = (tuple(owners[lane]), tuple(used)) if found.is_exact else lane
        bundles.setdefault(key, []).append(lane)

    result: list[Track] = []
    registers = sum(bool(owners[lanes[0]]) for lanes in bundles.values())
    for lanes in bundles.values():
        ports, used = owners[lanes[0]], uses[lanes[0]]
        first, last = (used[0][0], used[-1][0]) if used else (0, len(steps) - 1)
        size = len(lanes) if found.is_exact else lanes[0].size
        if ports:
            first = -1 if ports[0].side & Side.LEFT else first
            last = len(steps) if ports[0].side & Side.RIGHT else last
            name = ", ".join(port.name for port in ports)
            if found.is_exact and len(lanes) < len(whole := found.ports[ports[0].name]):
                name += _positions([whole.index(lane) for lane in lanes])
            result.append(Track(name, size, lanes, [(first, last)]))
            continue
        is_flag = isinstance(steps[first].bloq, And)
        name = WORK if is_flag else lanes[0].name or WORK
        size = None if is_flag and not found.is_exact else size
        for i, track in enumerate(result[registers:], registers):
            if track.name == name and track.spans[-1][1] < first:
                size = size if size == track.size else None
                result[i] = Track(name, size, track.lanes + lanes, [*track.spans, (first, last)])
                break
        else:
            result.append(Track(name, size, lanes, [(first, last)]))
    return result


def _positions(indices: list[int]) -> str:
    if len(indices) > 1 and indices[-1] - indices[0] == len(indices) - 1:
        return f"[{indices[0]}:{indices[-1] + 1}]"
    return f"[{','.join(map(str, indices[:3]))}{',…' * (len(indices) > 3)}]"
