"""A vector that the user believes to be near the top eigenvector."""

from __future__ import annotations

import hashlib
import numbers
import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.output import inert
from qeig_bloqs.matrices.parameters import as_integer, brief, certainly, is_symbolic
from qeig_bloqs.matrices.readers.vectors import Vector, first_column, printed_bits, read_vector
from qeig_bloqs.matrices.sources import is_instance


@attrs.frozen
class Guess:
    """A basis state by its `index`, or else any unit vector by its `entries`.

    Attributes:
        lengths: the least and the greatest dimension that it fits, if it says.
        notes: remarks on how it was read.
    """

    index: int | None
    lengths: tuple[int, int] | None
    entries: np.ndarray | None = attrs.field(default=None, eq=False, repr=False)
    digest: str = attrs.field(default="", repr=False)
    notes: tuple[str, ...] = attrs.field(default=(), eq=False, repr=False)

    @property
    def is_complex(self) -> bool:
        return self.entries is not None and self.entries.dtype.kind == "c"

    def vector(self, d: int) -> np.ndarray:
        return np.eye(1, d, self.index or 0)[0] if self.entries is None else self.entries

    def require_fit(self, d: Any) -> None:
        if is_symbolic(d):
            raise InputError("a guess needs a number for d; for a symbolic size give only overlap")
        if self.lengths is not None and not self.lengths[0] <= d <= self.lengths[1]:
            raise InputError(
                f"the guess is for dimension {brief(self.lengths[1])}, but d is {brief(d)}; give "
                "d entries, or one bit for each qubit"
            )
        if self.index is not None and not 0 <= self.index < d:
            raise InputError(
                f"the guess is basis state {brief(self.index)}; give one from 0 to {brief(d - 1)}"
            )


def as_guess_price(value: Any) -> Any:
    if value is not None and certainly((value := as_integer("guess_toffolis", value)) < 0):
        raise InputError(f"guess_toffolis is {brief(value)}; give at least 0")
    return value


def as_guess(value: Any) -> Guess | Vector | None:
    """From a vector, a file of one, a basis state's index, or its bits as in "1100".

    What a vector means depends on the problem, so `fitted` makes the guess of it.
    """
    if value is None or isinstance(value, Guess | Vector):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return Guess(int(value), None)
    if isinstance(value, str) and not os.path.exists(value):
        if re.fullmatch("[01]+", value):
            return _of_bits(value)
        value = printed_bits(value) or value
    if isinstance(value, str | os.PathLike):
        return read_vector(value)
    labels = None
    if isinstance(value, Mapping):
        labels, value = tuple(map(str, value)), list(value.values())
    elif is_instance(value, "pandas", "Series") or is_instance(value, "pandas", "DataFrame"):
        is_row = value.ndim == 2 and len(value) == 1
        labels = tuple(map(str, value.columns if is_row else value.index))
    try:
        values = np.array(value, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(f"the guess is {brief(value)}; give a vector of numbers") from None
    return first_column(values, labels)


def _of_bits(bits: str) -> Guess:
    return Guess(int(bits, 2), (2 ** (len(bits) - 1) + 1, 2 ** len(bits)))


def fitted(given: Guess | Vector, d: Any, labels: Sequence[str] | None) -> Guess:
    """The guess for a problem of dimension d, whose entries have these labels."""
    if isinstance(given, Guess):
        return given
    vector, notes = np.asarray(given.values, dtype=complex), given.notes
    # One bit for each qubit, as PennyLane's `hf_state` has, is far fewer than d entries.
    if d == 2 ** min(len(vector), 1024) and np.isin(vector, (0, 1)).all():
        return _of_bits("".join(str(int(bit.real)) for bit in vector))
    if not np.isfinite(vector).all() or not vector.any():
        raise InputError("the guess is 0 or not finite; give a vector that has a direction")
    if given.labels is not None and (labels is not None or d == len(vector)):
        order, remarks = _matched(given.labels, labels)
        vector, notes = vector[order], notes + remarks
    lengths = len(vector), len(vector)
    if np.count_nonzero(vector) == 1:
        return Guess(int(np.flatnonzero(vector)[0]), lengths, notes=notes)
    vector = (vector if vector.imag.any() else vector.real) / np.abs(vector).max()
    vector /= np.linalg.norm(vector)
    vector.flags.writeable = False
    return Guess(None, lengths, vector, hashlib.sha256(vector.tobytes()).hexdigest()[:32], notes)


def _key(label: str) -> str:
    """A label as it survives a table. As in an edge list, 1.0 is 1."""
    text = " ".join(unicodedata.normalize("NFC", inert(label)).split())
    return re.sub(r"^('?-?\d+)\.0$", r"\1", text)


def _matched(own: Sequence[str], labels: Sequence[str] | None) -> tuple[list[int], tuple[str, ...]]:
    """For each of the matrix's entries, the place of the guess's, and a note."""
    keys, wanted = list(map(_key, own)), list(map(_key, labels or ()))
    place, in_order = {key: at for at, key in enumerate(keys)}, list(range(len(own)))
    if keys == wanted:
        return in_order, ()
    if len(place) < len(keys):
        twice = next(own[at] for at, key in enumerate(keys) if place[key] != at)
        raise InputError(f"the guess has the label {brief(twice)} twice; give each once")
    if sorted(keys) == sorted(wanted):
        return [place[key] for key in wanted], ("matched the guess's entries by their labels",)
    are_numbers = any(key.isdigit() for key in wanted)
    for start in (0, 1):
        counted = [str(start + at) for at in in_order]
        # Beside numbered nodes, only pandas' own index is a count of rows.
        if set(counted) == set(keys) and (not are_numbers or (keys == counted and start == 0)):
            note = "the guess's labels are row numbers; took them in the matrix's order"
            return [place[key] for key in counted], (note,) if labels else ()
    if labels is None or {k.casefold() for k in keys}.isdisjoint(map(str.casefold, wanted)):
        return in_order, ("the matrix has none of the guess's labels; took its entries in order",)
    known = set(wanted)
    if unknown := [label for label, key in zip(own, keys, strict=True) if key not in known]:
        raise InputError(f"the matrix lacks the guess's label {brief(unknown[0])}; correct it")
    absent = (label for label, key in zip(labels, wanted, strict=True) if key not in place)
    if (missing := next(absent, None)) is None:
        raise InputError(
            "the matrix has a label twice; give the guess in its order, without labels"
        )
    raise InputError(f"the guess has no entry for {brief(missing)}; give one for every label")
