"""The block of a user's encoding, which may have too many ancillas for a state vector."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TypeVar

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.data import Data, Field, rewrite
from qeig_bloqs.bloqs.core.encoding import Adapted, Composed, Encoding
from qeig_bloqs.bloqs.encodings.black_box import BlackBoxEncoding
from qeig_bloqs.bloqs.encodings.given import GivenEncoding
from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.simulation import blocks
from qeig_bloqs.simulation.checks import all_gates
from qeig_bloqs.simulation.closed_forms import ClosedForms, states_its_block
from qeig_bloqs.simulation.flat import Flat
from qeig_bloqs.simulation.flattening import gates
from qeig_bloqs.simulation.stand_ins import inner_encodings
from qeig_bloqs.simulation.terms import Terms

T = TypeVar("T")

#: With more qubits than this, workspace included, a list of basis states is the faster.
_VECTOR_QUBITS = 12

#: What measuring may take unasked: gates to lay out, and bytes of state to handle in all.
_THRIFTY_GATES, _THRIFTY_WORK = 10_000, 2**28

_SLOW = "simulating it is slow, and is done only for measure=True"

#: An amplitude with its copies and its place in a sort.
_BYTES_PER_TERM = 64


def _is_bare(encoding: Encoding) -> bool:
    return isinstance(encoding, Adapted) or not _has_shortcuts(encoding)


def _is_wide(encoding: Encoding) -> bool:
    return _is_bare(encoding) and encoding.gradient_bits == 0 and encoding.qubits > _VECTOR_QUBITS


def _has_shortcuts(encoding: Encoding) -> bool:
    """All of this package's encodings have, and a user's that says more than its gates."""
    if type(encoding).__module__.startswith("qeig_bloqs.") or isinstance(encoding, Composed):
        return True
    return encoding.is_diagonal or states_its_block(encoding) or bool(inner_encodings(encoding))


class _ThriftyTerms(Terms):
    """It gives up once its gates and merges have handled `_THRIFTY_WORK` bytes or so."""

    def __init__(self, width: int, gates: int):
        super().__init__(width)
        self._gates, self._work = gates, 0

    def branch(self, matrix: Array, qubits: Sequence[int]) -> None:
        super().branch(matrix, qubits)
        self._work += self.count * (len(self.planes) + _BYTES_PER_TERM)
        _require_thrift(max(self._work, self.count * self._gates // 8))


def _require_thrift(work: int) -> None:
    if work > _THRIFTY_WORK:
        raise TooLargeError(_SLOW)


@functools.lru_cache(maxsize=8)
def given_block(encoding: Encoding, thrifty: bool = False) -> Array:
    """From its gates if they can be simulated, and otherwise from any closed form of its own.

    Args:
        thrifty: refuse what would take more than a few seconds, or some hundred megabytes.
    """
    if _is_wide(encoding):
        return _wide_block(encoding, thrifty)
    try:
        if thrifty:
            _require_thrift(_work_of_columns(encoding))
        return blocks.block(encoding)
    except TooLargeError:
        if not states_its_block(encoding):
            raise
    return padded(ClosedForms().matrix(encoding), 2**encoding.system_bitsize)


def _few_gates(encoding: Encoding) -> Flat:
    try:
        return gates(encoding, False, _THRIFTY_GATES)
    except TooLargeError:
        raise TooLargeError(_SLOW) from None


def _work_of_columns(encoding: Encoding) -> int:
    """Shortcuts leave a few steps on few qubits. Without them, each gate acts on every column."""
    bits = encoding.system_bitsize
    if _is_bare(encoding) and encoding.gradient_bits == 0:
        return int(_few_gates(encoding).size * 2 ** (bits + encoding.qubits))
    return int(_BYTES_PER_TERM * 2 ** (2 * bits + encoding.tested_bitsize))


def _wide_block(encoding: Encoding, thrifty: bool) -> Array:
    """It acts on half of Σ_j|j⟩|j⟩, which gives all columns at once."""
    flat, bits = _few_gates(encoding) if thrifty else all_gates(encoding), encoding.system_bitsize
    width, size = flat.width + bits, 2**bits
    terms = _ThriftyTerms(width, flat.size) if thrifty else Terms(width)
    both = [*flat.ports["system"], *range(flat.width, flat.width + bits)]
    terms.load(both, np.arange(size) * (size + 1), np.ones(size))
    flat.run(terms, range(flat.width))
    return terms.vector(both).reshape(size, size)


def narrowed(bloq: T) -> T:
    """The same circuit with one ancilla in place of a wide encoding's, and the same block."""

    def narrow(field: Field, value: object) -> object:
        if not isinstance(value, GivenEncoding) or not _is_wide(wide := value.encoding):
            return value
        box = BlackBoxEncoding(wide.system_bitsize, 1, 0, block=Data.computed(given_block, wide))
        return attrs.evolve(value, encoding=box)

    return rewrite(bloq, narrow)
