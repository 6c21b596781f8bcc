"""The interface that block-encodings and state preparations share."""

from __future__ import annotations

import abc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

import attrs
import sympy
from qualtran import Bloq, Register, Side
from qualtran.bloqs.block_encoding import BlockEncoding
from qualtran.bloqs.reflections.prepare_identity import PrepareIdentity
from qualtran.bloqs.state_preparation.black_box_prepare import BlackBoxPrepare
from qualtran.bloqs.state_preparation.prepare_base import PrepareOracle

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit, H
from qeig_bloqs.bloqs.core.creation import FromZero
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.gradient import SelfContained
from qeig_bloqs.bloqs.core.label import Label, encoding_label
from qeig_bloqs.bloqs.core.steps import Wires, layout, passes_through
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real


class Spectrum(NamedTuple):
    """The eigenpairs of a Hermitian block.

    Attributes:
        values: the eigenvalues.
        vectors: the eigenvectors, as columns. They may leave out the padding.
        padding: the block's eigenvalue there.
    """

    values: Array
    vectors: Array
    padding: float


class Forms(Protocol):
    """What a closed form may ask of the encodings inside it, whether or not they have their own."""

    def matrix(self, e: Encoding, /) -> Array:
        """The block. It may leave out the padding, where it is 0."""

    def apply(self, e: Encoding, vector: Array, /) -> Array:
        """The block times a vector of the padded dimension."""

    def state(self, e: Encoding, /) -> Array:
        """The block's first column, in the padded dimension."""

    def norm(self, e: Encoding, /) -> float:
        """The norm of that column."""

    def spectrum(self, e: Encoding, /) -> Spectrum | None:
        """That of the block, or None if it is not Hermitian."""

    def singular(self, e: Encoding, /) -> tuple[Array, Array, Array]:
        """The block's left singular vectors as columns, its singular values, and its right ones."""

    def transformed(self, e: Encoding, function: Callable[[Array], Array], /) -> Array:
        """The function of those singular values."""


class Encoding(CircuitBloq, BlockEncoding):
    """A unitary on `system` and `ancilla` whose block with the ancilla in |0⟩ is A/α.

    A state preparation is an encoding too: the state is the block's first column, and is
    subnormalised if the ancilla can end elsewhere.

    A subclass gives `system_bitsize`, `ancilla_bitsize` and `build`. The emulator simulates its
    gates in Cirq, unless it also gives `closed_block`, or for a preparation `closed_state`. The
    other closed forms only save time. Each has the rounding of the gates, and None means unknown.

    A field that holds another `Encoding` may be used only through that one's block and its sizes,
    since a simulation puts a narrower encoding of the same block in its place.
    """

    @property
    def encodes_matrix(self) -> bool:
        """Whether a call counts as one of the `encoding_uses`, however many others it holds."""
        return False

    @property
    def is_diagonal(self) -> bool:
        """Whether the block is diagonal. Its ancilla can then be simulated at any size."""
        return False

    @property
    def tested_bitsize(self) -> Int:
        """How many leading ancilla qubits a reflection has to test; by default all.

        Fewer is a promise: after the bloq or its inverse on an ancilla in |0⟩, the other qubits
        are 0 wherever these are. A simulation in Cirq checks it.
        """
        return self.ancilla_bitsize

    @property
    def alpha(self) -> Real:
        """The normalisation α: the block is the encoded operator divided by this."""
        return 1.0

    @property
    def epsilon(self) -> Real:
        """A bound on the distance between α times the block and the ideal operator."""
        return 0.0

    @property
    def resource_bitsize(self) -> Int:
        """Always 0: workspace is allocated inside, and is no register."""
        return 0

    @property
    def signal_state(self) -> BlackBoxPrepare:
        """The preparation of the ancilla's |0⟩, which Qualtran's interface asks for."""
        return BlackBoxPrepare(PrepareIdentity.from_bitsizes([self.ancilla_bitsize]))

    def registers(self) -> list[Register | None]:
        return [port("system", self.system_bitsize), port("ancilla", self.ancilla_bitsize)]

    def self_contained(self, rotation_eps: Real = DEFAULT_ROTATION_EPS) -> Encoding:
        """This encoding without a `phase_gradient` register, as Qualtran's combinators expect."""
        if self.gradient_bits == 0:
            return self
        whole = SelfContained(self, rotation_eps)
        return Adapted(whole, ("system",), alpha=self.alpha, epsilon=self.epsilon)

    def closed_block(self, forms: Forms) -> Array | None:
        """The block A/α, with or without its padding of zeros."""
        return None

    def closed_state(self, forms: Forms) -> Array | None:
        """The block's first column, padding included."""
        return None

    def closed_product(self, forms: Forms, vector: Array) -> Array | None:
        """The block times a vector, both padded."""
        return None

    def closed_norm(self, forms: Forms) -> float | None:
        """The norm of the block's first column."""
        return None

    def closed_spectrum(self, forms: Forms) -> Spectrum | None:
        """The eigenpairs of the block."""
        return None


