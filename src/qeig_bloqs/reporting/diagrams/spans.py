"""Wires that remember which part of which register they are, at any size."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import attrs

from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, substitute

#: Symbols whose names begin like this stand for small numbers. All others stand for large ones.
_SMALL_NAMES = ("gamma", "gap", "eps", "delta", "error")


@attrs.define(eq=False)
class Lane:
    """A register. Workspace has no name until a step gives it one."""

    name: str = ""


@attrs.frozen
class Flag:
    """Stands for the qubit that says whether each of these qubits has the value beside it."""

    conditions: tuple[tuple[Piece, int], ...]


#: Qubits that a folded circuit counts without saying which they are.
UNKNOWN = Lane()
PHASE_GRADIENT = Lane("gradient")


@functools.lru_cache(maxsize=4096)
def typical(position: Int) -> int:
    """A position at ordinary values of its symbols, which puts it in order among others."""
    if not is_symbolic(position):
        return int(position)
    values = {
        symbol: 0.1 if symbol.name.startswith(_SMALL_NAMES) else 2**20 if symbol.name == "d" else 32
        for symbol in position.free_symbols
    }
    return int(substitute(position, values))


@attrs.frozen
class Piece:
    """The qubits of a lane from `start` up to `stop`."""

    lane: Lane | Flag
    start: Int
    stop: Int

    def covers(self, other: Piece) -> bool:
        ends = map(typical, (self.start, other.start, other.stop, self.stop))
        first, start, stop, last = ends
        return self.lane == other.lane and first <= start and stop <= last


Pieces = tuple[Piece, ...]


def cut(pieces: Pieces, start: Int, stop: Int) -> Pieces:
    """Those of the qubits whose positions among all of them are from `start` up to `stop`."""
    kept, offset = [], 0
    for piece in pieces:
        first = max(piece.start, piece.start + start - offset, key=typical)
        last = min(piece.stop, piece.start + stop - offset, key=typical)
        if typical(first) < typical(last):
            kept.append(Piece(piece.lane, first, last))
        offset += piece.stop - piece.start
    return tuple(kept)


def joined(pieces: Iterable[Piece], *, with_gaps: bool = False) -> Pieces:
    """The same qubits in as few pieces as can be, or `with_gaps` in one piece a lane."""
    runs: dict[Lane | Flag, list[Piece]] = {}
    for piece in sorted(pieces, key=lambda piece: typical(piece.start)):
        run = runs.setdefault(piece.lane, [])
        if run and (with_gaps or typical(piece.start) <= typical(run[-1].stop)):
            run[-1] = attrs.evolve(run[-1], stop=max(run[-1].stop, piece.stop, key=typical))
        else:
            run.append(piece)
    return tuple(piece for run in runs.values() for piece in run)


@attrs.frozen
class Span(Wires):
    """Counted wires that are these pieces."""

    pieces: Pieces = ()

    @classmethod
    def over(cls, pieces: Pieces) -> Span:
        return cls(sum(piece.stop - piece.start for piece in pieces), pieces=pieces)

    def __getitem__(self, key: Int | slice) -> Wires:
        size = Wires.__getitem__(self, key).size
        start = (key.start or 0) if isinstance(key, slice) else key
        return Span(size, pieces=cut(self.pieces, start, start + size))

    def __add__(self, other: Wires) -> Wires:
        return Span(self.size + other.size, pieces=self.pieces + pieces_of(other))

    def __radd__(self, other: Wires) -> Wires:
        return Span(other.size + self.size, pieces=pieces_of(other) + self.pieces)


def pieces_of(wires: Wires) -> Pieces:
    if isinstance(wires, Span):
        return wires.pieces
    return () if wires.is_empty else (Piece(UNKNOWN, 0, wires.size),)
