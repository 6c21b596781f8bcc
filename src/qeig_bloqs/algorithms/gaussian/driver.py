"""The classical side of Algorithm 2 and of its estimators."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qeig_bloqs.algorithms.gaussian.bloq import GaussianPowerMethod, GaussianProduct
from qeig_bloqs.algorithms.power_method import best_supported, noisy_power_method
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.estimation.search import FindAllMarked
from qeig_bloqs.simulation.backend import Backend

Vector = NDArray[Any]


def find_all_marked(search: FindAllMarked, backend: Backend) -> dict[int, int]:
    """Each marked address with its word."""
    found: dict[int, int] = {}
    for index in range(search.levels):
        found |= backend.search(*search.level(index))
    return dict(sorted(found.items()))


def inner_product(estimator: InnerProductEstimator, backend: Backend) -> float:
    vector, search = estimator.vector.amplitudes, estimator.large_half
    large = {} if search is None else find_all_marked(search, backend)
    exact = sum(estimator.oracle.format.value(word).real * vector[j] for j, word in large.items())
    return float(exact + estimator.small_estimates(np.array(backend.phase(estimator.small_half))))


def _large_entries(estimator: InnerProductEstimator, backend: Backend) -> Any:
    """The sparse matrix of the entries that reach the split."""
    d, search = estimator.oracle.d, estimator.large_half
    words: dict[tuple[int, int], int] = {}
    for shot, runs in () if search is None else map(search.level, range(search.levels)):
        for i, row in enumerate(backend.search_per_row(shot, d, runs)):
            words.update(((i, j), word) for j, word in row.items())
    values = [estimator.oracle.format.value(word) for word in words.values()]
    return sparse.csr_array((values, np.reshape(list(words), (-1, 2)).astype(int).T), shape=(d, d))


def product(bloq: GaussianProduct, backend: Backend, large: Any = None) -> Vector:
    """A times the vector that the estimator's tree prepares."""
    estimator = bloq.estimator
    if bloq.searches:
        large = _large_entries(estimator, backend)
    phases = backend.phase_per_row(estimator.small_half, estimator.oracle.d)
    return large @ estimator.vector.amplitudes + estimator.small_estimates(phases)


def power_method(bloq: GaussianPowerMethod, backend: Backend) -> tuple[Vector, NDArray[np.float64]]:
    """The top eigenvector as a column, and its eigenvalue."""
    d = bloq.product.estimator.oracle.d
    large = None if bloq.product.searches else _large_entries(bloq.product.estimator, backend)

    def iterate(stage: GaussianProduct, start: Vector, iterations: int) -> tuple[Vector, float]:
        def shifted(vector: Vector) -> Vector:
            tree = stage.estimator.vector.holding(vector)
            loaded = attrs.evolve(stage, estimator=attrs.evolve(stage.estimator, vector=tree))
            return bloq.sign * product(loaded, backend, large) + bloq.shift * tree.amplitudes

        return noisy_power_method(shifted, start, iterations)

    starts: list[Vector] = list(backend.rng.standard_normal((bloq.starts, d)))
    if bloq.first_product is not None:
        starts = [iterate(bloq.first_product, start, bloq.first_iterations)[0] for start in starts]
    vector, quotient = iterate(bloq.product, best_supported(starts), bloq.iterations)
    return vector[:, None], np.array([bloq.sign * (quotient - bloq.shift)])
