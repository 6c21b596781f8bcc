"""A circuit as a list of steps on numbered qubits."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import attrs
import sympy
from qualtran import Bloq, QAny, QBit, Register, Side, Signature
from qualtran.bloqs.block_encoding import (
    ChebyshevPolynomial,
    LinearCombination,
    Phase,
    Product,
    TensorProduct,
)
from qualtran.bloqs.block_encoding.chebyshev_polynomial import ScaledChebyshevPolynomial
from qualtran.bloqs.reflections.reflection_using_prepare import ReflectionUsingPrepare

from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import Int, is_symbolic

#: The register through which looked-up angles become phases. The builder threads it by itself.
GRADIENT = "phase_gradient"

#: Qualtran's combinators of block-encodings, and the field in which each holds its parts.
_COMBINATORS = {
    Product: "block_encodings",
    TensorProduct: "block_encodings",
    LinearCombination: "signed_block_encodings",
    ChebyshevPolynomial: "block_encoding",
    ScaledChebyshevPolynomial: "block_encoding",
    Phase: "block_encoding",
}

#: How many bloqs each cache keeps. An estimate at d = 2^200 has about 10,000.
CACHED_BLOQS = 1 << 15


@functools.lru_cache(maxsize=CACHED_BLOQS)
def register(name: str, bitsize: Int, side: Side = Side.THRU) -> Register:
    return Register(name, QBit() if bitsize == 1 else QAny(bitsize), side=side)


# Wires, calls and loops are never changed. Counting makes them by the million, and `frozen` would
# double the time of each.
@attrs.define(unsafe_hash=True)
class Wires:
    """Some qubits of a `Circuit`, most significant first. They are indexed, sliced and added.

    Args:
        size: how many there are.
        ids: their numbers, which they lack while the circuit is only counted.
    """

    size: Int
    ids: tuple[int, ...] | None = None

    @classmethod
    def of(cls, ids: Iterable[int]) -> Wires:
        """The qubits with these numbers."""
        ids = tuple(ids)
        return cls(len(ids), ids)

    def __getitem__(self, key: Int | slice) -> Wires:
        """One qubit or a run of them. Positions count from the front and are never negative."""
        if type(key) is int:
            return _ANY_QUBIT if self.ids is None else _qubit(self.ids[key : key + 1])
        if not isinstance(key, slice):
            key = slice(key, key + 1)
        if self.ids is not None and not is_symbolic(key.start, key.stop):
            return Wires.of(self.ids[key])
        return Wires((self.size if key.stop is None else key.stop) - (key.start or 0))

    def __add__(self, other: Wires) -> Wires:
        if self.ids is None or other.ids is None:
            return Wires(self.size + other.size)
        return Wires.of(self.ids + other.ids)

    def split(self, *sizes: Int) -> list[Wires]:
        """Runs of the given sizes from the front, followed by the rest."""
        parts, start = [], 0
        for size in sizes:
            parts.append(self[start : start + size])
            start += size
        return [*parts, self[start:]]

    @property
    def is_empty(self) -> bool:
        """Whether there are known to be none."""
        return not is_symbolic(self.size) and self.size == 0


NO_WIRES = Wires.of(())

_ANY_QUBIT = Wires(1)
_qubit = functools.lru_cache(maxsize=1024)(Wires.of)


@attrs.define
class Call:
    """A bloq on the wires of each of its registers, those it creates or consumes included."""

    bloq: Bloq
    wires: dict[str, Wires]


@attrs.define
class Loop:
    """Steps repeated `count` times, kept folded while counting.

    With an `index`, the steps depend on it and the last round is the widest. A `width_factor`
    of 0 says that the steps add no qubits, as when they may not run at all. If `layers` is given,
    the rounds fall into that many groups, and those of one group share no qubit.
    """

    steps: list[Step]
    count: Int
    index: sympy.Symbol | None = None
    width_factor: Int = 1
    layers: Int | None = None


Step = Call | Loop


@functools.lru_cache(maxsize=CACHED_BLOQS)
def layout(bloq: Bloq) -> tuple[tuple[str, Side, Int], ...]:
    """The name, side and qubits of each register. Qualtran works these out anew every time."""
    require_gradient_passed(bloq)
    return _layout(bloq.signature)


def require_gradient_passed(bloq: Bloq) -> None:
    """Refuse a combinator of Qualtran's around an encoding whose phase gradient it would drop."""
    if (field := _COMBINATORS.get(type(bloq))) is None:
        return
    held = getattr(bloq, field)
    for part in held if isinstance(held, tuple) else (held,):
        if any(name == GRADIENT for name, _, _ in layout(part)):
            raise InputError(
                f"Qualtran's combinators cannot pass on the phase_gradient register of {part}; "
                "give them encoding.self_contained()"
            )


@functools.lru_cache(maxsize=CACHED_BLOQS)
def _layout(signature: Signature) -> tuple[tuple[str, Side, Int], ...]:
    return tuple((port.name, port.side, port.total_bits()) for port in in_place(signature))


def in_place(signature: Signature) -> list[Register]:
    """The registers, where one that goes in and comes out under another type passes through."""
    ports: dict[str, Register] = {}
    for port in signature:
        if port.name not in ports:
            ports[port.name] = port
        elif ports[port.name].total_bits() == port.total_bits():
            ports[port.name] = register(port.name, port.total_bits())
        else:
            raise InputError(f"the register {port.name!r} changes its size; use two names for it")
    return list(ports.values())


def passes_through(bloq: Bloq) -> bool:
    """Whether a bloq neither creates nor consumes qubits."""
    return all(side is Side.THRU for _, side, _ in layout(bloq))


@functools.lru_cache(maxsize=CACHED_BLOQS)
def _adjoint(bloq: Bloq) -> Bloq:
    if isinstance(bloq, ReflectionUsingPrepare) and not is_symbolic(phase := bloq.global_phase):
        return attrs.evolve(bloq, global_phase=phase.conjugate())  # Qualtran's keeps the phase.
    return bloq.adjoint()


def inverse(steps: list[Step]) -> list[Step]:
    return [
        Call(_adjoint(step.bloq), step.wires)
        if isinstance(step, Call)
        else Loop(inverse(step.steps), step.count, step.index, step.width_factor, step.layers)
        for step in reversed(steps)
    ]
