"""State preparation from a KP-tree (Theorem 2.5)."""

from __future__ import annotations

import functools

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field, derived, required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.rotations import LookupPhase, LookupRotation
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.arrays import Array, padded
from qeig_bloqs.numerics.fixed_point import angle_words
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_div, ceil_log2, is_symbolic

WINDOW_LABEL = Label("G", "prepares the Gaussian window", name="window")


@functools.lru_cache(maxsize=4)
def _tree_angles(vectors: Data) -> list[NDArray[np.float64]]:
    return kp_tree.branch_angles(vectors.array)


def _level_words(vectors: tuple[Data], level: int, size: int, bits: int) -> Array:
    return angle_words(_tree_angles(*vectors)[level].ravel()[:size], bits)


def _flag_words(vectors: Array, bits: int) -> Array:
    return angle_words(kp_tree.flag_angle(vectors).ravel(), bits)


def _phase_words(vectors: Array, size: int, bits: int) -> Array:
    return angle_words(np.angle(kp_tree.node_values(vectors)[-1]).ravel()[:size], bits)


@attrs.frozen(cache_hash=True)
class KPStatePreparation(Encoding):
    """Prepares a classical vector as the amplitudes of a state.

    It maps |0⟩ → Σ_j v_j|j⟩/‖v‖. The KP-tree of v is a binary tree with the entries at its leaves,
    in which each node knows the norm of the entries below it. The memory holds an angle for each
    node, and each qubit in turn is rotated by the angle that the qubits before it select. A real
    vector's signs are part of the last level; a complex one's phases take one more lookup.

    Args:
        d: the dimension.
        angle_bits: the bits of each angle. `epsilon` is the 2-norm error that they leave.
        memory: a `Memory`, or the name of its model.
        is_complex: whether v may be complex.
        subnormalised: keep a norm ‖v‖ ≤ 1, by preparing Σ_j v_j|j⟩ where one ancilla is 0.
        trees: hold this many vectors, chosen by the leading qubits of `system`.
        holds: the queries that a read counts towards, as for `TableLookup`.
        vector: v, or one row per tree. `from_vector` fills it in; counting does not need it.

    Registers:
        system: the index of the tree, if there are several, and then the ⌈log₂ d⌉ qubits of j.
        ancilla: one qubit, if the state is subnormalised.
        phase_gradient: the phase gradient, of `angle_bits` qubits.

    Example:
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import state
        >>> preparation = KPStatePreparation.from_vector([1, -2, 2, 4], angle_bits=10)
        >>> print(state(preparation).real.round(2), count(preparation).toffoli, "Toffolis")
        [ 0.2 -0.4  0.4  0.8] 18 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.5.
        Kerenidis and Prakash (arXiv:1603.08675).
    """

    d: Int
    angle_bits: Int
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    is_complex: bool = False
    subnormalised: bool = False
    trees: Int = 1
    holds: str = "vector"
    vector: Data | None = data_field()

    def __attrs_post_init__(self) -> None:
        if not is_symbolic(self.d, self.angle_bits) and (self.d < 2 or self.angle_bits < 3):
            raise InputError("state preparation needs d of at least 2 and at least 3 angle bits")

    @classmethod
    def from_vector(
        cls,
        vector: ArrayLike | kp_tree.KPTree,
        angle_bits: int,
        memory: Memory | str = "qram",
        *,
        subnormalised: bool = False,
        holds: str = "vector",
    ) -> KPStatePreparation:
        """The preparation of this vector, or of the one that a `KPTree` holds."""
        values = vector.to_vector() if isinstance(vector, kp_tree.KPTree) else vector
        values = kp_tree.checked_vector(values)
        if subnormalised and np.linalg.norm(values) > 1 + 1e-12:
            raise InputError(
                f"a subnormalised state needs norm ≤ 1, not {np.linalg.norm(values):g}"
            )
        if not subnormalised and not np.any(values):
            raise InputError("the zero vector has no direction; prepare it subnormalised")
        kind = bool(np.iscomplexobj(values))
        return cls(
            len(values),
            angle_bits,
            memory,
            kind,
            subnormalised,
            holds=holds,
            vector=Data.of(values),
        )

    def holding(self, vector: Array) -> KPStatePreparation:
        """The same circuit with another vector in its tree."""
        return attrs.evolve(
            self, vector=Data.of(vector.astype(complex if self.is_complex else float))
        )

    @functools.cached_property
    def amplitudes(self) -> Array:
        """What it prepares, rounding included. Whoever wrote the tree can compute this."""
        vectors = required(self.vector).array
        return kp_tree.prepared_state(vectors, self.angle_bits, subnormalised=self.subnormalised)

    @property
    def system_bitsize(self) -> Int:
        return ceil_log2(self.trees) + ceil_log2(self.d)

    @property
    def ancilla_bitsize(self) -> Int:
        return int(self.subnormalised)

    @property
    def epsilon(self) -> Real:
        kind = {"is_complex": self.is_complex, "subnormalised": self.subnormalised}
        return kp_tree.rounding_weight(self.d, **kind) / 2**self.angle_bits

    def _size(self, level: Int) -> Int:
        """Nodes of a level up to the last that has entries of the vector below it."""
        return (self.trees - 1) * 2**level + ceil_div(self.d, 2 ** (ceil_log2(self.d) - level))

    def _lookup(self, size: Int, table: Data | None) -> TableLookup:
        return TableLookup(size, self.angle_bits, self.memory.for_tables, self.holds, table)

    def build(self, c: Circuit) -> None:
        system, depth, chooser = c["system"], ceil_log2(self.d), ceil_log2(self.trees)
        if self.subnormalised:
            lookup = self._lookup(self.trees, derived(_flag_words, self.vector, self.angle_bits))
            c.add(LookupRotation(lookup), address=system[:chooser], target=c["ancilla"])
        levels = c.each(depth)
        if self.memory.reads_are_free and not c.in_order:  # Every level then costs the same.
            levels = (depth - 1 for _ in c.loop(depth))
        for level in levels:
            size, tree = self._size(level), self.vector and (self.vector,)
            lookup = self._lookup(size, derived(_level_words, tree, level, size, self.angle_bits))
            address, target, _ = system.split(chooser + level, 1)
            c.add(LookupRotation(lookup), address=address, target=target)
        if self.is_complex:
            size = self._size(depth)
            lookup = self._lookup(size, derived(_phase_words, self.vector, size, self.angle_bits))
            c.add(LookupPhase(lookup, self.angle_bits), address=system)

    @property
    def subroutine(self) -> str:
        return f"{self.holds} preparation"

    @property
    def diagram_label(self) -> Label:
        if self.holds == "window":
            return WINDOW_LABEL
        if self.holds == "coefficient":
            return Label(r"\mathrm{PREP}", "prepares the square roots of the coefficients")
        if self.holds != "matrix":
            return Label("U_w", "prepares the vector w from its KP-tree")
        if self.trees == 1:
            return Label(r"U_\mathrm{norms}", "prepares the norms of the rows")
        return Label(r"U_\mathrm{row}", "prepares the row that the leading qubits choose")

    def closed_state(self, forms: Forms) -> Array | None:
        if self.trees != 1:
            return None
        return padded(self.amplitudes, 2**self.system_bitsize)


@attrs.frozen(cache_hash=True)
class Uniform(Encoding):
    """|0⟩ → the uniform superposition of 2^n basis states."""

    system_bitsize: Int = attrs.field()
    ancilla_bitsize = 0
    diagram_label = Label("H", "prepares the uniform state", is_wrapper=True)

    def build(self, c: Circuit) -> None:
        hadamards(c, c["system"])

    def closed_state(self, forms: Forms) -> Array:
        return np.full(2**self.system_bitsize, (2**self.system_bitsize) ** -0.5)
