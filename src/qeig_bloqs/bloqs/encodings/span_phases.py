"""The two phases that the span encoding alternates, about the subspaces N and K⊥."""

from __future__ import annotations

import attrs
from qualtran import Register
from qualtran.bloqs.basic_gates import CZ

from qeig_bloqs.bloqs.core.arithmetic import LessThan
from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, H, S, X
from qeig_bloqs.bloqs.core.data import data_field
from qeig_bloqs.bloqs.core.gates import Rotation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import Xor, XorConstant, hadamards
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.bloqs.memory.entries import EntryOracle, PositionOracle
from qeig_bloqs.bloqs.states.rotations import y_rotation, z_rotation
from qeig_bloqs.bloqs.transforms.qsvt import ProjectorPhase
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, positive

_UNTILT = Label(r"R_y(-\varphi)", "turns a vertex's loop back by a fixed angle")
_TEST = Label(r"\in N", "flips the side, so that it is 0 exactly in N")
_LEVEL = Label(r"\theta", "rounds the magnitude to a level, and writes that level's angle")
_SIGN = Label(r"\bar\sigma", "takes the entry's sign or phase off the side")


def untilt(c: Circuit, loop: Wires, tilt: float | None, rotation_eps: Real) -> None:
    """Takes cos φ|0⟩ + sin φ|1⟩ to |0⟩, with the further global phase e^(−iφ)."""
    with c.part("untilt", label=_UNTILT):
        with c.compute() as basis:
            c.add(S.adjoint(), q=loop)
            c.add(H, q=loop)
        c.add(Rotation(rotation_eps, tilt and -2 * tilt), q=loop)
        c.uncompute(basis)


def _registers(address_bits: Int, uniform_bits: Int) -> list[Register | None]:
    flags = (port(name, 1) for name in ("loop", "side", "sign"))
    return [port("address", address_bits), port("uniform", uniform_bits), *flags]


@attrs.frozen(cache_hash=True)
class VertexPhase(CircuitBloq):
    """A `ProjectorPhase` about N: on the left the columns' states, on the right all but rows'.

    The address is a vertex and one of its slots, or with `slot_bits` None a row and a column.
    """

    row_bits: Int
    slot_bits: Int | None
    uniform_bits: Int
    rotation_eps: Real
    tilt: float | None = data_field()
    angle: float | None = data_field()

    subroutine = "matrix encoding"
    diagram_label = Label(r"e^{i\phi N}", "a phase about the vertices' subspace, with no query")

    @property
    def address_bits(self) -> Int:
        return self.row_bits + (self.row_bits if self.slot_bits is None else self.slot_bits)

    def registers(self) -> list[Register | None]:
        return _registers(self.address_bits, self.uniform_bits)

    def build(self, c: Circuit) -> None:
        side, (row, slot) = c["side"], c["address"].split(self.row_bits)
        with c.compute() as frame:
            hadamards(c, (c["address"] if self.slot_bits is None else slot) + c["uniform"])
            untilt(c, c["loop"], self.tilt, self.rotation_eps)
            with c.part("vertex_test", c["address"] + c["uniform"] + c["loop"], label=_TEST):
                if self.slot_bits is None:  # The slot is the row on the left, and else the column.
                    slot, other = c.all_zero(row), c.all_zero(slot)
                    c.cnot(slot, other)
                    c.cnot(c.both(side, other), slot)
                    c.add(X, q=slot)
                c.cnot(c.all_zero(c["loop"] + c["uniform"] + slot), side)
                c.add(X, q=side)
        c.add(ProjectorPhase(1, self.rotation_eps, self.angle), tested=side, sign=c["sign"])
        c.uncompute(frame)


@attrs.frozen(cache_hash=True)
class EdgePhase(CircuitBloq):
    """A `ProjectorPhase` about K⊥: σ̄ sin θ|left⟩ + cos θ|right⟩ on each edge, and the left loops.

    σ is the entry's phase factor, and θ the angle of its level. `words` has those of all levels.
    """

    oracle: EntryOracle
    level_bits: Int
    angle_bits: Int
    rotation_eps: Real
    words: tuple[int, ...] | None = data_field()
    angle: float | None = data_field()

    subroutine = "entry to amplitude"
    diagram_label = Label(r"e^{i\phi K}", "a phase about the edges' subspace, which reads an entry")

    @property
    def positions(self) -> PositionOracle | None:
        o = self.oracle
        return None if o.sparsity is None else PositionOracle(o.d, o.sparsity, o.memory, o.matrix)

    def registers(self) -> list[Register | None]:
        return _registers(self.oracle.address_bits, self.oracle.format.magnitude_bits - 1)

    def _address_by_row(self, c: Circuit, positions: PositionOracle) -> None:
        """A left edge is held by its column and slot.

        Both of an edge's addresses read the same difference, so it can be erased at whichever the
        phase leaves. A lookup's junk cannot, and then each transposition cleans up after itself.
        """
        address, junk = c["address"], positions.lookup.junk_bits
        for _ in c.when(junk):
            with c.controlled_by(c["side"], 0), c.controlled_by(c["loop"], 0):
                c.add(positions, address=address)
        for _ in c.when(1 - positive(junk)):
            difference = c.add(positions.lookup, address=address)["value"]
            with c.controlled_by(c["side"], 0), c.controlled_by(c["loop"], 0):
                c.add(Xor(difference.size), x=difference, y=address)

    def _level_angle(self, c: Circuit, magnitude: Wires) -> Wires:
        """The angle of the level that `levels_around` gives, and a right angle on a loop."""
        bits, last = self.angle_bits, self.level_bits
        angle = c.allocate(bits)

        def write(flag: Wires, word: int | None) -> None:
            with c.under(flag):
                c.add(XorConstant(bits, word), q=angle)

        write(c["loop"], None if is_symbolic(bits) else 2 ** (bits - 2))
        c.add(X, q=c["loop"])
        leads, flag = NO_WIRES, c["loop"]
        for k in c.loop(last):  # Each flag ends as: this is an edge, and bit k is its first 1.
            later = c.both(flag, magnitude[k], (1, 0))
            c.cnot(later, flag)
            leads, flag = leads + flag, later
        leads += flag
        # Carry k compares what follows bit k.
        carries = c.add(LessThan(magnitude.size - 1), x=c["uniform"], y=magnitude[1:])["carries"]
        words = self.words if c.unrolled else None
        for k in c.loop(last + 1):
            write(leads[k], words[k + 1] if words else None)
            up = c.both(leads[k], carries[min(k, last - 1) if c.unrolled else 0])
            write(up, words[k] ^ words[k + 1] if words else None)
        return angle

    def build(self, c: Circuit) -> None:
        side, stored = c["side"], self.oracle.format
        with c.compute() as frame:
            if (positions := self.positions) is not None:
                self._address_by_row(c, positions)
            word = c.add(self.oracle, address=c["address"])["value"]
            phase, magnitude = word.split(stored.phase_bits)
            with c.part("level", magnitude + c["uniform"] + c["loop"], label=_LEVEL):
                angle = self._level_angle(c, magnitude)
            with c.part("entry_phase", phase, label=_SIGN):
                if stored.is_real:
                    c.add(CZ(), q1=phase, q2=side)
                else:  # One more leading bit halves the phase, and each side takes a half.
                    c.add(X, q=side)
                    z_rotation(c, c.allocate(1) + phase, side)
                    c.add(X, q=side)
            y_rotation(c, angle, side)
            c.add(X, q=side)
        c.add(ProjectorPhase(1, self.rotation_eps, self.angle), tested=side, sign=c["sign"])
        c.uncompute(frame)
