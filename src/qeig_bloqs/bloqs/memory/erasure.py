"""Erasing a read by measurement (Berry et al., arXiv:1902.02134, appendix C).

Measuring the word in the X basis leaves a sign on each address, which the outcomes determine. The
signs are then repaired a run of addresses at a time, with one `hot` qubit for each in the run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import attrs
from qualtran import DecomposeTypeError, Register

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, H
from qeig_bloqs.bloqs.core.data import data_field
from qeig_bloqs.bloqs.core.gates import FeedForwardZ, Measure, Reset
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.numerics.symbolic import Int

#: What the measured qubits held at each address, or None in a bloq built from sizes alone.
Held = Callable[[int], int] | None


@contextmanager
def measured(c: Circuit, address: Wires, block: Wires) -> Iterator[Wires | None]:
    """Measure the block, and release it once the signs are repaired. Yields the read's control."""
    control = c.control
    with c.uncontrolled():
        with c.part("x_measurement"):
            for i in c.loop(block.size):
                c.add(H, q=block[i])
                c.add(Measure(), q=block[i])
        with c.part("sign_repair", address):
            yield control
        with c.part("reset"):
            for i in c.loop(block.size):
                c.add(Reset(), q=block[i])


def repair_signs(c: Circuit, outcomes: Wires, hot: Wires, held: Held, run: int) -> None:
    """Repair one run of addresses, which the circuit's control selects."""
    masks = None
    if c.unrolled and held is not None:
        masks = tuple(map(held, range(run * hot.size, (run + 1) * hot.size)))
    flag = c.control or NO_WIRES
    with c.uncontrolled():
        repair = SignRepair(outcomes.size, hot.size, flag.size, masks)
        c.add(repair, outcomes=outcomes, flag=flag, hot=hot)


@attrs.frozen(cache_hash=True)
class SignRepair(CircuitBloq):
    """CZ between `flag` and `hot[j]` wherever the outcomes have odd overlap with `masks[j]`.

    The parities are classical, so this is one layer of Cliffords, and counts as one.
    """

    outcome_bits: Int
    hot_bits: Int
    flag_bits: int
    masks: tuple[int, ...] | None = data_field()

    gradient_bits = 0
    diagram_label = Label(r"\mathrm{CZ}", "CZs, chosen by the measured outcomes")

    def registers(self) -> list[Register | None]:
        sizes = {"outcomes": self.outcome_bits, "flag": self.flag_bits, "hot": self.hot_bits}
        return [port(name, size) for name, size in sizes.items()]

    def build(self, c: Circuit) -> None:
        gate, outcomes = FeedForwardZ(1 + self.flag_bits), c["outcomes"]
        if not c.unrolled:
            c.add(gate, outcome=outcomes[0], q=c["flag"] + c["hot"][0])
            return
        if self.masks is None:
            raise DecomposeTypeError("the table is unknown in a bloq built from sizes alone")
        for j, mask in enumerate(self.masks):
            pair = c["flag"] + c["hot"][j]
            for i, bit in enumerate(format(mask, f"0{self.outcome_bits}b")):
                if bit == "1":
                    c.add(gate, outcome=outcomes[i], q=pair)
