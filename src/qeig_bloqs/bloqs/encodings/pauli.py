"""The block-encoding of a qubit Hamiltonian as a linear combination of Pauli words."""

from __future__ import annotations

import attrs
import numpy as np
from qualtran import Register
from qualtran.resource_counting import QECGatesCost, get_cost_value

from qeig_bloqs.bloqs.core.base import port
from qeig_bloqs.bloqs.core.circuit import Circuit, Z
from qeig_bloqs.bloqs.core.data import Data, data_field, derived, required, without_data
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import SelfInverse, XorConstant
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.memory.unary import unary_iteration
from qeig_bloqs.bloqs.states.loading import Preparation, preparations
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.weights import TreeSquares, Weights
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.hamiltonians import as_pauli_terms
from qeig_bloqs.matrices.paulis import PauliMatrix, PauliTerms
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2, is_symbolic


@attrs.frozen(cache_hash=True)
class PauliWord(SelfInverse):
    """A word such as `-XIZ`. With or without a control it counts as one Clifford."""

    bitsize: Int
    word: str | None = data_field()

    gradient_bits = 0
    diagram_label = Label("P_k", "a Pauli word with its sign")

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        flips = None
        if c.unrolled and self.word is not None:
            sign, letters = self.word[0], self.word[1:]
            flips = int("".join("01"[letter in "XY"] for letter in letters), 2)
            for i, letter in enumerate(letters):
                if letter in "YZ":
                    c.add(Z, q=c["q"][i])
            if turns := (letters.count("Y") + 2 * (sign == "-")) % 4:  # Y = i·X·Z.
                c.quarter_turns(turns)
        c.add(XorConstant(self.bitsize, flips), q=c["q"])


@attrs.frozen(cache_hash=True)
class PauliSelect(SelfInverse):
    """|k⟩|ψ⟩ → |k⟩P_k|ψ⟩ by unary iteration, and nothing past the last word."""

    bitsize: Int
    terms: Int
    words: Data | None = data_field()

    subroutine = "Pauli selection"
    diagram_label = Label(r"\mathrm{SELECT}", "applies the k-th Pauli word", "index")

    def registers(self) -> list[Register | None]:
        return [port("index", ceil_log2(self.terms)), port("system", self.bitsize)]

    def build(self, c: Circuit) -> None:
        def apply(index: int) -> None:
            word = str(self.words.array[index]) if c.unrolled and self.words is not None else None
            c.add(PauliWord(self.bitsize, word), q=c["system"])

        unary_iteration(c, c["index"], self.terms, apply)


