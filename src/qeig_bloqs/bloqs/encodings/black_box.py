"""A block-encoding that is known only by its price."""

from __future__ import annotations

from types import NotImplementedType

import attrs
import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike
from qualtran import Bloq, Signature
from qualtran.bloqs.basic_gates import Toffoli
from qualtran.resource_counting import (
    CostKey,
    GateCounts,
    QECGatesCost,
    QubitCount,
    SympySymbolAllocator,
)

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field, derived, required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms
from qeig_bloqs.bloqs.core.gates import MatrixLeaf
from qeig_bloqs.bloqs.core.label import Label, encoding_label
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import as_integer, as_real, brief, certainly
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class PricedUnitary(MatrixLeaf):
    """One use of a black box. Given a block, it acts as a unitary that has it."""

    system_bitsize: Int
    ancilla_bitsize: Int
    toffolis: Int
    has_control: bool
    inverted: bool = False
    block: Data | None = data_field()

    diagram_label = Label("U_A", "one use of the black box")

    @property
    def signature(self) -> Signature:
        control = {"ctrl": 1} if self.has_control else {}
        return Signature.build(**control, system=self.system_bitsize, ancilla=self.ancilla_bitsize)

    def matrix(self) -> Array:
        if self.block is None:
            raise InputError("a black box has no circuit; it can only be costed")
        block = self.block.array.conj().T if self.inverted else self.block.array
        if self.ancilla_bitsize == 0:
            return self._under_control(block)
        left, values, right = np.linalg.svd(block)
        rest = np.sqrt(np.maximum(1 - values**2, 0))
        corners = [
            [block, (left * rest) @ left.conj().T],
            [(right.conj().T * rest) @ right, -block.conj().T],
        ]
        dilation = np.transpose(corners, (2, 0, 3, 1)).reshape(2 * len(block), -1)
        return self._under_control(np.kron(dilation, np.eye(2 ** (self.ancilla_bitsize - 1))))

    def _under_control(self, whole: Array) -> Array:
        return scipy.linalg.block_diag(np.eye(len(whole)), whole) if self.has_control else whole

    def build_call_graph(self, ssa: SympySymbolAllocator | None) -> dict[Bloq, Int]:
        return {} if self.toffolis == 0 else {Toffoli(): self.toffolis}

    def my_static_costs(self, cost_key: CostKey) -> GateCounts | Int | NotImplementedType:
        if isinstance(cost_key, QECGatesCost):
            return GateCounts(toffoli=self.toffolis)
        return self.signature.n_qubits() if isinstance(cost_key, QubitCount) else NotImplemented

    def adjoint(self) -> PricedUnitary:
        return attrs.evolve(self, inverted=not self.inverted)

    def __str__(self) -> str:
        return "black box"


