"""The classical side of Algorithm 2 and of its estimators."""

from __future__ import annotations

import operator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qeig_bloqs.algorithms.gaussian.bloq import GaussianPowerMethod, GaussianProduct
from qeig_bloqs.algorithms.power_method import best_supported, noisy_power_method
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.estimation.search import CollectMarked, FindAllMarked
from qeig_bloqs.numerics.power_schedule import RESTART_NORM
from qeig_bloqs.simulation.backend import Backend

Vector = NDArray[Any]


def find_all_marked(search: FindAllMarked, backend: Backend) -> dict[int, int]:
    """Each marked address with its word."""
    found: dict[int, int] = {}
    for shot, runs in map(search.level, range(search.levels)):
        if isinstance(search, CollectMarked):
            found = backend.collect(shot, runs, found)
        else:
            found |= backend.search(shot, runs)
    return dict(sorted(found.items()))


def inner_product(estimator: InnerProductEstimator, backend: Backend) -> float:
    vector, search = estimator.weights.rounded, estimator.large_half
    large = {} if search is None else find_all_marked(search, backend)
    exact = sum(estimator.large_part(word) * vector[j] for j, word in large.items())
    return float(exact + estimator.small_estimates(np.array(backend.phase(estimator.small_half))))


def _large_entries(estimator: InnerProductEstimator, backend: Backend) -> sparse.csr_array:
    """The sparse matrix of what phase estimation leaves out."""
    d, search = estimator.oracle.d, estimator.large_half
    rows: list[dict[int, int]] = [{} for _ in range(d)]
    for shot, runs in () if search is None else map(search.level, range(search.levels)):
        if isinstance(search, CollectMarked):
            rows = backend.collect_per_row(shot, runs, rows)
        else:
            rows = list(map(operator.or_, rows, backend.search_per_row(shot, d, runs)))
    places = np.reshape([(i, j) for i, row in enumerate(rows) for j in row], (-1, 2)).astype(int)
    values = [estimator.large_part(word) for row in rows for word in row.values()]
    return sparse.csr_array((values, places.T), shape=(d, d))


def product(
    bloq: GaussianProduct, backend: Backend, large: sparse.csr_array | None = None
) -> Vector:
    """A times the vector that the estimator loads."""
    estimator = bloq.estimator
    if bloq.searches:
        large = _large_entries(estimator, backend)
    phases = backend.phase_per_row(estimator.small_half, estimator.oracle.d)
    return required(large) @ estimator.weights.rounded + estimator.small_estimates(phases)


def _random_vector(d: int, backend: Backend) -> Vector:
    """All but one entry of a unit vector: in any direction its density is at most √(d/2π)."""
    vector = backend.rng.standard_normal(d + 1)
    return vector[:d] / np.linalg.norm(vector)


def power_method(bloq: GaussianPowerMethod, backend: Backend) -> tuple[Vector, NDArray[np.float64]]:
    """The top eigenvector as a column, and its eigenvalue."""
    d = bloq.product.estimator.oracle.d
    large = None if bloq.product.searches else _large_entries(bloq.product.estimator, backend)

    def iterate(
        start: Vector, stage: GaussianProduct, iterations: int, *, is_kept: bool = True
    ) -> tuple[Vector, float]:
        def shifted(vector: Vector) -> Vector:
            loaded = attrs.evolve(stage.estimator, vector=stage.estimator.vector.holding(vector))
            image = bloq.sign * product(attrs.evolve(stage, estimator=loaded), backend, large)
            image += bloq.shift * loaded.weights.rounded
            if is_kept:
                backend.end_round(image[:, None])
            return image

        return noisy_power_method(shifted, start, iterations)

    if (epochs := bloq.epochs) is None:
        starts: list[Vector] = list(backend.rng.standard_normal((bloq.starts, d)))
        if bloq.first_product is not None:
            starts = [iterate(x, bloq.first_product, bloq.first_iterations)[0] for x in starts]
        vector, quotient = iterate(best_supported(starts), bloq.product, bloq.iterations)
    else:
        vector, schedule = np.zeros(d), epochs.schedule
        for start in (schedule.first, *[schedule.restart] * schedule.restarts):
            if bloq.guessed:
                vector = required(bloq.start_vector).array
            else:
                vector = vector + RESTART_NORM * _random_vector(d, backend)
            for stage in epochs.search(start) if schedule.searches else ():
                vector = iterate(vector, *stage)[0]
        for stage in epochs.refinement():
            vector = iterate(vector, *stage)[0]
        quotient = iterate(vector, bloq.product, bloq.iterations, is_kept=False)[1]
    return vector[:, None], np.array([bloq.sign * (quotient - bloq.shift)])
