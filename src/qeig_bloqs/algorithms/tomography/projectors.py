"""The classical side of projector tomography."""

from __future__ import annotations

from typing import Any, cast

import attrs
import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.tomography.states import amplified, refined
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.bloqs.tomography.vector import RATIO_ERROR, VectorTomography
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.errors import AbortError
from qeig_bloqs.numerics.notch import FLOOR
from qeig_bloqs.simulation.backend import Backend

Matrix = NDArray[Any]


def _gaussian(backend: Backend, shape: tuple[int, int], is_complex: bool) -> Matrix:
    real = backend.rng.standard_normal(shape)
    return (real + 1j * backend.rng.standard_normal(shape)) / np.sqrt(2) if is_complex else real


def _kept(bloq: ProjectorTomography, estimates: Matrix) -> Matrix:
    """Without their noise outside the sector, which the next filter might amplify."""
    if bloq.sector is None:
        return estimates
    kept = np.zeros_like(estimates)
    kept[bloq.sector.array] = estimates[bloq.sector.array]
    return kept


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
        backend.end_round(np.transpose(results))
    return _leading(np.transpose(results), 1 / 14, bloq.rank)


def _grown(bloq: ProjectorTomography, vectors: Matrix, backend: Backend) -> Matrix:
    schedule = bloq.schedule
    for round in schedule.growth_rounds():
        columns = np.linalg.qr(vectors)[0].T
        images = [amplified(bloq.growth(round, column), backend) for column in columns]
        vectors = _kept(bloq, np.transpose(images)[: schedule.d])
        backend.end_round(vectors)
    return _leading(vectors, schedule.rank_cut, schedule.rank)


def _refined(bloq: ProjectorTomography, basis: Matrix, backend: Backend) -> Matrix:
    for round in bloq.schedule.refinement_rounds() if basis.size else ():
        residuals = [amplified(bloq.refinement(round, column), backend) for column in basis.T]
        basis = np.linalg.qr(
            basis - round.step * _kept(bloq, np.transpose(residuals)[: len(basis)])
        )[0]
        backend.end_round(basis)
    return basis


def tuned_basis(bloq: ProjectorTomography, backend: Backend, guess: Matrix | None = None) -> Matrix:
    """The basis has as many columns as the projector's rank."""
    schedule = bloq.schedule
    shape = schedule.d, schedule.columns
    start = (
        required(guess)[:, None]
        if schedule.guessed
        else _gaussian(backend, shape, schedule.is_complex)
    )
    return _refined(bloq, _grown(bloq, start, backend), backend)


def _norm(shot: Shot, backend: Backend) -> float:
    return AmplitudeEstimation.amplitude(backend.phase(shot))


def _with_notch_placed(
    bloq: VectorTomography, vector: Matrix, backend: Backend
) -> VectorTomography:
    tree = bloq.tree(bloq.schedule.refinement_bits).holding(vector)
    notch = cast(NotchFilter, bloq.complement)
    top = required(cast(Projector, bloq.projector).threshold) + bloq.rise

    def placed(side: int, distance: float) -> VectorTomography:
        return attrs.evolve(bloq, complement=notch.at(side * distance, side))

    side = bloq.side or (
        1 if _norm(placed(1, top).side_test(tree), backend) < bloq.side_cut else -1
    )
    if bloq.locates:
        notched, plain = (_norm(shot, backend) for shot in placed(side, top).locating(tree))
        # The least value that the notch can have there keeps the zero outside the spectrum.
        value = min(max(notched / plain - RATIO_ERROR * bloq.schedule.eps, 0), FLOOR)
        top -= (notch.polynomial.inverse(value) - notch.polynomial.zero) * notch.scale
    return placed(side, top)


def _best_candidate(bloq: VectorTomography, backend: Backend) -> Matrix:
    schedule = bloq.schedule
    tree = bloq.tree(schedule.growth_bits)
    candidates = _gaussian(backend, (schedule.candidates, schedule.d), schedule.is_complex)
    return max(candidates, key=lambda vector: _norm(bloq.overlap(tree.holding(vector)), backend))


def top_vector(bloq: VectorTomography, backend: Backend, guess: Matrix | None = None) -> Matrix:
    """The eigenvector as a column."""
    best = required(guess) if bloq.schedule.guessed else _best_candidate(bloq, backend)
    backend.end_round(best[:, None])
    if not (basis := _grown(bloq, best[:, None], backend)).size:
        return basis
    return _refined(_with_notch_placed(bloq, basis[:, 0], backend), basis, backend)
