"""Register-wide layers of single gates, and repetition."""

from __future__ import annotations

import attrs
from qualtran import Bloq, DecomposeTypeError, Register
from qualtran.bloqs.basic_gates import TwoBitSwap

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit, H, X, Z
from qeig_bloqs.bloqs.core.data import data_field
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.numerics.symbolic import Int


class SelfInverse(CircuitBloq):
    """A bloq that is its own adjoint."""

    is_self_inverse = True


@attrs.frozen(cache_hash=True)
class Hadamards(SelfInverse):
    """H on every qubit."""

    bitsize: Int

    diagram_label = Label("H")

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        for i in c.loop(self.bitsize):
            c.add(H, q=c["q"][i])


@attrs.frozen(cache_hash=True)
class XorConstant(SelfInverse):
    """|x⟩ → |x ⊕ value⟩. Controlled, it is one multi-target CNOT, and counts as one Clifford."""

    bitsize: Int
    value: int | None = data_field()

    gradient_bits = 0  # Stated, so that no word of a table is built just to find that out.

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        if not c.unrolled:
            c.add(X, q=c["q"][0])
            return
        if self.value is None:
            raise DecomposeTypeError("the constant is unknown in a bloq built from sizes alone")
        for i, bit in enumerate(format(self.value, f"0{self.bitsize}b")):
            if bit == "1":
                c.add(X, q=c["q"][i])

    @property
    def diagram_label(self) -> Label:
        if self.value is not None and self.value < 1000:
            return Label(rf"\oplus {self.value}")
        return Label(r"\oplus c", "XORs a constant in")


@attrs.frozen(cache_hash=True)
class Xor(SelfInverse):
    """|x⟩|y⟩ → |x⟩|x ⊕ y⟩."""

    bitsize: Int

    diagram_label = Label(r"\oplus x", "XORs one register into another", "x")

    def registers(self) -> list[Register | None]:
        return [port("x", self.bitsize), port("y", self.bitsize)]

    def build(self, c: Circuit) -> None:
        for i in c.loop(self.bitsize):
            c.cnot(c["x"][i], c["y"][i])


@attrs.frozen(cache_hash=True)
class Exchange(SelfInverse):
    """|x⟩|y⟩ → |y⟩|x⟩."""

    bitsize: Int

    diagram_label = Label(r"\mathrm{swap}")

    def registers(self) -> list[Register | None]:
        return [port("x", self.bitsize), port("y", self.bitsize)]

    def build(self, c: Circuit) -> None:
        for i in c.loop(self.bitsize):
            c.add(TwoBitSwap(), x=c["x"][i], y=c["y"][i])


@attrs.frozen(cache_hash=True)
class FlipZero(SelfInverse):
    """I − 2|0⟩⟨0|, in n − 2 Ands."""

    bitsize: Int

    diagram_label = Label(r"I-2\Pi_0", "the sign −1 where all its qubits are 0")

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        last, rest = c["q"].split(1)
        flag = c.control
        with c.compute() as flags:
            c.add(X, q=last)
            if flag is not None:
                for i in c.loop(rest.size):
                    flag = c.both(flag, rest[i], (1, 0))
            elif not rest.is_empty:
                flag = c.all_zero(rest)
        with c.under(flag):
            c.add(Z, q=last)
        c.uncompute(flags)

    @property
    def subroutine(self) -> str:
        return "reflections"


@attrs.frozen(cache_hash=True)
class Repeat(CircuitBloq):
    """A bloq applied `times` times. It decomposes by halving, so any count stays folded."""

    bloq: Bloq
    times: Int

    def registers(self) -> list[Register]:
        return [register for register in self.bloq.signature if register.name != GRADIENT]

    def build(self, c: Circuit) -> None:
        wires = {register.name: c[register.name] for register in self.registers()}
        if c.unrolled and isinstance(self.times, int) and self.times > 3:
            half = Repeat(self.bloq, self.times // 2)
            c.add(half, **wires)
            c.add(half, **wires)
            if self.times % 2:
                c.add(self.bloq, **wires)
            return
        for _ in c.loop(self.times):
            c.add(self.bloq, **wires)

    def __str__(self) -> str:
        return f"{self.bloq} ×{self.times}"


def repeat(c: Circuit, bloq: Bloq, times: Int, /, **wires: Wires) -> None:
    if times != 0:
        c.add(bloq if times == 1 else Repeat(bloq, times), **wires)


def hadamards(c: Circuit, wires: Wires) -> None:
    if not wires.is_empty:
        c.add(Hadamards(wires.size), q=wires)


def flip_zero(c: Circuit, wires: Wires) -> None:
    """The sign −1 where all of `wires` are 0, which with no wires is everywhere."""
    if wires.is_empty:
        c.quarter_turns(2)
    else:
        c.add(FlipZero(wires.size), q=wires)


def reflect(c: Circuit, wires: Wires) -> None:
    """2Π − I, for the projector Π on `wires` all 0."""
    with c.part("reflection"):
        flip_zero(c, wires)
        c.quarter_turns(2)
