"""Short formulas of the bloqs that read data and encode it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import sympy

from qeig_bloqs.bloqs.memory import PositionOracle, TableLookup
from qeig_bloqs.bloqs.transforms import LinearAmplification
from qeig_bloqs.costs.short import Part, Quantity, Short, Where, short
from qeig_bloqs.numerics.prices import C, b, d, m, n, n_s, s, sqrt, symbol

kappa, K, L = map(symbol, ("kappa", "K", "L"))


@attrs.frozen
class Table:
    """Bounds for a table of N = 2^address words under one memory model.

    Selecting κ words at once costs N/κ + bκ, which is below 2.13√(Nb) at the best power of two.
    A bucket-brigade tree takes under 2N, and the two that erase a word under 3√2·√N together.
    """

    memory: str
    size: Any
    address: Any
    word: Any

    def _by_model(
        self, qrom: Any, qroam: Any, bucket: Any, qram: Any = 0, computed: Any = C
    ) -> Any:
        prices = {"qram": qram, "qrom": qrom, "qroam": qroam, "bucket": bucket}
        return (prices | {"computed": computed})[self.memory]

    @property
    def read(self) -> Any:
        return self._by_model(self.size, 2.2 * sqrt(self.size * self.word), 2 * self.size)

    @property
    def both(self) -> Any:
        """The Toffolis of reading and erasing."""
        qroam = 2.2 * sqrt(self.size) * (sqrt(self.word) + 1)
        qrom, bucket = (
            self.size * (1 + 4 / self.word) + self.word,
            2 * self.size + 4.3 * sqrt(self.size),
        )
        return self._by_model(qrom, qroam, bucket, computed=2 * C)

    @property
    def tree(self) -> Any:
        """The same for all levels of a KP-tree with this many leaves, which no circuit computes."""
        qroam = 5 * sqrt(self.size) * (sqrt(self.word) + 1)
        qrom = self.size * (1 + 4 / self.word) + 4 * self.word
        return self._by_model(qrom, qroam, 2 * self.size + 10 * sqrt(self.size), computed=qroam)

    @property
    def reading_qubits(self) -> Any:
        """Beyond the address."""
        word, tree = self.word, 2 * self.size - 1 - self.address
        return self._by_model(
            word + self.address, kappa * word + self.address, word + tree, word, word
        )

    @property
    def qubits(self) -> Any:
        """The same while erasing."""
        return self.reading_qubits + self._by_model(self.word / 2, 1.42 * sqrt(self.size), 0, 0, 0)

    @property
    def bounds(self) -> str:
        return self._by_model("CW", "CW", "CW", "", "")


def _block(lookup: Callable[[Any], Any]) -> Where:
    meaning = "the block size of the largest lookup, the power of two nearest √(words/bits)"
    return {kappa: Quantity(meaning, lambda x: 2 ** lookup(x).block_bits)}


def _last_level(tree: Any) -> Any:
    return TableLookup(tree.trees * tree.d / 2, tree.angle_bits, tree.memory.for_tables)


def _for_trees(memory: str) -> str:
    return "qroam" if memory == "computed" else memory


def lookup(memory: str) -> Short:
    table = Table(memory, d, n, b)
    qubits = n + table.reading_qubits
    where = _block(lambda x: x)
    return short(toffolis=table.read, matrix=1, qubits=qubits, bounds=table.bounds, where=where)


def entry_oracle(memory: str) -> Short:
    table = Table(memory, d**2, 2 * n, b + 1)
    qubits, where = 2 * n + table.reading_qubits, _block(lambda x: x.reader)
    return short(toffolis=table.read, matrix=1, qubits=qubits, bounds=table.bounds, where=where)


def oracle_read(memory: str) -> Short:
    oracle = Part("U", "the user's oracle", lambda x: x.oracle)
    return short({oracle: 1}, matrix=1, qubits=oracle.qubits)


def _positions(memory: str) -> Table:
    return Table(memory, d * s, n + n_s, n + n_s)


def position_oracle(memory: str) -> Short:
    table, where = _positions(memory), _block(lambda x: x.lookup)
    qubits = n + n_s + table.qubits
    return short(toffolis=table.both, matrix=2, qubits=qubits, bounds=table.bounds, where=where)


def phase_gradient_state(memory: str) -> Short:
    return short(t_gates=1, rotations=b - 3, qubits=b)


def kp_state_preparation(memory: str) -> Short:
    last = Table(_for_trees(memory), d / 2, n, b)
    return short(
        toffolis=n * (b - 1) + Table(memory, d, n, b).tree,
        vector=2 * n,
        qubits=n + 2 * b - 1 + last.qubits,
        bounds=last.bounds,
        where=_block(_last_level),
    )


def gaussian_window_state(memory: str) -> Short:
    toffolis = m * b + Table("qrom", 2**m, m, b).tree
    return short(toffolis=toffolis, rotations=2 * b - 5, qubits=2 * m + 3 * b, bounds="CW")


def self_contained(memory: str) -> Short:
    inner = Part("U", "the bloq inside, whose gradient has b qubits", lambda x: x.bloq)
    return short({inner: 1}, t_gates=2, rotations=2 * b - 6, qubits=inner.qubits)


def shot(memory: str) -> Short:
    body = Part("U", "the body, whose gradient has b qubits", lambda x: x.body)
    return short({body: 1}, t_gates=1, rotations=b - 3, qubits=body.qubits)


def adapted(memory: str) -> Short:
    inner = Part("U", "the bloq inside", lambda x: x.bloq)
    return short({inner: 1}, qubits=inner.qubits)


def _entries(table: Table, by_parity: bool, positions: Table | None = None) -> Short:
    """Entries as amplitudes, after a transposition that may read `positions`."""
    toffolis, queries = (table.read, 1) if by_parity else (b + table.both, 2)
    qubits = table.address + (table.reading_qubits + 2 if by_parity else 2 * b + 1 + table.qubits)
    where = _block(lambda x: x.oracle.reader)
    if positions is not None:
        toffolis, queries = toffolis + positions.both, queries + 2
        held = symbol("W_P")
        qubits = sympy.Max(qubits, held + b + (2 if by_parity else 1))
        where = {**where, **Part("P", "the position oracle", _position_oracle).where}
    return short(
        toffolis=toffolis,
        t_gates=4 * b + 4 if by_parity else 0,
        matrix=queries,
        qubits=qubits,
        bounds=table.bounds,
        where=where,
    )


def _position_oracle(encoding: Any) -> PositionOracle:
    oracle = encoding.oracle
    return PositionOracle(oracle.d, oracle.sparsity, oracle.memory)


def entry_amplitude(memory: str) -> Short:
    return _entries(Table(memory, d, n, b + 1), False)


def entrywise_encoding(memory: str, by_parity: bool = False) -> Short:
    return _entries(Table(memory, d**2, 2 * n, b + 1), by_parity)


def sparse_encoding(memory: str, by_parity: bool = False) -> Short:
    return _entries(Table(memory, d * s, n + n_s, b + 1), by_parity, _positions(memory))


def real_entrywise_encoding(memory: str) -> Short:
    return entrywise_encoding(memory, by_parity=True)


def real_sparse_encoding(memory: str) -> Short:
    return sparse_encoding(memory, by_parity=True)


def banded_encoding(memory: str) -> Short:
    table, reads = Table(memory, d**2, 2 * n, b + 1), K + 2 * L + 1
    small = "the degree that amplifies the small entries"
    large = "that for a row's large ones"
    return short(
        toffolis=reads * (table.both + 2 * b + n),
        rotations=reads + 3,
        matrix=2 * reads,
        qubits=2 * n + 2 * b + 10 + sympy.Max(table.qubits, n),
        bounds="CW",
        where={
            K: Quantity(small, lambda x: _uses(x.circuit.first)),
            L: Quantity(large, lambda x: _uses(x.circuit.second.rows)),
            **_block(lambda x: x.oracle.reader),
        },
    )


def _uses(encoding: Any) -> Any:
    return encoding.circuit.polynomial.degree if isinstance(encoding, LinearAmplification) else 1


def frobenius_encoding(memory: str) -> Short:
    last = Table(_for_trees(memory), d**2 / 2, 2 * n, b)
    trees = Table(memory, d, n, b).tree + Table(memory, d**2, 2 * n, b).tree
    return short(
        toffolis=2 * n * (b - 1) + trees,
        matrix=4 * n,
        qubits=2 * n + 2 * b - 1 + last.qubits,
        bounds=last.bounds,
        where=_block(lambda x: _last_level(x.rows)),
    )
