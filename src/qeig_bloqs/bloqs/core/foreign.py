"""Controlled forms of bloqs from outside this package.

Qualtran's default control fails on anything that contains an `And`, which is most arithmetic.
"""

from __future__ import annotations

import contextlib
import functools
from typing import cast

import attrs
import numpy as np
from qualtran import (
    Adjoint,
    Bloq,
    CompositeBloq,
    Controlled,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    Register,
    Side,
)
from qualtran.bloqs.basic_gates import CHadamard, CYGate, GlobalPhase, Identity, Toffoli, YGate
from qualtran.bloqs.bookkeeping import Allocate, Always, Free
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import Circuit, H, X, controlled_form
from qeig_bloqs.bloqs.core.composite import Unrolled, from_composite, is_regrouping
from qeig_bloqs.bloqs.core.steps import (
    CACHED_BLOQS,
    NO_WIRES,
    Call,
    Wires,
    in_place,
    inverse,
    layout,
    passes_through,
)
from qeig_bloqs.bloqs.core.tally import width
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic


@functools.lru_cache(maxsize=1024)
def decomposition(bloq: Bloq) -> Unrolled | None:
    """One level of a Qualtran decomposition, or None for an atom or for symbolic sizes."""
    if is_symbolic(bloq.signature.n_qubits()):
        return None
    if isinstance(bloq, Adjoint):  # By our `inverse`, which knows where Qualtran's is wrong.
        forward = decomposition(bloq.subbloq)
        return forward and Unrolled(forward.ports, cast("list[Call]", inverse([*forward.calls])))
    try:
        return from_composite(bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq())
    except (DecomposeNotImplementedError, DecomposeTypeError):
        return None


@controlled_form.register(Bloq)
@functools.lru_cache(maxsize=CACHED_BLOQS)
def _with_control(bloq: Bloq) -> tuple[Bloq, str]:
    if _needs_gate_by_gate_control(bloq):
        return controlled_form(GateByGate(bloq))
    form = bloq.controlled()
    names = {port.name for port in bloq.signature}
    added = [port.name for port in form.signature if port.name not in names]
    if len(added) != 1 or len(form.signature) != len(bloq.signature) + 1:
        return controlled_form(Renamed(bloq))
    return form, added[0]


def _as_controlled(bloq: Bloq) -> tuple[Bloq, list[int]] | None:
    """A controlled atom as that atom and the values of its leading control qubits."""
    if isinstance(bloq, CHadamard | CYGate):
        return H if isinstance(bloq, CHadamard) else YGate(), [1]
    if not isinstance(bloq, Controlled) or is_symbolic(bloq.signature.n_qubits()):
        return None
    if decomposition(bloq.subbloq) is not None or not passes_through(bloq):
        return None
    spec = bloq.ctrl_spec
    parts = (
        dtype.to_bits_array(values) for dtype, values in zip(spec.qdtypes, spec.cvs, strict=True)
    )
    return bloq.subbloq, [int(bit) for part in parts for bit in np.ravel(part)]


def _needs_gate_by_gate_control(bloq: Bloq) -> bool:
    if isinstance(bloq, And) or not bloq.signature.thru_registers_only:
        return True
    if not isinstance(bloq.controlled(), Controlled):
        return False  # It has a controlled form of its own.
    if _as_controlled(bloq) is not None:
        return True
    return decomposition(bloq) is not None or bool(bloq.bloq_counts())


