"""Harwell-Boeing and Rutherford-Boeing files, through scipy."""

import io
import re

import scipy.io

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix, unlabelled
from qeig_bloqs.matrices.limits import check_data_size
from qeig_bloqs.matrices.readers.content import damaged, library_reported
from qeig_bloqs.matrices.readers.matrix_market import from_coordinates
from qeig_bloqs.matrices.readers.variables import with_valid_indices

HEADER = re.compile(
    rb".*\n\s*\d+ +(\d+) +(\d+) +(\d+)(?: +(\d+))? *\n"
    rb"([RCPIQ][SUHZR][AE]) +(\d+) +(\d+) +(\d+).*\n *\(.*\n",
    re.I,
)

_KIND = "a Harwell-Boeing file"
_SYMMETRIES = {"S": "symmetric", "H": "symmetric", "Z": "skew-symmetric"}


def read_harwell_boeing(header: re.Match[bytes]) -> LabelledMatrix:
    """The matrix of an assembled real or integer file, whose `HEADER` has been matched."""
    code = header[5].decode().upper()
    if code[0] not in "RI" or code[2] != "A":
        raise InputError(
            f"it is {_KIND} of type {code}, and only assembled real and integer ones are read; "
            "use its Matrix Market form"
        )
    rows, columns, count = map(int, header.group(6, 7, 8))
    check_data_size(rows, columns, count)
    has_sides = int(header[4] or 0) > 0
    notes: tuple[str, ...] = ("left out the right-hand sides",) if has_sides else ()
    with library_reported(_KIND):
        matrix = with_valid_indices(scipy.io.hb_read(_plain(header, has_sides), spmatrix=False))
    if matrix.nnz != count or (code[1] in _SYMMETRIES and rows != columns):
        raise damaged(_KIND, "its entries or its shape are not those of its header")
    part = matrix.tocoo()
    symmetry = _SYMMETRIES.get(code[1], "general")
    matrix, repeats = from_coordinates(part.data, part.row, part.col, part.shape, symmetry)
    if repeats > 0:
        notes += (f"added {repeats} repeated entries to the earlier ones",)
    return unlabelled(matrix, f"{_KIND} ({code})", notes)


def _plain(header: re.Match[bytes], has_sides: bool) -> io.StringIO:
    """The file as scipy takes it: of type RUA, and with spaces between Fortran's fixed fields."""
    formats = header[0].splitlines()[-1].upper()
    widths = [int(width) for width in re.findall(rb"\([^)]*?[IEDFG](\d+)[^)]*\)", formats)[:3]]
    lines = iter(header.string[header.end() :].splitlines()[has_sides:])
    sizes, parts = [int(size) for size in header.group(6, 7, 8)], []
    lengths = sizes[1] + 1, sizes[2], sizes[2]  # Of the pointers, the indices and the values.
    for count, width, due in zip(header.group(1, 2, 3), widths, lengths, strict=True):
        # Fortran may leave an exponent's plus sign blank.
        block = [next(lines).rstrip().upper().replace(b"D", b"E") for _ in range(int(count))]
        block = [line.replace(b"E ", b"E+") for line in block]
        fields = b" ".join(block).split()
        if len(fields) != due:
            fields = [line[at : at + width] for line in block for at in range(0, len(line), width)]
        # An exponent of three digits takes the place of its letter.
        parts.append(re.sub(rb"(?<=[\d.])(?=[+-]\d)", b"E", b" ".join(fields[:due])).decode())
    # Only a file that stops within a line can stop within a number.
    is_open = not header.string.rstrip(b" ").endswith(b"\n")
    if is_open and "E" in parts[2] and not re.search(r"E[+-]?\d\d+$", parts[2][-8:]):
        raise damaged(_KIND, "its last number is cut short")
    top = [
        " " * 80,
        "".join(f"{n:14}" for n in (3, 1, 1, 1)),
        "RUA".ljust(14) + "".join(f"{n:14}" for n in (*sizes, 0)),
        "(1I1) (1I1) (1E2.1)",
    ]
    return io.StringIO("\n".join([*top, *parts, ""]))
