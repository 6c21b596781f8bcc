"""What the user says about how an input is to be read."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import brief

_RANGE = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?", re.ASCII)
_LISTED = 6


def listed(names: Iterable[object]) -> str:
    """Some names, as they fit in a one-line message."""
    names = list(names)
    if len(names) <= _LISTED:
        return ", ".join(map(brief, names))
    return f"{listed(names[:3])}, …, {brief(names[-1])} ({len(names)} in all)"


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def _names(columns: Any) -> tuple[str, ...] | None:
    if isinstance(columns, str):
        columns = next(csv.reader([" ".join(columns.splitlines())], skipinitialspace=True), ())
    if columns is None:
        return None
    if not isinstance(columns, Iterable) or not (names := tuple(str(c).strip() for c in columns)):
        raise InputError(f"columns is {brief(columns)}; list their names, or numbers from 1")
    return names


def _weight(weight: Any) -> str | None:
    return None if weight is None else "none" if weight is False else str(weight)


@attrs.frozen(kw_only=True)
class ReadOptions:
    """The keywords of `read_matrix`. None leaves the choice to the input."""

    edges: bool = False
    square: bool = True
    header: bool | None = None
    index: bool | None = None
    columns: tuple[str, ...] | None = attrs.field(default=None, converter=_names)
    weight: str | None = attrs.field(default=None, converter=_weight)
    variable: str | None = None

    def __attrs_post_init__(self) -> None:
        # pandas takes header=0 for "the first line", which as a truth value says the opposite.
        for name in ("header", "index"):
            if not isinstance(value := getattr(self, name), bool | None):
                raise InputError(f"{name} is {brief(value)}; give True, False or None")

    def allow(self, kind: str, *names: str) -> None:
        """Refuse every option but `names`, since one that is ignored would mislead."""
        if self.edges and "edges" not in names:
            raise InputError(f"this is {kind}, not an edge list; omit --edges")
        for name in ("header", "index", "columns", "weight", "variable"):
            if name not in names and (value := getattr(self, name)) is not None:
                flag = f"--no-{name}" if value is False else f"--{name}"
                raise InputError(f"{flag} does not apply to {kind}; omit it")


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """The position of a name, in any letter case unless that is ambiguous."""
    for spelled in (str, str.casefold):
        found = [at for at, name in enumerate(names) if spelled(name) == spelled(wanted)]
        if len(found) > 1:
            raise InputError(f"the name {brief(wanted)} occurs {len(found)} times; rename one")
        if found:
            return found[0]
    return None


def find_columns(wanted: Iterable[str], names: Sequence[str] | None, width: int) -> list[int]:
    """The positions of columns given by name, by number from 1, or as a range such as 2-5."""
    found: list[int] = []
    for word in wanted:
        span = _RANGE.fullmatch(word)
        if (at := find_name(word, names or ())) is not None:
            found.append(at)
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= width:
            found += range(int(span[1]) - 1, int(span[2] or span[1]))
        else:
            by_name = f"one of {listed(names)}, or " if names else ""
            raise InputError(
                f"there is no column {brief(word)}; give {by_name}a number from 1 to {width}"
            )
    if len(set(found)) < len(found):
        raise InputError("a column is chosen twice; give each once")
    return found
