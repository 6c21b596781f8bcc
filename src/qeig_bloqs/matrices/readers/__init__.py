"""Reading a matrix from a file, whose format is told from its content."""

import os
from pathlib import Path

import attrs

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix, show_path
from qeig_bloqs.matrices.readers import binary, matrix_market
from qeig_bloqs.matrices.readers.content import as_utf8, read_bytes
from qeig_bloqs.matrices.readers.edges import read_edges
from qeig_bloqs.matrices.readers.table import read_table

__all__ = ["read_matrix"]


def read_matrix(
    path: str | os.PathLike[str], *, edges: bool = False, square: bool = True
) -> LabelledMatrix:
    """The matrix in a Matrix Market, numpy, MATLAB or text file, as it is written there.

    Args:
        path: the file, which may be compressed with gzip, bzip2 or xz.
        edges: the file lists a graph's edges; return its adjacency matrix.
        square: a Hermitian matrix is expected. The shape is not enforced here, but it tells a
            numeric header or index from data, and it makes a directed edge list undirected.
    """
    try:
        return _read(path, edges, square)
    except InputError as error:
        raise type(error)(f"{show_path(path)}: {error}") from error.__cause__


def _read(path: str | os.PathLike[str], edges: bool, square: bool) -> LabelledMatrix:
    content = read_bytes(path)
    suffixes = [s for s in Path(path).suffixes if s.lower() not in (".gz", ".bz2", ".xz")]
    suffix = suffixes[-1].lower() if suffixes else ""
    if reader := binary.reader_for(content, suffix):
        if edges:
            raise InputError("this file holds a matrix, not a text edge list; omit --edges")
        return reader(content)
    content, notes = as_utf8(content)
    if suffix == ".mtx" and not edges or matrix_market.has_banner(content):
        if edges:
            raise InputError("this is a Matrix Market file, not an edge list; omit --edges")
        return matrix_market.read_matrix_market(content)
    matrix = read_edges(content, square) if edges else read_table(content, square)
    if matrix.row_labels or matrix.column_labels:
        return attrs.evolve(matrix, notes=notes + matrix.notes)
    return matrix