class Transformed(Encoding):
    """An encoding on the same system as its field `encoding`, by default with the same ancilla."""

    encoding: Encoding

    @property
    def sensitivity(self) -> Real:
        """A bound on how much the transformation stretches an error in the block."""
        return 1

    @property
    def epsilon(self) -> Real:
        return self.alpha * self.sensitivity * self.encoding.epsilon / self.encoding.alpha

    @property
    def system_bitsize(self) -> Int:
        return self.encoding.system_bitsize

    @property
    def ancilla_bitsize(self) -> Int:
        return self.encoding.ancilla_bitsize


class Composed(Encoding):
    """An encoding that is another one, `circuit`, under a name and parameters of its own."""

    @property
    @abc.abstractmethod
    def circuit(self) -> Encoding:
        """The encoding that this one consists of."""

    @property
    def system_bitsize(self) -> Int:
        return self.circuit.system_bitsize

    @property
    def ancilla_bitsize(self) -> Int:
        return self.circuit.ancilla_bitsize

    @property
    def tested_bitsize(self) -> Int:
        return self.circuit.tested_bitsize

    def build(self, c: Circuit) -> None:
        c.add(self.circuit, system=c["system"], ancilla=c["ancilla"])


@attrs.frozen(cache_hash=True)
class Adapted(Encoding):
    """Presents any unitary bloq as a block-encoding, or as a state preparation.

    The registers named in `system` hold the data, and all others become the ancilla. The block is
    what the unitary does to the system when the ancilla starts and ends in |0⟩. `as_encoding` and
    `as_preparation` fill in these arguments for Qualtran's own bloqs.

    Args:
        bloq: the unitary.
        system: the names of the registers that make up the system, most significant first.
        signal: a bloq that is applied to the ancilla before the unitary, and undone after it.
        signal_targets: the registers that `signal` acts on, in the order of its own.
        alpha: the normalisation to report, which is taken on trust.
        epsilon: the error to report, likewise.

    Registers:
        system: the named registers, joined.
        ancilla: the other registers, and then any further qubits of `signal`.
        phase_gradient: the phase gradient, if `bloq` has that register.

    Example:
        >>> from qualtran.bloqs.basic_gates import CNOT
        >>> from qeig_bloqs.bloqs.core import Adapted
        >>> from qeig_bloqs.simulation import block
        >>> encoding = Adapted(CNOT(), system=("ctrl",))  # The target has to stay in |0⟩.
        >>> print(abs(block(encoding)).round(2))
        [[1. 0.]
         [0. 0.]]
    """

    bloq: Bloq
    system: tuple[str, ...]
    signal: Bloq | None = None
    signal_targets: tuple[str, ...] = ()
    alpha: Real = attrs.field(default=1.0, kw_only=True)
    epsilon: Real = attrs.field(default=0.0, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not passes_through(self.bloq):
            raise InputError(f"{self.bloq} creates or consumes a register; it must be a unitary")
        names = [register.name for register in self.bloq.signature]
        if missing := [name for name in self.system if name not in names]:
            raise InputError(f"{self.bloq} has no register {missing[0]!r}; it has {names}")

    def _sizes(self, *, system: bool) -> dict[str, Int]:
        sizes = {r.name: r.total_bits() for r in self.bloq.signature if r.name != GRADIENT}
        if system:
            return {name: sizes[name] for name in self.system}
        return {name: size for name, size in sizes.items() if name not in self.system}

    @property
    def _signal_junk(self) -> Int:
        if self.signal is None:
            return 0
        sizes = self._sizes(system=False)
        return self.signal.signature.n_qubits() - sum(sizes[name] for name in self.signal_targets)

    @property
    def system_bitsize(self) -> Int:
        return sum(self._sizes(system=True).values())

    @property
    def ancilla_bitsize(self) -> Int:
        return sum(self._sizes(system=False).values()) + self._signal_junk

    def build(self, c: Circuit) -> None:
        sizes = self._sizes(system=True) | self._sizes(system=False)
        *parts, junk = (c["system"] + c["ancilla"]).split(*sizes.values())
        wires = dict(zip(sizes, parts, strict=True))
        with c.compute() as signal:
            if self.signal is not None:
                targets = sum((wires[name] for name in self.signal_targets), junk[:0]) + junk
                inner = {r.name: r.total_bits() for r in self.signal.signature}
                c.add(self.signal, **dict(zip(inner, targets.split(*inner.values()), strict=False)))
        c.add(self.bloq, **wires)
        c.uncompute(signal)

    def __str__(self) -> str:
        return f"Adapted[{self.bloq}]"

    @property
    def diagram_label(self) -> Label:
        if isinstance(self.bloq, BlockEncoding):
            return encoding_label("given")
        return Label("U", "the given unitary")


@contextmanager
def forward_or_back(c: Circuit, encoding: Encoding) -> Iterator[Wires]:
    """U or U†, as the first ancilla in |+⟩ decides. The block acts on that qubit afterwards."""
    branch, ancilla = c["ancilla"].split(1)
    with c.compute() as superpose:
        c.add(H, q=branch)
    for value, unitary in enumerate((encoding, encoding.adjoint())):
        with c.controlled_by(branch, value):
            c.add(unitary, system=c["system"], ancilla=ancilla)
    yield branch
    c.uncompute(superpose)


def _unitary(bloq: Bloq) -> Bloq:
    sides = {side for _, side, _ in layout(bloq)}
    return FromZero(bloq) if Side.RIGHT in sides and Side.LEFT not in sides else bloq


def _stated(bloq: BlockEncoding, name: str) -> Real:
    """Some of Qualtran's encodings state no α or ε. What depends on it then stays symbolic."""
    try:
        return getattr(bloq, name)
    except NotImplementedError:
        return sympy.Symbol(name, positive=True)


def as_encoding(bloq: Bloq) -> Encoding:
    """Any Qualtran `BlockEncoding` with the signal state |0⟩. Its `resource` joins the ancilla."""
    if isinstance(bloq, Encoding):
        return bloq
    if not isinstance(bloq, BlockEncoding):
        raise InputError(f"{bloq} is not a Qualtran BlockEncoding")
    targets = getattr(bloq, "target_registers", None)
    system = ("system",) if targets is None else tuple(register.name for register in targets)
    signal, stated = bloq.signal_state, {name: _stated(bloq, name) for name in ("alpha", "epsilon")}
    prepare = signal.prepare if isinstance(signal, BlackBoxPrepare) else signal
    if isinstance(prepare, PrepareIdentity):
        return Adapted(_unitary(bloq), system, **stated)
    selection = getattr(bloq, "selection_registers", None)
    names = ("ancilla",) if selection is None else tuple(register.name for register in selection)
    return Adapted(_unitary(bloq), system, _unitary(signal), names, **stated)


def as_preparation(bloq: Bloq, system: str | Sequence[str] | None = None) -> Encoding:
    """Any bloq that is unitary, or creates its registers, as a state preparation.

    The state is what the registers `system` hold where every other register reads 0. A register
    named `phase_gradient` is given that state. `system` may be left out if one register remains, or
    for a Qualtran `PrepareOracle`, whose state is that of its selection and its junk together.
    """
    if isinstance(bloq, BlockEncoding) and system is None:
        return as_encoding(bloq)
    if not isinstance(bloq, Bloq):
        raise InputError(f"expected a Qualtran bloq that prepares a state, not {bloq!r}")
    names = tuple(name for name, _, _ in layout(bloq) if name != GRADIENT)
    is_oracle = isinstance(bloq, PrepareOracle | BlackBoxPrepare)
    if system is None and len(names) != 1 and not is_oracle:
        raise InputError(f"name the register of {bloq} that holds the state, one of {list(names)}")
    chosen = names if system is None else (system,) if isinstance(system, str) else tuple(system)
    junk = {register.name for register in bloq.junk_registers} if is_oracle else set()
    adapted = Adapted(_unitary(bloq), chosen)
    if left := [name for name in names if name in junk and name not in chosen]:
        raise InputError(
            f"{bloq} entangles {chosen[0]!r} with the junk {left}, so it alone holds no state; "
            "name no register to take them together, or use Adapted if that junk only flags success"
        )
    return adapted
