"""Small Hermitian matrices, put together from estimates of their quadratic forms."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.eigenvalues import RayleighRitz
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.backend import Backend


def polarised(form: Callable[[Array], float], vectors: Array, is_complex: bool) -> Array:
    """X†MX for the columns X, from the forms u†Mu at u = Xz for unit vectors z."""
    result = np.diag([form(column) for column in vectors.T]).astype(
        complex if is_complex else float
    )
    for i, j in itertools.combinations(range(len(result)), 2):
        mean = (result[i, i] + result[j, j]) / 2
        result[i, j] = form((vectors[:, i] + vectors[:, j]) / np.sqrt(2)) - mean
        if is_complex:
            result[i, j] += 1j * (form((vectors[:, i] - 1j * vectors[:, j]) / np.sqrt(2)) - mean)
        result[j, i] = np.conj(result[i, j])
    return result


def compressed(ritz: RayleighRitz, backend: Backend) -> Array:
    """The estimate of W†AW."""

    def form(vector: Array) -> float:
        phase = backend.phase(ritz.form(ritz.tree.holding(vector)))
        return float(ritz.encoding.alpha * (2 * AmplitudeEstimation.amplitude(phase) - 1))

    return polarised(form, required(ritz.basis).array, ritz.is_complex)
