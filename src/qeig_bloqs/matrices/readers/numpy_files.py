"""numpy's .npy and .npz. No pickle is ever loaded."""

import io
import math
import zipfile
from typing import IO

import numpy as np
import scipy.sparse

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix, unlabelled
from qeig_bloqs.matrices.limits import check_data_size
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.content import check_length, library_reported
from qeig_bloqs.matrices.readers.variables import as_variable, choose_variable, with_valid_indices

PICKLE = "it holds pickled Python objects, which are never loaded; save a plain numeric array"


def read_npy(content: bytes, options: ReadOptions) -> LabelledMatrix:
    options.allow("a .npy file")
    with library_reported("a .npy file"):
        _numeric_shape(io.BytesIO(content), len(content))
        stream = io.BytesIO(content)
        array = np.load(stream, allow_pickle=False)
    if stream.read(6) == np.lib.format.MAGIC_PREFIX:
        raise InputError("it holds several arrays in a row; save only the matrix")
    return unlabelled(array, "a .npy file")


def read_npz(content: bytes, stored: int, options: ReadOptions) -> LabelledMatrix:
    with library_reported("a .npz file"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not all(name.endswith(".npy") for name in archive.namelist()):
            raise InputError("it is a zip archive; unpack it and give the matrix file inside")
        check_length(sum(member.file_size for member in archive.infolist()), stored)
        shapes = {}
        for member in archive.infolist():
            with archive.open(member) as stream:
                shapes[member.filename[:-4]] = _numeric_shape(stream, member.file_size)
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if not {"format", "shape", "data"} <= set(arrays):
                options.allow("a .npz file", "variable")
                name = choose_variable(shapes, options)
                return as_variable(arrays[name], name, shapes, "a .npz file")
            rows, columns = map(int, arrays["shape"])
        options.allow("a sparse .npz file")
        check_data_size(rows, columns, 0)
        matrix = with_valid_indices(scipy.sparse.load_npz(io.BytesIO(content)))
        return unlabelled(matrix, "a sparse .npz file")


def _numeric_shape(stream: IO[bytes], length: int) -> tuple[int, ...] | None:
    """The shape in a header that the file can live up to, or None if it is not of numbers."""
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        raise InputError(PICKLE)
    if len(shape) == 2:
        check_data_size(shape[0], shape[1], math.prod(shape))
    if math.prod(shape) * dtype.itemsize > length - stream.tell():
        raise InputError(
            f"it is truncated: its header promises an array of shape {brief(shape)}; "
            "fetch or save it again"
        )
    return shape if dtype.kind in "biufc" else None
