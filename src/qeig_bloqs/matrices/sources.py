"""Matrices from the objects that people hold them in."""

import os
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from qeig_bloqs.matrices.labelled import LabelledMatrix


def as_labelled_matrix(source: Any, *, edges: bool, covariance: bool) -> LabelledMatrix:
    """The matrix in a path, array, nested list or sparse matrix."""
    if edges:
        raise NotImplementedError
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        source = np.load(path) if path.endswith(".npy") else scipy.io.mmread(path)
    return LabelledMatrix(source if scipy.sparse.issparse(source) else np.asarray(source))
