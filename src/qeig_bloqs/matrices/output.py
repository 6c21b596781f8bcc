"""Writing results to files, whole or not at all."""

import contextlib
import csv
import io
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import show_path

#: The kinds of file that `write_vectors` writes.
VECTOR_SUFFIXES = (".npy", ".csv")

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def check_writable(path: str | os.PathLike[str], suffixes: Sequence[str] = ()) -> None:
    """Refuse a path that `atomic_write` could not write, or that has none of the `suffixes`."""
    if suffixes and Path(path).suffix.lower() not in suffixes:
        raise InputError(
            f"cannot tell which format to write to {show_path(path)}; "
            f"end the name with {' or '.join(suffixes)}"
        )
    with _explained(path):
        probe = _temporary_beside(_target(path))
        probe.touch(exist_ok=False)
        probe.unlink()


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an exception."""
    with _explained(path):
        target = _target(path)
        temporary = _temporary_beside(target)
        try:
            with temporary.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, temporary)
                yield file
                if not file.closed:
                    file.flush()
                    os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def write_vectors(
    path: str | os.PathLike[str], vectors: np.ndarray, labels: Sequence[str] | None = None
) -> None:
    """Write a d×q array as `.npy`, or as `.csv` with a header and the labels in the first column.

    In CSV, a complex vector takes two columns, and a label that a spreadsheet would evaluate gets
    an apostrophe in front.
    """
    vectors = np.asarray(vectors)
    if vectors.ndim != 2 or vectors.dtype.kind not in "iufc":
        raise InputError(f"the vectors are {vectors.dtype} {vectors.shape}; give d×q numbers")
    if labels is not None and len(labels) != len(vectors):
        raise InputError(f"{len(labels)} labels for {len(vectors)} entries; give one per entry")
    check_writable(path, VECTOR_SUFFIXES)
    with atomic_write(path) as file:
        if Path(path).suffix.lower() == ".npy":
            np.save(file, vectors, allow_pickle=False)
        else:
            _write_csv(file, vectors, labels)


def _write_csv(file: BinaryIO, vectors: np.ndarray, labels: Sequence[str] | None) -> None:
    header = [f"v{column + 1}" for column in range(vectors.shape[1])]
    if vectors.dtype.kind == "c":
        header = [f"{name}_{part}" for name in header for part in ("real", "imag")]
        vectors = np.ascontiguousarray(vectors, dtype=complex).view(float)
    text = io.TextIOWrapper(file, encoding="utf-8", errors="backslashreplace", newline="")
    text.write(",".join(header if labels is None else ["label", *header]) + "\n")
    # Quoting every label keeps it in one cell where the spreadsheet splits on semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for index, row in enumerate(vectors):
        writer.writerow(row.tolist() if labels is None else [inert(labels[index]), *row.tolist()])
    text.detach()


def inert(label: str) -> str:
    """The label, so that no spreadsheet takes it for a formula."""
    label = str(label)
    risky = label.lstrip().startswith(_FORMULA_STARTS) or label.startswith(("\t", "\r", "\n"))
    return "'" + label if risky else label


def _target(path: str | os.PathLike[str]) -> Path:
    """The file to replace: the one behind any link, and never a folder or a device."""
    if "\0" in os.fspath(path):
        raise OSError(0, "the name has a null character")
    target = Path(os.path.realpath(path))
    if os.fspath(path).endswith(os.sep) or (os.path.exists(path) and not target.is_file()):
        raise OSError(0, "it is not a regular file")
    if not target.parent.is_dir():
        raise OSError(0, "its folder does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(0, "it is read-only")
    return target


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".qeig-{secrets.token_hex(8)}.part")


@contextlib.contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write {show_path(path)}: {error.strerror or error}; choose another path"
        ) from error
