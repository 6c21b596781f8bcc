"""Controlled forms of bloqs from outside this package.

Qualtran's default control fails on anything that contains an `And`, which is most arithmetic.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator

import attrs
from qualtran import (
    Bloq,
    Controlled,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    Register,
    Side,
)
from qualtran.bloqs.basic_gates import GlobalPhase, Identity, Toffoli
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.composite import Unrolled, from_composite
from qeig_bloqs.bloqs.core.steps import CACHED_BLOQS, NO_WIRES, Wires
from qeig_bloqs.bloqs.core.tally import width
from qeig_bloqs.errors import InputError


@functools.lru_cache(maxsize=1024)
def decomposition(bloq: Bloq) -> Unrolled | None:
    """One level of a Qualtran decomposition, or None for an atom."""
    try:
        return from_composite(bloq.decompose_bloq())
    except (DecomposeNotImplementedError, DecomposeTypeError):
        return None


@functools.lru_cache(maxsize=CACHED_BLOQS)
def controlled_form(bloq: Bloq) -> tuple[Bloq, str]:
    """A bloq under one more control, and the name of that control's register."""
    if not isinstance(bloq, CircuitBloq) and _needs_gate_by_gate_control(bloq):
        bloq = GateByGate(bloq)
    if isinstance(bloq, CircuitBloq):
        return _with_control(bloq)
    form = bloq.controlled()
    names = {port.name for port in bloq.signature}
    added = [port.name for port in form.signature if port.name not in names]
    if len(added) != 1 or len(form.signature) != len(bloq.signature) + 1:
        return _with_control(Renamed(bloq))
    return form, added[0]


def _with_control(bloq: CircuitBloq) -> tuple[Bloq, str]:
    form = bloq.variant(controls=1)
    return form, form.ports()[0].name


def _needs_gate_by_gate_control(bloq: Bloq) -> bool:
    if isinstance(bloq, And) or not bloq.signature.thru_registers_only:
        return True
    if not isinstance(bloq.controlled(), Controlled):
        return False  # It has a controlled form of its own.
    return decomposition(bloq) is not None or bool(bloq.bloq_counts())


@attrs.frozen(cache_hash=True)
class Renamed(CircuitBloq):
    """A bloq whose specialised controlled form lists the control first, under other names."""

    bloq: Bloq

    def registers(self) -> list[Register]:
        return list(self.bloq.signature)

    def build(self, c: Circuit) -> None:
        wires = {port.name: c[port.name] for port in self.bloq.signature}
        if c.control is None:
            c.add(self.bloq, **wires)
            return
        form, joined = self.bloq.controlled(), sum(wires.values(), c.control)
        parts = joined.split(*(port.total_bits() for port in form.signature))
        with c.uncontrolled():
            c.add(
                form, **{port.name: part for port, part in zip(form.signature, parts, strict=False)}
            )

    def __str__(self) -> str:
        return str(self.bloq)


@attrs.frozen(cache_hash=True)
class GateByGate(CircuitBloq):
    """Any bloq, replayed step by step so that a control reaches each of its gates.

    Nothing says which of its steps cancel, so all are controlled: correct, but dearer than a
    `get_ctrl_system` of the bloq's own.
    """

    bloq: Bloq

    def registers(self) -> list[Register]:
        return list(self.bloq.signature)

    def build(self, c: Circuit) -> None:
        if isinstance(self.bloq, And):
            self._build_and(c, self.bloq)
        elif (unrolled := decomposition(self.bloq)) is not None:
            _replay(c, unrolled, self.bloq)
        elif c.unrolled:
            raise DecomposeTypeError(f"{self.bloq} has no decomposition")
        else:
            self._count(c)

    @staticmethod
    def _build_and(c: Circuit, gate: And) -> None:
        if not gate.uncompute:
            c["target"] = c.allocate(1)
        with c.compute() as flips:
            for i, value in enumerate((gate.cv1, gate.cv2)):
                if value == 0:
                    c.add(X, q=c["ctrl"][i])
        c.add(Toffoli(), ctrl=c["ctrl"], target=c["target"])
        c.uncompute(flips)
        if gate.uncompute:
            c.free(c["target"])

    def _count(self, c: Circuit) -> None:
        """Only a call graph is known. Its workspace is taken to be live throughout."""
        if not self.bloq.signature.thru_registers_only:
            raise InputError(f"cannot control {self.bloq}; give it a decomposition")
        workspace = c.allocate(width(self.bloq) - self.bloq.signature.n_qubits())
        for callee, count in self.bloq.bloq_counts().items():
            if isinstance(callee, And):
                callee = Toffoli()
            if callee.signature.thru_registers_only:
                for _ in c.loop(count):
                    _add(
                        c,
                        callee,
                        {port.name: Wires(port.total_bits()) for port in callee.signature},
                    )
        c.free(workspace)

    def __str__(self) -> str:
        return str(self.bloq)


def _add(c: Circuit, bloq: Bloq, wires: dict[str, Wires]) -> dict[str, Wires]:
    if isinstance(bloq, Allocate):
        return {"reg": c.allocate(bloq.dtype.num_qubits)}
    if isinstance(bloq, Free):
        c.free(wires["reg"])
    elif isinstance(bloq, GlobalPhase) and c.control is not None:
        control = c.control
        with c.uncontrolled():
            c.add(bloq.controlled(), q=control)
    elif not isinstance(bloq, Identity):
        return c.add(bloq, **wires)
    return {}


def _replay(c: Circuit, unrolled: Unrolled, bloq: Bloq) -> None:
    qubits: dict[int, Wires] = {}

    def bind(inner: Wires, outer: Wires) -> None:
        qubits.update((qubit, outer[i]) for i, qubit in enumerate(inner.ids or ()))

    def outer(inner: Wires) -> Wires:
        return sum((qubits[qubit] for qubit in inner.ids or ()), NO_WIRES)

    def created(of: Bloq) -> Iterator[str]:
        return (port.name for port in of.signature if port.side == Side.RIGHT)

    for port in bloq.signature.lefts():
        bind(unrolled.ports[port.name], c[port.name])
    for call in unrolled.calls:
        inputs = {port.name: outer(call.wires[port.name]) for port in call.bloq.signature.lefts()}
        outputs = _add(c, call.bloq, inputs)
        for name in created(call.bloq):
            bind(call.wires[name], outputs[name])
    for name in created(bloq):
        c[name] = outer(unrolled.ports[name])
