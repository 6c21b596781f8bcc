"""Between steps on numbered qubits and Qualtran's `CompositeBloq`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import attrs
import numpy as np
from qualtran import (
    Bloq,
    BloqBuilder,
    BloqInstance,
    CompositeBloq,
    DanglingT,
    DecomposeTypeError,
    LeftDangle,
    QAny,
    QCDType,
    Register,
    RightDangle,
    Signature,
    Soquet,
    SoquetT,
)
from qualtran.bloqs.basic_gates import TwoBitSwap
from qualtran.bloqs.bookkeeping import Allocate, AutoPartition, Cast, Free, Join, Partition, Split

from qeig_bloqs.bloqs.core.steps import Call, Wires, layout
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic


@attrs.frozen
class Unrolled:
    """One level of decomposition: the wires of each register, and the calls in order."""

    ports: dict[str, Wires]
    calls: list[Call]


def _elements(register: Register, wires: Wires) -> list[tuple[int, ...]]:
    ids, size = wires.ids or (), register.bitsize
    return [ids[i * size : (i + 1) * size] for i, _ in enumerate(register.all_idxs())]


class _Soquets:
    """The live soquet of every qubit. Registers are split and joined only when they must be."""

    def __init__(self, bb: BloqBuilder):
        self._bb = bb
        self._holder: dict[int, tuple[tuple[int, ...], Soquet, QCDType | None]] = {}

    def put(self, register: Register, wires: Wires, soquets: SoquetT) -> None:
        elements = soquets.reshape(-1) if register.shape else [soquets]
        for ids, soquet in zip(_elements(register, wires), elements, strict=True):
            self._holder.update(dict.fromkeys(ids, (ids, soquet, register.dtype)))

    def take(self, register: Register, wires: Wires) -> SoquetT:
        soquets = [self._join(ids, register.dtype) for ids in _elements(register, wires)]
        return np.array(soquets).reshape(register.shape) if register.shape else soquets[0]

    def _join(self, ids: tuple[int, ...], dtype: QCDType) -> Soquet:
        held, soquet, held_dtype = self._holder[ids[0]]
        untyped = isinstance(dtype, QAny) or isinstance(held_dtype, QAny)
        if held == ids and (len(ids) == 1 or untyped or dtype == held_dtype):
            return soquet
        bits = [self._bit(qubit) for qubit in ids]
        return bits[0] if len(ids) == 1 else self._bb.join(np.array(bits), dtype=dtype)

    def _bit(self, qubit: int) -> Soquet:
        ids, soquet, _ = self._holder[qubit]
        if len(ids) > 1:
            for one, bit in zip(ids, self._bb.split(soquet), strict=True):
                self._holder[one] = ((one,), bit, None)
        return self._holder[qubit][1]


def to_composite(signature: Signature, unrolled: Unrolled) -> CompositeBloq:
    bb, inputs = BloqBuilder.from_signature(signature, add_registers_allowed=False)
    soquets = _Soquets(bb)
    for port in signature.lefts():
        soquets.put(port, unrolled.ports[port.name], inputs[port.name])
    for call in unrolled.calls:
        ports = call.bloq.signature
        taken = {port.name: soquets.take(port, call.wires[port.name]) for port in ports.lefts()}
        outputs = bb.add_d(call.bloq, **taken)
        for port in ports.rights():
            soquets.put(port, call.wires[port.name], outputs[port.name])
    return bb.finalize(
        **{port.name: soquets.take(port, unrolled.ports[port.name]) for port in signature.rights()}
    )


def is_regrouping(bloq: Bloq) -> bool:
    bookkeeping = type(bloq).__module__.startswith("qualtran.bloqs.bookkeeping")
    if isinstance(bloq, Split | Join | Cast | Partition):
        return True
    return (
        bookkeeping
        and not bloq.signature.thru_registers_only
        and not isinstance(bloq, Allocate | Free | AutoPartition)
    )


def from_composite(composite: CompositeBloq) -> Unrolled:
    """The calls of any decomposition, with its splits and joins resolved."""
    fresh = itertools.count()
    carried: dict[tuple[BloqInstance | DanglingT, str, tuple[int, ...]], tuple[int, ...]] = {}
    source = {
        (c.right.binst, c.right.reg.name, c.right.idx): (c.left.binst, c.left.reg.name, c.left.idx)
        for c in composite.connections
    }

    def read(instance: BloqInstance | DanglingT, port: Register) -> Wires:
        parts = (carried[source[instance, port.name, index]] for index in port.all_idxs())
        return Wires.of(itertools.chain(*parts))

    def write(instance: BloqInstance | DanglingT, port: Register, ids: Iterator[int]) -> Wires:
        if is_symbolic(port.total_bits()):
            raise DecomposeTypeError(f"the register {port.name!r} has a symbolic size")
        wires = Wires.of(itertools.islice(ids, port.total_bits()))
        for index, element in zip(port.all_idxs(), _elements(port, wires), strict=True):
            carried[instance, port.name, index] = element
        return wires

    ports = {port.name: write(LeftDangle, port, fresh) for port in composite.signature.lefts()}
    calls = []
    for instance, _, _ in composite.iter_bloqnections():
        bloq = instance.bloq
        wires = {port.name: read(instance, port) for port in bloq.signature.lefts()}
        if is_regrouping(bloq):
            ids = itertools.chain(*(part.ids or () for part in wires.values()))
            for port in bloq.signature.rights():
                write(instance, port, ids)
            continue
        layout(bloq)  # It refuses a register that changes its size.
        for port in bloq.signature.rights():
            kept = iter(wires[port.name].ids or ()) if port.name in wires else fresh
            wires[port.name] = write(instance, port, kept)
        calls.append(Call(bloq, wires))

    ends = {port.name: read(RightDangle, port) for port in composite.signature.rights()}
    through = [name for name in ends if name in ports]
    wanted = [qubit for name in through for qubit in ports[name].ids or ()]
    found = [qubit for name in through for qubit in ends[name].ids or ()]
    return Unrolled(ends | ports, calls + _restore_order(found, wanted))


def _restore_order(found: list[int], wanted: list[int]) -> list[Call]:
    """Swaps for a decomposition that permutes its qubits by relabelling them."""
    if sorted(found) != sorted(wanted):
        raise InputError("a bloq moves a register onto new qubits; make it act in place")
    swaps = []
    for position, qubit in enumerate(wanted):
        if (current := found[position]) != qubit:
            swaps.append(Call(TwoBitSwap(), {"x": Wires.of([current]), "y": Wires.of([qubit])}))
            found[found.index(qubit)], found[position] = current, qubit
    return swaps
