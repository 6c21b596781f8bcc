"""Comparisons that leave their carries for a free uncomputation."""

from __future__ import annotations

import attrs
from qualtran import Register, Side

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import XorConstant
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.numerics.symbolic import Int


@attrs.frozen(cache_hash=True)
class LessThan(CircuitBloq):
    """The carries of ¬x + y, of which the last, `carries[0]`, is [x < y]. It scrambles x and y.

    One And per bit, and its adjoint restores everything with none: half of what a comparison that
    cleans up after itself costs when it is computed and uncomputed.
    """

    bitsize: Int

    diagram_label = Label(r"\mathrm{compare}", "the carries of a comparison")

    def registers(self) -> list[Register | None]:
        n = self.bitsize
        return [port("x", n), port("y", n), port("carries", n, Side.RIGHT)]

    def build(self, c: Circuit) -> None:
        if c.control is not None:
            raise ValueError("a comparison is computed and uncomputed, and takes no control")
        x, y, last = c["x"], c["y"], self.bitsize - 1
        carries = c.both(x[last], y[last], (0, 1))
        for i in c.loop(last):
            a, b, carry = x[last - 1 - i], y[last - 1 - i], carries[0]
            c.cnot(carry, a)
            c.cnot(carry, b)
            carries = c.both(a, b, (0, 1)) + carries
            c.cnot(carry, carries[0])
        c["carries"] = Wires(self.bitsize, carries.ids)


def less_than(c: Circuit, x: Wires, y: Wires) -> Wires:
    """A qubit that holds [x < y]. Use it inside `compute`: x and y are scrambled until then."""
    return c.add(LessThan(x.size), x=x, y=y)["carries"][0]


def at_most(c: Circuit, x: Wires, constant: Int | None) -> Wires:
    """A qubit that holds [x ≤ constant]. Use it inside `compute`."""
    bound = c.allocate(x.size)
    c.add(XorConstant(x.size, constant if c.unrolled else None), q=bound)
    flag = less_than(c, bound, x)
    c.add(X, q=flag)
    return flag
