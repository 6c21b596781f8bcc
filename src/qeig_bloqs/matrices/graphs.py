"""Adjacency matrices, from lists of edges and from networkx graphs."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import check_data_size
from qeig_bloqs.matrices.options import find_name, listed, plural
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.support import from_entries

#: Attributes with which graph tools number the edges.
_BOOKKEEPING = ("id", "key", "label")


def number_nodes(ends: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each end's index among the sorted node names, which sort as numbers if they all are."""
    import pandas

    if ends.dtype.kind == "f" and are_exact_integers(ends):
        ends = ends.astype(np.int64)
    codes, names = pandas.factorize(ends.ravel())
    labels = [str(name) for name in names.tolist()]
    if len(set(labels)) < len(labels):
        raise InputError("a node is named both by a number and by its text; use one type")
    if names.dtype.kind in "iuf":
        order = np.argsort(names)
    elif all(label.isdecimal() for label in labels):
        order = np.lexsort((labels, [len(label) for label in labels]))
    else:
        order = np.argsort(np.array(labels, dtype=object))
    return np.argsort(order)[codes].reshape(ends.shape), tuple(labels[index] for index in order)


def are_exact_integers(values: np.ndarray) -> bool:
    """Whether the floats are whole, and small enough that no two were rounded to one."""
    return bool(np.all(np.abs(values) < 2**53) and np.all(values == values.round()))


def adjacency(
    codes: np.ndarray,
    weights: np.ndarray | None,
    nodes: tuple[str, ...] | int,
    directed: bool = False,
) -> LabelledMatrix:
    """The matrix of the edges in an n×2 array of indices, which is consumed.

    `nodes` has their names, or only their number. An edge that is listed twice counts once.
    """
    if weights is not None and weights.dtype.kind == "c" and not weights.imag.any():
        weights = weights.real
    if weights is not None and (weights.dtype.kind not in "biuf" or not np.isfinite(weights).all()):
        raise InputError("an edge's weight is not a finite real number; give it one")
    d, labels = (nodes, None) if isinstance(nodes, int) else (len(nodes), nodes)
    check_data_size(d, d, 2 * len(codes))
    backward = codes[:, 0] > codes[:, 1]
    if not directed:
        codes.sort(axis=1)
    keys = codes[:, 0] * d + codes[:, 1]
    order = np.argsort(keys)
    keys, backward = keys[order], backward[order]
    values = np.ones(len(keys)) if weights is None else weights[order].astype(float)
    del order
    repeated = np.append(False, keys[1:] == keys[:-1])
    conflicts = np.flatnonzero(repeated[1:] & (values[1:] != values[:-1]))
    if len(conflicts):
        at = conflicts[0]
        source, target = (brief(labels[i] if labels else i + 1) for i in divmod(keys[at], d))
        raise InputError(
            f"the edge between {source} and {target} has the weights {values[at]} and "
            f"{values[at + 1]}; list it once, use --weight none, or for a directed graph begin "
            "the file with '# Directed graph' and use --which singular"
        )
    turned = keys[1:][repeated[1:] & (backward[1:] != backward[:-1])]
    mutual = np.count_nonzero(np.diff(turned, prepend=-1))
    row, column = (index.astype(np.int32) for index in np.divmod(keys[~repeated], d))
    del keys, turned
    values, off = values[~repeated], row != column
    reading = _size(d, len(row), directed)
    notes = [f"dropped {repeated.sum()} repeats of an edge"] if repeated.any() else []
    if 0 < mutual < off.sum():
        notes.append(
            f"only {mutual} of the edges are listed both ways, as in a directed graph; "
            "symmetrised it by making every edge undirected"
        )
    if not directed:
        row, column = np.append(row, column[off]), np.append(column, row[off])
        values = np.append(values, values[off])
    matrix = from_entries(values, row, column, (d, d))
    return LabelledMatrix(matrix, labels, labels, tuple(notes), reading)


