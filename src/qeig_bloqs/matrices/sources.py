"""Matrices from the objects that people hold them in."""

import numbers
import os
import sys
from typing import Any

import numpy as np
import scipy.sparse

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers import read_matrix
from qeig_bloqs.matrices.readers.edges import adjacency


def as_labelled_matrix(source: Any, *, edges: bool, square: bool) -> LabelledMatrix:
    """The matrix in a path, array, nested list, sparse matrix, DataFrame or graph."""
    if isinstance(source, str | os.PathLike):
        return read_matrix(source, edges=edges, square=square)
    if _is_instance(source, "networkx", "Graph"):
        return _from_graph(source)
    if edges:
        return _from_edges(source)
    if scipy.sparse.issparse(source):
        return LabelledMatrix(source)
    if _is_instance(source, "pandas", "DataFrame"):
        return _from_frame(source)
    return LabelledMatrix(_as_array(source))


def _is_instance(source: object, module: str, name: str) -> bool:
    """`isinstance` without importing the module: nothing is of a class that was never loaded."""
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], name))


def _as_array(source: Any) -> np.ndarray:
    if np.ma.is_masked(source):
        raise InputError("the array has masked entries; fill them in")
    try:
        array = np.asarray(source)
    except ValueError:
        raise InputError("the rows differ in length; give every row the same length") from None
    if array.ndim == 0:
        raise InputError(
            f"cannot read a matrix from {type(source).__name__}; give a path, array, nested list, "
            "sparse matrix, DataFrame or graph"
        )
    if array.dtype != object:
        return array
    converted = np.empty(array.shape, complex)
    for index, value in np.ndenumerate(array):
        try:
            if isinstance(value, str | bytes):
                raise TypeError
            converted[index] = complex(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"entry {tuple(i + 1 for i in index)} is {brief(value)}; give a finite number"
            ) from None
    return converted


def _from_frame(frame: Any) -> LabelledMatrix:
    if len(frame) and frame.shape[1] and all(isinstance(cell, str) for cell in frame.iloc[:, 0]):
        if not _is_default(frame.index):
            raise InputError(f"column {brief(frame.columns[0])} holds text; drop or convert it")
        try:
            float(frame.iloc[0, 0].replace(",", "."))
        except ValueError:
            frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
    if "Unnamed: 0" in frame.columns:
        raise InputError("column 'Unnamed: 0' is a saved index; read the file with index_col=0")
    rows, columns = (
        None if _is_default(axis) else tuple(map(str, axis))
        for axis in (frame.index, frame.columns)
    )
    if rows and not columns and set(frame.index) == set(frame.columns):
        columns = tuple(map(str, frame.columns))
    if columns and not rows and set(frame.index) == set(frame.columns):
        rows = tuple(map(str, frame.index))
    return LabelledMatrix(_as_array(frame.to_numpy()), rows, columns)


def _is_default(axis: Any) -> bool:
    return axis.dtype.kind == "i" and np.array_equal(axis, np.arange(len(axis)))


def _from_graph(graph: Any) -> LabelledMatrix:
    import networkx

    if graph.number_of_edges() == 0:
        raise InputError("the graph has no edges; give one that has some")
    weights = [weight for _, _, weight in graph.edges(data="weight") if weight is not None]
    for weight in weights:
        if not isinstance(weight, numbers.Complex):
            raise InputError(f"an edge has the weight {brief(weight)}; give numbers")
    real = all(isinstance(weight, numbers.Real) for weight in weights)
    matrix = networkx.to_scipy_sparse_array(graph, dtype=float if real else complex)
    labels = tuple(map(str, graph))
    notes = ("used the edges' 'weight' attribute as entries",) if weights else ()
    return LabelledMatrix(matrix, labels, labels, notes)


def _from_edges(source: Any) -> LabelledMatrix:
    import pandas

    refusal = InputError("an edge list has 2 or 3 columns; give rows of source, target, [weight]")
    if scipy.sparse.issparse(source):
        raise refusal
    try:
        frame = pandas.DataFrame(source)
    except (TypeError, ValueError):
        raise refusal from None
    if frame.shape[1] not in (2, 3) or frame.empty:
        raise refusal
    if frame.isna().any(axis=None):
        raise InputError("the edge list has a missing value; complete that row or remove it")
    weights = _as_array(frame.iloc[:, 2].to_numpy()) if frame.shape[1] == 3 else None
    return adjacency(frame.iloc[:, :2].to_numpy(), weights)
