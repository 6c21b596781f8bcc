"""Rotations and phases by looked-up angles."""

from __future__ import annotations

import attrs
from qualtran import Register

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, H, S
from qeig_bloqs.bloqs.core.gradient import PhaseByValue
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import XorConstant
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.numerics.symbolic import Int, is_symbolic


def z_rotation(c: Circuit, angle: Wires, target: Wires) -> None:
    """e^(−itZ) for t = 2π·angle/2^b. It takes no control."""
    with c.compute() as sign, c.controlled_by(target, 0):  # Adding to the complement subtracts.
        ones = None if is_symbolic(angle.size) else 2**angle.size - 1
        c.add(XorConstant(angle.size, ones), q=c.gradient(angle.size))
    with c.uncontrolled():
        c.add(PhaseByValue(angle.size), value=angle)
    c.uncompute(sign)


def y_rotation(c: Circuit, angle: Wires, target: Wires) -> None:
    """e^(−itY), likewise."""
    with c.part("y_rotation", angle):
        with c.compute() as basis:
            c.add(S.adjoint(), q=target)
            c.add(H, q=target)
        z_rotation(c, angle, target)
        c.uncompute(basis)


@attrs.frozen(cache_hash=True)
class LookupRotation(CircuitBloq):
    """|a⟩|0⟩ → |a⟩(cos t|0⟩ + sin t|1⟩), the rotation e^(−itY) with t = 2π·table[a]/2^b.

    Under a control only the lookup is controlled: the word 0 rotates nothing.
    """

    lookup: TableLookup

    diagram_label = Label(r"R_y(\theta_a)", "rotates by the angle at address a", "address")

    def registers(self) -> list[Register | None]:
        return [port("address", self.lookup.address_bits), port("target", 1)]

    def build(self, c: Circuit) -> None:
        with c.compute(controlled=True) as read:
            angle = c.add(self.lookup, address=c["address"])["value"]
        y_rotation(c, angle, c["target"])
        c.uncompute(read)


@attrs.frozen(cache_hash=True)
class LookupPhase(CircuitBloq):
    """|a⟩ → e^(2πik/2^bits)|a⟩, where k is the first `bits` bits of the word at a."""

    lookup: TableLookup | EntryOracle
    bits: Int

    diagram_label = Label(r"e^{i\varphi_a}", "the phase stored at address a")

    def registers(self) -> list[Register | None]:
        return [port("address", self.lookup.address_bits)]

    def build(self, c: Circuit) -> None:
        # A table takes the control for one And. An entry oracle may be a user's, and takes none.
        in_lookup = isinstance(self.lookup, TableLookup)
        with c.compute(controlled=in_lookup) as read:
            word = c.add(self.lookup, address=c["address"])["value"]
        with c.under(None if in_lookup else c.control):
            c.add(PhaseByValue(self.bits), value=word[: self.bits])
        c.uncompute(read)
