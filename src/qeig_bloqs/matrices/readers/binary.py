"""numpy's .npy and .npz, and MATLAB's .mat. No pickle is ever loaded."""

import contextlib
import io
import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import check_data_size
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.content import check_length

_PICKLE = "it holds pickled Python objects, which are never loaded; save a plain numeric array"
_HDF5 = "it is HDF5 or MATLAB 7.3, which is not supported; save it with -v7, or as .npy"
_SPREADSHEET = "it is a spreadsheet; save the sheet as CSV"

# `whosmat` reports a sparse logical matrix as "logical".
_SPARSE_KINDS = ("sparse", "logical")


def reader_for(content: bytes, suffix: str) -> Callable[[bytes], LabelledMatrix] | None:
    """The reader of a binary format, or None if the content may be text."""
    if content.startswith(np.lib.format.MAGIC_PREFIX):
        return _read_npy
    if content.startswith(b"PK\x03\x04"):
        return _read_npz
    if content.startswith((b"\x89HDF", b"MATLAB 7.3")):
        raise InputError(_HDF5)
    if content.startswith(b"MATLAB 5.0") or suffix == ".mat":
        return _read_mat
    if content.startswith(tuple(bytes([0x80, protocol]) for protocol in range(2, 6))):
        raise InputError(_PICKLE)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(_SPREADSHEET)
    if content[257:263] in (b"ustar\0", b"ustar "):
        raise InputError("it is a tar archive; unpack it and give the matrix file inside")
    if suffix in (".npy", ".npz"):
        raise InputError(f"it does not begin as a {suffix} file does; save it again with numpy")
    return None


@contextlib.contextmanager
def _damage_reported(kind: str) -> Iterator[None]:
    """numpy, scipy and zipfile raise a dozen unrelated exceptions on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"it is truncated, damaged or not a {kind} file; fetch or save it again"
        ) from error


def _read_npy(content: bytes) -> LabelledMatrix:
    with _damage_reported(".npy"):
        _check_npy_header(io.BytesIO(content), len(content))
        stream = io.BytesIO(content)
        array = np.load(stream, allow_pickle=False)
    if stream.read(6) == np.lib.format.MAGIC_PREFIX:
        raise InputError("it holds several arrays in a row; save only the matrix")
    return LabelledMatrix(array)


def _check_npy_header(stream: IO[bytes], length: int) -> None:
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        raise InputError(_PICKLE)
    if len(shape) == 2:
        check_data_size(shape[0], shape[1], math.prod(shape))
    if math.prod(shape) * dtype.itemsize > length - stream.tell():
        raise InputError(
            f"it is truncated: its header promises an array of shape {brief(shape)}; "
            "fetch or save it again"
        )


def _read_npz(content: bytes) -> LabelledMatrix:
    with _damage_reported(".npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError(_SPREADSHEET)
        if not all(name.endswith(".npy") for name in archive.namelist()):
            raise InputError("it is a zip archive; unpack it and give the matrix file inside")
        check_length(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as stream:
                _check_npy_header(stream, member.file_size)
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if not {"format", "shape", "data"} <= set(arrays):
                return _only_matrix(dict(arrays))
            rows, columns = map(int, arrays["shape"])
        check_data_size(rows, columns, 0)
        return LabelledMatrix(_with_valid_indices(scipy.sparse.load_npz(io.BytesIO(content))))


def _read_mat(content: bytes) -> LabelledMatrix:
    with _damage_reported("MATLAB .mat"), warnings.catch_warnings():
        warnings.simplefilter("error", scipy.io.matlab.MatReadWarning)
        for _, shape, kind in scipy.io.whosmat(io.BytesIO(content)):
            check_data_size(shape[0], shape[-1], 0 if kind in _SPARSE_KINDS else math.prod(shape))
        variables = scipy.io.loadmat(io.BytesIO(content), spmatrix=False)
        suitesparse = variables.get("Problem")
        if isinstance(suitesparse, np.ndarray) and "A" in (suitesparse.dtype.names or ()):
            variables = {"Problem.A": suitesparse["A"].item()}
        return _only_matrix(variables)


def _only_matrix(variables: dict[str, Any]) -> LabelledMatrix:
    """The one numeric variable that is neither a scalar nor a vector."""
    numeric = {
        name: value
        for name, value in variables.items()
        if getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc"
    }
    matrices = {name: value for name, value in numeric.items() if min(value.shape) > 1} or numeric
    if not matrices:
        raise InputError("it holds no two-dimensional numeric array; save the matrix by itself")
    if len(matrices) > 1:
        raise InputError(
            f"it holds {len(matrices)} matrices ({brief(', '.join(matrices))[1:-1]}); "
            "save the one you want by itself"
        )
    ((name, value),) = matrices.items()
    others = [key for key in variables if key != name and not key.startswith("__")]
    notes = (f"used the variable {brief(name)}",) if others else ()
    return LabelledMatrix(_with_valid_indices(value), notes=notes)


def _with_valid_indices(matrix: Any) -> Any:
    """scipy's compiled routines trust a sparse matrix's indices, and a file's may be anything."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