def from_edges(
    codes: np.ndarray,
    weights: np.ndarray | None,
    labels: tuple[str, ...],
    kinds: Iterable[str],
    square: bool,
) -> LabelledMatrix:
    """An edge list's matrix, directed only if its `kinds` say so and it need not be Hermitian."""
    stated = {kind.lower() for kind in kinds}
    if {"directed", "undirected"} <= stated:
        raise InputError("the list mixes directed and undirected edges; use one kind")
    directed = "directed" in stated
    matrix = adjacency(codes, weights, labels, directed and not square)
    kind, notes = "an edge list", matrix.notes
    if directed and square:
        kind = "a directed edge list, symmetrised"
        notes += ("symmetrised a directed graph; --which singular would keep the directions",)
    elif not directed and not square:
        notes += ("to keep the edges' directions, begin the file with '# Directed graph'",)
    return attrs.evolve(matrix, notes=notes, reading=f"{kind}: {matrix.reading}")


def _size(nodes: int, edges: int, directed: bool) -> str:
    kind = "directed" if directed else "undirected"
    return f"{nodes} nodes, {edges} {kind} {plural('edge', edges)}"


def weight_attribute(
    edges: Iterable[Mapping[Any, Any]], wanted: str | None
) -> tuple[str | None, tuple[str, ...]]:
    """Which of the edges' attributes is the weight, and notes on the rest."""
    seen: dict[str, int] = {}
    numeric: dict[str, None] = {}
    count = 0
    for attributes in edges:
        count += 1
        for key, value in attributes.items():
            seen[str(key)] = seen.get(str(key), 0) + 1
            if isinstance(value, numbers.Real) and str(key).lower() not in _BOOKKEEPING:
                numeric[str(key)] = None
    at = find_name(wanted or "weight", list(seen))
    if at is None and wanted is None and numeric:
        raise InputError(
            f"the edges have no 'weight', but they have {listed(numeric)}; "
            f"use --weight {next(iter(numeric))}, or --weight none"
        )
    if at is None and wanted is not None and wanted.lower() != "none":
        choices = f"{listed(seen)} or none" if seen else "none"
        raise InputError(f"the edges have no attribute {brief(wanted)}; give --weight {choices}")
    name, notes = None if at is None else list(seen)[at], []
    if name is not None and seen[name] < count:
        notes.append(f"gave weight 1 to the {count - seen[name]} edges without {brief(name)}")
    if others := [key for key in seen if key != name]:
        notes.append(f"left out the edges' {listed(others)}")
    return name, tuple(notes)


def weighted_by(attribute: str | None) -> str:
    """The end of a graph's description."""
    return "no weights" if attribute is None else f"weight from the attribute {brief(attribute)}"


def from_graph(graph: Any, weight: str | None, kind: str) -> LabelledMatrix:
    """A networkx graph's matrix, with its node order and its directions."""
    import networkx

    if graph.number_of_edges() == 0:
        raise InputError("the graph has no edges; give one that has some")
    name, notes = weight_attribute((data for *_, data in graph.edges(data=True)), weight)
    weights = [] if name is None else [value for *_, value in graph.edges(data=name, default=1)]
    for value in weights:
        if not isinstance(value, numbers.Complex):
            raise InputError(f"an edge has the weight {brief(value)}; give numbers")
    real = all(isinstance(value, numbers.Real) for value in weights)
    matrix = networkx.to_scipy_sparse_array(graph, dtype=float if real else complex, weight=name)
    if graph.is_multigraph() and any(graph.number_of_edges(*ends) > 1 for ends in graph.edges()):
        notes += ("added up the parallel edges",)
    labels = tuple(map(str, graph))
    size = _size(len(graph), graph.number_of_edges(), graph.is_directed())
    return LabelledMatrix(matrix, labels, labels, notes, f"{kind}: {size}; {weighted_by(name)}")
