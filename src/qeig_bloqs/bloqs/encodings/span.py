"""The `span` block-encoding: α is about 7, at about 12√S queries a use, whatever the entries."""

from __future__ import annotations

import functools

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qeig_bloqs.bloqs.core.circuit import Circuit, H, X
from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.label import encoding_label
from qeig_bloqs.bloqs.core.layers import Exchange, hadamards
from qeig_bloqs.bloqs.encodings.span_phases import EdgePhase, VertexPhase, untilt
from qeig_bloqs.bloqs.memory.entries import EntryOracle, checked_matrix
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.transforms.qsvt import PhaseSequence
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import span_walk
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.fixed_point import EntryFormat, rounded_angles
from qeig_bloqs.numerics.span import ANGLE_SHARE, ENTRY_SHARE, SpanDesign
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, named

#: Up to this dimension the closed form has the polynomial's ripple, which takes d^3.5 time.
EXACT_DIMENSION = 256

#: What a norm of 1 may measure as.
_NORM_NOISE = 1e-12


def _require_error(error: Real) -> None:
    if not is_symbolic(error) and not 0 < error <= 1:
        raise InputError(f"the span encoding's error must lie in (0, 1], not {error}")


def _require_norm(entries: Array, bound: Real) -> None:
    if (norm := float(np.linalg.norm(entries, 2))) > bound + _NORM_NOISE:
        raise InputError(f"the span encoding needs a norm of at most 1; divide by {norm:.13g}")


