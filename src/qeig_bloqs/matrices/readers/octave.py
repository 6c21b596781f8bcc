"""Octave's text format, which its `save` writes by default, and MATLAB's `A = [1 2; 3 4]`."""

import re

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix, unlabelled
from qeig_bloqs.matrices.limits import check_data_size
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.readers.content import library_reported
from qeig_bloqs.matrices.readers.table import read_table
from qeig_bloqs.matrices.readers.variables import as_variable, choose_variable
from qeig_bloqs.matrices.support import from_entries

_VARIABLE = re.compile(rb"^[#%] name: (.*)\n[#%] type: (.*)\n((?:[#%] (?!name:)\w+: .*\n)*)", re.M)
LITERAL = re.compile(rb"(?:\s*%.*\n)*+\s*(?:\w+\s*=\s*)?\[([^][]*+)\]\s*;?\s*")

_KIND = "an Octave text file"


def count_variables(content: bytes) -> int:
    """How many variables the text has, if it is Octave's."""
    start = content[:4096]
    if _VARIABLE.search(start) and re.search(rb"Created by Octave|[#%] (?:rows|ndims): ", start):
        return len(_VARIABLE.findall(content))
    return 0


def read_octave(content: bytes, options: ReadOptions) -> LabelledMatrix:
    """One matrix of a file from Octave's `save`: full, diagonal or sparse, and real or complex."""
    options.allow(_KIND, "variable")
    matches = list(_VARIABLE.finditer(content))
    blocks: dict[str, tuple[str, bytes, dict[bytes, int]]] = {}
    shapes = {}
    with library_reported(_KIND):
        for match, end in zip(matches, [*(m.start() for m in matches[1:]), None], strict=True):
            name, kind, body = (
                match[1].decode().strip(),
                match[2].decode(),
                content[match.end() : end],
            )
            if name in blocks:  # Cells and fields can share a name.
                name += f" {len(blocks) + 1}"
            sizes = {key: int(n) for key, n in re.findall(rb"(\w+): (\d+)", match[3])}
            shape = tuple(sizes[key] for key in (b"rows", b"columns") if key in sizes)
            if b"ndims" in sizes and "matrix" in kind:
                line, _, body = body.partition(b"\n")
                shape = tuple(map(int, line.split()))
            blocks[name] = kind, body, sizes
            shapes[name] = shape if "matrix" in kind else None
        name = choose_variable(shapes, options)
        return as_variable(_matrix(*blocks[name], shapes[name] or ()), name, shapes, _KIND)


def _matrix(kind: str, body: bytes, sizes: dict[bytes, int], shape: tuple[int, ...]) -> object:
    rows, columns = shape
    check_data_size(rows, columns, 0)
    if "permutation" in kind:
        raise InputError("it holds an Octave permutation matrix; save full(A) or sparse(A)")
    numbers = np.array(body.translate(bytes.maketrans(b"(,)", b"   ")).split(), dtype=float)
    sparse, parts = "sparse" in kind, 1 + ("complex" in kind)
    table = numbers.reshape(-1, 2 * sparse + parts)
    values = table[:, -1] if parts == 1 else table[:, -2] + 1j * table[:, -1]
    if sparse:
        row, column = table[:, :2].reshape(sizes[b"nnz"], 2).astype(np.int64).T - 1
        return from_entries(values, row, column, (rows, columns))
    if "diagonal" in kind:
        places = np.arange(len(values.reshape(min(shape))))
        return from_entries(values, places, places, (rows, columns))
    values = values.reshape(shape, order="F" if b"ndims" in sizes else "C")
    return (
        values.astype(np.result_type(np.float32, 1j if parts == 2 else 1))
        if "float" in kind
        else values
    )


def read_literal(body: bytes, options: ReadOptions) -> LabelledMatrix:
    """The matrix between the brackets of a literal, as `mat2str` writes it."""
    options.allow("a MATLAB literal")
    text = re.sub(rb"\.\.\..*\n|,", b" ", re.sub(rb"%.*", b"", body)).replace(b";", b"\n")
    table = read_table(text, attrs.evolve(options, header=False, index=False))
    return unlabelled(table.values, "a MATLAB literal", table.notes)
