"""The classical side of projector tomography."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

import attrs
import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.tomography.forms import compressed, polarised
from qeig_bloqs.algorithms.tomography.states import amplified, refined
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.tomography.pencil import PencilTomography
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.bloqs.tomography.states import AmplifiedTomography
from qeig_bloqs.bloqs.tomography.vector import RATIO_ERROR, VectorTomography
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.errors import AbortError
from qeig_bloqs.numerics.sampling import Round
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


def _norm(shot: Shot, backend: Backend) -> float:
    return AmplitudeEstimation.amplitude(backend.phase(shot))


def _estimates(
    bloq: ProjectorTomography, estimators: Iterable[AmplifiedTomography], backend: Backend
) -> Matrix:
    """As columns, without the padding."""
    found = np.transpose([amplified(estimator, backend) for estimator in estimators])
    return _kept(bloq, found[: bloq.schedule.d])


def _whitened(bloq: ProjectorTomography, round: Round, vectors: Matrix, backend: Backend) -> Matrix:
    """The combinations whose filtered images are longest, shortened until those are alike."""
    schedule, level = bloq.schedule, required(round.whitening).level
    gram = polarised(
        lambda vector: _norm(bloq.length(round, vector), backend) ** 2, vectors, schedule.is_complex
    )
    squares, turn = (part[..., -schedule.rank :] for part in np.linalg.eigh(gram))
    return vectors @ turn * (level / np.sqrt(np.maximum(squares, level**2)))


def _shrunk(vectors: Matrix, scale: float) -> Matrix:
    """Only a run that has failed exceeds the scale. Its vectors must still fit their trees."""
    return vectors / max(scale, float(np.linalg.norm(vectors, 2)))


def _grown(bloq: ProjectorTomography, vectors: Matrix, backend: Backend) -> Matrix:
    schedule = bloq.schedule
    scale = schedule.start_norm if schedule.is_block else 0
    for round in schedule.growth_rounds():
        vectors = np.linalg.qr(vectors)[0] if round.scale is None else _shrunk(vectors, scale)
        if round.whitening is not None:
            vectors = _whitened(bloq, round, vectors, backend)
        estimators = (bloq.growth(round, column) for column in vectors.T)
        vectors, scale = _estimates(bloq, estimators, backend), round.scale
        backend.end_round(vectors)
    return _leading(vectors, schedule.rank_cut, schedule.rank)


def _turned(
    bloq: PencilTomography, index: int, basis: Matrix, backend: Backend
) -> tuple[Matrix, list[ProjectorTomography]]:
    """Vectors whose parts in the range are eigenvectors, and for each the bloq with its notch."""
    pencil = bloq.pencil(index)
    weighted, plain = (compressed(ritz.within(basis), backend) for ritz in bloq.matrices(index))
    squares, turn = np.linalg.eigh(plain)
    turn = turn / np.sqrt(np.maximum(squares, pencil.level))
    values, rotation = np.linalg.eigh(turn.conj().T @ weighted @ turn)
    zeros = map(pencil.eigenvalue, values)
    notches = (bloq.notch.at(zero, bloq.side or (1 if zero > 0 else -1)) for zero in zeros)
    vectors = np.sqrt(pencil.level) * basis @ turn @ rotation
    return vectors, [attrs.evolve(bloq, complement=notch) for notch in notches]


def _refined(bloq: ProjectorTomography, basis: Matrix, backend: Backend) -> Matrix:
    schedule = bloq.schedule
    if not basis.size or (schedule.has_pencil and basis.shape[1] < schedule.rank):
        return basis
    for index, round in enumerate(schedule.refinement_rounds()):
        owners = [bloq] * basis.shape[1]
        if isinstance(bloq, PencilTomography):
            basis, owners = _turned(bloq, index, basis, backend)
        estimators = (b.refinement(round, x) for b, x in zip(owners, basis.T, strict=True))
        basis = np.linalg.qr(basis - round.step * _estimates(bloq, estimators, backend))[0]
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
        value = min(
            max(notched / plain - RATIO_ERROR * bloq.schedule.eps, 0), required(bloq.schedule.floor)
        )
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