@attrs.frozen(cache_hash=True)
class Renamed(CircuitBloq):
    """A bloq whose specialised controlled form lists the control first, under other names."""

    bloq: Bloq

    def registers(self) -> list[Register]:
        return in_place(self.bloq.signature)

    def build(self, c: Circuit) -> None:
        wires = {port.name: c[port.name] for port in self.bloq.signature}
        if c.control is None:
            c.add(self.bloq, **wires)
            return
        form, joined = self.bloq.controlled(), sum(wires.values(), c.control)
        if (added := form.signature.n_qubits() - self.bloq.signature.n_qubits()) != 1:
            if added != 0:
                raise InputError(f"the controlled form of {self.bloq} must add one qubit")
            joined = joined[1:]  # It says that it needs no control.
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
        return in_place(self.bloq.signature)

    def build(self, c: Circuit) -> None:
        if isinstance(gate := self.bloq, And):
            if not gate.uncompute:
                c["target"] = c.allocate(1)
            toffoli(c, gate)
            if gate.uncompute:
                c.free(c["target"])
        elif (parts := _as_controlled(self.bloq)) is not None:
            self._merge_controls(c, *parts)
        elif (unrolled := decomposition(self.bloq)) is not None:
            _replay(c, unrolled, self.bloq)
        elif c.unrolled:
            raise DecomposeTypeError(f"{self.bloq} has no decomposition")
        elif not passes_through(self.bloq) and not self.bloq.bloq_counts():
            raise InputError(f"cannot control {self.bloq}; give it a decomposition")
        else:
            count_calls(c, self.bloq)
            for name, side, size in layout(self.bloq):
                if side is Side.RIGHT:
                    c[name] = c.allocate(size)
                elif side is Side.LEFT:
                    c.free(c[name])

    def _merge_controls(self, c: Circuit, atom: Bloq, values: list[int]) -> None:
        """Qualtran cannot cost an atom under two controls."""
        wires = sum((c[port.name] for port in self.ports()), NO_WIRES)
        sizes = {name: size for name, _, size in layout(atom)}
        controls, *targets, _ = wires.split(len(values), *sizes.values())
        with contextlib.ExitStack() as stack:
            for i, value in enumerate(values):
                stack.enter_context(c.controlled_by(controls[i], value))
            _add(c, atom, dict(zip(sizes, targets, strict=True)))

    def __str__(self) -> str:
        return str(self.bloq)


def _add(c: Circuit, bloq: Bloq, wires: dict[str, Wires]) -> dict[str, Wires]:
    if isinstance(bloq, Allocate):
        return {"reg": c.allocate(bloq.dtype.num_qubits)}
    if isinstance(bloq, Always):  # Qualtran's mark of a step that takes no control.
        with c.uncontrolled():
            return _add(c, bloq.subbloq, wires)
    if isinstance(bloq, Free):
        c.free(wires["reg"])
    elif isinstance(bloq, GlobalPhase) and c.control is not None:
        control = c.control
        with c.uncontrolled():
            c.add(bloq.controlled(), q=control)
    elif not isinstance(bloq, Identity):
        return c.add(bloq, **wires)
    return {}


def toffoli(c: Circuit, gate: And) -> None:
    """An And as a unitary on its target."""
    with c.compute() as flips:
        for i, value in enumerate((gate.cv1, gate.cv2)):
            if value == 0:
                c.add(X, q=c["ctrl"][i])
    c.add(Toffoli(), ctrl=c["ctrl"], target=c["target"])
    c.uncompute(flips)


def count_calls(c: Circuit, bloq: Bloq) -> None:
    """Add the callees of a bloq known only by its call graph. Its workspace is live throughout."""
    workspace = c.allocate(width(bloq) - bloq.signature.n_qubits())
    for callee, count in bloq.bloq_counts().items():
        if is_regrouping(callee) or isinstance(callee, Allocate | Free):
            continue
        for _ in c.loop(count):
            given = {name: Wires(size) for name, side, size in layout(callee) if side & Side.LEFT}
            if passes_through(callee):
                _add(c, callee, given)
            else:  # A call graph does not say when qubits come and go.
                with c.reusing_qubits():
                    _add(c, callee, given)
    c.free(workspace)


def add_call(c: Circuit, bloq: Bloq, wires: dict[str, Wires], qubits: dict[int, Wires]) -> None:
    """Add one call of a decomposition. `qubits` maps its wires to ours, and gains the new ones."""
    inputs = {
        name: sum((qubits[qubit] for qubit in wires[name].ids or ()), NO_WIRES)
        for name, side, _ in layout(bloq)
        if side & Side.LEFT
    }
    outputs = _add(c, bloq, inputs)
    for name in wires.keys() - inputs.keys():
        qubits.update((qubit, outputs[name][i]) for i, qubit in enumerate(wires[name].ids or ()))


def _replay(c: Circuit, unrolled: Unrolled, bloq: Bloq) -> None:
    qubits = {
        qubit: c[port.name][i]
        for port in bloq.signature.lefts()
        for i, qubit in enumerate(unrolled.ports[port.name].ids or ())
    }
    for call in unrolled.calls:
        add_call(c, call.bloq, call.wires, qubits)
    for name, side, _ in layout(bloq):
        if side is Side.RIGHT:
            c[name] = sum((qubits[qubit] for qubit in unrolled.ports[name].ids or ()), NO_WIRES)
