"""What a plan asks of an encoding."""

from __future__ import annotations

import attrs

from qeig_bloqs.algorithms.plan import entry_format
from qeig_bloqs.bloqs.encodings.prices import Entries, magnitude_bits
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.prices import Expr, Names, largest
from qeig_bloqs.numerics.symbolic import Real, ceil_log2, is_symbolic, minimum, named

#: What a plan allows the encoding at gap 0.1 and ε = 0.01.
_TYPICAL_ERROR = 5e-5


@attrs.frozen
class Request:
    """An encoding of one problem's matrix is wanted, within `error` of it in operator norm."""

    problem: Problem
    error: Real
    memory: Memory
    stated_format: EntryFormat | None = None
    bands: int | None = None
    #: If the encoding is simulated, α times the non-Hermitian part that the simulation tolerates.
    skew: Real | None = None
    #: Whether real entries are read in one query.
    by_parity: bool = False
    #: If given, a smaller error for a block that is not exactly Hermitian.
    tree_error: Real | None = None
    #: Whether `auto` keeps to the paper's own routes.
    is_papers: bool = attrs.field(default=False, kw_only=True)
    #: How a Pauli sum loads its weights.
    preparation: str = "auto"

    @property
    def is_symbolic(self) -> bool:
        """Whether a symbol leaves open which of two encodings is the cheaper."""
        p = self.problem
        return is_symbolic(p.d, p.sparsity, p.max_entry, p.q, p.delta, p.eps, self.error)

    @property
    def typical(self) -> Request | None:
        """The same matrix at a usual error and with no symbol, unless its sizes have one."""
        p = self.problem
        if is_symbolic(p.d, p.sparsity, p.max_entry):
            return None
        sizes = {"sparsity": p.sparsity, "max_entry": p.max_entry, "is_complex": p.is_complex}
        matrix = Problem(p.dimension, 0.1, exact_norm=False, **sizes)
        return attrs.evolve(self, problem=matrix, error=_TYPICAL_ERROR)

    @property
    def accesses(self) -> list[bool]:
        """The ways to address an entry that are worth a try: by its slot (True), or its column."""
        helps = self._slots_help
        return [helps] if self.is_symbolic else sorted({False, helps})

    @property
    def _slots_help(self) -> bool:
        sparsity, d = self.problem.sparsity, self.problem.dimension
        if self.memory.oracle is not None:
            return False
        if is_symbolic(sparsity, d):
            return bool(sparsity != self.problem.d)
        return bool(ceil_log2(sparsity) < ceil_log2(d))

    def oracle(self, error: Real, *, by_slot: bool) -> EntryOracle:
        """An oracle whose rounded matrix is within `error` of the problem's."""
        problem = self.problem
        each = error / problem.sparsity  # A norm is at most the largest row sum.
        wanted = EntryFormat.with_error(each, problem.max_entry, is_complex=problem.is_complex)
        wanted = EntryFormat(
            named("f", wanted.magnitude_bits), wanted.unit, named("p", wanted.phase_bits)
        )
        stored = entry_format(wanted, each, problem, self.memory, self.stated_format)
        return EntryOracle(
            problem.dimension, stored, self.memory, problem.sparsity if by_slot else None
        )

    def entries(self, slots: Expr, names: Names) -> Entries:
        """The price of `oracle`'s entries, for rows of at most so many."""
        is_complex = self.problem.is_complex
        width = magnitude_bits(largest, self.error / slots, is_complex=is_complex)
        width = names.define("f", width, "the bits of an entry's magnitude")
        return Entries(width, self.memory, is_complex, self.by_parity)

    def skew_error(self, alpha: Real) -> Real:
        """The error allowed to an encoding whose block need not be Hermitian."""
        error = self.error if self.tree_error is None else self.tree_error
        return error if self.skew is None else minimum(error, self.skew / alpha)
