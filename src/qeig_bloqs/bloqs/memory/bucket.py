"""The bucket-brigade tree (Giovannetti, Lloyd and Maccone, 2008), built from Ands.

A router passes a qubit to its right child where it holds 1, and to its left child where it holds 0.
The children start in |0⟩, so that controlled swap is one And and a CNOT, and undoing it is a
measurement. Address bit ℓ goes through ℓ levels of routers and becomes level ℓ. A bus qubit goes
through all n levels and marks one of the N = 2^n leaves.

That is 2N − 2 − n Ands on 2N − 1 qubits, the address included. Each qubit follows two layers behind
the one before it, so bit ℓ passes level j in layer ℓ + j, and the bus arrives after 2n − 1 layers.
"""

from __future__ import annotations

import attrs
from qualtran import Register, Side

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.bloqs.memory.erasure import measured, repair_signs
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.numerics.prices import Expr, Price, sqrt
from qeig_bloqs.numerics.symbolic import Int, at_least_zero, quotient


class Bucket(Memory):
    """Routes the address through a tree whose leaves write their words by CNOTs.

    It erases by measurement, and repairs the signs by CZs between the leaves of two trees, one for
    each half of the address. That is about 4√N Toffolis in n layers.
    """

    name = "bucket"
    compiles_matrix = True
    runs_in_parallel = True

    note = (
        "Under bucket every read drives the whole tree and applies every stored bit as a Clifford "
        "gate. The time of those gates, and of signals that cross the tree, is not counted."
    )
    meaning = "bucket builds the QRAM as a tree of gates, which is shallow but very wide."
    uncounted = "the time of the tree's Clifford gates is not counted"

    def xor(self, c: Circuit, table: Table, address: Wires, value: Wires) -> None:
        with c.compute(controlled=True) as tree:
            leaves = c.add(RouterTree(address.size), address=address)["leaves"]
        with c.part("write_word", leaves):
            for i in c.loop(leaves.size):
                with c.under(leaves[i]):
                    table.write(c, i, value)
        c.uncompute(tree)

    def erase(self, c: Circuit, table: Table, address: Wires, block: Wires) -> None:
        high, low = address.split(table.address_bits - self.repair_bits(table))
        with measured(c, address, block) as control:
            with c.compute() as spread:
                _, flags = route(c, high, control)
                _, hot = route(c, low, None, alongside=True)
            for i in c.loop(flags.size):
                with c.under(flags[i]):
                    repair_signs(c, block, hot, table.word if table.words else None, i)
            c.uncompute(spread)

    def read_price(self, words: Expr, width: Expr) -> Price:
        return Price(toffoli=2 * words, qubits=2 * words + width)

    def erase_price(self, words: Expr, width: Expr) -> Price:
        """The two trees have at most √(2N) and √(N/2) leaves, with two Ands for each."""
        return Price(toffoli=3 * sqrt(2 * words), qubits=2 * words + width)

    def repair_bits(self, table: Table) -> Int:
        return quotient(table.address_bits, 2)


@attrs.frozen(cache_hash=True)
class RouterTree(CircuitBloq):
    """|a⟩ → the routers on the path to leaf a hold its bits, and that leaf is 1. All else is 0.

    Registers:
        address: n qubits, which become the first router of each level.
        routers (created): the other 2^n − 1 − n.
        leaves (created): 2^n qubits.
    """

    address_bits: Int

    gradient_bits = 0
    diagram_label = Label(r"\mathrm{route}", "routes the address down the bucket-brigade tree")

    def registers(self) -> list[Register | None]:
        n = self.address_bits
        created = {"routers": 2**n - 1 - n, "leaves": 2**n}
        return [port("address", n), *(port(k, size, Side.RIGHT) for k, size in created.items())]

    def build(self, c: Circuit) -> None:
        control = c.control
        with c.uncontrolled():
            c["routers"], c["leaves"] = route(c, c["address"], control)


def route(
    c: Circuit, address: Wires, control: Wires | None, *, alongside: bool = False
) -> tuple[Wires, Wires]:
    """The gates of a `RouterTree`, its new routers and its leaves. Use it inside `compute`.

    Args:
        alongside: the tree shares no qubit with one just before it that is at least as deep, and
            so adds no layers.
    """
    bus, bits = c.allocate(1), address.size
    with c.under(control):
        c.add(X, q=bus)
    if not c.unrolled:
        layers = 0 if alongside else at_least_zero(2 * bits - 1)
        for _ in c.loop(2 * 2**bits - 2 - bits, layers=layers):
            c.cnot(c.both(bus, bus), bus)
        return Wires(2**bits - 1 - bits), Wires(2**bits)
    c.require_room(4 * 2**bits)
    routers: list[Wires] = []
    for level in range(bits):
        routers.append(_routed(c, address[level], routers))
    return sum((level[1:] for level in routers), NO_WIRES), _routed(c, bus, routers)


def _routed(c: Circuit, qubit: Wires, routers: list[Wires]) -> Wires:
    """The nodes below the last level of routers, all 0 but the one to which the qubit moves."""
    nodes = qubit
    for level in routers:
        children: list[int] = []
        for j in range(level.size):
            right = c.both(level[j], nodes[j])
            c.cnot(right, nodes[j])
            children += (nodes[j] + right).ids or ()
        nodes = Wires.of(children)
    return nodes