@attrs.frozen(cache_hash=True)
class BlackBoxEncoding(Encoding):
    """Stands for any block-encoding of a Hermitian A with this α and this price.

    It takes |ψ⟩|0⟩ to (A/α)|ψ⟩|0⟩ plus a part in which the ancilla is not 0. It has no circuit: a
    use counts as the stated Toffolis and no other gate, and costs the same when it is inverted or
    has one control. Any size or price may be a symbol. `holding` gives a small one a matrix, so
    that it can be simulated.

    Args:
        system_bitsize: the qubits that A acts on.
        alpha: the normalisation, in the units of A.
        toffolis: the Toffolis of one use.
        ancillas: all its other qubits, at least 1. A reflection tests them all, unless `is_step`.
        epsilon: how far the encoded matrix may be from A, in operator norm and the units of A.
        is_self_inverse: promises U² = I, as for a qubitised linear combination. That halves the
            uses of phase estimation.
        block: A/α, as `holding` sets it.
        is_step: the price includes the test of the ancillas, as `from_walk` sets it.

    Registers:
        system: the `system_bitsize` qubits that A acts on.
        ancilla: `ancillas` qubits. The block is where they are 0.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.transforms import HamiltonianSimulation
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(40, alpha=300, toffolis=10_000, ancillas=100)
        >>> counts = count(HamiltonianSimulation(encoding, time=1, error=1e-3))
        >>> print(counts.encoding_uses, "uses,", counts.toffoli, "Toffolis")
        981 uses, 10005806 Toffolis

    References:
        Gilyén, Su, Low and Wiebe (arXiv:1806.01838), for the definition of a block-encoding.
    """

    system_bitsize: Int = attrs.field()
    alpha: Real = attrs.field()
    toffolis: Int = attrs.field()
    ancillas: Int = 1
    epsilon: Real = attrs.field(default=0.0, kw_only=True)
    is_self_inverse: bool = attrs.field(default=False, kw_only=True)
    block: Data | None = attrs.field(default=None, kw_only=True, metadata={"data": True})
    is_step: bool = attrs.field(default=False, kw_only=True)

    subroutine = "matrix encoding"
    diagram_label = encoding_label("black-box")
    encodes_matrix = True

    def __attrs_post_init__(self) -> None:
        for name, least in (("system_bitsize", 1), ("toffolis", 0), ("ancillas", 1)):
            value = as_integer(f"the encoding's {name}", getattr(self, name))
            if certainly(value < least):
                raise InputError(f"the encoding's {name} is {brief(value)}; give at least {least}")
            object.__setattr__(self, name, value)
        object.__setattr__(self, "alpha", as_real("alpha", self.alpha))
        if certainly(self.alpha <= 0):
            raise InputError(f"alpha is {brief(self.alpha)}; give a value above 0")

    @classmethod
    def from_walk(
        cls,
        system_bitsize: Int,
        alpha: Real,
        toffolis: Int,
        ancillas: Int = 1,
        *,
        epsilon: Real = 0.0,
    ) -> BlackBoxEncoding:
        """From the Toffolis of one step of the qubitized walk, as papers quote them.

        A step is an encoding that is its own inverse, and a reflection. Its price and its
        `ancillas`, which are all qubits but the system's, include the test that the reflection
        makes. So whatever else depends on that test reads one qubit, which holds its outcome.
        """
        sizes = system_bitsize, alpha, toffolis, ancillas
        return cls(*sizes, epsilon=epsilon, is_self_inverse=True, is_step=True)

    def holding(self, matrix: ArrayLike) -> BlackBoxEncoding:
        """The same price for a given A, so that it can be simulated."""
        block, size = np.asarray(matrix) / self.alpha, 2**self.system_bitsize
        fits = block.shape == (size, size) and np.allclose(block, block.conj().T, 0, 1e-12)
        if not fits or np.linalg.norm(block, 2) > 1 + 1e-12:
            raise InputError(f"give a Hermitian {size}×{size} matrix of norm at most alpha")
        return attrs.evolve(self, block=Data.of(block))

    @property
    def ancilla_bitsize(self) -> Int:
        return self.ancillas

    @property
    def tested_bitsize(self) -> Int:
        return 1 if self.is_step else self.ancillas

    def build(self, c: Circuit) -> None:
        control = {} if c.control is None else {"ctrl": c.control}
        sizes = self.system_bitsize, self.ancillas, self.toffolis
        with c.uncontrolled():
            use = PricedUnitary(*sizes, bool(control), block=self.block)
            c.add(use, **control, system=c["system"], ancilla=c["ancilla"])

    def closed_block(self, forms: Forms) -> Array:
        return required(self.block).array


def _completed(vector: Array) -> Array:
    """A unitary whose first column is this unit vector."""
    unitary, triangle = np.linalg.qr(vector[:, None], "complete")
    return unitary * triangle[0, 0]


@attrs.frozen(cache_hash=True)
class PricedState(Encoding):
    """Stands for an exact preparation of a state, which takes these Toffolis and no other qubit."""

    system_bitsize: Int = attrs.field()
    toffolis: Int
    vector: Data | None = data_field()

    ancilla_bitsize = 0
    subroutine = "guess preparation"
    diagram_label = Label("U_g", "prepares the guess, at its stated price")

    def build(self, c: Circuit) -> None:
        control = {} if c.control is None else {"ctrl": c.control}
        sizes, unitary = (self.system_bitsize, 0, self.toffolis), derived(_completed, self.vector)
        with c.uncontrolled():
            use = PricedUnitary(*sizes, bool(control), block=unitary)
            c.add(use, **control, system=c["system"])

    def closed_state(self, forms: Forms) -> Array:
        return required(self.vector).array
