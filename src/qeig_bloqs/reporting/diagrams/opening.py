"""How far a diagram looks into a bloq: the dearest steps first, while the result stays legible."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.gradient import MeasureAll
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.reporting.diagrams import labels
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
from qeig_bloqs.reporting.diagrams.tracks import tracks

#: Up to this many qubits a circuit is unrolled, so that each gate stands on its own qubits.
_EXACT_QUBITS = 64
#: What a drawing may take: tracks, and length in small gates, of which a box counts as three.
_MOST_TRACKS, _MOST_LENGTH, _BOX_LENGTH = 16, 72, 3
#: On whole registers, a step stays closed if it has less than one Toffoli in this many.
_NEGLIGIBLE = 200


def _length(items: Sequence[Item]) -> int:
    return sum(
        1 + _length(item.items)
        if isinstance(item, Group)
        else _BOX_LENGTH
        if isinstance(item.bloq, CircuitBloq) and not labels.is_free(item.bloq)
        else 1
        for item in items
    )


def circuit_steps(bloq: CircuitBloq) -> tuple[Score, list[str]]:
    """The steps to draw, and the families that were opened for them, the dearest first."""

    def fits(found: Score) -> bool:
        return _length(found.items) <= _MOST_LENGTH and len(tracks(bloq, found)) <= _MOST_TRACKS

    is_small = not is_symbolic(bloq.qubits) and bloq.qubits <= _EXACT_QUBITS
    found = score(bloq, exact=True) if is_small else None
    if found is None or not fits(found):
        found = score(bloq)
    assert found is not None
    tracks(bloq, found)  # Names the workspace by its outermost use.
    exact, tried, names = found.is_exact, set[Bloq](), dict[str, None]()
    whole = labels.counts(bloq).toffoli
    while closed := [gate for gate in gates(found.items) if gate.bloq not in tried]:
        chosen = dearest(closed)
        name = labels.family(chosen.bloq)
        batch = [gate for gate in closed if labels.family(gate.bloq) == name]
        tried.update(gate.bloq for gate in batch)
        if not exact and not is_symbolic(whole) and chosen.toffoli * _NEGLIGIBLE < whole:
            break

        def inside(gate: Gate, batch: list[Gate] = batch) -> list[Item]:
            inner = _inside(gate, exact) if gate in batch else None
            return [gate] if inner is None else inner

        wider = attrs.evolve(found, items=replaced(found.items, inside))
        if wider.items != found.items and fits(wider):
            found, names[name] = wider, None
    return found, list(names)


def _inside(gate: Gate, exact: bool) -> list[Item] | None:
    """The gate's steps, if they say more than its name does."""
    if isinstance(gate.bloq, MeasureAll) or (labels.is_read(gate.bloq) and not exact):
        return None
    inner = opened(gate, exact)
    if exact or inner is None:
        return inner
    if len(inner) == 1 and isinstance(inner[0], Gate):
        return _inside(inner[0], exact)
    # On whole registers, a loop over single gates or with unknown wiring tells nothing.
    steps = list(gates(inner))
    is_wired = all(all(step.lanes.values()) for step in steps)
    has_parts = any(isinstance(s.bloq, CircuitBloq) and not labels.is_free(s.bloq) for s in steps)
    return inner if is_wired and has_parts else None
