"""A bloq's steps as a diagram needs them: on named lanes, with repetitions folded.

There are two sources. An exact score comes from the unrolled circuit and has a lane per qubit. Any
other comes from the folded circuit, has a lane per register, and exists at any size.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import attrs
from qualtran import Bloq, DecomposeTypeError
from qualtran.bloqs.bookkeeping import Allocate, Free

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.bloqs.core.procedure import Independent
from qeig_bloqs.bloqs.core.steps import Call, Step, Wires
from qeig_bloqs.numerics.symbolic import Int, is_symbolic
from qeig_bloqs.reporting.diagrams.labels import base_of, counts, label

#: The most calls that are unrolled for one exact score, and the longest period that is folded.
_MOST_CALLS, _LONGEST_PERIOD = 400, 12
#: The fewest steps that are worth folding. Folding an exact score hides its data.
_SHORTEST_RUN, _SHORTEST_EXACT_RUN = 3, 8


@attrs.define(eq=False)
class Lane:
    """A register or one qubit of it. Workspace has no name until a step gives it one."""

    size: Int
    name: str = ""


@attrs.frozen
class Gate:
    """One step, or the similar steps of several rounds.

    Attributes:
        calls: each bloq that it stands for, with its number of calls over all rounds.
        lanes: by register. They are empty where the folded circuit only counts its qubits.
    """

    calls: dict[Bloq, Int]
    lanes: dict[str, tuple[Lane, ...]]

    @property
    def bloq(self) -> Bloq:
        return next(iter(self.calls))

    @property
    def toffoli(self) -> Int:
        return sum(counts(bloq).toffoli * times for bloq, times in self.calls.items())


@attrs.frozen
class Group:
    """Repeated steps, or with `heading` the steps of one opened bloq.

    Attributes:
        times: the repetitions, one number for each time that the group occurs.
    """

    items: list[Item]
    times: tuple[Int, ...] = ()
    note: str = ""
    heading: str = ""


Item = Gate | Group


@attrs.frozen
class Score:
    ports: dict[str, tuple[Lane, ...]]
    items: list[Item]
    is_exact: bool


def gates(items: Sequence[Item]) -> Iterator[Gate]:
    for item in items:
        if isinstance(item, Gate):
            yield item
        else:
            yield from gates(item.items)


def dearest(candidates: Sequence[Gate]) -> Gate:
    """The gate with the most Toffolis, or with symbols the first."""
    has_symbols = is_symbolic(*(gate.toffoli for gate in candidates))
    return candidates[0] if has_symbols else max(candidates, key=lambda gate: gate.toffoli)


def replaced(items: Sequence[Item], change: Callable[[Gate], list[Item]]) -> list[Item]:
    result: list[Item] = []
    for item in items:
        if isinstance(item, Gate):
            result += change(item)
        else:
            result.append(attrs.evolve(item, items=replaced(item.items, change)))
    return result


@attrs.frozen
class _Traced(Wires):
    """Counted wires that remember which registers they were cut from."""

    lanes: tuple[Lane, ...] = ()

    def __getitem__(self, key: Any) -> Wires:
        return _Traced(Wires.__getitem__(self, key).size, lanes=self.lanes)

    def __add__(self, other: Wires) -> Wires:
        return _Traced(self.size + other.size, lanes=_lanes(self) + _lanes(other))

    def __radd__(self, other: Wires) -> Wires:
        return _Traced(other.size + self.size, lanes=_lanes(other) + _lanes(self))


def _lanes(wires: Wires) -> tuple[Lane, ...]:
    return wires.lanes if isinstance(wires, _Traced) and not wires.is_empty else ()


class _Tracing(Circuit):
    def _fresh(self, size: Int) -> Wires:
        return _Traced(size, lanes=(Lane(size),))

    def gradient(self, bits: Int) -> Wires:
        return _Traced(bits, lanes=_lanes(self[GRADIENT]))


def _calls_in(steps: Sequence[Step]) -> Int:
    return sum(1 if isinstance(s, Call) else s.count * _calls_in(s.steps) for s in steps)


def score(bloq: CircuitBloq, *, exact: bool = False, times: Int = 1) -> Score | None:
    """One level of `times` calls of a bloq. None if an exact score is too long or lacks data."""
    circuit = _Tracing(bloq.signature, unrolled=False)
    bloq.build(circuit)
    ports: dict[str, Wires] = circuit.ports
    steps: Sequence[Step] = circuit.steps
    qubits: dict[int, Lane] = defaultdict(lambda: Lane(1))
    if unroll := exact and not isinstance(base_of(bloq), Repeat):
        if is_symbolic(length := _calls_in(steps)) or length > _MOST_CALLS:
            return None
        try:
            unrolled = bloq.unroll()
        except DecomposeTypeError:
            return None
        ports, steps = unrolled.ports, unrolled.calls

    def lanes(wires: Wires) -> tuple[Lane, ...]:
        return tuple(qubits[i] for i in wires.ids or ()) if unroll else _lanes(wires)

    def convert(steps: Sequence[Step], times: Int) -> list[Item]:
        items: list[Item] = []
        for step in steps:
            if not isinstance(step, Call):
                inner = convert(step.steps, times * step.count)
                note = "for j = 0, 1, …" if step.index is not None else ""
                note = "independent" if isinstance(bloq, Independent) else note
                items += [Group(inner, (step.count,), note)] if step.count != 1 and inner else inner
            elif not isinstance(step.bloq, Allocate | Free):
                gate = Gate({step.bloq: times}, {n: lanes(w) for n, w in step.wires.items()})
                is_repeat = isinstance(base_of(step.bloq), Repeat)
                items += (opened(gate, exact) if is_repeat else None) or [gate]
        return _fold(items, _SHORTEST_EXACT_RUN if unroll else _SHORTEST_RUN)

    return Score(
        {name: lanes(wires) for name, wires in ports.items()}, convert(steps, times), unroll
    )


def opened(gate: Gate, exact: bool) -> list[Item] | None:
    """The steps inside a gate, on its lanes. None for a leaf, or if its rounds differ in shape."""
    rounds = []
    workspace: list[Lane] = []
    for bloq, times in gate.calls.items():
        inner = score(bloq, exact=exact, times=times) if isinstance(bloq, CircuitBloq) else None
        if inner is None:
            return None
        rounds.append(_placed(inner, gate, workspace))
        if _shape(rounds[-1]) != _shape(rounds[0]):
            return None
    return _merge(rounds)


def _placed(inner: Score, gate: Gate, workspace: list[Lane]) -> list[Item]:
    """The inner steps on the gate's lanes, and on the workspace that its rounds share."""
    outer: dict[Lane, tuple[Lane, ...]] = {}
    for name, lanes in inner.ports.items():
        for i, lane in enumerate(lanes):
            given = gate.lanes.get(name, ())
            outer[lane] = outer.get(lane, ()) + (given[i : i + 1] if inner.is_exact else given)
    used = (lane for step in gates(inner.items) for lanes in step.lanes.values() for lane in lanes)
    for i, lane in enumerate(dict.fromkeys(lane for lane in used if lane not in outer)):
        if i == len(workspace):
            workspace.append(lane)
        elif workspace[i].size != lane.size:
            workspace[i].size = None
        outer[lane] = (workspace[i],)

    def move(step: Gate) -> list[Item]:
        moved = {n: sum((outer[lane] for lane in lanes), ()) for n, lanes in step.lanes.items()}
        return [Gate(step.calls, moved)]

    return replaced(inner.items, move)


