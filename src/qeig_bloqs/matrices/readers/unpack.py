"""Unpacking a MATLAB file or a workbook, as a process of its own: `unpack.py KIND BYTES SECONDS`.

These readers are compiled code, which a damaged file can crash or send into a loop. The file comes
on standard input, and its contents by name leave on standard output. The script imports nothing
from its package, so that it starts quickly.
"""

import contextlib
import csv
import io
import pickle
import sys
import warnings
from collections.abc import Iterator
from typing import Any

#: The exit statuses of a file that is too large, of a reader that is not installed, and of one that
#: gave up. Its reason then leaves on standard output.
TOO_LARGE, NOT_INSTALLED, GAVE_UP = 3, 4, 5

_NUMERIC_CLASSES = (b"double", b"single", b"logical", b"int", b"uint")

_Contents = Iterator[tuple[str, Any]]


def _matlab(file: io.BytesIO, limit: int) -> _Contents:
    import scipy.io

    def flattened(name: str, value: Any) -> _Contents:
        dtype = getattr(value, "dtype", None)
        if dtype is not None and dtype.names and value.size == 1:
            for field in dtype.names:
                yield from flattened(f"{name}.{field}", value[field].item())
        else:
            yield name, value if dtype is not None and dtype.kind in "biufc" else None

    warnings.simplefilter("error", scipy.io.matlab.MatReadWarning)
    for name, value in scipy.io.loadmat(file, spmatrix=False).items():
        if not name.startswith("__"):
            yield from flattened(name, value)


def _matlab_hdf5(file: io.BytesIO, limit: int) -> _Contents:
    import h5py
    import scipy.sparse

    def array(dataset: Any) -> Any:
        if dataset.nbytes > limit or dataset.external or dataset.is_virtual:
            raise MemoryError
        values = dataset[()]
        return values["real"] + 1j * values["imag"] if values.dtype.names else values

    def members(group: Any, prefix: str) -> _Contents:
        for key in group:
            if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
                continue
            item, name = group[key], prefix + key
            kind = item.attrs.get("MATLAB_class", b"")
            kind = kind.encode() if isinstance(kind, str) else kind
            if kind == b"struct" and isinstance(item, h5py.Group):
                yield from members(item, f"{name}.")
            elif not kind.startswith(_NUMERIC_CLASSES) or item.attrs.get("MATLAB_empty"):
                yield name, None
            elif isinstance(item, h5py.Dataset):
                yield name, array(item).T  # MATLAB stores by columns.
            else:
                starts = array(item["jc"])
                entries = (array(item["data"]), array(item["ir"])) if "ir" in item else ([], [])
                shape = int(item.attrs["MATLAB_sparse"]), len(starts) - 1
                yield name, scipy.sparse.csc_array((*entries, starts), shape=shape)

    with h5py.File(file) as root:
        yield from members(root, "")


def _workbook(file: io.BytesIO, limit: int) -> _Contents:
    """Each sheet that is not empty, as tab-separated text with one line for each of its rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(file)
    for sheet in book.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row in book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False):
            writer.writerow(
                repr(cell).removesuffix(".0")
                if isinstance(cell, float)
                else " ".join(str(cell).split())
                for cell in row
            )
        if text.getvalue().strip('"\t\n'):
            yield sheet.name, text.getvalue().encode()


def _main(kind: str, limit: int, seconds: int) -> int:
    content = sys.stdin.buffer.read()
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_DATA, (3 * limit + len(content),) * 2)
    reader = {"matlab": _matlab, "matlab-hdf5": _matlab_hdf5, "workbook": _workbook}[kind]
    try:
        packed = pickle.dumps(dict(reader(io.BytesIO(content), limit)), pickle.HIGHEST_PROTOCOL)
    except MemoryError:
        return TOO_LARGE
    except ModuleNotFoundError:
        return NOT_INSTALLED
    except Exception as error:
        sys.stdout.buffer.write(f"{type(error).__name__}: {error}".encode(errors="replace"))
        return GAVE_UP
    if len(packed) > limit:
        return TOO_LARGE
    sys.stdout.buffer.write(packed)
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
