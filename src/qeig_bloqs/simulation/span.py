"""The span encoding in Cirq: fast actions for its two phases, and a narrow copy of a wide one.

Its walk spreads over a register as wide as a word, which no state vector holds at a plan's sizes.
The block then comes from the closed form, after two checks. A narrow copy's gates must give their
own closed form, and the edges' phase must act as that form assumes at its true size.
"""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.encodings.span import SpanEncoding
from qeig_bloqs.bloqs.encodings.span_phases import EdgePhase, VertexPhase
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.span import levels_around
from qeig_bloqs.simulation import checks
from qeig_bloqs.simulation.actions import FastGate, action, words

#: The most qubits of system and ancilla at which a whole encoding is run in Cirq.
MAX_QUBITS = 11

#: The bits of a narrow copy's magnitudes, and its matrix. A part of the true one could be all 0.
_COPY_BITS = 3
_COPY_MATRIX = np.array([[4, 2, -1], [-3, 0, 0], [1, 0, 5]]) / 8

#: How far a block from solved phases may be from its polynomial's.
_PHASE_TOLERANCE = 1e-7


def _phased(inside: Array, whole: Array, angle: float) -> Array:
    """A `ProjectorPhase`, given a state's part in the subspace. Axis −2 is the sign qubit."""
    factors = np.array([[np.exp(2j * angle)], [1]])
    return inside * factors + (whole - inside) * factors[::-1]


@action.register
def _(bloq: VertexPhase) -> FastGate:
    rows, tilt = 2**bloq.row_bits, required(bloq.tilt)
    shape = (rows, 2**bloq.address_bits // rows, 2**bloq.uniform_bits, 2, 2, 2, -1)
    vertex = np.array([np.cos(tilt), np.sin(tilt)])[:, None, None]

    def along_vertex(side: Array, slot_axis: int) -> Array:
        mean = side.mean(axis=(slot_axis, 2), keepdims=True)
        return np.broadcast_to(vertex * (vertex * mean).sum(axis=3, keepdims=True), side.shape)

    def apply(v: Array, angle: float) -> Array:
        whole = v.reshape(shape)
        left, right = whole[..., 0, :, :], whole[..., 1, :, :]
        parts = along_vertex(left, int(bloq.slot_bits is not None)), right - along_vertex(right, 1)
        return _phased(np.stack(parts, axis=4), whole, angle).reshape(v.shape)

    angle, qubits = required(bloq.angle), bloq.address_bits + bloq.uniform_bits + 3
    return FastGate(qubits, lambda v: apply(v, angle), lambda v: apply(v, -angle))


def _partners(bloq: EdgePhase) -> Array:
    """For each address of an edge on the right, its address on the left."""
    addresses = np.arange(2**bloq.oracle.address_bits)
    if bloq.positions is None:
        return addresses
    return addresses ^ words(bloq.positions.lookup).astype(np.int64)


def _magnitude_levels(bloq: EdgePhase) -> Array:
    """`levels_around` for each address, as three columns."""
    bits = bloq.oracle.format.magnitude_bits
    found = [levels_around(word % 2**bits, bits, bloq.level_bits) for word in words(bloq.oracle)]
    return np.array(found, dtype=object).T[:, :, None]


def _edge_action(bloq: EdgePhase, numbers: Array, v: Array, angle: float) -> Array:
    """On the states in which the uniform register holds one of these numbers at each address."""
    stored, partners = bloq.oracle.format, _partners(bloq)
    upper, rest, step = _magnitude_levels(bloq)
    levels = (upper + (numbers % step >= rest)).astype(int)
    turns = (np.array(bloq.words, dtype=float) / 2.0**bloq.angle_bits)[levels][..., None, None]
    phases = ((words(bloq.oracle) >> stored.magnitude_bits) / 2**stored.phase_bits).astype(float)
    on_left = np.exp(-2j * np.pi * phases)[:, None, None, None] * np.sin(2 * np.pi * turns)
    on_right = np.cos(2 * np.pi * turns)
    whole = v.reshape(*levels.shape, 2, 2, 2, -1)
    overlap = on_left.conj() * whole[partners, :, 0, 0] + on_right * whole[:, :, 0, 1]
    inside = np.zeros(whole.shape, complex)
    inside[partners, :, 0, 0], inside[:, :, 0, 1] = on_left * overlap, on_right * overlap
    inside[:, :, 1, 0] = whole[:, :, 1, 0]
    return _phased(inside, whole, angle).reshape(v.shape)


@action.register
def _(bloq: EdgePhase) -> FastGate:
    bits, angle = bloq.oracle.format.magnitude_bits - 1, required(bloq.angle)
    numbers = np.arange(2**bits)
    return FastGate(
        bloq.oracle.address_bits + bits + 3,
        lambda v: _edge_action(bloq, numbers, v, angle),
        lambda v: _edge_action(bloq, numbers, v, -angle),
    )


def _check_edges(bloq: EdgePhase) -> None:
    """At every address, for the numbers on both sides of the one at which the level changes."""
    bits, partners = bloq.oracle.format.magnitude_bits - 1, _partners(bloq)
    _, rest, _ = _magnitude_levels(bloq)
    first, second = np.minimum(rest, rest[partners]), np.maximum(rest, rest[partners])
    numbers = np.hstack([first - 1, first, second - 1, second, -1 + 0 * first]) % 2**bits
    edges = (np.arange(len(numbers), dtype=object)[:, None] << bits) + numbers
    states = (edges.reshape(-1, 1) * 8 + np.arange(8)).ravel()
    start = checks.probe(len(states))
    wanted = _edge_action(bloq, numbers, start, required(bloq.angle))
    checks.check_on_states(bloq, states, start[:, 0], wanted[:, 0])


def is_wide(encoding: SpanEncoding) -> bool:
    return bool(encoding.system_bitsize + encoding.ancilla_bitsize > MAX_QUBITS)


def _as_read(encoding: SpanEncoding) -> SpanEncoding:
    """With the entries that a user's oracle returns, which may not be those of the matrix."""
    oracle, size = encoding.oracle, 2**encoding.system_bitsize
    if oracle.memory.oracle is None:
        return encoding
    entries = np.reshape([oracle.format.value(word) for word in words(oracle)], (size, size))
    return attrs.evolve(encoding, oracle=attrs.evolve(oracle, matrix=Data.of(entries)))


def narrow_copy(encoding: SpanEncoding) -> SpanEncoding:
    """The encoding of a fixed small matrix, with the same access and kind of entry, in few bits."""
    oracle, size = encoding.oracle, len(_COPY_MATRIX)
    stored = EntryFormat(_COPY_BITS, 1.0, min(oracle.format.phase_bits, _COPY_BITS))
    matrix = Data.of(_COPY_MATRIX if stored.is_real else _COPY_MATRIX * [1, 1j, 1j**0.5])
    small = EntryOracle(size, stored, sparsity=oracle.sparsity and size, matrix=matrix)
    return SpanEncoding(small, error=1.0, rounding=0.0)


def checked_block(encoding: SpanEncoding, copy: SpanEncoding, of_copy: Array) -> Array:
    """The block of a wide encoding, given what the gates of its narrow copy give."""
    with checks.naming(encoding):
        wanted, fault = padded(copy.closed_block(), len(of_copy)), "its gates miss its closed form"
        checks.require_close(of_copy, wanted, fault, _PHASE_TOLERANCE)
    _check_edges(encoding.edge_phase(1.0))
    return padded(_as_read(encoding).closed_block(), 2**encoding.system_bitsize).astype(complex)
