"""Real numbers that a circuit loads as the weights of a sum of unitaries."""

from __future__ import annotations

import abc
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.bloqs.core.circuit import Circuit, H, X
from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2, sqrt

Vector = NDArray[np.float64]


class Weights(abc.ABC):
    """Loads a real vector v around a selection Σ_j|j⟩⟨j| ⊗ U_j, whose block becomes Σ_j c_j·U_j.

    The coefficients c are v/(‖v‖·`scale`), rounded. If every U_j is its own inverse, the whole
    must be too. A subclass is a frozen attrs class, and keeps v in a `data_field`.

    Attributes:
        kind: the name of its preparation.
        d: the length of v.
    """

    kind: ClassVar[str]
    d: Int

    @property
    @abc.abstractmethod
    def bits(self) -> Int:
        """The precision of each number that it stores, for a plan to report."""

    @property
    @abc.abstractmethod
    def ancilla_bitsize(self) -> Int:
        """The qubits that start in |0⟩, and on whose return there the block is taken."""

    @abc.abstractmethod
    def around(self, c: Circuit, ancilla: Wires) -> AbstractContextManager[Wires]:
        """Write the gates before and after a `with` block, and give it the ⌈log₂ d⌉ qubits of j."""

    @abc.abstractmethod
    def holding(self, vector: Vector) -> Weights:
        """The same circuit with another vector."""

    @property
    @abc.abstractmethod
    def coefficients(self) -> Vector:
        """c, rounding included."""

    @property
    @abc.abstractmethod
    def epsilon(self) -> Real:
        """A bound on the 1-norm of the error in c."""

    @property
    @abc.abstractmethod
    def scale(self) -> float:
        """The unit vector v/‖v‖ over c. It may depend on v, as the 1-norm does."""

    @property
    def largest_scale(self) -> Real:
        """A bound on `scale` for every vector, which a plan can rely on."""
        return sqrt(self.d)

    @property
    def alpha(self) -> Real:
        """The part of `scale` that an encoding states as its α. The rest normalises v."""
        return 1

    @property
    def rounded(self) -> Vector:
        """What it loads in place of v/‖v‖. Whoever wrote the table can compute this."""
        return self.scale * self.coefficients

    @property
    def index_bits(self) -> Int:
        """The qubits of j."""
        return ceil_log2(self.d)


def one_norm_ratio(vector: Vector) -> float:
    """‖v‖₁/‖v‖, for entries of any size."""
    sizes = np.abs(vector) / np.abs(vector).max()
    return float(sizes.sum() / np.linalg.norm(sizes))


@contextmanager
def overlap_with_uniform(c: Circuit, state: Encoding, ancilla: Wires) -> Iterator[Wires]:
    """P†XP around the block, where P prepares (|0⟩|uniform⟩ + |1⟩|state⟩)/√2."""
    branch, index = ancilla.split(1)
    with c.compute() as prepare:
        c.add(H, q=branch)
        with c.controlled_by(branch):
            c.add(state, system=index)
        with c.controlled_by(branch, 0):
            hadamards(c, index)
    c.add(X, q=branch)
    yield index
    c.uncompute(prepare)


@attrs.frozen(cache_hash=True)
class _FromTree(Weights):
    tree: KPStatePreparation

    kind = "kp-tree"

    @property
    def d(self) -> Int:
        return self.tree.d

    @property
    def bits(self) -> Int:
        return self.tree.angle_bits


@attrs.frozen(cache_hash=True)
class TreeAmplitudes(_FromTree):
    """A unit vector as a KP-tree's amplitudes, against the uniform state: c = v/√D."""

    @property
    def ancilla_bitsize(self) -> Int:
        return 1 + self.index_bits

    def around(self, c: Circuit, ancilla: Wires) -> AbstractContextManager[Wires]:
        return overlap_with_uniform(c, self.tree, ancilla)

    def holding(self, vector: Vector) -> TreeAmplitudes:
        return TreeAmplitudes(self.tree.holding(vector))

    @property
    def coefficients(self) -> Vector:
        return self.tree.amplitudes / self.scale

    @property
    def epsilon(self) -> Real:
        return self.tree.epsilon

    @property
    def alpha(self) -> Real:
        return 2 ** (self.index_bits / 2)

    scale = largest_scale = alpha


@attrs.frozen(cache_hash=True)
class TreeSquares(_FromTree):
    """Numbers of at least 0 as the squares of a KP-tree's amplitudes: c = v/‖v‖₁."""

    @property
    def ancilla_bitsize(self) -> Int:
        return self.index_bits

    @contextmanager
    def around(self, c: Circuit, ancilla: Wires) -> Iterator[Wires]:
        with c.compute() as prepare:
            c.add(self.tree, system=ancilla)
        yield ancilla
        c.uncompute(prepare)

    def holding(self, vector: Vector) -> TreeSquares:
        return TreeSquares(attrs.evolve(self.tree, vector=Data.of(np.sqrt(vector))))

    @property
    def coefficients(self) -> Vector:
        return self.tree.amplitudes**2

    @property
    def epsilon(self) -> Real:
        """Unit vectors that are e apart have squares that are at most 2e apart in the 1-norm."""
        return 2 * self.tree.epsilon

    @property
    def scale(self) -> float:
        return one_norm_ratio(required(self.tree.vector).array ** 2)
