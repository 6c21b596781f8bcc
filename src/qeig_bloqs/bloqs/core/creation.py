"""Bloqs that create their registers, as unitaries on registers that start in |0⟩."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

import attrs
import numpy as np
from qualtran import Bloq, DecomposeTypeError, Register, Side, Signature
from qualtran.bloqs.basic_gates import MinusState, OneState, PlusState, ZeroState
from qualtran.bloqs.bookkeeping import Allocate
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit, H, X
from qeig_bloqs.bloqs.core.composite import Unrolled
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.foreign import add_call, count_calls, decomposition, toffoli
from qeig_bloqs.bloqs.core.gates import MatrixLeaf
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Call, Wires, in_place, layout
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import is_symbolic

#: The gates that make each of Qualtran's one-qubit states from |0⟩.
_FROM_ZERO: dict[type, tuple[Bloq, ...]] = {
    Allocate: (),
    ZeroState: (),
    OneState: (X,),
    PlusState: (H,),
    MinusState: (X, H),
}


#: The most qubits of a state that is simulated from its amplitudes.
_MATRIX_QUBITS = 10

_WORKSPACE = "own_workspace"


def _created(bloq: Bloq) -> list[str]:
    return [name for name, side, _ in layout(bloq) if side is Side.RIGHT]


def _wires(call: Call, side: Side) -> list[int]:
    names = (name for name, on, _ in layout(call.bloq) if on is side)
    return [qubit for name in names for qubit in call.wires[name].ids or ()]


def _workspace(unrolled: Unrolled) -> list[int]:
    """The qubits that a decomposition makes from nothing and does not return."""
    returned = {qubit for wires in unrolled.ports.values() for qubit in wires.ids or ()}
    states = (call for call in unrolled.calls if not list(call.bloq.signature.lefts()))
    return [qubit for call in states for qubit in _wires(call, Side.RIGHT) if qubit not in returned]


def _joined(parts: Iterable[Wires]) -> Wires:
    return sum(parts, NO_WIRES)


@attrs.frozen
class _Matrix(MatrixLeaf):
    bitsize: int
    values: Data

    @property
    def signature(self) -> Signature:
        return Signature.build(q=self.bitsize)

    def matrix(self) -> Array:
        return self.values.array

    def adjoint(self) -> _Matrix:
        return _Matrix(self.bitsize, Data.of(self.matrix().conj().T))


@attrs.frozen(cache_hash=True)
class FromZero(CircuitBloq):
    """A bloq's own gates on qubits in |0⟩, where it would allocate those of a new register.

    Being a unitary, it has the inverse that amplification and estimation need. Qubits that
    the bloq allocates and frees again may return to |0⟩ only from that start, as flags of an inner
    amplification do, so they become a last register.
    """

    bloq: Bloq

    @property
    def workspace_bits(self) -> int:
        if isinstance(self.bloq, CircuitBloq) or (unrolled := decomposition(self.bloq)) is None:
            return 0
        own = _workspace(unrolled)
        given = {*own, *(qubit for on in unrolled.ports.values() for qubit in on.ids or ())}
        inner = (
            FromZero(call.bloq if side is Side.RIGHT else call.bloq.adjoint())
            for call in unrolled.calls
            for side in (Side.RIGHT, Side.LEFT)
            if not given.isdisjoint(_wires(call, side))
        )
        return len(own) + sum(bloq.workspace_bits for bloq in inner)

    def registers(self) -> list[Register | None]:
        ports = in_place(self.bloq.signature)
        ours = isinstance(self.bloq, CircuitBloq)
        kept = [attrs.evolve(p, side=Side.THRU) for p in ports if not (ours and p.name == GRADIENT)]
        return [*kept, port(_WORKSPACE, self.workspace_bits)]

    def build(self, c: Circuit) -> None:
        bloq = self.bloq
        if type(bloq) in _FROM_ZERO:
            for gate in _FROM_ZERO[type(bloq)]:
                c.add(gate, q=c["q"])
        elif isinstance(bloq, And):
            toffoli(c, bloq)
        elif isinstance(bloq, CircuitBloq):
            self._build_ours(c, bloq)
        elif (unrolled := decomposition(bloq)) is not None:
            self._replay(c, unrolled)
        elif c.unrolled:
            self._build_from_tensor(c)
        else:
            count_calls(c, bloq)

    def _build_ours(self, c: Circuit, bloq: CircuitBloq) -> None:
        given = {name: c[name] for name in _created(bloq)}
        c.lent = _joined(given.values())
        bloq.build(c)
        if c.lent is not None or any(c[name] != wires for name, wires in given.items()):
            raise InputError(f"{bloq} cannot act on given qubits; it must be a unitary")

    def _build_from_tensor(self, c: Circuit) -> None:
        """A state that has amplitudes but no gates is the first column of some matrix."""
        if len(ports := self.ports()) != 1 or is_symbolic(bits := ports[0].total_bits()):
            raise DecomposeTypeError(f"{self.bloq} has no decomposition")
        if bits > _MATRIX_QUBITS:
            raise DecomposeTypeError(f"{self.bloq} has no decomposition, and too large a matrix")
        try:
            state = self.bloq.tensor_contract()
        except NotImplementedError as error:
            raise DecomposeTypeError(f"{self.bloq} has no decomposition") from error
        basis, triangle = np.linalg.qr(state[:, None], mode="complete")
        c.add(_Matrix(bits, Data.of(basis * triangle[0, 0])), q=c[ports[0].name])

    def _replay(self, c: Circuit, unrolled: Unrolled) -> None:
        spare = (c[_WORKSPACE][i] for i in itertools.count())
        given = {
            qubit: c[name][i]
            for name, wires in unrolled.ports.items()
            for i, qubit in enumerate(wires.ids or ())
        }
        given |= zip(_workspace(unrolled), spare, strict=False)
        qubits = dict(given)
        for call in unrolled.calls:
            bloq, wires = call.bloq, call.wires
            made, ended = (_wires(call, side) for side in (Side.RIGHT, Side.LEFT))
            if given.keys().isdisjoint(made + ended):
                add_call(c, bloq, wires, qubits)
                continue
            qubits.update((qubit, c.allocate(1)) for qubit in made if qubit not in given)
            inner = FromZero(bloq.adjoint() if ended else bloq)
            inputs = {name: _joined(qubits[q] for q in on.ids or ()) for name, on in wires.items()}
            inputs[_WORKSPACE] = _joined(itertools.islice(spare, inner.workspace_bits))
            c.add(inner.adjoint() if ended else inner, **inputs)
            for qubit in set(ended) - given.keys():
                c.free(qubits[qubit])

    def __str__(self) -> str:
        return str(self.bloq)
