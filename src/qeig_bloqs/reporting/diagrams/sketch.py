"""Reads a figure's boxes off a bloq's own `build`, the one that is counted and simulated."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import cast

import attrs
from qualtran import Bloq, Controlled, CtrlSpec, DecomposeTypeError, Signature
from qualtran.bloqs.basic_gates import Power
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Call, Loop, Step, Wires, inverse, layout
from qeig_bloqs.numerics.symbolic import Int, is_symbolic
from qeig_bloqs.reporting.diagrams import spans
from qeig_bloqs.reporting.diagrams.labels import base_of
from qeig_bloqs.reporting.diagrams.notation import part_named
from qeig_bloqs.reporting.diagrams.spans import Flag, Lane, Piece, Pieces, Span
from qeig_bloqs.reporting.diagrams.steps import Gate, Group, Item, weighted

#: The most gates that are unrolled, and the most rounds of a loop that are all shown.
_MOST_GATES, _MOST_ROUNDS = 400, 4

#: Names of registers that say nothing about what a qubit is for.
_GENERIC = {"q", "q1", "q2", "x", "y", "a", "b", "ctrl", "target", "reg"}

#: In place of a part's name: the rounds of a loop that three dots stand for.
_ELIDED = "…"


@attrs.frozen(eq=False)
class _Box(Bloq):
    """The steps of one call or of one named part, as a single step that can be inverted."""

    what: Bloq | str
    steps: list[Step]
    wires: dict[str, Wires] = attrs.field(factory=dict)
    control: Wires | None = None
    power: Int = 1
    is_reversed: bool = False

    signature = Signature([])

    def adjoint(self) -> _Box:
        what = self.what
        if not isinstance(what, str):
            what = cast(Call, inverse([Call(what, {})])[0]).bloq
        steps, is_reversed = inverse(self.steps), not self.is_reversed
        return attrs.evolve(self, what=what, steps=steps, is_reversed=is_reversed)


def _shape(steps: Sequence[Step]) -> list[object]:
    """What two rounds share if a figure may draw them as one."""
    return [
        (step.count, _shape(step.steps))
        if isinstance(step, Loop)
        else (box.what, box.wires, box.control, box.power, _shape(box.steps))
        if isinstance(box := step.bloq, _Box)
        else step
        for step in steps
    ]


class _Sketch(Circuit):
    """A builder that keeps each call and each named part together, with its controls."""

    def __init__(self, gate: Gate, unrolled: bool):
        super().__init__((), unrolled=unrolled, limit=_MOST_GATES)
        self.in_order = True
        self._qubits: list[Piece] = []
        self._placed = itertools.count()
        self._outputs: list[tuple[Piece, Pieces]] = []
        self.ports = {name: self._wires(pieces) for name, pieces in gate.wires.items()}
        if gate.controls:
            self.control = self._wires((Piece(Flag(gate.controls), 0, 1),))

    def _wires(self, pieces: Pieces) -> Wires:
        span = Span.over(pieces)
        if not self.unrolled:
            return span
        self.require_room(span.size)
        self._qubits += (Piece(p.lane, i, i + 1) for p in pieces for i in range(p.start, p.stop))
        return Wires.of(range(len(self._qubits) - span.size, len(self._qubits)))

    def _fresh(self, size: Int) -> Wires:
        return self._wires((Piece(Lane(), 0, size),))

    def gradient(self, bits: Int) -> Wires:
        return self._wires((Piece(spans.PHASE_GRADIENT, 0, bits),))

    def _place(self, bloq: Bloq, **given: Wires) -> dict[str, Wires]:
        if self.unrolled and next(self._placed) > _MOST_GATES:
            raise DecomposeTypeError("too many gates to draw")
        if self.unrolled or GRADIENT in given or all(GRADIENT not in r for r in layout(bloq)):
            return super()._place(bloq, **given)
        return super()._place(bloq, **given, **{GRADIENT: NO_WIRES})

    @contextlib.contextmanager
    def _recording(self, steps: list[Step]) -> Iterator[list[Step]]:
        outer, self.steps = self.steps, steps
        yield steps
        self.steps = outer

    def add(self, bloq: Bloq, /, **wires: Wires) -> dict[str, Wires]:
        control = self.control
        with self._recording([]) as steps:
            placed = super().add(bloq, **wires)
        wires |= {n: placed[n] for n, _, _ in layout(bloq) if n not in (*wires, GRADIENT)}
        self.steps.append(Call(_Box(bloq, steps, wires, control), {}))
        return placed

    @contextlib.contextmanager
    def part(
        self, name: str, select: Wires = NO_WIRES, power: Int = 1, *, label: Label | None = None
    ) -> Iterator[None]:
        with self._recording([]) as steps:
            yield
        name = part_named(name, label)
        self.steps.append(Call(_Box(name, steps, {"select": select}, self.control, power), {}))

    @contextlib.contextmanager
    def controlled_by(self, qubit: Wires, value: int = 1) -> Iterator[None]:
        """A further dot on each gate, in place of the X or the And that makes it one."""
        if self.unrolled:
            with super().controlled_by(qubit, value):
                yield
            return
        outer = [] if self.control is None else [(p, 1) for p in spans.pieces_of(self.control)]
        flag = Flag((*outer, *((piece, value) for piece in spans.pieces_of(qubit))))
        if outer:
            self.steps.append(Call(And(), {}))
        with self.under(Span.over((Piece(flag, 0, 1),))):
            yield
        if outer:
            self.steps.append(Call(And().adjoint(), {}))

    def _rounds(self, count: Int, indices: Sequence[Int], may_fold: bool) -> Iterator[Int]:
        """The first two rounds and the last, or one round in a bracket if they are the same."""
        rounds = []
        for index in indices:
            with self._recording([]) as steps:
                yield index
            rounds.append(steps)
        if may_fold and rounds and all(_shape(one) == _shape(rounds[0]) for one in rounds[1:]):
            self.steps.append(Loop(rounds[0], count))
        elif not is_symbolic(count) and count <= _MOST_ROUNDS:
            self.steps += itertools.chain(*rounds)
        else:
            first, second, *middle, last = rounds
            rest, times = ([*itertools.chain(*middle)], 1) if middle else (second, count - 3)
            self.steps += [*first, *second, Call(_Box(_ELIDED, rest, power=times), {}), *last]

    def loop(self, count: Int, *, layers: Int | None = None) -> Iterator[int]:
        if self.unrolled:
            return super().loop(count)
        is_short = not is_symbolic(count) and count <= _MOST_ROUNDS
        return self._rounds(count, range(count) if is_short else (0, 1, count - 1), True)

    def each(self, count: Int) -> Iterator[Int]:
        if self.unrolled:
            return super().each(count)
        return self._rounds(count, (0, 1, count - 1) if is_symbolic(count) else range(count), False)

    def when(self, size: Int) -> Iterator[None]:
        if is_symbolic(size) or size > 0:
            yield None

    def _raw(self, wires: Wires) -> Pieces:
        if wires.ids is None:
            return spans.pieces_of(wires)
        return tuple(self._qubits[i] for i in wires.ids)

    def returned_as(self, name: str, outer: Pieces) -> None:
        """Put the qubits that were made for an output on that output's own line."""
        offset = 0
        for piece in self._raw(self[name]):
            size = piece.stop - piece.start
            self._outputs.append((piece, spans.cut(outer, offset, offset + size)))
            offset += size

    def _moved(self, piece: Piece) -> Pieces:
        parts = (
            spans.cut(outer, piece.start - inner.start, piece.stop - inner.start)
            for inner, outer in self._outputs
            if inner.lane is piece.lane is not spans.UNKNOWN
        )
        return sum(parts, ()) or (piece,)

    def _pieces(self, wires: Wires) -> Pieces:
        return tuple(part for piece in self._raw(wires) for part in self._moved(piece))

    def _conditions(self, pieces: Pieces, value: int = 1) -> Iterator[tuple[Piece, int]]:
        for piece in pieces:
            if isinstance(piece.lane, Flag):
                for inner, wanted in piece.lane.conditions:
                    yield from self._conditions(self._moved(inner), wanted)
            else:
                yield piece, value

    def items(self, steps: Sequence[Step]) -> list[Item]:
        found: list[Item] = []
        for step in steps:
            if isinstance(step, Loop):
                inner = self.items(step.steps)
                found += [Group(inner, step.count)] if inner and step.count != 1 else inner
            elif not isinstance(box := step.bloq, _Box):
                found += [] if isinstance(box, Allocate | Free) else [self._bare(step)]
            elif not isinstance(box.what, str):
                found.append(self._use(box.what, box))
            elif box.what == _ELIDED:
                found.append(Group(self.items(box.steps), box.power, is_elided=True))
            else:
                found += self._part(box)
        return found

    def _bare(self, call: Call) -> Gate:
        """An And, or a phase on the control."""
        wires = {name: self._pieces(given) for name, given in call.wires.items()}
        if isinstance(gate := call.bloq, And) and wires:
            pairs = zip(call.wires["ctrl"].split(1), (gate.cv1, gate.cv2), strict=True)
            dots = (dot for on, value in pairs for dot in self._conditions(self._pieces(on), value))
            return Gate(gate, {"target": wires["target"]}, tuple(dots), calls=(gate,))
        if not wires.get("q"):
            return Gate(gate, {}, calls=(gate,))
        *controls, (qubit, value) = self._conditions(wires["q"])
        phase = Gate(gate, {"q": (qubit,)}, tuple(controls), calls=(gate,))
        return phase if value else attrs.evolve(phase, what="phase_on_zero")

    def _controls(self, box: _Box) -> tuple[tuple[Piece, int], ...]:
        return () if box.control is None else tuple(self._conditions(self._pieces(box.control)))

    def _use(self, bloq: Bloq, box: _Box) -> Gate:
        controls, counted = self._controls(box), tuple(_counted(box.steps))
        if isinstance(bloq, And):
            gate = self._bare(Call(bloq, box.wires))
            return attrs.evolve(gate, controls=controls + gate.controls, calls=counted)
        wires = {name: self._pieces(given) for name, given in box.wires.items()}
        # A leaf may take the current control as a register of its own.
        for name in [n for n, pieces in wires.items() if pieces and type(pieces[0].lane) is Flag]:
            controls += tuple(self._conditions(wires.pop(name)))
        for name, pieces in wires.items():
            for lane in (piece.lane for piece in pieces if piece.lane is not spans.UNKNOWN):
                if isinstance(lane, Lane) and not lane.name and name not in _GENERIC:
                    lane.name = name
        if isinstance(bloq, Controlled) and bloq.ctrl_spec in (CtrlSpec(), CtrlSpec(cvs=0)):
            value = int(bloq.ctrl_spec == CtrlSpec())
            controls += tuple(self._conditions(wires.pop(bloq.ctrl_reg_names[0], ()), value))
            bloq = bloq.subbloq
        power = 1
        while isinstance(base := base_of(bloq), Repeat) and not getattr(bloq, "controls", 0):
            bloq = base.bloq.adjoint() if isinstance(bloq, Variant) else base.bloq
            power *= base.times
        if isinstance(bloq, Power):
            bloq, power = bloq.bloq, power * bloq.power
        return Gate(bloq, wires, controls, power, counted)

    def _part(self, box: _Box) -> list[Item]:
        if not (steps := self.items(box.steps)):
            return []
        used = {piece: None for gate, _ in weighted(steps) for piece in gate.pieces}
        select, controls = self._pieces(box.wires["select"]), self._controls(box)
        is_counted = any(piece.lane is spans.UNKNOWN for piece in used)
        controls = tuple(dot for dot in controls if dot[0] in used)
        hidden, others = (spans.UNKNOWN, spans.PHASE_GRADIENT), [*select, *dict(controls)]
        target = (p for p in used if p.lane not in hidden and not any(x.covers(p) for x in others))
        has_gaps = is_counted or _has_elided(steps)
        wires = {"target": spans.joined(target, with_gaps=has_gaps), "select": select}
        return [Gate(box.what, wires, controls, box.power, (), steps, box.is_reversed)]


