"""Execute notebooks in place: `python notebooks/execute.py [NOTEBOOK ...]`. By default, all."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from qeig_bloqs.matrices import atomic_write

__all__ = ["NOTEBOOKS", "executed"]

FOLDER = Path(__file__).resolve().parent
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))

_CELL_SECONDS = 600


def executed(path: Path) -> nbformat.NotebookNode:
    """The notebook with fresh outputs from this Python. A cell that fails raises its error."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as scratch:
        # With no folder to search, `python3` is ipykernel's own kernel on `sys.executable`.
        manager = AsyncKernelManager(
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(Path(scratch, "kernel.json")),
            transport="ipc" if os.name == "posix" else "tcp",
        )
        client = NotebookClient(
            notebook, manager, timeout=_CELL_SECONDS, record_timing=False, coalesce_streams=True
        )
        # An empty profile keeps the user's IPython settings out of the outputs.
        environment = os.environ | {"IPYTHONDIR": scratch}
        client.execute(cwd=str(path.resolve().parent), env=environment, cleanup_kc=True)
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if "image/png" in output.get("data", ()):
                output.data.pop("image/svg+xml", None)  # One copy of a picture is enough.
    return notebook


def main(names: list[str]) -> None:
    for path in [*map(Path, names)] or NOTEBOOKS:
        text = nbformat.writes(executed(path))
        with atomic_write(path) as file:
            file.write(f"{text}\n".encode())
        print(path.name)


if __name__ == "__main__":
    main(sys.argv[1:])
