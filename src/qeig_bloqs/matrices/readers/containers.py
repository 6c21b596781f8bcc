"""MATLAB's binary files and workbooks, which a second process unpacks."""

import os
import pickle
import re
import subprocess
import sys
from typing import Any

import attrs

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.options import ReadOptions, find_name, listed
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers import unpack
from qeig_bloqs.matrices.readers.content import (
    allowed_length,
    as_utf8,
    check_text,
    library_reported,
    unreadable,
)
from qeig_bloqs.matrices.readers.edges import read_edges
from qeig_bloqs.matrices.readers.table import read_table
from qeig_bloqs.matrices.readers.variables import as_variable, choose_variable, left_out

#: The processor time after which a reader counts as stuck: this, and a second for so many bytes.
_SECONDS, _BYTES_PER_SECOND = 10, 2**18

_NUMBER = re.compile(rb"(?:^|\t)(?:[-+\d.,e]+|True|False)(?:\t|$)", re.M)


def read_mat(content: bytes, stored: int, options: ReadOptions) -> LabelledMatrix:
    """The matrix in a .mat file of any version."""
    is_hdf5 = content.startswith(b"\x89HDF", 512)
    kind = "a MATLAB 7.3 file" if is_hdf5 else "a MATLAB file"
    options.allow(kind, "variable")
    variables = _unpacked("matlab-hdf5" if is_hdf5 else "matlab", content, stored, kind)
    name = choose_variable({k: getattr(v, "shape", None) for k, v in variables.items()}, options)
    with library_reported(kind):
        return as_variable(variables[name], name, variables, kind)


def read_workbook(content: bytes, stored: int, options: ReadOptions) -> LabelledMatrix:
    """The table or edge list on a sheet of an Excel or OpenDocument workbook."""
    sheets = _unpacked("workbook", content, stored, "a workbook")
    names = list(sheets)
    if not names:
        raise InputError("every sheet is empty; give a workbook that holds a matrix")
    meant = [at for at, name in enumerate(names) if options.edges or _NUMBER.search(sheets[name])]
    at = meant[0] if len(meant) == 1 else 0 if len(names) == 1 else None
    if options.variable is not None:
        at = find_name(str(options.variable), names)
    if at is None:
        raise InputError(f"its sheets are {listed(names)}; choose one with --variable")
    check_text(text := sheets[names[at]], stored)
    read = read_edges if options.edges else read_table
    sheet = f"the sheet {brief(names[at])} of a workbook"
    matrix = read(as_utf8(text)[0], attrs.evolve(options, variable=None), sheet)
    return attrs.evolve(matrix, notes=left_out(names[at], names) + matrix.notes)


def _unpacked(reader: str, content: bytes, stored: int, kind: str) -> dict[str, Any]:
    limits = allowed_length(stored), _SECONDS + len(content) // _BYTES_PER_SECOND
    done = subprocess.run(
        [sys.executable, "-P", unpack.__file__, reader, *map(str, limits)],
        input=content,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )
    if done.returncode == unpack.NOT_INSTALLED:
        raise InputError(f"the package that reads {kind} is missing; install qeig-bloqs again")
    if done.returncode == unpack.TOO_LARGE:
        raise TooLargeError(
            f"it is damaged, or expands past {limits[0]} bytes; save the matrix by itself, "
            "uncompressed or sparse"
        )
    if done.returncode:
        reason = done.stdout.decode(errors="replace") if done.returncode == unpack.GAVE_UP else ""
        raise unreadable(kind, reason or "its reader crashed or ran out of time")
    return pickle.loads(done.stdout)  # Arrays and text that `unpack` made, not the file's bytes.
