"""The classical side of projector tomography."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.tomography.states import amplified, refined
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.errors import AbortError
from qeig_bloqs.numerics.subspace_schedule import RANK_CUT
from qeig_bloqs.simulation.backend import Backend

Matrix = NDArray[Any]


def _gaussian(backend: Backend, shape: tuple[int, int], is_complex: bool) -> Matrix:
    real = backend.rng.standard_normal(shape)
    return (real + 1j * backend.rng.standard_normal(shape)) / np.sqrt(2) if is_complex else real


def _leading(matrix: Matrix, cut: float, rank: int) -> Matrix:
    left, values, _ = np.linalg.svd(matrix, full_matrices=False)
    if (found := int(np.count_nonzero(values > cut))) > rank:
        raise AbortError(f"tomography found {found} directions where at most {rank} were promised")
    return left[:, :found]


def paper_basis(bloq: PaperProjectorTomography, backend: Backend) -> Matrix:
    """Algorithm 3. The basis has as many columns as the projector's rank."""
    columns, iterations = bloq.columns, bloq.iterations
    if columns == bloq.d:
        vectors = np.eye(columns) / 4
    else:
        scale = 4 * 2.0**-iterations / (7 * np.sqrt(columns))
        vectors = scale * _gaussian(backend, (bloq.d, columns), bloq.is_complex)

    def checked_norm(vector: Matrix, iteration: int) -> float:
        if (norm := float(np.linalg.norm(vector))) > 2:
            raise AbortError(
                f"Algorithm 3 aborted: a vector has norm {norm:.3g} > 2 after {iteration} steps"
            )
        return norm

    results = []
    for vector in vectors.T:
        for iteration in range(iterations):
            norm = checked_norm(vector, iteration)
            vector = 2 * norm * refined(bloq.product(bloq.tree.holding(vector)), backend)
        checked_norm(vector, iterations)
        results.append(vector)
    return _leading(np.transpose(results), 1 / 14, bloq.rank)


def tuned_basis(bloq: ProjectorTomography, backend: Backend) -> Matrix:
    """The basis has as many columns as the projector's rank."""
    schedule = bloq.schedule

    def image(operator: Encoding, basis: Matrix, bits: int, rounds: int, samples: int) -> Matrix:
        trees = (bloq.tree(bits).holding(column) for column in basis.T)
        estimates = [
            amplified(bloq.estimator(operator, t, rounds, samples), backend) for t in trees
        ]
        return np.transpose(estimates)[: schedule.d]

    vectors = _gaussian(backend, (schedule.d, schedule.columns), schedule.is_complex)
    for samples, times in schedule.growth:
        for _ in range(times):
            vectors = image(
                bloq.projector, np.linalg.qr(vectors)[0], schedule.growth_bits, 0, samples
            )
    basis = _leading(vectors, RANK_CUT, schedule.rank)
    steps = [*map(schedule.halving, range(schedule.halvings)), schedule.last]
    for step in steps if basis.size else ():
        basis = np.linalg.qr(
            basis - image(bloq.complement, basis, schedule.refinement_bits, *step)
        )[0]
    return basis