@attrs.frozen(cache_hash=True)
class PauliEncoding(Encoding):
    """Block-encodes a qubit Hamiltonian H = Σ_k c_k·P_k, with α = Σ|c_k|.

    It takes |ψ⟩|0⟩ to (H/α)|ψ⟩|0⟩ plus a part in which the ancilla is not 0, and is its own
    inverse. It prepares the index k with the probability |c_k|/α, applies the k-th word with its
    sign by unary iteration, and undoes the preparation. L terms cost about L Toffolis and the two
    preparations, which are a KP-tree's or an `AliasSampling`. Given an error, `from_operator` takes
    the cheaper. Its table is compiled into the circuit under every memory model, so the encoding
    needs no QRAM. The rounded weights move H by at most `epsilon`.

    Qualtran 0.7's parts are not used, since none gives counts that are the same from data, from
    sizes and from symbols:

    - `SelectPauliLCU` needs every word, and its count with symbolic sizes does not return.
    - `UnaryIterationGate` refuses a symbolic length, and visits every index to count its gates.
    - `StatePreparationAliasSampling` cannot be costed under a control, and for 14 terms its
      symbolic counts give 54 Toffolis and 38 qubits where its circuit has 49 and 73.
    - `LCUBlockEncoding` and `SelectBlockEncoding` take only Qualtran's own kinds of oracle, and
      state an `epsilon` of 0 however coarse the weights are.

    Args:
        system_bitsize: the qubits of H.
        terms: the number L of words, at least 2.
        alpha: Σ|c_k|.
        angle_bits: bits per angle of the tree, or the keep bits of a `loader`.
        memory: how the tree is compiled: by `qrom` if that is given, and otherwise by `qroam`.
        words: each with its sign, as in `-XIZ`. The first letter acts on the first qubit. Without
            them and the weights, the encoding can only be costed.
        weights: the |c_k|.
        loader: an `AliasSampling` of the |c_k|, in place of the tree.

    Registers:
        system: the qubits of H.
        ancilla: ⌈log₂ L⌉ qubits, which index the terms, or those of the `loader`.
        phase_gradient: for a tree, `angle_bits` qubits in the phase-gradient state.

    Example:
        >>> import cirq
        >>> from qeig_bloqs.bloqs.encodings import PauliEncoding
        >>> from qeig_bloqs.costs.logical import count
        >>> a, b = cirq.LineQubit.range(2)
        >>> hamiltonian = cirq.Z(a) * cirq.Z(b) - 0.5 * cirq.X(a) - 0.5 * cirq.X(b)
        >>> encoding = PauliEncoding.from_operator(hamiltonian, angle_bits=12)
        >>> print(f"α = {encoding.alpha:g} in {count(encoding).toffoli} Toffolis")
        α = 2 in 46 Toffolis
        >>> encoding = PauliEncoding.from_operator(hamiltonian, error=encoding.epsilon)
        >>> print(type(encoding.preparation).__name__, count(encoding).toffoli)
        AliasSampling 15

    References:
        Childs and Wiebe (arXiv:1202.5822), for linear combinations of unitaries.
        Babbush et al. (arXiv:1805.03662), for unary iteration and alias sampling.
    """

    system_bitsize: Int = attrs.field()
    terms: Int = attrs.field()
    alpha: Real = attrs.field()
    angle_bits: Int = attrs.field()
    memory: Memory = attrs.field(default=Memory("qroam"), converter=as_memory)
    words: Data | None = data_field()
    weights: Data | None = data_field()
    loader: Weights | None = attrs.field(default=None, kw_only=True)

    is_self_inverse = True
    diagram_label = Label("U_H", "block-encodes the sum of Pauli words")
    encodes_matrix = True

    def __attrs_post_init__(self) -> None:
        if not is_symbolic(self.terms) and self.terms < 2:
            raise InputError("a linear combination needs at least 2 terms; add one of weight 0")
        if self.loader is not None and self.loader.d != self.terms:
            raise InputError(f"the loader holds {self.loader.d} weights, not {self.terms}")

    @classmethod
    def from_operator(
        cls,
        operator: object,
        angle_bits: Int | None = None,
        memory: Memory | str = "qroam",
        *,
        error: Real | None = None,
        preparation: str = "auto",
    ) -> PauliEncoding:
        """From a qubit operator of Cirq, OpenFermion, Qiskit or PennyLane.

        Args:
            angle_bits: for a KP-tree with angles of this many bits.
            error: in place of those, the most that rounding may move H.
            preparation: with `error`, `kp-tree` or `alias`. `auto` takes the one with the
                fewest Toffolis for a use and a reflection about its ancilla.
        """
        if (angle_bits is None) == (error is None):
            raise InputError("give either the angle_bits of a KP-tree or the error allowed in H")
        if error is None and preparation != "auto":
            raise InputError("angle_bits are a KP-tree's; to choose a preparation, give the error")
        if error is not None and not is_symbolic(error) and not error > 0:
            raise InputError(f"the error is {error}; give a value above 0")
        if not isinstance(operator, PauliTerms):
            if (found := as_pauli_terms(operator)) is None:
                raise InputError(f"a {type(operator).__name__} is not a sum of Pauli words")
            operator = found[0]
        terms = list(zip(operator.words, operator.coefficients, strict=True))
        if len(terms) == 1:
            terms.append(("I" * operator.qubits, 0.0))
        words = Data.of(["+-"[value < 0] + word for word, value in terms])
        weights = Data.of([abs(value) for _, value in terms])
        sizes = operator.qubits, len(terms), operator.one_norm, angle_bits
        encoding = cls(*sizes, memory, words, weights)
        if error is None:
            return encoding
        choices = [encoding._within(error, kind) for kind in preparations(preparation, error)]
        return choices[0] if len(choices) == 1 else min(choices, key=_step_toffolis)

    def _within(self, error: Real, preparation: Preparation) -> PauliEncoding:
        table = self.memory.for_coefficients
        loader = preparation.for_terms(self.terms, error / self.alpha, table)
        loader = loader.holding(required(self.weights).array)
        return attrs.evolve(self, angle_bits=loader.bits, loader=loader)

    @property
    def loading(self) -> Weights:
        """How the |c_k| are loaded."""
        if self.loader is not None:
            return self.loader
        table, roots = self.memory.for_coefficients, derived(np.sqrt, self.weights)
        return TreeSquares(
            KPStatePreparation(
                self.terms, self.angle_bits, table, holds="coefficient", vector=roots
            )
        )

    @property
    def preparation(self) -> KPStatePreparation | Weights:
        """The tree of the square roots of the weights, or the `loader` that takes its place."""
        loader = self.loading
        return loader.tree if isinstance(loader, TreeSquares) else loader

    @property
    def ancilla_bitsize(self) -> Int:
        return self.loading.ancilla_bitsize

    @property
    def epsilon(self) -> Real:
        return self.alpha * self.loading.epsilon

    def rounded_block(self, states: Array | None = None) -> Array:
        """H/α with the rounded weights, or its rows and columns at these basis states."""
        words = list(map(str, required(self.words).array))
        signs = [-1 if word[0] == "-" else 1 for word in words]
        matrix = PauliMatrix([word[1:] for word in words], self.loading.coefficients * signs)
        return (matrix if states is None else matrix.on(states)).toarray()

    def build(self, c: Circuit) -> None:
        select = PauliSelect(self.system_bitsize, self.terms, self.words)
        with self.loading.around(c, c["ancilla"]) as index:
            c.add(select, index=index, system=c["system"])

    def closed_block(self, forms: Forms) -> Array:
        return self.rounded_block()


def _step_toffolis(encoding: PauliEncoding) -> int:
    """Those of a use and of a reflection about its ancilla, but for a constant."""
    gates = get_cost_value(without_data(encoding), QECGatesCost())
    return int(gates.toffoli + gates.and_bloq + gates.cswap + encoding.ancilla_bitsize)