def _shape(items: Sequence[Item]) -> tuple[Hashable, ...]:
    return tuple(
        (label(item.bloq), tuple(item.lanes.items()))
        if isinstance(item, Gate)
        else (item.note, item.heading, _shape(item.items))
        for item in items
    )


def _merge(rounds: Sequence[Sequence[Any]]) -> list[Item]:
    """Rounds of one shape as a single round that holds all their calls."""
    merged: list[Item] = []
    for parts in zip(*rounds, strict=True):
        if isinstance(parts[0], Group):
            items, times = _merge([p.items for p in parts]), sum((p.times for p in parts), ())
            merged.append(attrs.evolve(parts[0], items=items, times=times))
            continue
        calls: dict[Bloq, Int] = defaultdict(int)
        for part in parts:
            for bloq, number in part.calls.items():
                calls[bloq] += number
        merged.append(Gate(dict(calls), parts[0].lanes))
    return merged


def _fold(items: list[Item], shortest: int) -> list[Item]:
    """Fold each run of rounds that have the same shape, taking the longest run first."""
    shapes, start = _shape(items), 0
    folded: list[Item] = []
    while start < len(items):
        period, times = 1, 1
        for length in range(1, min(_LONGEST_PERIOD, (len(items) - start) // 2) + 1):
            first, n = shapes[start : start + length], 1
            while shapes[start + n * length : start + (n + 1) * length] == first:
                n += 1
            if n > 1 and n * length > max(shortest - 1, times * period):
                period, times = length, n
        end = start + period * times
        if times == 1:
            folded.append(items[start])
        else:
            rounds = [items[i : i + period] for i in range(start, end, period)]
            is_same = all(one == rounds[0] for one in rounds)
            folded.append(Group(_merge(rounds), (times,), "" if is_same else "similar"))
        start = end
    return folded
