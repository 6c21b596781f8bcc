"""Matrices from the objects that people hold them in."""

import contextlib
import os
import sys
from typing import Any

import attrs
import numpy as np
import scipy.sparse

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.graphs import from_edges, from_graph, number_nodes
from qeig_bloqs.matrices.labelled import LabelledMatrix, unlabelled
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers import read_file
from qeig_bloqs.matrices.readers.cells import MISSING_REMEDY
from qeig_bloqs.matrices.readers.columns import INDEX_NAME, Columns, named_ends
from qeig_bloqs.matrices.readers.summaries import find_summary

#: A DataFrame's columns are told apart by so many rows.
_SAMPLE_ROWS = 20


def as_labelled_matrix(source: Any, options: ReadOptions) -> LabelledMatrix:
    """The matrix in a path, array, nested list, sparse matrix, DataFrame or graph."""
    if isinstance(source, str | os.PathLike):
        return read_file(source, options)
    if is_instance(source, "networkx", "Graph"):
        options.allow("a networkx graph", "edges", "weight")
        # In networkx itself, no attribute but this one is a weight unless it is named.
        weighted = any("weight" in data for *_, data in source.edges(data=True))
        weight = options.weight or ("weight" if weighted else "none")
        return from_graph(source, weight, "a networkx graph")
    if options.edges:
        return _from_edges(source, options)
    if is_instance(source, "pandas", "DataFrame"):
        return _from_frame(source, options)
    options.allow("an array")
    if scipy.sparse.issparse(source):
        return unlabelled(source, "a sparse matrix")
    return unlabelled(_as_array(source), "an array")


def is_instance(source: object, module: str, name: str) -> bool:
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


def _cell(value: Any) -> str:
    """A value as a file would show it. A fraction or a sympy number is still a number."""
    if not isinstance(value, str | int | float):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            return str(complex(value))
    return str(value)


def _columns(frame: Any) -> Columns:
    cells = [list(map(_cell, column)) for column in frame.head(_SAMPLE_ROWS).to_numpy(object).T]
    return Columns(list(map(str, frame.columns)), cells)


def _from_frame(frame: Any, options: ReadOptions) -> LabelledMatrix:
    options.allow("a DataFrame without edges=True", "index", "columns")
    if frame.empty:
        raise InputError("the matrix is empty; give one that is at least 2×2")
    table, index, first = _columns(frame), options.index, str(frame.columns[0])
    if named_ends(table.names or (), 2) and len(frame) != frame.shape[1] and not options.columns:
        raise InputError("this looks like a list of edges; use edges=True, or name the columns")
    if index is None:
        spare = not options.square or frame.shape[1] > len(frame)
        named = spare and INDEX_NAME.fullmatch(first) and frame.dtypes.iloc[0].kind != "f"
        index = bool(named) or (_is_default(frame.index) and table.is_text(0))
    label, data = table.of_table(index, len(frame), options)
    _require_complete(frame, data, table, MISSING_REMEDY)
    values = _as_array(frame.iloc[:, data].to_numpy())
    _ask_about_summaries(frame, data, values, options)
    if label is not None and (options.index or _is_default(frame.index)):
        frame = frame.set_axis(frame.iloc[:, label])
    else:
        label = None
    frame = frame.iloc[:, data]
    rows, columns = (
        None if _is_default(axis) else tuple(map(str, axis))
        for axis in (frame.index, frame.columns)
    )
    if rows and not columns and set(frame.index) == set(frame.columns):
        columns = tuple(map(str, frame.columns))
    if columns and not rows and set(frame.index) == set(frame.columns):
        rows = tuple(map(str, frame.index))
    labels = "its index" if label is None else table.show([label])
    reading = (
        f"a DataFrame: {len(frame)}×{len(data)}; labels from {labels}, "
        f"numbers from {table.show(data)}"
    )
    notes = table.left_out([label, *data])
    return LabelledMatrix(values, rows, columns, notes, reading)


def _require_complete(frame: Any, used: list[int], table: Columns, remedy: str) -> None:
    cells = frame.iloc[:, used]
    missing = cells.isna().to_numpy() | cells.isin([""]).to_numpy(bool)
    if missing.any():
        row, at = divmod(int(missing.argmax()), len(used))
        raise InputError(f"row {row + 1} has a missing value in {table.show([used[at]])}; {remedy}")


def _ask_about_summaries(
    frame: Any, data: list[int], values: np.ndarray, options: ReadOptions
) -> None:
    if values.dtype.kind not in "biufc":
        return
    others = frame.iloc[:, sorted(set(range(frame.shape[1])) - set(data))].to_numpy(object)
    labels = [
        [x for x in (*(key if isinstance(key, tuple) else [key]), *cells) if isinstance(x, str)]
        for key, cells in zip(frame.index, others, strict=True)
    ]
    names = None if _is_default(frame.columns) else list(map(str, frame.columns))
    if found := find_summary(values, labels if any(labels) else [], names, options.square):
        raise InputError(f"row {found[0] + 1} {found[1]}")


def _is_default(axis: Any) -> bool:
    return axis.dtype.kind == "i" and np.array_equal(axis, np.arange(len(axis)))


def _from_edges(source: Any, options: ReadOptions) -> LabelledMatrix:
    import pandas

    options.allow("a list of edges", "edges", "index", "columns", "weight")
    refusal = InputError("an edge list has 2 or 3 columns; give rows of source, target, [weight]")
    if scipy.sparse.issparse(source):
        raise refusal
    try:
        frame = pandas.DataFrame(source)
    except (TypeError, ValueError):
        raise refusal from None
    unnamed = _is_default(frame.columns)
    too_wide = unnamed and frame.shape[1] > 3 and not (options.columns or options.index)
    if frame.empty or frame.shape[1] < 2 or too_wide:
        raise refusal
    table = _columns(frame)
    if unnamed and not isinstance(source, pandas.DataFrame):
        table = attrs.evolve(table, names=None)
    index = table.starts_with_edge_ids(options) if options.index is None else options.index
    used = table.of_edges(index, options)
    _require_complete(frame, used, table, "complete that edge, or remove it")
    weights = _as_array(frame.iloc[:, used[2]].to_numpy()) if used[2:] else None
    codes, labels = number_nodes(frame.iloc[:, used[:2]].to_numpy())
    at = table.kind_column()
    kinds = () if at is None else frame.iloc[:, at].unique()
    matrix = from_edges(codes, weights, labels, map(str, kinds), options.square)
    return table.describe_edges(matrix, used)
