"""The Hermitian matrix of norm 1 behind a problem, with what was measured on it."""

import hashlib
import math
import sys

import attrs
import numpy as np
import scipy.sparse

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import hermitian
from qeig_bloqs.matrices.labelled import LabelledMatrix, Matrix, entries
from qeig_bloqs.matrices.spectrum import Spectrum, measure_spectrum


@attrs.frozen
class MatrixData:
    """A stored matrix and its measurements. Two are equal if their contents are."""

    matrix: Matrix = attrs.field(eq=False, repr=False)
    spectrum: Spectrum = attrs.field(eq=False, repr=False)
    digest: str
    d: int
    scale: float
    sparsity: int
    max_entry: float
    labels: tuple[str, ...] | None = attrs.field(repr=False)
    notes: tuple[str, ...] = attrs.field(eq=False, repr=False)

    @classmethod
    def measure(cls, source: LabelledMatrix, q: int, which: str, covariance: bool) -> "MatrixData":
        """Make the source Hermitian, scale it to norm 1, and measure it as far as value q + 1."""
        matrix = hermitian.finite_copy(source.values)
        rows, d = matrix.shape
        if d < 2:
            raise InputError(f"the matrix is {rows}×1; give one with at least 2 columns")
        exponent = hermitian.remove_exponent(matrix)
        labels, notes = source.column_labels, source.notes
        if covariance:
            matrix = hermitian.covariance_of(matrix)
            exponent = 2 * exponent + hermitian.remove_exponent(matrix)
            notes += (f"took the covariance of {d} variables over {rows} samples",)
        elif which != "singular":
            matrix, labels, reordered = _aligned(matrix, source.row_labels, labels)
            matrix, rounded = hermitian.symmetrised(matrix, source.values.dtype)
            notes += reordered + rounded
        if which == "singular":
            matrix = hermitian.dilation(matrix)

        spectrum = measure_spectrum(matrix, d, q, which)
        if spectrum.norm_margin:
            notes += (
                f"the scale is an upper bound on the norm, within {spectrum.norm_margin:.2%}",
            )
        parts = entries(matrix).view(float)
        parts /= spectrum.norm
        if isinstance(matrix, np.ndarray):
            row_counts = np.count_nonzero(matrix, axis=1)
        else:
            matrix.eliminate_zeros()
            matrix.sum_duplicates()
            row_counts = np.diff(matrix.indptr)
        return cls(
            matrix=matrix,
            spectrum=spectrum,
            digest=_digest(matrix),
            d=d,
            scale=_scale(spectrum.norm, exponent),
            sparsity=int(row_counts.max()),
            max_entry=min(1.0, float(np.abs(entries(matrix)).max())),
            labels=labels,
            notes=notes,
        )

    def read_only(self) -> Matrix:
        """The matrix, sharing its memory, in a form that cannot change it."""
        for array in _arrays(self.matrix):
            array.flags.writeable = False
        if isinstance(self.matrix, np.ndarray):
            return self.matrix.view()
        return scipy.sparse.csr_array(_arrays(self.matrix), shape=self.matrix.shape)


def _aligned(
    matrix: Matrix, rows: tuple[str, ...] | None, columns: tuple[str, ...] | None
) -> tuple[Matrix, tuple[str, ...] | None, tuple[str, ...]]:
    """The matrix with its rows in the order of its columns, its labels, and a note if it moved."""
    if not rows or not columns or rows == columns or len(rows) != len(columns):
        return matrix, columns or rows, ()
    if set(rows) != set(columns) or len(set(rows)) < len(rows):
        return matrix, columns, ("the row and column labels differ; used those of the columns",)
    position = {label: index for index, label in enumerate(rows)}
    reordered = matrix[[position[label] for label in columns]]
    return reordered, columns, ("put the rows in the order of the column labels",)


def _scale(norm: float, exponent: int) -> float:
    if not sys.float_info.min_exp <= math.frexp(norm)[1] + exponent <= sys.float_info.max_exp:
        raise InputError(
            f"the norm is about 1e{math.log10(norm) + exponent * math.log10(2):.0f}, "
            "outside the range of a float; rescale the data"
        )
    return math.ldexp(norm, exponent)


def _arrays(matrix: Matrix) -> tuple[np.ndarray, ...]:
    if isinstance(matrix, np.ndarray):
        return (matrix,)
    return matrix.data, matrix.indices, matrix.indptr


def _digest(matrix: Matrix) -> str:
    digest = hashlib.sha256()
    for array in _arrays(matrix):
        digest.update(array.data)
    return digest.hexdigest()[:32]
