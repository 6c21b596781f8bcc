"""The one check of a path that a command is going to write."""

import os
from collections.abc import Mapping, Sequence

from qeig_bloqs.errors import InputError


def _is_same(first: str, second: str) -> bool:
    """Whether two names lead to one file, or would once it is written."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
    except ValueError:  # No file has a null character in its name.
        return False


def check_output(
    path: str | None, spared: Mapping[str, str], suffixes: Sequence[str] = (), flag: str = "--out"
) -> None:
    """Refuse a path that cannot be written, or that leads to a file which has to stay.

    Args:
        spared: what the command reads, or also writes: each path by what it holds.
        suffixes: how the name may end; by default in any way.
    """
    if path is None:
        return
    from qeig_bloqs.matrices import check_writable

    for content, other in spared.items():
        if _is_same(path, other):
            raise InputError(f"{flag} would overwrite the {content}; choose another name")
    check_writable(path, suffixes)
