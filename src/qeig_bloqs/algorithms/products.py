"""The approximate matrix-vector product of either algorithm, on its own."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qeig_bloqs.algorithms.execution import Outcome, execute
from qeig_bloqs.algorithms.plan import rotation_precision
from qeig_bloqs.algorithms.registry import method_named
from qeig_bloqs.bloqs.core.data import Data, with_fields, with_inputs
from qeig_bloqs.bloqs.memory.entries import checked_matrix
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.tomography.states import require_tolerances
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import kp_tree


def matvec(
    matrix: ArrayLike,
    vector: ArrayLike,
    *,
    eps: float = 0.01,
    delta: float = 0.1,
    method: str = "tomography",
    memory: Memory | str = "qram",
    backend: str = "emulator",
    seed: int | None = None,
) -> Outcome:
    """Estimate A·w within ε·‖A‖·‖w‖, with probability 1 − δ, for any square matrix.

    Args:
        matrix: A.
        vector: w.
        eps: ε.
        delta: δ.
        method: `gaussian` estimates each entry by Theorem 4.4, and is real only. `tomography`
            applies Corollary 3.4 to the entrywise encoding of A acting on w.
        memory: a `Memory`, or the name of its model.
        backend: `emulator` or `cirq`, as for `execute`.
        seed: makes the run repeatable.

    Returns:
        An `Outcome` whose value is the estimate, in the units of A and w.
    """
    algorithm = method_named(method)
    require_tolerances(eps, delta)
    entries, values = checked_matrix(matrix), kp_tree.checked_vector(vector)
    if len(values) != len(entries) or not np.any(values):
        raise InputError(f"the vector must be nonzero and have the matrix's {len(entries)} entries")
    norm = float(np.linalg.norm(entries, 2))
    bloq, scale = algorithm.product(entries / norm, values, eps, delta, as_memory(memory))
    bloq = with_fields(bloq, rotation_eps=rotation_precision(bloq, delta / 10))
    outcome = execute(with_inputs(bloq, matrix=Data.of(entries / norm)), backend, seed)
    return attrs.evolve(
        outcome, value=outcome.value * scale * norm * np.hypot.reduce(np.abs(values))
    )
