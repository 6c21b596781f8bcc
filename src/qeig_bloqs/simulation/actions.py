"""Exact fast actions: what a bloq does to its registers, without workspace or phase gradient.

Each uses the same words and rounding as the gates. Registering one is enough: `checks.py` compares
it with the gates of every bloq that it replaces, before it is used.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import attrs
import cirq
import numpy as np
from qualtran import Bloq

from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.gradient import PhaseByValue
from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.core.steps import layout
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.encodings.banded import RowState
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.estimation.phase import InverseFourier, SlideUpperHalf
from qeig_bloqs.bloqs.estimation.search import Marker
from qeig_bloqs.bloqs.memory.entries import EntryOracle, OracleRead, PositionOracle
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.parity import ParityRead
from qeig_bloqs.bloqs.states.rotations import LookupPhase, LookupRotation
from qeig_bloqs.bloqs.transforms.qsvt import ProjectorPhase
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.walsh import walsh


@attrs.frozen(eq=False)
class FastGate(cirq.Gate):
    """A unitary given by what it and its inverse do to the columns of a 2^n-row array."""

    qubits: int
    forward: Callable[[Array], Array]
    backward: Callable[[Array], Array]

    def _num_qubits_(self) -> int:
        return self.qubits

    def _has_unitary_(self) -> bool:
        return True

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Array:
        order = [*args.axes, *(i for i in range(args.target_tensor.ndim) if i not in args.axes)]
        source = args.target_tensor.transpose(order)
        result = self.forward(source.reshape(2**self.qubits, -1)).reshape(source.shape)
        args.available_buffer.transpose(order)[...] = result
        return args.available_buffer

    def inverse(self) -> FastGate:
        return FastGate(self.qubits, self.backward, self.forward)

    def under(self, controls: int) -> FastGate:
        """The same where this many leading qubits are all 1."""

        def apply(function: Callable[[Array], Array], v: Array) -> Array:
            return np.concatenate([v[: -(2**self.qubits)], function(v[-(2**self.qubits) :])])

        both = (functools.partial(apply, function) for function in (self.forward, self.backward))
        return FastGate(self.qubits + controls, *both) if controls else self


def _qubits(size: int) -> int:
    return size.bit_length() - 1


def diagonal(entries: Array) -> FastGate:
    column = entries[:, None]
    return FastGate(_qubits(len(entries)), lambda v: column * v, lambda v: column.conj() * v)


def dense(matrix: Array) -> FastGate:
    return FastGate(_qubits(len(matrix)), matrix.__matmul__, lambda v: matrix.conj().T @ v)


def multiplexed(blocks: Array) -> FastGate:
    """One 2×2 matrix on the last qubit for each value of the others."""

    def apply(matrices: Array, v: Array) -> Array:
        pairs = v.reshape(len(matrices), 2, -1)
        mixed = matrices[:, :, :1] * pairs[:, None, 0] + matrices[:, :, 1:] * pairs[:, None, 1]
        return mixed.reshape(v.shape)

    inverses = blocks.conj().transpose(0, 2, 1)
    forward, backward = functools.partial(apply, blocks), functools.partial(apply, inverses)
    return FastGate(_qubits(len(blocks)) + 1, forward, backward)


@functools.lru_cache(maxsize=64)
def _oracle_words(reader: OracleRead, first: int, size: int) -> Array:
    return np.array([reader.word(first + address) for address in range(size)], dtype=object)


def words(reader: TableLookup | EntryOracle | OracleRead) -> Array:
    """The word at every address."""
    size = 2**reader.address_bits
    if isinstance(reader, OracleRead):
        return _oracle_words(reader, 0, size)
    if isinstance(reader, EntryOracle):
        if isinstance(reader.reader, OracleRead):  # It may round otherwise than the format does.
            first = required(reader.row) * size if reader.one_row else 0
            with contextlib.suppress(InputError):  # Not every oracle has a classical action.
                return _oracle_words(reader.reader, first, size)
        table = reader.format.words(required(reader.entries).array.ravel())
    else:
        table = required(reader.table).array
    return np.concatenate([table.astype(object), np.zeros(size - len(table), dtype=object)])


def _angles(reader: TableLookup | EntryOracle, bits: int) -> Array:
    """The angle in the first bits of every word."""
    return ((words(reader) >> reader.word_bits - bits) / 2**bits).astype(float) * (2 * np.pi)


def passing(oracle: EntryOracle, skip: int, span: int | None) -> Array:
    """For every address, how many values of the uniform register pass the comparison."""
    top = 2 ** (oracle.format.magnitude_bits - skip)
    magnitudes = words(oracle) % 2**oracle.format.magnitude_bits
    inside = (magnitudes < top) & (magnitudes >= (0 if span is None else top >> span))
    return np.where(inside, magnitudes, 0)


def _comparison(oracle: EntryOracle, skip: int, span: int | None) -> Array:
    """For every address and every value r of the uniform register: r < magnitude, in the band."""
    values = np.arange(2 ** (oracle.format.magnitude_bits - skip))
    return values < passing(oracle, skip, span).astype(np.int64)[:, None]


def _hadamards(v: Array, before: int, qubits: int) -> Array:
    """H on the qubits that follow the first `before`."""
    return walsh(v.reshape(2**before, 2**qubits, -1), axis=1).reshape(v.shape)


@functools.singledispatch
def action(bloq: Bloq) -> FastGate | None:
    """The fast action of a bloq that has one."""
    return None


@action.register
def _(bloq: LookupRotation) -> FastGate:
    angles = _angles(bloq.lookup, bloq.lookup.word_bits)
    cos, sin = np.cos(angles), np.sin(angles)
    return multiplexed(np.array([[cos, -sin], [sin, cos]]).transpose(2, 0, 1))


@action.register
def _(bloq: LookupPhase) -> FastGate:
    return diagonal(np.exp(1j * _angles(bloq.lookup, bloq.bits)))


@action.register
def _(bloq: PhaseByValue) -> FastGate:
    return diagonal(np.exp(2j * np.pi * np.arange(2**bloq.bitsize) / 2**bloq.bitsize))


@functools.singledispatch
def zero_test(bloq: Bloq, states: Array) -> Array | None:
    """The factors on these basis states, for a diagonal bloq that tests an ancilla of any size."""
    return None


@zero_test.register
def _(bloq: FlipZero, states: Array) -> Array:
    return np.where(states == 0, -1.0, 1.0)


@zero_test.register
def _(bloq: ProjectorPhase, states: Array) -> Array:
    return np.where((states < 2) ^ (states % 2 == 1), np.exp(2j * required(bloq.angle)), 1)


@action.register
def _(bloq: FlipZero | ProjectorPhase) -> FastGate:
    return diagonal(
        required(zero_test(bloq, np.arange(2 ** sum(size for _, _, size in layout(bloq)))))
    )


@action.register
def _(bloq: InverseFourier) -> FastGate:
    options: dict[str, Any] = {"axis": 0, "norm": "ortho"}
    transforms = (functools.partial(f, **options) for f in (np.fft.fft, np.fft.ifft))
    return FastGate(bloq.bitsize, *transforms)


@action.register
def _(bloq: SlideUpperHalf) -> FastGate:
    half, amount = 2 ** (bloq.bitsize - 1), required(bloq.amount)

    def slide(shift: int, v: Array) -> Array:
        return np.concatenate([v[:half], np.roll(v[half:], shift, axis=0)])

    return FastGate(bloq.bitsize, *(functools.partial(slide, s) for s in (amount, -amount)))


@action.register
def _(bloq: ParityRead) -> FastGate:
    masked = words(bloq.oracle).astype(np.int64)[:, None] & np.arange(2**bloq.oracle.word_bits)
    return diagonal((-1.0) ** np.bitwise_count(masked.ravel()))


@action.register
def _(bloq: ParityAmplitude) -> None:
    """It has its base class's block, but another unitary."""


