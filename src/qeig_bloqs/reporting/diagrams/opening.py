"""How far a figure looks into a bloq."""

from __future__ import annotations

import contextlib
import difflib
import re
from collections import Counter
from collections.abc import Callable, Sequence

import attrs
from qualtran import Bloq, DecomposeTypeError

from qeig_bloqs.bloqs.core import foreign
from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import controlled_form
from qeig_bloqs.bloqs.core.gradient import MeasureAll, PhaseGradientState, SelfContained
from qeig_bloqs.bloqs.core.tally import width
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.reporting.diagrams import grid
from qeig_bloqs.reporting.diagrams.labels import base_of
from qeig_bloqs.reporting.diagrams.notation import sign
from qeig_bloqs.reporting.diagrams.sketch import sketch, whole
from qeig_bloqs.reporting.diagrams.spans import UNKNOWN
from qeig_bloqs.reporting.diagrams.steps import (
    Gate,
    Group,
    Item,
    replaced,
    shown,
    toffolis,
    weighted,
)

#: The most boxes of a default figure.
MOST_BOXES = 12
#: What any figure can hold and still be read.
_MOST_GATES, _MOST_ROWS = 200, 24
#: The most single gates that a default figure has in place of one box.
_FEW_GATES = 32
#: A wider bloq is never unrolled, which could mean computing a huge table.
_UNROLLED_QUBITS = 128

#: Folded, these count one Clifford in place of their gates.
_STAND_INS = {"xor_constant", "pauli_word", "sign_repair"}
#: Opened, these say no more than their boxes do, or make no sense without the phase gradient.
_PLAIN = {
    "exchange",
    "hadamards",
    "measure_all",
    "phase_gradient_state",
    "phase_on_zero",
    "reflection",
    "xor",
    "y_rotation",
}


@attrs.frozen
class Figure:
    """A bloq's box and the steps that are drawn in its place.

    Attributes:
        closed: the boxes that were to be opened, and have too many gates or lack their data.
    """

    root: Gate
    items: Sequence[Item]
    closed: tuple[str, ...] = ()

    @property
    def boxes(self) -> int:
        return sum(bool(glyph.boxes) for glyph in grid.lay_out(self.root, self.items).glyphs)


def _is_wired(items: Sequence[Item], *, throughout: bool = False) -> bool:
    """Steps that are only there to be counted are on unknown qubits, or on one qubit twice."""
    return all(
        all(piece.lane is not UNKNOWN for piece in gate.pieces)
        and len(set(gate.pieces)) == len(gate.pieces)
        and (not throughout or _is_wired(gate.steps, throughout=True))
        for gate, _ in weighted(items)
    )


def circuit_of(bloq: Bloq) -> CircuitBloq | None:
    """The bloq in this package's builder, or None for an elementary gate."""
    if isinstance(bloq, CircuitBloq):
        return bloq
    if grid.is_elementary(bloq) or foreign.decomposition(bloq) is None:
        return None
    return foreign.GateByGate(bloq)


def has_steps(gate: Gate) -> bool:
    if sign(gate.what).name in _PLAIN:
        return False
    if isinstance(gate.what, str | CircuitBloq):
        return True
    # A bloq with a controlled form of its own is not controlled step by step.
    is_replayed = not gate.controls or isinstance(
        base_of(controlled_form(gate.what)[0]), foreign.GateByGate
    )
    return is_replayed and circuit_of(gate.what) is not None


def _level(root: Gate, gate: Gate) -> Sequence[Item] | None:
    """A gate's own steps, or None if only their number is known."""
    if isinstance(gate.what, str):
        return gate.steps if _is_wired(gate.steps) else None
    bloq = circuit_of(gate.what)
    assert bloq is not None
    items = None if sign(bloq).name in _STAND_INS else sketch(bloq, gate)
    is_small = not is_symbolic(qubits := width(root.what)) and qubits <= _UNROLLED_QUBITS
    if is_small and (items is None or not _is_wired(items, throughout=True)):
        with contextlib.suppress(DecomposeTypeError):
            items = sketch(bloq, gate, unrolled=True)
    if items is None or not _is_wired(items):
        return None
    return items if gate.power == 1 else [Group(items, gate.power)]


def _fits(root: Gate, items: Sequence[Item]) -> bool:
    return len(list(shown(items))) <= _MOST_GATES and len(grid.rows(root, items)) <= _MOST_ROWS


