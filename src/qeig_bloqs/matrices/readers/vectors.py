"""A vector in a file, with the labels of its entries. It may be one that `write_vectors` wrote."""

import os
import re
from typing import NamedTuple

import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix, show_path, to_dense
from qeig_bloqs.matrices.readers import read_matrix
from qeig_bloqs.matrices.readers.cells import Row, is_number, is_text, parse_numbers
from qeig_bloqs.matrices.readers.columns import Columns
from qeig_bloqs.matrices.readers.content import as_utf8, check_text, read_bytes
from qeig_bloqs.matrices.readers.grid import Grid
from qeig_bloqs.matrices.readers.table import choose_delimiter

#: `1100`, or an array of bits as Python and numpy print it.
_BITS = re.compile(r"\s*(?:\w+\()?\[?\s*((?:[01](?:\s*,)?\s*)++)\]?(?:,[^()]*)?\)?\s*")
_OWN_HEADER = re.compile(r"(label,)?(?:v\d+(?:,v\d+)*|(v\d+_real,v\d+_imag,?)+)")


class Vector(NamedTuple):
    values: np.ndarray
    labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()


def printed_bits(text: str) -> list[int] | None:
    """The bits in a text such as `[1 1 0 0]`."""
    found = _BITS.fullmatch(text)
    return [int(bit) for bit in found[1] if bit in "01"] if found else None


def first_column(values: np.ndarray, labels: tuple[str, ...] | None = None) -> Vector:
    """One row or column, or the first of the q < d columns that a run returns."""
    if values.ndim == 2 and 1 < values.shape[1] < len(values):
        columns = values.shape[1]
        gram = values.conj().T @ values
        if np.allclose(gram, np.eye(columns), atol=0.01):
            return Vector(values[:, 0], labels, (f"took the first of {columns} vectors as guess",))
    if np.squeeze(values).ndim != 1:
        raise InputError(
            f"the guess has shape {values.shape}; give one row or one column, with labels if any"
        )
    return Vector(np.squeeze(values), labels)


def read_vector(path: str | os.PathLike[str]) -> Vector:
    try:
        content, stored = read_bytes(path)
        if found := _of_text(content, stored):
            return found
    except InputError as error:
        raise type(error)(f"{show_path(path)}: {error}") from None
    return _of_matrix(read_matrix(path, square=False))


def _of_matrix(matrix: LabelledMatrix) -> Vector:
    if min(matrix.values.shape, default=1) > 1 and not isinstance(matrix.values, np.ndarray):
        raise InputError(f"the guess has shape {matrix.values.shape}; give one row or one column")
    values = to_dense(matrix.values)
    is_row = values.ndim == 2 and len(values) == 1
    return first_column(values, matrix.column_labels if is_row else matrix.row_labels)


def _of_text(content: bytes, stored: int) -> Vector | None:
    """Bits, a run's own table, or labels beside values. The labels may be numbers."""
    check_text(content, stored)
    try:
        content = as_utf8(content)[0]
        if bits := printed_bits(content.decode()):
            return Vector(np.array(bits))
        grid = Grid(content, choose_delimiter)
    except InputError:
        return None
    if len(grid.head) < 2 or content.startswith(b"%%"):
        return None
    names = grid.head[0].cells
    if own := _OWN_HEADER.fullmatch(",".join(names)):
        del grid.head[0]
        values, labels = _cells(grid, names, has_labels=bool(own[1]))
        return first_column(values[:, ::2] + 1j * values[:, 1::2] if own[2] else values, labels)
    if grid.width != 2 or len(names) != 2 or (len(grid.head) == 2 and is_text(names[1])):
        return None
    if is_text(grid.head[1].cells[-1]) or not grid.head[1].cells[-1] and not names[1]:
        return None  # Titles are for the reader of tables.
    has_header = not is_number(names[1]) or names[0] == ""
    if has_header:
        del grid.head[0]
    if any(re.fullmatch(r"[+-]?\d*\.\d+(?:e[+-]?\d+)?", cell) for cell in grid.column(0)):
        return None
    values, labels = _cells(grid, names if has_header else None, has_labels=True)
    return Vector(values[:, 0], labels)


def _cells(
    grid: Grid, names: list[str] | None, has_labels: bool
) -> tuple[np.ndarray, tuple[str, ...] | None]:
    shown = Columns(names, ()).show_each(range(has_labels, grid.width))
    rows = (Row(row.line, row.cells[has_labels:]) for row in grid.body())
    values = parse_numbers(rows, grid.delimiter, shown)[0].reshape(-1, len(shown))
    return values, tuple(grid.column(0)) if has_labels else None
