"""Shortcuts for `Weights`: a stand-in from their own gates, where the ancilla is word-wide."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import contextmanager

import attrs
import numpy as np
import scipy.linalg
from qualtran import Bloq, Register
from qualtran.bloqs.basic_gates import CZ

from qeig_bloqs.bloqs.core.base import port
from qeig_bloqs.bloqs.core.circuit import Circuit, Z
from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.layers import SelfInverse
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.encodings.pauli import PauliEncoding
from qeig_bloqs.bloqs.states.alias import AliasSampling
from qeig_bloqs.bloqs.states.weights import Vector, Weights
from qeig_bloqs.matrices.paulis import PauliMatrix
from qeig_bloqs.numerics import alias_table
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.walsh import walsh
from qeig_bloqs.simulation import wide
from qeig_bloqs.simulation.actions import FastGate, action, dense
from qeig_bloqs.simulation.circuits import check_shortcut

#: A Pauli sum by alias sampling acts as one matrix on at most so many qubits.
_ACTION_QUBITS = 9


@attrs.frozen(cache_hash=True)
class _Spectrum(Encoding):
    """The weights around U_j = (−1)^(x·j), so that the block is their Walsh transform."""

    weights: Weights

    is_self_inverse = True

    @property
    def system_bitsize(self) -> int:
        return self.weights.index_bits

    @property
    def ancilla_bitsize(self) -> int:
        return self.weights.ancilla_bitsize

    def build(self, c: Circuit) -> None:
        with self.weights.around(c, c["ancilla"]) as index:
            for i in c.loop(index.size):
                c.add(CZ(), q1=c["system"][i], q2=index[i])

    def __str__(self) -> str:
        return str(self.weights)


@attrs.frozen(cache_hash=True)
class _Draw(SelfInverse):
    """The reflection that takes |0⟩ to minus these amplitudes, which are at least 0."""

    bitsize: int
    amplitudes: Data | None

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        """It has no gates: it exists only through its fast action."""


@action.register
def _(bloq: _Draw) -> FastGate:
    normal = required(bloq.amplitudes).array + np.eye(1, 2**bloq.bitsize)[0]
    normal /= np.linalg.norm(normal)

    def reflect(v: Array) -> Array:
        return v - 2 * np.outer(normal, normal @ v)

    return FastGate(bloq.bitsize, reflect, reflect)


@check_shortcut.register
def _(base: _Draw, form: Bloq, gate: FastGate) -> None:
    """Its amplitudes came from the gates."""


@attrs.frozen(cache_hash=True)
class _Narrow(Weights):
    """The coefficients that the gates of `source` give, drawn with their signs on n + 1 qubits."""

    source: Weights
    values: Data | None

    kind = "stand-in"
    d = property(lambda self: self.source.d)
    bits = property(lambda self: self.source.bits)
    alpha = property(lambda self: self.source.alpha)
    epsilon = property(lambda self: self.source.epsilon)
    scale = property(lambda self: self.source.scale)
    coefficients = property(lambda self: required(self.values).array[: self.d])
    ancilla_bitsize = property(lambda self: 1 + self.index_bits)

    def holding(self, vector: Vector) -> Weights:
        return _from_gates(self.source.holding(vector))

    @contextmanager
    def around(self, c: Circuit, ancilla: Wires) -> Iterator[Wires]:
        draw = _Draw(ancilla.size, self.values and Data.computed(_amplitudes, self.values))
        with c.compute() as prepare:
            c.add(draw, q=ancilla)
        c.add(Z, q=ancilla[0])
        yield ancilla[1:]
        c.uncompute(prepare)


def _amplitudes(values: Vector) -> Vector:
    """Of each sign and index. What the coefficients leave of 1 goes to both signs, and cancels."""
    chances = np.maximum([values, -values], 0)
    chances[:, 0] += max(1 - chances.sum(), 0) / 2
    return np.sqrt(chances.ravel())


@functools.lru_cache(maxsize=16)
def _from_gates(weights: Weights) -> Weights:
    spectrum = _Spectrum(weights)
    transform = wide.diagonal(spectrum).real
    wide.check_form(spectrum, inverted=False, controls=1)
    return _Narrow(weights, Data.of(walsh(transform) / np.sqrt(len(transform))))


def stand_ins(bloq: Bloq, *, dry: bool) -> dict[str, Weights]:
    """One for each field that needs it. A dry one has the width and no data."""
    fields = attrs.fields(type(bloq)) if attrs.has(type(bloq)) else ()
    values = {field.alias: getattr(bloq, field.name) for field in fields}
    return {
        name: _Narrow(value, None) if dry else _from_gates(value)
        for name, value in values.items()
        if isinstance(value, Weights) and value.ancilla_bitsize > 1 + value.index_bits
    }


@action.register
def _(bloq: PauliEncoding) -> FastGate | None:
    """Between Hadamards, each slot and coin apply the word that they draw."""
    sampling = bloq.loader
    if not isinstance(sampling, AliasSampling) or sampling.signed:
        return None
    if bloq.system_bitsize + bloq.ancilla_bitsize > _ACTION_QUBITS:
        return None
    shares = alias_table.shares(required(sampling.vector).array, sampling.ancilla_bitsize)
    table, coins = alias_table.slots(shares, 2**sampling.keep_bits), range(2**sampling.keep_bits)
    drawn = [j if coin < keep else alias for j, (keep, alias) in enumerate(table) for coin in coins]
    words = [str(word) for word in required(bloq.words).array]
    terms = np.array([PauliMatrix([x[1:]], [float(f"{x[0]}1")]).toarray() for x in words])
    signs = scipy.linalg.hadamard(len(drawn))
    matrix = np.einsum("ak,kij,kb->iajb", signs, terms[drawn], signs, optimize=True) / len(drawn)
    return dense(matrix.reshape(len(drawn) * len(terms[0]), -1))
