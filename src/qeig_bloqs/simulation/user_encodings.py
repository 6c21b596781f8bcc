"""The block of a user's encoding, which may have too many ancillas for a state vector."""

from __future__ import annotations

import functools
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
from qeig_bloqs.simulation.stand_ins import inner_encodings
from qeig_bloqs.simulation.terms import Terms

T = TypeVar("T")

#: With more qubits than this, workspace included, a list of basis states is the faster.
_VECTOR_QUBITS = 12


def _is_wide(encoding: Encoding) -> bool:
    bare = isinstance(encoding, Adapted) or not _has_shortcuts(encoding)
    return bare and encoding.gradient_bits == 0 and encoding.qubits > _VECTOR_QUBITS


def _has_shortcuts(encoding: Encoding) -> bool:
    """All of this package's encodings have, and a user's that says more than its gates."""
    if type(encoding).__module__.startswith("qeig_bloqs.") or isinstance(encoding, Composed):
        return True
    return encoding.is_diagonal or states_its_block(encoding) or bool(inner_encodings(encoding))


@functools.lru_cache(maxsize=8)
def given_block(encoding: Encoding) -> Array:
    """From its gates if they can be simulated, and otherwise from any closed form of its own."""
    if _is_wide(encoding):
        return _wide_block(encoding)
    try:
        return blocks.block(encoding)
    except TooLargeError:
        if not states_its_block(encoding):
            raise
    return padded(ClosedForms().matrix(encoding), 2**encoding.system_bitsize)


def _wide_block(encoding: Encoding) -> Array:
    """It acts on half of Σ_j|j⟩|j⟩, which gives all columns at once."""
    flat, bits = all_gates(encoding), encoding.system_bitsize
    terms, size = Terms(flat.width + bits), 2**bits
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
