"""The block of an encoding, simulated in Cirq level by level.

Every circuit here uses an inner encoding only through its block. So once that block has been
simulated, a unitary with the same block and a single ancilla can stand in for it. That changes no
outcome probability, and keeps nested encodings within reach of a state-vector simulator.
"""

from __future__ import annotations

import functools
import os
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, as_preparation
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude, band_entries
from qeig_bloqs.bloqs.encodings.banded import RowState
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeReflection
from qeig_bloqs.bloqs.estimation.counting import EigenvalueMarker
from qeig_bloqs.bloqs.estimation.phase import GaussianPhaseEstimation
from qeig_bloqs.bloqs.transforms.evolution import HalfEvolution, HamiltonianSimulation
from qeig_bloqs.bloqs.transforms.qsvt import QSVT
from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.numerics.phase_factors import require_solvable
from qeig_bloqs.simulation.actions import FastGate, action, dense, multiplexed
from qeig_bloqs.simulation.circuits import to_cirq

#: Past this many qubits a single gate takes seconds, whatever the memory.
MAX_QUBITS = 26

#: Room for the flags that merge controls.
_WORKSPACE_QUBITS = 2

#: Bytes per amplitude, over the copies of the state that applying a gate holds.
_BYTES_PER_AMPLITUDE = 16 * 5


@attrs.frozen(cache_hash=True)
class StandIn(Encoding):
    """A unitary with one ancilla and a given block, which is a matrix or a diagonal."""

    system_bitsize: int = attrs.field()
    alpha: float = attrs.field()
    epsilon: float = attrs.field()
    is_self_inverse: bool = attrs.field()
    values: Data | None = attrs.field()

    ancilla_bitsize = 1

    def build(self, c: Circuit) -> None:
        """It has no gates: it exists only through its fast action."""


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


def _stored(bloq: EntryAmplitude | RowState) -> NDArray[Any]:
    """The entries of the bloq's band at every address."""
    entries = required(bloq.oracle.entries).array.ravel()
    entries = np.pad(entries, (0, 2**bloq.oracle.address_bits - len(entries)))
    return band_entries(bloq.oracle, entries, bloq.skip, getattr(bloq, "span", None))


