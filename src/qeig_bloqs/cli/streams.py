"""Standard output and error when they are closed, full or cut off."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO


class OutputError(Exception):
    """Standard output takes no more. It is no OSError, which a writer of files would claim."""


class _Output:
    """Stands for standard output, so that its failures can be told from those of any file."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream or io.StringIO(), name)

    def write(self, text: str) -> int:
        if self._stream is None:
            raise OutputError("it is closed")
        with self._explained(self._stream):
            return self._stream.write(text)

    def flush(self) -> None:
        if self._stream is not None:
            with self._explained(self._stream):
                self._stream.flush()

    @staticmethod
    @contextlib.contextmanager
    def _explained(stream: TextIO) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            discard(stream)
            raise OutputError(error.strerror or error) from error


def discard(stream: TextIO) -> None:
    """Python flushes a stream again as it exits, and would report that failure too."""
    with contextlib.suppress(OSError), open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), stream.fileno())


@contextlib.contextmanager
def checked_output() -> Iterator[None]:
    """What the block prints has been written when it ends, or else it raises `OutputError`."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with contextlib.redirect_stdout(_Output(sys.stdout)):
        yield
        sys.stdout.flush()


def tell(text: str) -> None:
    """Print to standard error. If that fails, there is nowhere left to say so."""
    if sys.stderr is None:
        return
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)
