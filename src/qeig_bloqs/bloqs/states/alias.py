"""Coherent alias sampling: an index with given probabilities, from one lookup."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import contextmanager

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from qualtran import Register, Side
from qualtran.bloqs.basic_gates import CZ

from qeig_bloqs.bloqs.core.arithmetic import LessThan
from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit, X, Z
from qeig_bloqs.bloqs.core.data import Data, data_field, derived, required
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.weights import Vector, Weights, one_norm_ratio
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import alias_table, kp_tree
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2, is_symbolic

_CHOICE = Label(r"\mathrm{choose}", "replaces the slot by its alias, unless k is below keep")
_SIGN = Label(r"\pm", "the sign of the weight that was drawn")


def _words(vector: Vector, keep_bits: int, signed: bool) -> NDArray[np.object_]:
    """[sign | sign ⊕ alias's sign | slot ⊕ alias | keep] for each slot."""
    index_bits = ceil_log2(len(vector))
    table = alias_table.slots(alias_table.shares(vector, index_bits + keep_bits), 2**keep_bits)
    negative = set(np.flatnonzero(vector < 0).tolist()) if signed else set()
    words = []
    for slot, (keep, alias) in enumerate(table):
        sign = slot in negative
        signs = 2 * sign + (sign != (alias in negative))
        words.append((signs << index_bits | slot ^ alias) << keep_bits | keep)
    return np.array(words, dtype=object)


@attrs.frozen(cache_hash=True)
class AliasSampling(CircuitBloq, Weights):
    """Prepares an index j with the probability |v_j|/‖v‖₁, entangled with garbage.

    It puts a slot s and a μ-bit number k in uniform superposition, reads (keep, alias) at s, and
    replaces s by the alias unless k < keep. That is one lookup and n + μ Toffolis, for
    n = ⌈log₂ d⌉. The adjoint is one erasure and no Toffoli more. The garbage does no harm between
    the two, so `InnerProductReflection` and `PauliEncoding` can use it in place of a KP-tree.

    There are 2^n slots, so Hadamards make the superposition and nothing is rotated. Each
    probability is a multiple of 2^−(n+μ), and their errors add up to at most `epsilon`, which is
    d/2^(n+μ+1).

    Args:
        d: the length of v.
        keep_bits: μ.
        memory: a `Memory`, or the name of its model.
        signed: whether v may have negative entries, for two more bits in each word.
        holds: the queries that a read counts towards, as for `TableLookup`.
        vector: v. `from_vector` fills it in; counting does not need it.

    Registers:
        index: n qubits in |0⟩, which end as j.
        coin: μ qubits in |0⟩, which end as garbage.
        signs (created): if signed, three bits a, b and c. v_j is negative where a ⊕ bc = 1, so a Z
            and a CZ apply its sign.
        junk (created): the rest of the garbage, which the adjoint takes back.

    Example:
        >>> from qeig_bloqs.bloqs.states import AliasSampling
        >>> from qeig_bloqs.costs.logical import count
        >>> sampling = AliasSampling.from_vector([1, -2, 2, 5], keep_bits=10)
        >>> print(sampling.coefficients.round(3), count(sampling).toffoli, "Toffolis")
        [ 0.1 -0.2  0.2  0.5] 12 Toffolis

    References:
        Babbush et al. (arXiv:1805.03662), for coherent alias sampling.
    """

    d: Int = attrs.field()
    keep_bits: Int = attrs.field()
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    signed: bool = True
    holds: str = "vector"
    vector: Data | None = data_field()

    kind = "alias"
    gradient_bits = 0
    diagram_label = Label(r"\mathrm{PREP}", "draws an index by alias sampling")

    def __attrs_post_init__(self) -> None:
        if not is_symbolic(self.d, self.keep_bits) and (self.d < 2 or self.keep_bits < 1):
            raise InputError("alias sampling needs d of at least 2 and at least 1 keep bit")

    @classmethod
    def from_vector(
        cls,
        vector: ArrayLike,
        keep_bits: int,
        memory: Memory | str = "qram",
        *,
        holds: str = "vector",
    ) -> AliasSampling:
        """The sampling of this real vector, which is signed if an entry is negative."""
        values = kp_tree.checked_vector(vector)
        signed = bool(np.any(values.real < 0))
        return cls(len(values), keep_bits, memory, signed, holds).holding(values)

    def holding(self, vector: Vector) -> AliasSampling:
        """The same circuit with another vector in its table."""
        values = kp_tree.checked_vector(vector)
        if np.iscomplexobj(values):
            raise InputError("alias sampling loads real numbers; use a KP-tree for complex ones")
        if len(values) != self.d:
            raise InputError(f"this alias table holds {self.d} numbers, not {len(values)}")
        if not np.any(values):
            raise InputError("the zero vector gives no probabilities to sample from")
        if not self.signed and values.min() < 0:
            raise InputError("this alias table has no signs; build it with signed=True")
        return attrs.evolve(self, vector=Data.of(values))

    @property
    def bits(self) -> Int:
        """μ."""
        return self.keep_bits

    @property
    def ancilla_bitsize(self) -> Int:
        """The qubits of `index` and `coin`, which a reflection has to test."""
        return self.index_bits + self.keep_bits

    @functools.cached_property
    def coefficients(self) -> Vector:
        """The probability of each j, rounding included, with the sign of v_j."""
        vector, bits = required(self.vector).array, self.ancilla_bitsize
        return np.sign(vector) * [share / 2**bits for share in alias_table.shares(vector, bits)]

    @property
    def epsilon(self) -> Real:
        return self.d / 2 ** (self.ancilla_bitsize + 1)

    @property
    def scale(self) -> float:
        """‖v‖₁/‖v‖."""
        return one_norm_ratio(required(self.vector).array)

    @property
    def _sign_bits(self) -> int:
        return 2 if self.signed else 0

    @functools.cached_property
    def _lookup(self) -> TableLookup:
        table = derived(_words, self.vector, self.keep_bits, self.signed)
        width = self._sign_bits + self.ancilla_bitsize
        return TableLookup(2**self.index_bits, width, self.memory.for_tables, self.holds, table)

    def registers(self) -> list[Register | None]:
        signs = 3 if self.signed else 0
        created = self._lookup.word_bits + self._lookup.junk_bits + self.ancilla_bitsize
        return [
            port("index", self.index_bits),
            port("coin", self.keep_bits),
            port("signs", signs, Side.RIGHT),
            port("junk", created - signs, Side.RIGHT),
        ]

    def build(self, c: Circuit) -> None:
        index, coin, size = c["index"], c["coin"], self.index_bits
        hadamards(c, index + coin)
        read = c.add(self._lookup, address=index)
        signs, change, keep = read["value"].split(self._sign_bits, size)
        # Where a control is off the word is 0, which changes no index.
        with c.uncontrolled():
            carries = c.add(LessThan(self.keep_bits), x=coin, y=keep)["carries"]
            moved, carries = carries.split(1)
        with c.part("alias_choice", label=_CHOICE):
            c.add(X, q=moved)
            with c.uncontrolled():
                masked = NO_WIRES
                for i in c.loop(size):
                    masked += c.both(moved, change[i])
                    c.cnot(masked[i], index[i])
        garbage = change + keep + read.get("junk", NO_WIRES) + carries + Wires(size, masked.ids)
        c["signs"], c["junk"] = (signs + moved + garbage).split(3 if self.signed else 0)

    @contextmanager
    def around(self, c: Circuit, ancilla: Wires) -> Iterator[Wires]:
        index, coin = ancilla.split(self.index_bits)
        with c.compute() as prepare:
            created = c.add(self, index=index, coin=coin)
        if self.signed:
            with c.part("alias_sign", label=_SIGN):
                c.add(Z, q=created["signs"][0])
                c.add(CZ(), q1=created["signs"][1], q2=created["signs"][2])
        yield index
        c.uncompute(prepare)

    @property
    def subroutine(self) -> str:
        return f"{self.holds} preparation"
