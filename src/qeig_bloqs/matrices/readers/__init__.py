"""Reading a matrix from a file, whose format is told from its content."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix, show_path
from qeig_bloqs.matrices.limits import EXPANDED_GRAPH_BYTES
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.readers import (
    containers,
    dictionaries,
    graph_files,
    harwell_boeing,
    matrix_market,
    numpy_files,
    octave,
)
from qeig_bloqs.matrices.readers.content import as_utf8, check_text, read_bytes
from qeig_bloqs.matrices.readers.edges import read_edges
from qeig_bloqs.matrices.readers.table import read_table
from qeig_bloqs.matrices.readers.unread import refuse_integrals, refuse_unread

__all__ = ["read_matrix"]

#: The names of members by which a zip archive is a workbook.
_WORKBOOK_MEMBER = re.compile(rb"\[Content_Types\]\.xml|mimetypeapplication/vnd\.oasis")


def read_matrix(
    path: str | os.PathLike[str],
    *,
    edges: bool = False,
    square: bool = True,
    header: bool | None = None,
    index: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    variable: str | None = None,
) -> LabelledMatrix:
    """The matrix in a file, as it is written there. docs/reference/input.md lists the formats.

    Args:
        path: the file, which may be compressed with gzip, bzip2 or xz.
        edges: the file lists a graph's edges; return its adjacency matrix.
        square: a Hermitian matrix is expected. The shape is not enforced here, but it tells a
            numeric header or index from data, and it makes a directed edge list undirected.
        header, index, columns, weight, variable: as for `Problem.from_matrix`.
    """
    options = ReadOptions(
        edges=edges,
        square=square,
        header=header,
        index=index,
        columns=columns,
        weight=weight,
        variable=variable,
    )
    return read_file(path, options)


def read_file(path: str | os.PathLike[str], options: ReadOptions) -> LabelledMatrix:
    """`read_matrix`, with its keywords in one object."""
    try:
        content, stored = read_bytes(path)
        suffixes = [s for s in Path(path).suffixes if s.lower() not in (".gz", ".bz2", ".xz")]
        suffix = suffixes[-1].lower() if suffixes else ""
        if matrix := _read_binary(content, stored, suffix, options):
            return matrix
        check_text(content, stored)
        content, notes = as_utf8(content)
        matrix = _read_text(content, stored, suffix, options)
    except InputError as error:
        raise type(error)(f"{show_path(path)}: {error}") from error.__cause__
    if matrix.row_labels or matrix.column_labels:
        return attrs.evolve(matrix, notes=notes + matrix.notes)
    return matrix


def _read_binary(
    content: bytes, stored: int, suffix: str, options: ReadOptions
) -> LabelledMatrix | None:
    if content.startswith(np.lib.format.MAGIC_PREFIX):
        return numpy_files.read_npy(content, options)
    is_zip = content.startswith(b"PK\x03\x04")
    if content.startswith(b"\xd0\xcf\x11\xe0") or (is_zip and _WORKBOOK_MEMBER.search(content)):
        return containers.read_workbook(content, stored, options)
    if is_zip:
        return numpy_files.read_npz(content, stored, options)
    if content.startswith(tuple(bytes([0x80, protocol]) for protocol in range(2, 6))):
        raise InputError(numpy_files.PICKLE)
    if re.match(rb"MATLAB \d\.\d MAT", content):
        return containers.read_mat(content, stored, options)
    refuse_unread(content, is_text=False)
    # Version 4 has no signature, but its header has runs of zeros, which no text has.
    if (
        suffix == ".mat"
        and b"\0\0" in content[:128]
        and not content.startswith((b"\xff", b"\0\0\xfe"))
    ):
        return containers.read_mat(content, stored, options)
    if suffix in (".npy", ".npz"):
        raise InputError(f"it does not begin as a {suffix} file does; save it again with numpy")
    return None


def _read_text(content: bytes, stored: int, suffix: str, options: ReadOptions) -> LabelledMatrix:
    if (suffix == ".mtx" and not options.edges) or matrix_market.has_banner(content):
        options.allow("a Matrix Market file")
        return matrix_market.read_matrix_market(content)
    if header := harwell_boeing.HEADER.match(content):
        options.allow("a Harwell-Boeing file")
        return harwell_boeing.read_harwell_boeing(header)
    if kind := graph_files.graph_format(content):
        check_text(content, stored, EXPANDED_GRAPH_BYTES)
        return graph_files.read_graph(kind, content, options)
    if header := graph_files.DIMACS.match(content):
        return graph_files.read_dimacs(header, options)
    # To the reader of edges, the lines about a lone variable are comments.
    if octave.count_variables(content) > options.edges:
        return octave.read_octave(content, options)
    refuse_unread(content, is_text=True)
    refuse_integrals(content)
    if literal := octave.LITERAL.fullmatch(content):
        return octave.read_literal(literal[1], options)
    if options.columns is None and dictionaries.has_dictionaries(content):
        if not options.edges:
            raise InputError("this looks like a networkx edge list; use --edges")
        return dictionaries.read_dictionaries(content, options)
    return read_edges(content, options) if options.edges else read_table(content, options)
