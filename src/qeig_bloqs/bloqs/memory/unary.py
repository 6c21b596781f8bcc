"""Unary iteration (Babbush et al., 2018) and the one-hot register of measured uncomputation."""

from __future__ import annotations

from collections.abc import Callable

from qeig_bloqs.bloqs.core.circuit import Circuit, X
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.numerics.symbolic import Int, at_least_zero, folded, positive


@folded("nodes")
def branch_nodes(size: Int) -> Int:
    """Inner nodes above `size` leaves of a binary tree: size − 1, plus at most log₂ size."""
    return size - 1 + (size - 1).bit_length() - (size - 1).bit_count()


def unary_iteration(c: Circuit, address: Wires, size: Int, visit: Callable[[int], None]) -> None:
    """Run `visit(i)` under the control [address = i] for each i < size, at one And per node.

    The address has ⌈log₂ size⌉ bits. With no outer control its first bit serves as a flag, which
    saves one And.
    """
    if c.unrolled:
        c.require_room(size)
        _descend(c, address, 0, size, visit)
        return
    saved = int(c.control is None)
    depth = at_least_zero(address.size - saved)
    with c.compute() as path:
        for _ in c.loop(depth):
            c.both(Wires(1), Wires(1), (1, 0))
    with c.under(c.control if address.is_empty else Wires(1)):
        for i in c.loop(size):
            visit(i)
    with c.uncontrolled():  # Each fork moves its flag across and back; the first may be a bare bit.
        for _ in c.loop(2 * at_least_zero(size - 1 - saved)):
            c.cnot(Wires(1), Wires(1))
        for _ in c.loop(4 * saved * positive(address.size)):
            c.add(X, q=Wires(1))
    c.uncompute(path)
    others = branch_nodes(size) - address.size
    with c.reusing_qubits():  # The other nodes take their turn on the path's qubits.
        for _ in c.loop(others):
            with c.compute() as node:
                c.both(Wires(1), Wires(1), (1, 0))
            c.uncompute(node)


def _descend(c: Circuit, bits: Wires, first: int, size: int, visit: Callable[[int], None]) -> None:
    if bits.is_empty:
        visit(first)
        return
    bit, rest = bits.split(1)
    middle, parent = first + 2**rest.size, c.control
    with c.controlled_by(bit, 0):
        _descend(c, rest, first, size, visit)
        if middle < size:
            flag = c.control or bit
            with c.under(parent):  # parent ∧ ¬bit becomes parent ∧ bit for a CNOT.
                c.add(X, q=flag)
            _descend(c, rest, middle, size, visit)
            with c.under(parent):
                c.add(X, q=flag)


def one_hot(c: Circuit, bits: Wires, control: Wires | None) -> Wires:
    """2^n new qubits, of which the one at position `bits` is set if the control is on."""
    hot = c.allocate(1)
    with c.under(control):
        c.add(X, q=hot)
    if not c.unrolled:
        for _ in c.loop(2**bits.size - 1):
            c.cnot(c.both(hot, hot), hot)
        return Wires(2**bits.size)
    c.require_room(2**bits.size)
    for i in range(bits.size):
        halves: list[int] = []
        for j in range(hot.size):
            upper = c.both(hot[j], bits[i])
            c.cnot(upper, hot[j])
            halves += (hot[j] + upper).ids or ()
        hot = Wires.of(halves)
    return hot