def _row_states(bloq: RowState) -> NDArray[Any]:
    """The block of `RowState` with its comparison register, whose overlaps are 1, left out."""
    length = 2**bloq.oracle.column_bits
    addresses = np.arange(2**bloq.oracle.address_bits)
    matrix = np.zeros((len(addresses), len(addresses)))
    matrix[addresses, addresses // length * length] = np.sqrt(np.abs(_stored(bloq))) / bloq.alpha
    return matrix


def _inner(bloq: Bloq) -> dict[str, Encoding]:
    fields = attrs.fields(type(bloq)) if attrs.has(type(bloq)) else ()
    values = {field.alias: getattr(bloq, field.name) for field in fields}
    return {name: value for name, value in values.items() if isinstance(value, Encoding)}


class _Reducer:
    """Replaces inner encodings by stand-ins. A dry one only measures the widest simulation."""

    def __init__(self, *, dry: bool):
        self.dry, self.widest, self.degree = dry, 0, 0

    def compact(self, bloq: Any) -> Any:
        if isinstance(bloq, Composed):
            return self.compact(bloq.circuit)
        if isinstance(bloq, QSVT | HalfEvolution):
            polynomial = bloq.polynomial if isinstance(bloq, QSVT) else bloq.parts[1]
            self.degree = max(self.degree, polynomial.degree)
        return attrs.evolve(bloq, **parts) if (parts := self._parts(bloq)) else bloq

    def _parts(self, bloq: Any) -> dict[str, Any]:
        inner = _inner(bloq)
        if isinstance(bloq, GaussianPhaseEstimation | EigenvalueMarker):
            # Powers see more than the block, so only what is inside a simulation is replaced.
            powered = {n: e for n, e in inner.items() if isinstance(e, HamiltonianSimulation)}
            for evolution in powered.values():
                self.compact(evolution.power(2 ** (bloq.window.bitsize - 1)))
            return {
                n: attrs.evolve(e, encoding=self.stand_in(e.encoding)) for n, e in powered.items()
            }
        if isinstance(bloq, AmplitudeReflection):  # Its state is wide, and used once.
            return {"preparation": self.compact(bloq.preparation)}
        return {name: self.stand_in(encoding) for name, encoding in inner.items()}

    def stand_in(self, encoding: Encoding) -> Encoding:
        values: Any
        if isinstance(encoding, EntryAmplitude):
            bits, values = encoding.system_bitsize, lambda: _stored(encoding) / encoding.alpha
            self.note(bits + 1)
        elif isinstance(encoding, RowState):
            bits, values = encoding.oracle.address_bits, lambda: _row_states(encoding)
            self.note(2 * bits + 2)
        elif (
            encoding.ancilla_bitsize <= 1
            and not _inner(encoding)
            and not isinstance(encoding, Composed)
        ):
            return encoding
        else:
            reduced = self.compact(encoding) if self.dry else _compact(encoding)
            bits, values = reduced.system_bitsize, lambda: _block(reduced)
            self.note(2 * bits + reduced.ancilla_bitsize + _WORKSPACE_QUBITS)
        data = None if self.dry else Data.of(values())
        return StandIn(bits, encoding.alpha, encoding.epsilon, encoding.is_self_inverse, data)

    def note(self, qubits: int) -> None:
        self.widest = max(self.widest, qubits)


@functools.lru_cache(maxsize=512)
def _compact(bloq: Bloq) -> Any:
    return _Reducer(dry=False).compact(bloq)


def require_simulable(bloq: Bloq, columns: int = 1) -> None:
    """Refuse a bloq that is too wide or too deep, without allocating anything."""
    reducer = _Reducer(dry=True)
    width = sum(port.total_bits() for port in reducer.compact(bloq).ports())
    require_fit(max(reducer.widest, width + _WORKSPACE_QUBITS + (columns - 1).bit_length()))
    require_solvable(reducer.degree)


def qubit_limit() -> int:
    """The most qubits that this machine simulates."""
    if not hasattr(os, "sysconf"):
        return MAX_QUBITS
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min(MAX_QUBITS, (memory // _BYTES_PER_AMPLITUDE).bit_length() - 1)


def require_fit(qubits: int) -> None:
    if qubits > qubit_limit():
        raise TooLargeError(
            f"this needs {qubits} qubits in Cirq and this machine simulates {qubit_limit()}; raise "
            "--eps, use --schedule tuned or a smaller matrix with a wider gap, or use the emulator"
        )


def _flagged(encoding: Encoding, columns: int) -> NDArray[np.complex128]:
    circuit = to_cirq(encoding, fast=True)
    require_fit(len(circuit.qubits) + (columns - 1).bit_length())
    flags = 2**encoding.ancilla_bitsize
    inputs = np.zeros((2**encoding.system_bitsize * flags, columns))
    inputs[np.arange(columns) * flags, np.arange(columns)] = 1
    return circuit.apply(inputs)[::flags]


@functools.lru_cache(maxsize=64)
def _block(reduced: Encoding) -> NDArray[np.complex128]:
    return _flagged(reduced, 2**reduced.system_bitsize)


def block(encoding: Any) -> NDArray[np.complex128]:
    """The block A/α of any block-encoding that holds its data, padding included."""
    encoding = as_preparation(encoding)
    if isinstance(encoding, EntryAmplitude):
        require_fit(2 * encoding.system_bitsize)
        return np.diag(_stored(encoding) / encoding.alpha).astype(complex)
    require_simulable(encoding, 2**encoding.system_bitsize)
    return _block(_compact(encoding)).copy()


def state(preparation: Any) -> NDArray[np.complex128]:
    """The amplitudes that a state preparation leaves where its ancilla reads 0."""
    encoding = as_preparation(preparation)
    require_simulable(encoding)
    return flagged_state(encoding)


def flagged_state(encoding: Encoding) -> NDArray[np.complex128]:
    return _flagged(_compact(encoding), 1)[:, 0]


def first_register_distribution(bloq: Any) -> NDArray[np.float64]:
    """The probabilities of measuring a unitary bloq's first register, with all of them in |0⟩."""
    circuit = to_cirq(_compact(bloq), fast=True)
    require_fit(len(circuit.qubits))
    final = circuit.apply(np.eye(2**circuit.register_qubits, 1))
    return (np.abs(final.reshape(2 ** bloq.signature[0].total_bits(), -1)) ** 2).sum(axis=1)
