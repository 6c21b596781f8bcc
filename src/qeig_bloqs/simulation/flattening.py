"""Laying a bloq out on numbered qubits, all the way down to its gates."""

from __future__ import annotations

import functools
import heapq
import itertools
from collections.abc import Callable, Sequence

from qualtran import Bloq, Side

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import GRADIENT, UNROLL_LIMIT
from qeig_bloqs.bloqs.core.composite import Unrolled, from_composite
from qeig_bloqs.bloqs.core.foreign import decomposition
from qeig_bloqs.bloqs.core.gates import Rotation
from qeig_bloqs.bloqs.core.steps import Call, Wires, layout
from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.simulation.flat import Flat, Qubits
from qeig_bloqs.simulation.leaves import MEASURING, Leaf, Maker, maker
from qeig_bloqs.simulation.machine import GateError

#: The name, side and qubits of each register.
Layout = Sequence[tuple[str, Side, int]]


def _numbered(registers: Layout) -> dict[str, Qubits]:
    numbers = itertools.count()
    inputs_first = sorted(registers, key=lambda register: register[1] is Side.RIGHT)
    return {name: tuple(itertools.islice(numbers, size)) for name, _, size in inputs_first}


def _inputs(registers: Layout) -> tuple[str, ...]:
    return tuple(name for name, side, _ in registers if side is not Side.RIGHT)


def passes_through(registers: Layout) -> bool:
    return all(side is Side.THRU for _, side, _ in registers)


def single(registers: Layout, make: Maker | None, kind: type | None = None) -> Flat:
    """One operation on all the registers, or none."""
    ports = _numbered(registers)
    on = tuple(qubit for name, _, _ in registers for qubit in ports[name])
    steps: list[tuple[Leaf | Flat, Qubits]] = [(Leaf(make, len(on), kind), on)] if make else []
    plain = passes_through(registers)
    traits = (GRADIENT in ports, kind in MEASURING)
    return Flat(steps, ports, _inputs(registers), plain, len(on), len(steps), *traits)


class _Places:
    """The qubit that holds each wire. One that is released is the first to be used again."""

    def __init__(self, qubit_of: dict[int, int]):
        self._qubit_of, self.width = qubit_of, len(qubit_of)
        self._free: list[int] = []

    def of(self, wires: Wires) -> list[int]:
        return [self._qubit_of[wire] for wire in wires.ids or ()]

    def for_call(self, call: Call, flat: Flat) -> list[int]:
        """The qubits that a callee runs on: its inputs, then what it creates or borrows."""
        qubits = [qubit for port in flat.inputs for qubit in self.of(call.wires[port])]
        if not flat.is_plain:
            qubits += [self._spare() for _ in range(flat.width - len(qubits))]
            self._keep_outputs(call, flat, qubits)
        return qubits

    def _spare(self) -> int:
        if self._free:
            return heapq.heappop(self._free)
        self.width += 1
        return self.width - 1

    def _keep_outputs(self, call: Call, flat: Flat, qubits: list[int]) -> None:
        released = set(qubits)
        for port, side, _ in layout(call.bloq):
            for wire, i in zip(call.wires[port].ids or (), flat.ports.get(port, ()), strict=False):
                if side is Side.LEFT:
                    del self._qubit_of[wire]
                else:
                    self._qubit_of[wire] = qubits[i]
                    released.discard(qubits[i])
        for qubit in released:
            heapq.heappush(self._free, qubit)


def _kicks(call: Call, flat: Flat, gradient: Qubits) -> bool:
    """Whether a call does anything with the phase gradient but pass on its leading qubits."""
    for port in flat.inputs:
        ids = call.wires[port].ids or ()
        passed = ids == gradient[: len(ids)] if port == GRADIENT else set(ids).isdisjoint(gradient)
        if not passed:
            return True
    return False


def _step(flat: Flat, qubits: list[int]) -> tuple[Leaf | Flat, Qubits]:
    """A circuit of one operation is replaced by that."""
    if len(flat.steps) == 1 and not flat.kicks and isinstance(flat.steps[0][0], Leaf):
        leaf, on = flat.steps[0]
        return leaf, tuple([qubits[i] for i in on])
    return flat, tuple(qubits)


def lay_out(
    name: object, registers: Layout, unrolled: Unrolled, inner: Callable[[Bloq], Flat]
) -> Flat:
    """Put the calls' circuits in sequence, reusing each qubit as soon as it is free."""
    ports = _numbered([register for register in registers if register[1] is not Side.RIGHT])
    wires = (wire for port in ports for wire in unrolled.ports[port].ids or ())
    places = _Places(dict(zip(wires, itertools.chain(*ports.values()), strict=True)))
    gradient = unrolled.ports[GRADIENT].ids if GRADIENT in ports else None
    start = places.width
    steps: list[tuple[Leaf | Flat, Qubits]] = []
    size, kicks, measures = 0, False, False
    try:
        for call in unrolled.calls:
            flat = inner(call.bloq)
            qubits = places.for_call(call, flat)
            size, measures = size + flat.size, measures or flat.measures
            if gradient and not kicks:
                kicks = _kicks(call, flat, gradient)
            if flat.steps:
                steps.append(_step(flat, qubits))
        created = (port for port, side, _ in registers if side is Side.RIGHT)
        ports |= {port: tuple(places.of(unrolled.ports[port])) for port in created}
    except KeyError as error:
        raise GateError(f"{name} uses a qubit or a register that it does not hold") from error
    plain = passes_through(registers) and places.width == start
    return Flat(steps, ports, _inputs(registers), plain, places.width, size, kicks, measures)


def require_room(name: object, size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(f"{name} has over {limit:,} gates; use a smaller instance")


def one_level(bloq: Bloq, via_qualtran: bool = False, limit: int = UNROLL_LIMIT) -> Unrolled | None:
    """A bloq's calls, or None for an atom."""
    if isinstance(bloq, CircuitBloq):
        return from_composite(bloq.decompose_bloq()) if via_qualtran else bloq.unroll(limit)
    return None if isinstance(bloq, Rotation) else decomposition(bloq)


@functools.lru_cache(maxsize=4096)
def gates(bloq: Bloq, via_qualtran: bool, limit: int) -> Flat:
    """A bloq that holds its data as elementary gates, if they are at most `limit`."""
    if (unrolled := one_level(bloq, via_qualtran, limit)) is None:
        return single(layout(bloq), maker(bloq), type(bloq))
    size = 0

    def inner(callee: Bloq) -> Flat:
        nonlocal size
        flat = gates(callee, via_qualtran, limit)
        size += flat.size
        require_room(bloq, size, limit)
        return flat

    return lay_out(bloq, layout(bloq), unrolled, inner)