@action.register
def _(bloq: Marker) -> FastGate:
    return diagonal(np.where(bloq.marks(words(bloq.reader)), -1.0, 1.0))


@action.register
def _(bloq: PositionOracle) -> FastGate:
    differences = words(bloq.lookup).astype(np.int64)
    partners = differences ^ np.arange(len(differences))
    return FastGate(_qubits(len(partners)), lambda v: v[partners], lambda v: v[partners])


@action.register
def _(bloq: EntryAmplitude) -> FastGate:
    passed = _comparison(bloq.oracle, bloq.skip, None)
    phases = np.exp(1j * _angles(bloq.oracle, bloq.oracle.format.phase_bits))[:, None]
    signs = diagonal((phases * np.hstack([np.ones(passed.shape), 2 * passed - 1])).ravel())
    layer = functools.partial(_hadamards, before=bloq.system_bitsize, qubits=bloq.ancilla_bitsize)
    return FastGate(
        signs.qubits,
        lambda v: layer(signs.forward(layer(v))),
        lambda v: layer(signs.backward(layer(v))),
    )


@action.register
def _(bloq: RowState) -> FastGate:
    failed = ~_comparison(bloq.oracle, bloq.skip, bloq.span).ravel()
    flipped = np.arange(2 * len(failed)) ^ np.repeat(failed, 2)
    rows = bloq.oracle.row_bits
    layer = functools.partial(_hadamards, before=rows, qubits=bloq.system_bitsize - rows)
    return FastGate(
        bloq.system_bitsize + 1, lambda v: layer(v)[flipped], lambda v: layer(v[flipped])
    )
