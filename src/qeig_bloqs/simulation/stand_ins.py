"""Unitaries with one ancilla that take the place of inner encodings.

Every circuit here uses an inner encoding only through its block. So once that block has been
simulated, a unitary with the same block can stand in for it. That changes no outcome probability,
and keeps nested encodings within reach of a state-vector simulator. Where a circuit inverts or
controls a stand-in, the gates of that form of the encoding are checked too.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import attrs
import numpy as np
from qualtran import Bloq

from qeig_bloqs.bloqs.core.base import Variant
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, required, without_data
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding
from qeig_bloqs.bloqs.encodings.banded import RowState
from qeig_bloqs.bloqs.encodings.span import SpanEncoding
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeReflection
from qeig_bloqs.bloqs.estimation.counting import EigenvalueMarker
from qeig_bloqs.bloqs.estimation.phase import GaussianPhaseEstimation
from qeig_bloqs.bloqs.estimation.top_search import Echo
from qeig_bloqs.bloqs.transforms.evolution import HalfEvolution, HamiltonianSimulation
from qeig_bloqs.bloqs.transforms.qsvt import QSVT
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.phase_factors import require_solvable
from qeig_bloqs.simulation import checks, span, weights, wide
from qeig_bloqs.simulation.actions import FastGate, action, dense, multiplexed
from qeig_bloqs.simulation.circuits import check_shortcut, fast
from qeig_bloqs.simulation.vectors import evolved, flagged_inputs, require_fit

#: Room for the flags that merge controls.
_WORKSPACE_QUBITS = 2

#: How far two forms of an encoding may differ. A stand-in takes square roots of rounding errors.
_FORM_TOLERANCE = 1e-6


@attrs.frozen(cache_hash=True)
class StandIn(Encoding):
    """A unitary with one ancilla and the block of `source`, which is a matrix or a diagonal."""

    system_bitsize: int = attrs.field()
    alpha: float = attrs.field()
    epsilon: float = attrs.field()
    is_self_inverse: bool = attrs.field()
    values: Data | None = attrs.field()
    source: Encoding = attrs.field()

    ancilla_bitsize = 1

    def build(self, c: Circuit) -> None:
        """It has no gates: it exists only through its fast action."""

    def __str__(self) -> str:
        return str(self.source)


@action.register
def _(bloq: StandIn) -> FastGate:
    values = required(bloq.values).array
    if values.ndim == 1:
        rest = np.sqrt(np.maximum(1 - np.abs(values) ** 2, 0))
        return multiplexed(np.array([[values, rest], [rest, -values.conj()]]).transpose(2, 0, 1))
    left, singular, right = np.linalg.svd(values)
    rest = np.sqrt(np.maximum(1 - singular**2, 0))
    corners = [
        [values, (left * rest) @ left.conj().T],
        [(right.conj().T * rest) @ right, -values.conj().T],
    ]
    return dense(np.array(corners).transpose(2, 0, 3, 1).reshape(2 * len(values), -1))


@check_shortcut.register
def _(base: StandIn, form: Bloq, gate: FastGate) -> None:
    if not isinstance(form, Variant):
        return  # Its block came from the gates.
    if base.source.is_diagonal or isinstance(base.source, RowState):
        wide.check_form(base.source, form.inverted, form.controls)
        return
    _, start, end = _simulated(base.source)
    start, end = (end, start) if form.inverted else (start, end)
    idle = checks.probe((2**form.controls - 1) * len(start))
    gates = fast(base.source.variant(invert=form.inverted, controls=form.controls))
    with checks.naming(form):
        found, fault = evolved(gates, np.vstack([idle, start])), f"its gates disagree with {base}'s"
        checks.require_close(found, np.vstack([idle, end]), fault, _FORM_TOLERANCE)


@functools.lru_cache(maxsize=64)
def _simulated(reduced: Encoding) -> tuple[Array, Array, Array]:
    """The block, and a random state of system and ancilla before and after the encoding."""
    gates, inputs = fast(reduced), flagged_inputs(reduced, 2**reduced.system_bitsize)
    start = checks.probe(len(inputs))
    with checks.naming(reduced):
        final = evolved(gates, np.hstack([inputs, start]))
        end = final[:, -1:].copy()
        if reduced.is_self_inverse:
            fault = "it is not its own inverse"
            checks.require_close(evolved(gates, end), start, fault, _FORM_TOLERANCE)
        if reduced.tested_bitsize != reduced.ancilla_bitsize:
            _check_untested(reduced, inputs @ checks.probe(inputs.shape[1]))
    return final[:: 2**reduced.ancilla_bitsize, :-1].copy(), start, end


def _check_untested(encoding: Encoding, start: Array) -> None:
    shape = (2**encoding.system_bitsize, 2**encoding.tested_bitsize, -1)
    for form in {encoding, encoding.adjoint()}:
        missed = evolved(fast(form), start).reshape(shape)[:, 0, 1:]
        checks.require_close(missed, 0, checks.UNTESTED, _FORM_TOLERANCE)


def inner_encodings(bloq: Bloq) -> dict[str, Encoding]:
    fields = attrs.fields(type(bloq)) if attrs.has(type(bloq)) else ()
    values = {field.alias: getattr(bloq, field.name) for field in fields}
    return {name: value for name, value in values.items() if isinstance(value, Encoding)}


class _Reducer:
    """Replaces inner encodings by stand-ins. A dry one only measures the widest simulation."""

    def __init__(self, *, dry: bool):
        self.dry, self.widest, self.degree = dry, 0, 0

    def compact(self, bloq: Bloq) -> Bloq:
        if isinstance(bloq, Composed):
            if not self.dry:
                checks.check_composed(without_data(bloq))
            return self.compact(bloq.circuit)
        if isinstance(bloq, SpanEncoding) and span.is_wide(bloq):
            return self._from_narrow_copy(bloq)
        if isinstance(bloq, QSVT | HalfEvolution):
            polynomial = bloq.polynomial if isinstance(bloq, QSVT) else bloq.parts[1]
            self.degree = max(self.degree, polynomial.degree)
        return attrs.evolve(bloq, **parts) if (parts := self._parts(bloq)) else bloq

    def _from_narrow_copy(self, encoding: SpanEncoding) -> StandIn:
        copy, data = encoding, None
        if not self.dry:
            copy = span.narrow_copy(encoding)
            data = Data.of(span.checked_block(encoding, copy, reduced_block(copy)))
        return StandIn(encoding.system_bitsize, encoding.alpha, encoding.epsilon, False, data, copy)

    def _parts(self, bloq: Bloq) -> dict[str, Bloq]:
        inner = inner_encodings(bloq)
        if isinstance(bloq, GaussianPhaseEstimation | EigenvalueMarker):
            # Powers see more than the block, so only what is inside a simulation is replaced.
            powered = {n: e for n, e in inner.items() if isinstance(e, HamiltonianSimulation)}
            for evolution in powered.values():
                self.compact(evolution.power(2 ** (bloq.window.bitsize - 1)))
            return {n: attrs.evolve(e, encoding=self._part(e.encoding)) for n, e in powered.items()}
        if isinstance(bloq, AmplitudeReflection | Echo):  # Its state is wide, and used once.
            return {"preparation": self.compact(bloq.preparation)}
        narrow = weights.stand_ins(bloq, dry=self.dry)
        return narrow | {name: self._part(encoding) for name, encoding in inner.items()}

    def _part(self, encoding: Encoding) -> Encoding:
        return self.stand_in(encoding) if self.dry else _stand_in(encoding)

    def stand_in(self, encoding: Encoding) -> Encoding:
        values: Callable[..., Array]
        source = encoding
        if encoding.is_diagonal:
            bits, values = encoding.system_bitsize, wide.diagonal
            self.note(bits + 1)
        elif isinstance(encoding, RowState):
            bits, values = encoding.oracle.address_bits, wide.row_states
            self.note(2 * bits + 2)
        elif (
            encoding.tested_bitsize == encoding.ancilla_bitsize <= 1
            and not inner_encodings(encoding)
            and not isinstance(encoding, Composed)
        ):
            return encoding
        else:
            source = self.compact(encoding) if self.dry else compact(encoding)
            bits, values = source.system_bitsize, reduced_block
            self.note(2 * bits + source.ancilla_bitsize + _WORKSPACE_QUBITS)
        data = None if self.dry else Data.of(values(source))
        traits = (encoding.alpha, encoding.epsilon, encoding.is_self_inverse)
        return StandIn(bits, *traits, data, source)

    def note(self, qubits: int) -> None:
        self.widest = max(self.widest, qubits)


@functools.lru_cache(maxsize=512)
def compact(bloq: Bloq) -> Bloq:
    """The same bloq with stand-ins for its inner encodings."""
    return _Reducer(dry=False).compact(bloq)


@functools.lru_cache(maxsize=512)
def _stand_in(encoding: Encoding) -> Encoding:
    return _Reducer(dry=False).stand_in(encoding)


def reduced_block(reduced: Encoding) -> Array:
    return _simulated(reduced)[0]


def require_simulable(bloq: Bloq, columns: int = 1) -> None:
    """Refuse a bloq that is too wide or too deep, without allocating anything."""
    reducer = _Reducer(dry=True)
    width = sum(port.total_bits() for port in reducer.compact(bloq).ports())
    require_fit(max(reducer.widest, width + _WORKSPACE_QUBITS + (columns - 1).bit_length()))
    require_solvable(reducer.degree)
