"""The classical side of Corollaries 4.9, 4.11 and 4.12."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.tomography.bloq import Thresholding, TopEigenstate, TopEigenvectors
from qeig_bloqs.algorithms.tomography.forms import compressed
from qeig_bloqs.algorithms.tomography.projectors import paper_basis, top_vector, tuned_basis
from qeig_bloqs.bloqs.core.data import required, with_inputs
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.eigenvalues import Bisection
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.bloqs.estimation.top_search import SignedSearch, TopSearch
from qeig_bloqs.bloqs.tomography.projectors import ProjectorTomography
from qeig_bloqs.bloqs.tomography.vector import VectorTomography
from qeig_bloqs.errors import AbortError
from qeig_bloqs.simulation.backend import Backend

Matrix = NDArray[Any]


def _is_above(search: Bisection, test: Shot, backend: Backend) -> bool:
    if isinstance(search, TopSearch):
        return not backend.sample(test, 1).any()
    return bool(AmplitudeEstimation.amplitude(backend.phase(test)) > search.cut)


def eigenvalue(search: Bisection, backend: Backend) -> float:
    """The estimate of |λ_q|."""
    length = float(search.span)
    low = search.norm - length
    for index in range(search.tests):
        if _is_above(search, search.test(index, low + length / 2), backend):
            low += length * (1 - search.shrink)
        low, length = max(low, 0.0), length * search.shrink
    return low + length / 2


def signed_eigenvalue(bloq: SignedSearch, backend: Backend) -> float:
    """The estimate of λ₁."""
    magnitude = eigenvalue(bloq.search, backend)
    return magnitude if _is_above(bloq.shifted, bloq.sign_test(magnitude), backend) else -magnitude


def sampled_eigenvalue(bloq: EigenvalueSampling, backend: Backend) -> float:
    """The estimate of λ₁."""
    shot = bloq.sample
    values = [bloq.encoding.alpha * math.cos(backend.phase(shot)) for _ in range(bloq.runs)]
    if bloq.side:
        return float(bloq.side * (max(bloq.side * value for value in values) - bloq.bias))
    outermost = max(values, key=abs)
    return math.copysign(max(abs(outermost) - bloq.bias, 0), outermost)


def _working_magnitude(way: Bisection | EigenvalueSampling, backend: Backend) -> float:
    if isinstance(way, Bisection):
        return eigenvalue(way, backend)
    value = min(max(sampled_eigenvalue(way, backend), -1), 1)
    return 1 + way.side * value if way.side else abs(value)


def _threshold(how: Thresholding, backend: Backend) -> float:
    if how.promised is not None:
        return float(how.promised)
    if how.search is None:
        return float(max(required(how.given), how.least))
    return float(max(_working_magnitude(how.search, backend) - how.below, how.least))


def eigenvectors(bloq: TopEigenvectors, backend: Backend) -> tuple[Matrix, NDArray[np.float64]]:
    """The top q eigenvectors as columns, and their eigenvalues in increasing order."""
    subspace = with_inputs(bloq.subspace, threshold=_threshold(bloq.thresholding, backend))
    guess = None if bloq.start_vector is None else bloq.start_vector.array
    if isinstance(subspace, VectorTomography):
        basis = top_vector(subspace, backend, guess)
    elif isinstance(subspace, ProjectorTomography):
        basis = tuned_basis(subspace, backend, guess)
    else:
        basis = paper_basis(subspace, backend)
    if basis.shape[1] < bloq.ritz.q:
        raise AbortError(f"tomography found only {basis.shape[1]} of {bloq.ritz.q} directions")
    values, rotation = np.linalg.eigh(compressed(bloq.ritz.within(basis), backend))
    return basis @ rotation, values


def eigenstate(bloq: TopEigenstate, backend: Backend) -> Encoding:
    """The bloq that prepares the state. Running it is left to whoever uses the state."""
    return with_inputs(bloq.preparation, threshold=_threshold(bloq.thresholding, backend))
