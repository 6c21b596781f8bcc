"""The block of an encoding and the state of a preparation, simulated level by level."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq

from qeig_bloqs.bloqs.core.encoding import Encoding, as_preparation
from qeig_bloqs.simulation import wide
from qeig_bloqs.simulation.circuits import fast
from qeig_bloqs.simulation.stand_ins import compact, reduced_block, require_simulable
from qeig_bloqs.simulation.vectors import (
    evolved,
    first_register_probabilities,
    flagged_inputs,
    require_fit,
)


def block(encoding: Bloq) -> NDArray[np.complex128]:
    """The block A/α of any block-encoding that holds its data, padding included."""
    encoding = as_preparation(encoding)
    if encoding.is_diagonal:
        require_fit(2 * encoding.system_bitsize)
        return np.diag(wide.diagonal(encoding))
    require_simulable(encoding, 2**encoding.system_bitsize)
    return reduced_block(compact(encoding)).copy()


def state(preparation: Bloq) -> NDArray[np.complex128]:
    """The amplitudes that a state preparation leaves where its ancilla reads 0."""
    encoding = as_preparation(preparation)
    require_simulable(encoding)
    return flagged_state(encoding)


def flagged_state(encoding: Encoding) -> NDArray[np.complex128]:
    reduced = compact(encoding)
    return evolved(fast(reduced), flagged_inputs(reduced, 1))[:: 2**reduced.ancilla_bitsize, 0]


def first_register_distribution(bloq: Bloq) -> NDArray[np.float64]:
    """The probabilities of measuring a unitary bloq's first register, with all of them in |0⟩."""
    return first_register_probabilities(fast(compact(bloq)))
