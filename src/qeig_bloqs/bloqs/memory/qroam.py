"""A table compiled into a circuit that spends qubits to save Toffolis."""

from __future__ import annotations

from collections.abc import Iterable

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.layers import Exchange, XorConstant, hadamards
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.bloqs.memory.erasure import Held
from qeig_bloqs.bloqs.memory.qrom import Qrom
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.bloqs.memory.unary import unary_iteration
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import Expr, Price
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    at_least_zero,
    ceil_div,
    ceil_log2,
    floor,
    log2,
    minimum,
    sqrt,
)

#: A read takes at most this many times √(Nb) Toffolis, as docs/theory/formulas.md shows.
_SELECT_SWAP = 3 / prices.sqrt(2)


class Qroam(Qrom):
    """Select-swap (Low, Kliuchnikov and Schaeffer, arXiv:1812.00954).

    It writes k words of b bits at once and swaps the right one to the front, for N/k + b(k − 1)
    Toffolis. The other words stay as junk. It erases as `Qrom` does, with a wider k′.
    """

    name = "qroam"
    shrinks = True
    meaning = "qroam compiles every table into a circuit, and spends qubits to save Toffolis."

    def _capped(self, best: Real, unit: Int) -> Int:
        if self.workspace is None:
            return ceil_log2(best)
        if self.workspace == 0:
            return 0
        return minimum(ceil_log2(best), at_least_zero(floor(log2(self.workspace / unit))))

    def block_bits(self, table: Table) -> Int:
        """Doubling k pays while N/(2k) > bk."""
        return self._capped(sqrt(table.size / (2 * table.word_bits)), table.word_bits)

    def repair_bits(self, table: Table) -> Int:
        return self._capped(sqrt(table.size / 2), 1)

    def read(self, c: Circuit, table: Table, address: Wires, block: Wires) -> None:
        bits = self.block_bits(table)
        high, low = address.split(table.address_bits - bits)
        with c.part("write_word", high):
            _xor_block(c, table, bits, high, block)
        with c.uncontrolled(), c.part("swap_to_front", low):
            _swap_to_front(c, table.word_bits, bits, low, block)

    def read_parity(self, c: Circuit, table: Table, address: Wires, mask: Wires) -> None:
        """The mask moves to its word's place in a block, for the Toffolis of `read`."""
        bits = self.block_bits(table)
        high, low = address.split(table.address_bits - bits)
        with c.compute() as basis:
            block = _routed(c, mask, low)
            hadamards(c, block)
        _xor_block(c, table, bits, high, block)
        c.uncompute(basis)

    def _block_qubits(self, words: Expr, width: Expr) -> Expr:
        """k is 1 or below √(2N/b), and under a cap bk is also at most b or the workspace."""
        uncapped = prices.sqrt(2 * words * width)
        return width + (uncapped if self.workspace is None else minimum(uncapped, self.workspace))

    def read_price(self, words: Expr, width: Expr) -> Price:
        """A k that is capped is above workspace/2b, and its swaps cost less than the best k's."""
        toffolis = _SELECT_SWAP * prices.sqrt(words) * prices.sqrt(width)
        if self.workspace is not None:
            toffolis += 2 * words * width / self.workspace
        return Price(toffoli=toffolis, qubits=self._block_qubits(words, width) + prices.log2(words))

    def erase_price(self, words: Expr, width: Expr) -> Price:
        """The repair costs what a read of one bit does, and stands beside the measured block."""
        repair = self.read_price(words, 1)
        return Price(
            toffoli=repair.toffoli, qubits=self._block_qubits(words, width) + repair.qubits
        )

    def _held(self, table: Table) -> Held:
        bits = self.block_bits(table)

        def held(address: int) -> int:
            if table.erases_partner:
                address ^= table.word(address)
            first, low = divmod(address, 2**bits)
            order = list(range(first << bits, first + 1 << bits))
            for bit in reversed(range(bits)):
                if low >> bit & 1:
                    order[: 2 << bit] = order[1 << bit : 2 << bit] + order[: 1 << bit]
            return _packed(table, order)

        return held if table.words else None


def _packed(table: Table, addresses: Iterable[int]) -> int:
    packed = 0
    for address in addresses:
        packed = packed << table.word_bits | table.word(address)
    return packed


def _xor_block(c: Circuit, table: Table, bits: Int, high: Wires, block: Wires) -> None:
    """XOR in the 2^bits words whose addresses start with `high`."""

    def write(index: int) -> None:
        words = None
        if c.unrolled and table.words:
            words = _packed(table, range(index << bits, index + 1 << bits))
        c.add(XorConstant(block.size, words), q=block)

    unary_iteration(c, high, ceil_div(table.size, 2**bits), write)


def _swap_to_front(c: Circuit, word_bits: Int, bits: Int, low: Wires, block: Wires) -> None:
    if not c.unrolled:
        for _ in c.loop(2**bits - 1):
            with c.controlled_by(low[0]):
                c.add(Exchange(word_bits), x=block, y=block)
        return
    for i in range(bits):
        half = 2 ** (bits - 1 - i)
        words = block.split(*[word_bits] * (2 * half))
        with c.controlled_by(low[i]):
            for j in range(half):
                c.add(Exchange(word_bits), x=words[j], y=words[half + j])


def _routed(c: Circuit, word: Wires, position: Wires) -> Wires:
    """2^n words, all 0 but the one at `position`, to which `word` moves. Use it in `compute`."""
    if not c.unrolled:
        for _ in c.loop(word.size * (2**position.size - 1)):
            c.cnot(c.both(word[0], word[0]), word[0])
        return Wires(word.size * 2**position.size)
    c.require_room(word.size << position.size)
    words = [word]
    for i in range(position.size):
        halves = []
        for lower in words:
            upper = NO_WIRES
            for j in range(word.size):
                upper += c.both(lower[j], position[i])
                c.cnot(upper[j], lower[j])
            halves += [lower, upper]
        words = halves
    return sum(words, NO_WIRES)