def _opened(figure: Figure, chosen: Callable[[Gate], bool]) -> Figure:
    """With the chosen gates opened, kind by kind, as far as the figure can hold them."""
    gates = [gate for gate, _ in weighted(figure.items) if chosen(gate)]
    gates = [gate for gate in gates if gate is figure.root or has_steps(gate)]
    for name in dict.fromkeys(sign(gate.what).name for gate in gates):
        steps = {gate: _inside(figure.root, gate) for gate in gates if sign(gate.what).name == name}
        known = {gate: inner for gate, inner in steps.items() if inner is not None}
        wider = replaced(figure.items, lambda gate, known=known: known.get(gate, [gate]))  # type: ignore[misc]
        fits = _fits(figure.root, wider)
        closed = () if fits and len(known) == len(steps) else (name,)
        figure = Figure(figure.root, wider if fits else figure.items, figure.closed + closed)
    return figure


def _inside(root: Gate, gate: Gate) -> Sequence[Item] | None:
    """A gate's steps. Where they are one box again, they are that box's steps."""
    if (items := _level(root, gate)) is None:
        return None
    supplies = PhaseGradientState | MeasureAll
    main = [step for step in shown(items) if not isinstance(base_of(step.what), supplies)]  # type: ignore[arg-type]
    # A part is already what a paper would draw, and a phase gradient is all that this one adds.
    if len(main) != 1 or isinstance(main[0].what, str):
        return items
    if gate is root and isinstance(gate.what, SelfContained):
        return items
    return _opened(Figure(root, items), lambda step: step is main[0]).items


def _unwrapped(figure: Figure, most: int) -> Figure:
    while True:
        wider = _opened(figure, lambda gate: sign(gate.what).is_wrapper)
        if wider.items == figure.items or wider.boxes > most:
            return figure
        figure = attrs.evolve(figure, items=wider.items)


def _plain(name: str) -> str:
    return re.sub(r"\\mathrm|\\dagger|[\W_]", "", name).lower()


def _is_named(gate: Gate, name: str) -> bool:
    found = sign(gate.what)
    return _plain(name) in (_plain(found.name), _plain(found.tex) or None)


def _opened_by_name(figure: Figure, names: Sequence[str]) -> Figure:
    """Each name may be that of a box which another has brought into view."""
    waiting = list(names)
    while waiting:
        gates = [gate for gate in shown(figure.items) if has_steps(gate)]
        name = next((n for n in waiting if any(_is_named(gate, n) for gate in gates)), None)
        if name is None:
            known = list(dict.fromkeys(sign(gate.what).name for gate in gates))
            close = difflib.get_close_matches(waiting[0].lower(), known, n=1)
            hint = f"try {' or '.join(close or known)}" if known else "it has only single gates"
            raise InputError(f"no box that can be opened here is called {waiting[0]!r}; {hint}")
        waiting.remove(name)
        figure = _opened(figure, lambda gate, name=name: _is_named(gate, name))  # type: ignore[misc]
        figure = _unwrapped(figure, _MOST_GATES)
    return figure


def figure_of(bloq: Bloq, depth: int = 1, names: Sequence[str] = ()) -> Figure:
    """The first level that says something, then `depth` − 1 more, then the boxes of these names."""
    root = whole(bloq)
    figure = _unwrapped(_opened(Figure(root, [root]), lambda gate: True), MOST_BOXES)
    if len(list(shown(figure.items))) == 1:  # A lookup, whose gates may be few enough.
        gates = _opened(figure, lambda gate: True)
        figure = (
            gates if len(list(shown(gates.items))) <= _FEW_GATES and not gates.closed else figure
        )
    for _ in range(depth - 1):
        before = figure.items
        figure = _unwrapped(_opened(figure, lambda gate: True), _MOST_GATES)
        if figure.items == before:
            break
    return _opened_by_name(figure, names)


def dearest(figure: Figure) -> Gate | None:
    """A box of the kind that has most of the Toffolis, if one has and it can be opened."""
    totals, gates = Counter[str](), dict[str, Gate]()
    for gate, times in weighted(figure.items):
        totals[name := sign(gate.what).name] += times * toffolis([gate])
        gates.setdefault(name, gate)
    if not totals.total():
        return None
    name, most = totals.most_common(1)[0]
    what = gates[name].what
    is_open = not isinstance(what, str) and has_steps(gates[name])
    return gates[name] if is_open and 2 * most > totals.total() else None


def with_dearest_opened(figure: Figure) -> Figure:
    """For a figure of two or three boxes, which has room for it."""
    if figure.boxes > 3 or (gate := dearest(figure)) is None:
        return figure
    if sum(type(step.what) is type(gate.what) for step, _ in weighted(figure.items)) > 1:
        return figure
    wider = _unwrapped(_opened(figure, lambda step: step is gate), MOST_BOXES)
    return wider if wider.boxes <= MOST_BOXES and not wider.closed else figure