def _counted(steps: Sequence[Step]) -> Iterator[Bloq]:
    """The calls that the builder made for one gate and its controls."""
    for step in cast("Sequence[Call]", steps):
        yield from _counted(step.bloq.steps) if isinstance(step.bloq, _Box) else (step.bloq,)


def _has_elided(items: Sequence[Item]) -> bool:
    return any(
        _has_elided(item.steps) if isinstance(item, Gate) else item.is_elided for item in items
    )


def whole(bloq: Bloq) -> Gate:
    """A bloq as one box on its own registers."""
    ports = ((name, size) for name, _, size in layout(bloq) if name != GRADIENT)
    return Gate(bloq, {n: (Piece(Lane(n), 0, size),) for n, size in ports}, calls=(bloq,))


def sketch(bloq: CircuitBloq, gate: Gate, *, unrolled: bool = False) -> list[Item]:
    """One level of a bloq, on the wires and under the controls of `gate`.

    Raises:
        DecomposeTypeError: unrolled, it lacks its data or has too many gates.
    """
    c = _Sketch(gate, unrolled)
    given = dict(c.ports)
    bloq.build(c)
    for name, wires in given.items():
        if c[name] is not wires:
            c.returned_as(name, gate.wires[name])
    # An output whose qubits were only counted shows as a step on unknown wires.
    lost = {name: spans.pieces_of(c[name]) for name in given if type(c[name]) is Wires}
    items = c.items(c.steps)
    return [*items, Gate("lost", lost)] if lost and not unrolled else items
