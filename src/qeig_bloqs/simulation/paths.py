"""Matrix elements of a circuit as exact sums over its paths, kept in decision diagrams.

A comparison with a uniform register of m qubits has 2^m paths, but a diagram of about m nodes for
each address. So the block of such a circuit comes from its gates at any word size.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.decisions import ONE, ZERO, Decisions
from qeig_bloqs.simulation.machine import NOISE, GateError, Machine, Pattern


class Paths(Machine):
    """The state Σ_v scale·weight(x, v)·(−1)^sign(x, v)|qubits(x, v)⟩ for every input x at once.

    Each branching gate adds variables v, which are summed out once no qubit depends on them. Qubits
    other than the inputs start in |0⟩.

    Args:
        room: the most qubits that `amplitudes` will be asked for.
    """

    def __init__(self, pool: Decisions, width: int, inputs: Sequence[int] = (), room: int = 0):
        super().__init__()
        self._pool, self._inputs = pool, list(inputs)
        self._qubits = [ZERO] * width
        for variable, qubit in enumerate(inputs):
            self._qubits[qubit] = pool.node(variable)
        self._fresh = itertools.count(len(inputs) + room)
        self._open: list[int] = []
        self._reserved: dict[int, int] = {}
        self._scale, self._weight, self._sign = 1 + 0j, ONE, ZERO

    def _variable(self, qubit: int) -> int:
        """A new variable, after those that the state may depend on.

        A layer on fresh qubits is numbered as a whole, from its most significant qubit. Carries
        then grow at the root, and a comparison takes linear time instead of quadratic.
        """
        if qubit not in self._reserved:
            fresh = [q for q in self.pending if self._qubits[q] <= ONE and q not in self._reserved]
            layer = sorted([qubit, *fresh]) if self._qubits[qubit] <= ONE else [qubit]
            self._reserved.update(zip(layer, self._fresh, strict=False))
        self._open.append(self._reserved.pop(qubit))
        return self._pool.node(self._open[-1])

    def _where(self, pattern: Pattern) -> int:
        pool, found = self._pool, ONE
        for qubit, value in pattern:
            found = pool.times(found, pool.xor(self._qubits[qubit], 1 - value))
        return found

    def _weigh(self, conditions: Sequence[int], factors: Array) -> None:
        """Multiply by the factor whose index the conditions spell."""
        pool, flat = self._pool, factors.ravel()
        largest = flat[np.argmax(np.abs(flat) > np.abs(flat).max() / 2)]
        level = [pool.leaf(f) if abs(f) > NOISE else ZERO for f in (flat / largest).tolist()]
        for condition in reversed(conditions):
            level = [pool.choice(condition, *level[i : i + 2]) for i in range(0, len(level), 2)]
        self._scale *= largest
        self._weight = pool.times(self._weight, level[0])

    @property
    def _possible(self) -> int:
        """Where the weight is not 0. A sign elsewhere would only make its diagram grow."""
        return self._pool.nonzero(self._weight)

    def _fold_sign(self) -> None:
        sign, self._sign = self._sign, ZERO
        self._weigh([sign], np.array([1, -1]))

    def _sum_unused(self) -> None:
        support, used = self._pool.support, 0
        for function in self._qubits:
            used |= support[function]
        for variable in [v for v in reversed(self._open) if not used >> v & 1]:
            self._open.remove(variable)
            if support[self._sign] >> variable & 1:
                self._fold_sign()
            if support[self._weight] >> variable & 1:
                self._weight = self._pool.summed(self._weight, variable)
            else:
                self._scale *= 2

    def flip(self, where: Pattern, target: int) -> None:
        self._qubits[target] = self._pool.xor(self._qubits[target], self._where(where))

    def phase(self, where: Pattern, factor: complex) -> None:
        if factor == -1:
            self._negate(self._where(where))
        else:
            self._weigh([self._where(where)], np.array([1, factor]))

    def branch(self, matrix: Array, qubits: Sequence[int]) -> None:
        before = [self._qubits[qubit] for qubit in qubits]
        for qubit in qubits:
            self._qubits[qubit] = self._variable(qubit)
        self._weigh([*(self._qubits[qubit] for qubit in qubits), *before], matrix)
        self._sum_unused()

    def _word(self, address: Sequence[int], word: Callable[[int], int], size: int) -> list[int]:
        """Each bit of the word at the address."""
        pool, bits = self._pool, [self._qubits[qubit] for qubit in address]

        def read(where: int, prefix: int, depth: int) -> list[int]:
            if where == ZERO:
                return [ZERO] * size
            if depth == len(bits):
                found = word(prefix)
                return [where * (found >> place & 1) for place in reversed(range(size))]
            high = pool.times(where, bits[depth])
            halves = enumerate((pool.xor(where, high), high))
            return list(map(pool.xor, *(read(w, 2 * prefix + b, depth + 1) for b, w in halves)))

        return read(ONE, 0, 0)

    def look_up(
        self, address: Sequence[int], word: Callable[[int], int], on: Sequence[int]
    ) -> None:
        for qubit, change in zip(on, self._word(address, word, len(on)), strict=True):
            self._qubits[qubit] = self._pool.xor(self._qubits[qubit], change)

    def xor_word(
        self, address: Sequence[int], word: Callable[[int], int], on: Sequence[int]
    ) -> None:
        """Behind Hadamards the word gives a sign, and no new variables are needed."""
        if not all(map(self.waits_in_hadamard, on)):
            return super().xor_word(address, word, on)
        self.settle(address)
        for qubit, bit in zip(on, self._word(address, word, len(on)), strict=True):
            self._negate(self._pool.times(self._qubits[qubit], bit))

    def _negate(self, condition: int) -> None:
        """The sign −1 where a condition holds, on the paths that count."""
        self._sign = self._pool.xor(self._sign, self._pool.times(self._possible, condition))

    def release(self, qubit: int) -> bool:
        if self._qubits[qubit] == ZERO:
            return True
        self._sum_unused()
        function, self._qubits[qubit] = self._qubits[qubit], ZERO
        return not self._reaches(function)

    def with_gradient(self, qubits: Sequence[int], run: Callable[[], None]) -> None:
        """The gradient holds any y. What is added to it must not depend on y, and is a phase."""
        pool, numbers = self._pool, [next(self._fresh) for _ in qubits]
        for qubit, number in zip(qubits, numbers, strict=True):
            self._qubits[qubit] = pool.node(number)
        run()
        self.settle(qubits)
        borrow = ZERO
        for place, (qubit, number) in reversed(list(enumerate(zip(qubits, numbers, strict=True)))):
            before, after, self._qubits[qubit] = pool.node(number), self._qubits[qubit], ZERO
            differ = pool.xor(before, after)
            added, borrow = pool.xor(differ, borrow), pool.choice(differ, borrow, before)
            self._weigh([added], np.exp([0, 1j * np.pi / 2**place]))
        traces = (pool.support[node] for node in (self._weight, self._sign, *self._qubits))
        if any(trace >> numbers[0] & (1 << len(numbers)) - 1 for trace in traces):
            raise GateError("the gates disturb the phase gradient")
        self._sum_unused()

    def amplitudes(self, outputs: Sequence[int], bras: Mapping[int, Array]) -> Array:
        """A row for each value of `outputs` and a column for each input. This ends the simulation.

        The qubits of `bras` are contracted with those pairs of numbers. Every other is workspace.
        """
        pool, known = self._pool, len(self._inputs)
        self._project(outputs, bras)
        for variable, qubit in enumerate(outputs, known):
            basis = self.pending.pop(qubit, np.eye(2))
            self._weigh([pool.node(variable), self._qubits[qubit]], basis)
        return self._table(known + len(outputs)).reshape(2**known, -1).T

    def diagonal(self, bras: Mapping[int, Array]) -> Array:
        """The same for a circuit that leaves its inputs as they were."""
        self._project(self._inputs, bras)
        self.settle(self._inputs)
        for variable, qubit in enumerate(self._inputs):
            if self._reaches(self._pool.xor(self._qubits[qubit], self._pool.node(variable))):
                raise GateError("the gates change the system, so their block is not diagonal")
        return self._table(len(self._inputs))

    def _reaches(self, condition: int) -> bool:
        return self._pool.times(self._weight, condition) != ZERO

    def _project(self, kept: Sequence[int], bras: Mapping[int, Array]) -> None:
        workspace = sorted(set(range(len(self._qubits))).difference(kept, bras))
        self.require_clean(workspace)
        for qubit, bra in bras.items():
            function, self._qubits[qubit], before = self._qubits[qubit], ZERO, self._weight
            self._weigh([function], bra @ self.pending.pop(qubit, np.eye(2)))
            if self._weight != before:
                self._sum_unused()

    def _table(self, variables: int) -> Array:
        self._fold_sign()
        return self._pool.table(self._weight, variables) * self._scale * 2.0 ** len(self._open)