@attrs.frozen(cache_hash=True)
class SpanEncoding(Encoding):
    """Block-encodes a matrix of norm at most 1 in about √S queries, whatever its entries.

    Here S is the length of a row. Each entry is an edge from its column to its row. Two subspaces,
    of which only one depends on the matrix, pose a linear system whose solution holds Ax, and one
    QSVT solves it. For entries up to 1 and an error of 5·10⁻⁵, α is about 6.9, and a use takes 12√S
    queries, or twice that with sparse access. The block is Hermitian if A is. The derivation is in
    docs/theory/span.md.

    Args:
        oracle: the `EntryOracle` of the matrix. If it has a sparsity, access is sparse.
        error: what the polynomial and the angles may add to the oracle's rounding.
        rounding: a bound on the norm of that rounding. By default, each entry of a row is taken to
            err by as much as the oracle's format allows.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the ⌈log₂ d⌉ qubits that A acts on.
        ancilla: a second index or a slot, a number that rounds the entries, and three qubits.
        phase_gradient: the phase gradient.

    Example:
        >>> import numpy as np
        >>> from qeig_bloqs.bloqs.encodings import SpanEncoding
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import block
        >>> encoding = SpanEncoding.from_matrix([[0.8, 0.6], [0.6, -0.8]], error=1e-3)
        >>> print((encoding.alpha * block(encoding)).real.round(2))
        [[ 0.8  0.6]
         [ 0.6 -0.8]]
        >>> large = SpanEncoding.from_sizes(d=2**20, error=5e-5)
        >>> print(f"α = {large.alpha:.1f} in {count(large).matrix_queries} queries")
        α = 6.9 in 12534 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.10, which has S^(1/2 + o(1)).
        Ito and Jeffery (arXiv:1507.00432), for approximate span programs.
        Kothari and O'Donnell (arXiv:2208.07544), for the turn by an arctangent.
    """

    oracle: EntryOracle
    error: Real
    rounding: Real = attrs.field()
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    subroutine = "matrix encoding"
    diagram_label = encoding_label("span")
    encodes_matrix = True

    @rounding.default
    def _of_whole_rows(self) -> Real:
        return (self.oracle.sparsity or self.oracle.d) * self.oracle.format.error

    def __attrs_post_init__(self) -> None:
        _require_error(self.error)
        if self.oracle.one_row:
            raise InputError("the span encoding needs an oracle of the whole matrix, not of a row")
        if not is_symbolic(bits := self.oracle.format.magnitude_bits) and bits < 2:
            raise InputError(f"the span encoding needs 2 bits of magnitude or more, not {bits}")

    @classmethod
    def from_sizes(
        cls,
        d: Int,
        error: Real,
        memory: Memory | str = "qram",
        *,
        sparsity: Int | None = None,
        max_entry: Real = 1.0,
        is_complex: bool = False,
    ) -> SpanEncoding:
        """The encoding of any such matrix within `error`, with sparse access given a sparsity."""
        _require_error(error)
        rounding = ENTRY_SHARE * error
        each = rounding / (sparsity or d)
        stored = EntryFormat.with_error(each, max_entry, is_complex=is_complex)
        bits = stored.magnitude_bits
        bits = named("f", bits) if is_symbolic(bits) else max(bits, 2)
        stored = EntryFormat(bits, stored.unit, named("p", stored.phase_bits))
        return cls(EntryOracle(d, stored, as_memory(memory), sparsity), error - rounding, rounding)

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, error: float, memory: Memory | str = "qram", *, sparse: bool = False
    ) -> SpanEncoding:
        """The encoding of this matrix within `error`. With `sparse`, access is by slot."""
        entries = checked_matrix(matrix)
        _require_norm(entries, 1)
        sized = cls.from_sizes(
            len(entries),
            error,
            memory,
            sparsity=int(((entries != 0) | (entries.T != 0)).sum(axis=1).max()) if sparse else None,
            max_entry=float(np.abs(entries).max()),
            is_complex=bool(np.iscomplexobj(entries)),
        )
        return attrs.evolve(sized, oracle=attrs.evolve(sized.oracle, matrix=Data.of(entries)))

    @functools.cached_property
    def design(self) -> SpanDesign:
        """The constants, the word sizes and the polynomial."""
        stored, slots = self.oracle.format, 2**self.oracle.column_bits
        norm = 1 + self.rounding + ANGLE_SHARE * self.error
        return SpanDesign(slots, stored.unit, stored.magnitude_bits, norm, self.error)

    @property
    def system_bitsize(self) -> Int:
        return self.oracle.row_bits

    @property
    def ancilla_bitsize(self) -> Int:
        return self.oracle.column_bits + self.oracle.format.magnitude_bits + 2

    @property
    def alpha(self) -> Real:
        return self.design.alpha

    @property
    def epsilon(self) -> Real:
        return self.error + self.rounding

    def edge_phase(self, angle: float | None) -> EdgePhase:
        """The phase that reads the matrix."""
        design = self.design
        words = None if angle is None else design.angle_words
        sizes = design.level_bits, design.angle_bits
        return EdgePhase(self.oracle, *sizes, self.rotation_eps, words, angle)

    def build(self, c: Circuit) -> None:
        oracle, polynomial, eps = self.oracle, self.design.polynomial, self.rotation_eps
        is_dense, uniform_bits = oracle.sparsity is None, oracle.format.magnitude_bits - 1
        slot, uniform, loop, sign, side = c["ancilla"].split(oracle.column_bits, uniform_bits, 1, 1)
        address = slot + c["system"] if is_dense else c["system"] + slot  # The input is a column.
        wires = {"address": address, "uniform": uniform, "loop": loop, "side": side, "sign": sign}
        phases, tilt = PhaseSequence(c, polynomial, sign, eps), None
        if c.unrolled:
            tilt = self.design.tilt
        sizes = oracle.row_bits, None if is_dense else oracle.column_bits, uniform_bits

        with c.compute() as left_loop:
            hadamards(c, slot + uniform)
            c.add(X, q=loop)
            c.add(H, q=sign)
        for step in c.loop(polynomial.half_degree):
            c.add(VertexPhase(*sizes, eps, tilt, phases.after(2 * step + 1)), **wires)
            c.add(self.edge_phase(phases.after(2 * step + 2)), **wires)
        phases.ends()
        # Each row's output state becomes the input state of its column.
        untilt(c, loop, tilt, eps)
        c.phase(tilt, eps)
        c.add(X, q=side)
        if is_dense:
            c.add(Exchange(oracle.row_bits), x=slot, y=c["system"])
        c.uncompute(left_loop)

    def closed_block(self, forms: Forms | None = None) -> Array:
        stored, entries = self.oracle.format, required(self.oracle.matrix).array
        _require_norm(entries, self.design.norm)
        if stored.is_real:
            phases = np.sign(entries.real)
        else:
            phases = np.exp(1j * rounded_angles(np.angle(entries), stored.phase_bits))
        block = span_walk.block if len(entries) <= EXACT_DIMENSION else span_walk.ideal_block
        found = block(self.design, stored.magnitudes(entries), phases)
        # The walk's float noise would hide that the block of a Hermitian matrix is Hermitian.
        return (found + found.conj().T) / 2 if np.array_equal(entries, entries.conj().T) else found
