"""A file's bytes: opening, decompressing and decoding, in one place for every format."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import os
import stat
import zlib
from collections.abc import Iterator
from typing import Any

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import limits

_CHUNK = 2**20

_COMPRESSED: dict[tuple[bytes, ...], Any] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)

# What word processors and web pages put in place of a space, a minus sign or nothing.
_LOOKALIKES = {
    "\u00a0": " ",
    "\u202f": " ",
    "\u2009": " ",
    "\u2212": "-",
    "\ufeff": "",
    "\u200b": "",
}


def read_bytes(path: str | os.PathLike[str]) -> tuple[bytes, int]:
    """The file's content, decompressed, and its size as stored."""
    try:
        status = os.stat(path)
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            raise InputError("this is a folder or a device; give the path of a matrix file")
        check_length(status.st_size)
        with open(path, "rb") as file:
            content = _joined(_pieces(file))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read it ({reason}); check the path") from error
    stored = len(content)
    for magic, opener in _COMPRESSED.items():
        if content.startswith(magic):
            try:
                # The first pass keeps nothing, so that a refusal takes no memory.
                for _ in _pieces(opener(io.BytesIO(content)), stored):
                    pass
                content = _joined(_pieces(opener(io.BytesIO(content))))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"the compressed file is truncated or damaged ({error}); fetch or save it again"
                ) from error
    if not content or content.isspace():
        raise InputError("the file is empty; give one that holds a matrix")
    return content, stored


def as_utf8(content: bytes) -> tuple[bytes, tuple[str, ...]]:
    """Text as UTF-8 with Unix line ends and no mark, and a note if its encoding was a guess."""
    notes: tuple[str, ...] = ()
    if not content.isascii() or b"\0" in content:
        encoding = _declared_encoding(content)
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise _not_text() from None
            text = content.decode("cp1252", errors="replace")
            notes = ("read the text as Windows-1252; save it as UTF-8 if a label looks wrong",)
        if "\0" in text:
            raise _not_text()
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
        content = text.encode()
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.removesuffix(b"\x1a"), notes


def _declared_encoding(content: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of digits and Latin letters.
    even, odd = content[:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _not_text() -> InputError:
    return InputError(
        "the file is damaged, or in a format that is not supported; "
        "save it as Matrix Market, .npy, .npz, .mat or UTF-8 CSV"
    )


def _pieces(file: Any, stored: int | None = None) -> Iterator[bytes]:
    length = 0
    while piece := file.read(_CHUNK):
        length += len(piece)
        check_length(length, stored)
        yield piece


def _joined(pieces: Iterator[bytes]) -> bytes:
    buffer = io.BytesIO()
    buffer.writelines(pieces)
    return buffer.getvalue()


def allowed_length(stored: int) -> int:
    """The most bytes of arrays to which a file of `stored` bytes may expand."""
    return min(
        max(limits.MAX_EXPANSION * stored, limits.EXPANDED_ARRAY_BYTES), limits.MAX_FILE_BYTES
    )


def check_length(length: int, stored: int | None = None) -> None:
    """Refuse content of more bytes than a file may have, or than one of `stored` bytes may."""
    if length > limits.MAX_FILE_BYTES:
        raise TooLargeError(
            f"the content is past the limit of {limits.MAX_FILE_BYTES} bytes; "
            "cost the matrix by size, with --d and --gap"
        )
    if stored is not None and length > allowed_length(stored):
        raise _expands_too_far()


def check_text(text: bytes, stored: int, most: int = limits.EXPANDED_TEXT_BYTES) -> None:
    """Refuse a long text that came out of a very small file."""
    if len(text) <= limits.MAX_EXPANSION * stored:
        return
    lines = 1 + max(text.count(b"\n"), text.count(b"\r"))
    if (
        len(text) > min(most, lines * limits.EXPANDED_LINE_BYTES)
        or lines > limits.EXPANDED_TEXT_LINES
    ):
        raise _expands_too_far()


def _expands_too_far() -> TooLargeError:
    return TooLargeError(
        f"it is large, and expands more than {limits.MAX_EXPANSION}-fold; if that is as it should "
        "be, give it uncompressed or as a sparse matrix"
    )


@contextlib.contextmanager
def library_reported(kind: str) -> Iterator[None]:
    """Libraries raise a dozen unrelated exceptions on a file that they cannot read."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise unreadable(kind, f"{type(error).__name__}: {error}") from error


def unreadable(kind: str, reason: str) -> InputError:
    """A library gave up, which it may also do on a valid file."""
    reason = "".join(filter(str.isprintable, " ".join(reason.split())))[:160].rstrip(": ")
    return InputError(
        f"it is not {kind} that can be read ({reason}); save it again if it is cut short or "
        "damaged, or else in another format"
    )


def damaged(kind: str, cause: str = "") -> InputError:
    cause = f" ({cause})" if cause else ""
    return InputError(f"it is truncated, damaged or not {kind}{cause}; fetch or save it again")
