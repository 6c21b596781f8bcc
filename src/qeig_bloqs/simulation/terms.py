"""A state as a list of basis states with amplitudes.

Each qubit is one Python integer with a bit per term, so a Toffoli is one AND and one XOR however
many terms there are. Equal terms are merged only now and then.
"""

from __future__ import annotations

import copy
import functools
import random
from collections.abc import Callable, Sequence

import numpy as np

from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.machine import NOISE, Flip, Machine, Pattern

#: The most terms in a state. Merging them takes a byte for each qubit of each.
MAX_TERMS = 2**24

#: Fewer terms than this are not worth merging.
_FEW_TERMS = 1024

#: Registers up to this size are read as numpy integers, and longer ones as Python's.
_MACHINE_BITS = 62


def _packed(bits: Array) -> list[int]:
    rows = np.packbits(bits, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def _digits(values: Array, length: int) -> Array:
    """A row for each bit of these numbers, the most significant first."""
    if length <= _MACHINE_BITS:
        raw = values.astype(">i8").view(np.uint8).reshape(-1, 8)[:, 7 - (length - 1) // 8 :]
    else:
        text = b"".join(int(value).to_bytes((length + 7) // 8, "big") for value in values)
        raw = np.frombuffer(text, np.uint8).reshape(len(values), -1)
    return np.unpackbits(raw, axis=1)[:, raw.shape[1] * 8 - length :].T


class Terms(Machine):
    """A sparse state. It starts as |0…0⟩."""

    def __init__(self, width: int):
        super().__init__()
        self.planes = [0] * width
        self._replace(np.ones(1, complex))
        self._distinct, self._merged_count = True, 1

    @functools.cached_property
    def _coins(self) -> random.Random:
        return random.Random(0)

    def _replace(self, amplitudes: Array) -> None:
        self._amplitudes, self._signs = amplitudes, 0
        self.count = len(amplitudes)
        self._all = (1 << self.count) - 1

    def copy(self) -> Terms:
        twin = copy.copy(self)
        twin.planes, twin.pending = list(self.planes), dict(self.pending)
        twin.measured = set(self.measured)
        return twin

    def load(self, qubits: Sequence[int], states: Array, amplitudes: Array) -> None:
        """Start from these distinct basis states of some qubits."""
        self._replace(np.asarray(amplitudes, complex))
        self._merged_count = self.count
        for qubit, plane in zip(qubits, _packed(_digits(states, len(qubits))), strict=True):
            self.planes[qubit] = plane

    def _unpacked(self, planes: Sequence[int]) -> Array:
        size = (self.count + 7) // 8
        raw = np.frombuffer(b"".join([plane.to_bytes(size, "little") for plane in planes]), "B")
        return np.unpackbits(raw.reshape(-1, size), axis=1, count=self.count, bitorder="little")

    @property
    def amplitudes(self) -> Array:
        if self._signs:
            self._replace(self._amplitudes * (1.0 - 2.0 * self._unpacked([self._signs])[0]))
        return self._amplitudes

    def values(self, qubits: Sequence[int]) -> Array:
        """What a register holds in each term."""
        bits = self._unpacked([self.planes[qubit] for qubit in qubits])
        kind = np.int64 if len(qubits) <= _MACHINE_BITS else object
        values = np.zeros(self.count, kind)
        for start in range(0, len(qubits), 8):
            byte = bits[start : start + 8]
            weights = 1 << np.arange(len(byte) - 1, -1, -1, dtype=np.uint8)
            values = values << len(byte) | np.einsum("i,ij->j", weights, byte).astype(kind)
        return values

    def _where(self, pattern: Pattern) -> int:
        mask, planes = self._all, self.planes
        for qubit, value in pattern:
            mask = mask & planes[qubit] if value else mask ^ (mask & planes[qubit])
        return mask

    def flip(self, where: Pattern, target: int) -> None:
        if mask := self._where(where):
            self.planes[target] ^= mask

    def flip_all(self, flips: Sequence[Flip], on: Sequence[int]) -> None:
        planes, everywhere = [self.planes[qubit] for qubit in on], self._all
        for flip in flips:
            mask = everywhere
            for qubit, value in flip.where:
                mask &= planes[qubit] if value else ~planes[qubit]
            planes[flip.target] ^= mask
        for qubit, plane in zip(on, planes, strict=True):
            self.planes[qubit] = plane

    def phase(self, where: Pattern, factor: complex) -> None:
        if not (mask := self._where(where)):
            return
        if factor == -1:
            self._signs ^= mask
        else:
            self._amplitudes = self._amplitudes * np.where(self._unpacked([mask])[0], factor, 1)

    def branch(self, matrix: Array, qubits: Sequence[int]) -> None:
        if self.count > max(_FEW_TERMS, self._merged_count):
            self.merge()
        count, ways = self.count, len(matrix)
        if count * ways > MAX_TERMS:
            raise TooLargeError(
                f"this state has over {MAX_TERMS:,} basis states; use fewer bits in its words"
            )
        self._distinct &= all(self.planes[qubit] in (0, self._all) for qubit in qubits)
        amplitudes = (matrix[:, self.values(qubits)] * self.amplitudes).ravel()
        for qubit in reversed(qubits):
            self.planes = [plane and plane | plane << count for plane in self.planes]
            self.planes[qubit] = ((1 << count) - 1) << count
            count *= 2
        self._replace(amplitudes)
        if ways > 2:
            self.keep(np.flatnonzero(amplitudes))

    def look_up(
        self, address: Sequence[int], word: Callable[[int], int], on: Sequence[int]
    ) -> None:
        addresses, places = np.unique(self.values(address), return_inverse=True)
        words = np.array([word(a) for a in addresses.tolist()], dtype=object)
        for qubit, plane in zip(on, _packed(_digits(words, len(on))[:, places]), strict=True):
            self.planes[qubit] ^= plane

    def release(self, qubit: int) -> bool:
        if self.planes[qubit]:
            self.merge()
        plane, self.planes[qubit] = self.planes[qubit], 0
        return not plane

    def with_gradient(self, qubits: Sequence[int], run: Callable[[], None]) -> None:
        """Each term draws one basis state of the gradient, and gets the phase of what is added."""

        def phases() -> Array:
            bits = self._unpacked([self.planes[qubit] for qubit in qubits])
            return np.exp(1j * np.pi * np.einsum("i,ij->j", 0.5 ** np.arange(len(qubits)), bits))

        if self.count > _FEW_TERMS:
            self.merge()
        self._merged_count = 4 * self.count  # Terms with their own values will seldom merge.
        for qubit in qubits:
            self.planes[qubit] = self._coins.getrandbits(self.count)
        self._amplitudes = self._amplitudes / phases()
        run()
        self.settle(qubits)
        self._amplitudes = self._amplitudes * phases()
        for qubit in qubits:
            self.planes[qubit] = 0
        self._distinct = False

    def _varying(self) -> list[int]:
        return [qubit for qubit, plane in enumerate(self.planes) if plane and plane != self._all]

    def keep(self, terms: Array, amplitudes: Array | None = None) -> None:
        """Drop all other terms."""
        varying = self._varying()
        bits = self._unpacked([self.planes[qubit] for qubit in varying])[:, terms]
        self._replace(self.amplitudes[terms] if amplitudes is None else amplitudes)
        self.planes = [plane and self._all for plane in self.planes]
        for qubit, plane in zip(varying, _packed(bits), strict=True):
            self.planes[qubit] = plane

    def merge(self) -> None:
        """Add up equal terms, and drop those that cancel."""
        if not self._distinct:
            varying = list({self.planes[qubit]: qubit for qubit in self._varying()}.values())
            starts = range(0, max(len(varying), 1), _MACHINE_BITS)
            keys = np.array([self.values(varying[i : i + _MACHINE_BITS]) for i in starts])
            order = np.lexsort(keys)
            first = np.flatnonzero(np.r_[True, np.diff(keys[:, order]).any(axis=0)])
            sums = np.add.reduceat(self.amplitudes[order], first)
            kept = np.abs(sums) >= 10 * NOISE * np.abs(sums).max()
            self.keep(order[first[kept]], sums[kept])
        self._distinct, self._merged_count = True, self.count

    def vector(self, qubits: Sequence[int]) -> Array:
        """The amplitudes of these qubits where every other is 0."""
        self.settle(list(self.pending))
        others = set(range(len(self.planes))).difference(qubits)
        clean = self._unpacked([self._where([(qubit, 0) for qubit in others])])[0]
        states, amplitudes = self.values(qubits), self.amplitudes * clean
        parts = (amplitudes.real, amplitudes.imag)
        real, imaginary = (np.bincount(states, part, 2 ** len(qubits)) for part in parts)
        return real + 1j * imaginary

    def chances(self, qubits: Sequence[int]) -> Array:
        """The probability of each term, for a measurement of these qubits."""
        self.settle(qubits)
        self.merge()
        weights = np.abs(self.amplitudes) ** 2
        return weights / weights.sum()

    def measure(self, qubit: int, draw: float) -> int:
        """Measure a qubit, given a uniform number below 1."""
        chances = self.chances([qubit])
        if self.planes[qubit] not in (0, self._all):
            bits = self.values([qubit])
            kept = np.flatnonzero(bits == (draw < chances @ bits))
            self.keep(kept, self.amplitudes[kept] / np.sqrt(chances[kept].sum()))
        return self.planes[qubit] & 1
