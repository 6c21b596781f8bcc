"""Decision diagrams with complex leaves: functions of numbered Boolean variables.

A node is an integer. Equal functions are the same node, and lower variables are nearer the root.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable

import numpy as np

from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.machine import NOISE

#: The nodes of the constants 0 and 1, which are also false and true.
ZERO, ONE = 0, 1

#: The most nodes, at a few hundred bytes each with their share of the caches.
MAX_NODES = 10_000_000

#: The variable of a leaf, after all others.
_LEAF = sys.maxsize

#: Leaves that agree to this many bits are the same leaf.
_LEAF_BITS = 46

Operation = Callable[[int, int], int]


class Decisions:
    """A pool of diagrams that share their nodes.

    Attributes:
        support: for each node, a bit for every variable that it depends on.
    """

    def __init__(self) -> None:
        self._nodes: list[tuple[int, int, int]] = []
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._values: dict[int, complex] = {}
        self._leaves: dict[tuple[int, int, int], int] = {}
        self._nonzero: dict[int, int] = {}
        self.support: list[int] = []
        self.leaf(0)
        self.leaf(1)
        self.times = self._commutative(self._plain_product)
        self.plus = self._commutative(self._plain_sum)
        self.xor = self._commutative(self._plain_xor)

    def leaf(self, value: complex) -> int:
        # The factor keeps powers of two, which are common, away from a change of exponent.
        shift = _LEAF_BITS - math.frexp(1.2 * abs(value))[1]
        key = (shift, round(math.ldexp(value.real, shift)), round(math.ldexp(value.imag, shift)))
        if key not in self._leaves:
            self._leaves[key] = number = len(self._nodes)
            self._values[number] = value
            self._nodes.append((_LEAF, number, number))
            self.support.append(0)
        return self._leaves[key]

    def node(self, variable: int, low: int = ZERO, high: int = ONE) -> int:
        """`high` where the variable is 1, and `low` elsewhere. It comes before all of theirs."""
        if low == high:
            return low
        key = (variable, low, high)
        if (number := self._numbers.get(key)) is None:
            if (number := len(self._nodes)) > MAX_NODES:
                raise TooLargeError(
                    "following this encoding's gates takes too much memory; use a smaller matrix "
                    "or the emulator"
                )
            self._numbers[key] = number
            self._nodes.append(key)
            self.support.append(self.support[low] | self.support[high] | 1 << variable)
        return number

    def _plain_product(self, a: int, b: int) -> int | None:
        if a <= ONE:
            return a and b
        values = self._values
        return self.leaf(values[a] * values[b]) if a in values and b in values else None

    def _plain_sum(self, a: int, b: int) -> int | None:
        if a == ZERO:
            return b
        if a not in self._values or b not in self._values:
            return None
        total = self._values[a] + self._values[b]
        return ZERO if abs(total) < 100 * NOISE * abs(self._values[a]) else self.leaf(total)

    @staticmethod
    def _plain_xor(a: int, b: int) -> int | None:
        return b if a == ZERO else ZERO if a == b else None

    def _commutative(self, plain: Callable[[int, int], int | None]) -> Operation:
        """An operation on diagrams, from the cases a ≤ b that need no recursion."""
        known: dict[tuple[int, int], int] = {}
        nodes, node = self._nodes, self.node

        def apply(a: int, b: int) -> int:
            key = (a, b) if a <= b else (b, a)
            if (result := known.get(key)) is not None or (result := plain(*key)) is not None:
                return result
            (first, a0, a1), (second, b0, b1) = nodes[a], nodes[b]
            if first < second:
                b0 = b1 = b
            elif second < first:
                first, a0, a1 = second, a, a
            known[key] = result = node(first, apply(a0, b0), apply(a1, b1))
            return result

        return apply

    def choice(self, condition: int, otherwise: int, then: int) -> int:
        if otherwise == then:
            return then
        unless = self.times(self.xor(condition, ONE), otherwise)
        return self.plus(unless, self.times(condition, then))

    def nonzero(self, root: int) -> int:
        """The Boolean function that says where a diagram is not 0."""
        if root in self._values:
            return min(root, ONE)
        if root not in self._nonzero:
            variable, low, high = self._nodes[root]
            self._nonzero[root] = self.node(variable, self.nonzero(low), self.nonzero(high))
        return self._nonzero[root]

    def summed(self, root: int, variable: int) -> int:
        """The sum over both values of a variable."""
        known: dict[int, int] = {}

        def visit(number: int) -> int:
            if number not in known:
                first, low, high = self._nodes[number]
                if first < variable:
                    known[number] = self.node(first, visit(low), visit(high))
                else:
                    known[number] = self.plus(*((low, high) if first == variable else [number] * 2))
            return known[number]

        return visit(root)

    def table(self, root: int, variables: int) -> Array:
        """The values at every setting of the first variables, averaged over all others."""
        means = dict(self._values)

        def mean(number: int) -> complex:
            if number not in means:
                _, low, high = self._nodes[number]
                means[number] = (mean(low) + mean(high)) / 2
            return means[number]

        def fill(part: Array, number: int, depth: int) -> None:
            first, low, high = self._nodes[number]
            if first >= variables:
                part[:] = mean(number)
                return
            for half, child in zip(part.reshape(2, -1), (low, high), strict=True):
                fill(half, child if first == depth else number, depth + 1)

        values = np.zeros(2**variables, complex)
        fill(values, root, 0)
        return values
