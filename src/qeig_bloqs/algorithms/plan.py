"""What the two algorithms' plans have in common."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from qeig_bloqs.algorithms.usage import Usage
from qeig_bloqs.bloqs.core.data import with_fields
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.logical import count
from qeig_bloqs.costs.synthesis import diamond_precision
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    at_least_zero,
    floor,
    is_symbolic,
    log2,
    maximum,
    minimum,
    named,
    sqrt,
)

#: The share of δ that is kept for faults of the surface code, whether or not it is costed.
PHYSICAL_SHARE = 0.08

#: The encoded matrix is never further from A than this share of the gap. Plans allow for this cap
#: and not for the actual error, so that a tighter ε cannot make any part of them cheaper.
ROUNDING_CAP = 1e-3

#: The share of ε that a `tuned` schedule reaches for the stored matrix. Rounding takes 1/19.
SCHEDULE_SHARE = 15 / 16

NORM_NOTE = (
    "This plan relies on the norm being 1 exactly. If it is only at most 1, use --norm-bound."
)


@attrs.frozen
class Plan:
    """One set of parameters, from which both the costs and the run follow.

    Attributes:
        bloq: the whole algorithm, built from sizes alone.
        accuracy: the shares of ε.
        failure: the shares of δ. They include `rotation synthesis` and `physical`.
        usage: gives how often it uses each of its parts, for its short formulas.
        block_encoding: the encoding of the whole matrix that it was given, if any.
    """

    bloq: Procedure
    encoding: str
    alpha: Real
    parameters: dict[str, Any]
    accuracy: dict[str, Real]
    failure: dict[str, Real]
    notes: tuple[str, ...] = ()
    usage: Callable[[], Usage] | None = attrs.field(default=None, kw_only=True, eq=False)
    block_encoding: Encoding | None = attrs.field(default=None, kw_only=True)

    def with_stages(self, stages: Iterable[dict[str, Any]]) -> Plan:
        """With the table of stages, unless a symbol leaves open how many there are."""
        counts = count(self.bloq)
        if is_symbolic(counts.matrix_queries, counts.circuit_runs):
            return self
        return attrs.evolve(self, parameters=self.parameters | {"stages": list(stages)})

    @property
    def rotation_error(self) -> Real:
        """By how much all the rotations together may change the outcomes."""
        share = self.failure["rotation synthesis"]
        return minimum(share, self.accuracy.get("rotation synthesis", share))

    def with_notes(self, *notes: str) -> Plan:
        return attrs.evolve(self, notes=(*self.notes, *notes))

    def with_rotation_precision(self) -> Plan:
        eps = rotation_precision(self.bloq, self.rotation_error)
        return self._at_precision(named("epsilon_R", eps))

    def with_mixed_rotations(self) -> Plan:
        """With the same shares of the budget spent in diamond norm."""
        eps = diamond_precision(count(self.bloq).rotations, self.rotation_error)
        return self._at_precision(named("epsilon_D", eps))

    def _at_precision(self, eps: Real) -> Plan:
        if not is_symbolic(eps) and eps < sys.float_info.min:
            raise OverflowError("the rotations' precision underflows")
        parameters = self.parameters | {"rotation_eps": eps}
        return attrs.evolve(
            self, bloq=with_fields(self.bloq, rotation_eps=eps), parameters=parameters
        )


def rotation_precision(bloq: Procedure, error: Real) -> Real:
    """One precision for all rotations, at which they change the outcomes by at most `error`.

    A run with R rotations of error ε ends within Rε of the ideal state. Fidelities multiply, so all
    runs together are within ε·√ΣR² of the ideal outcomes in total variation.
    """
    squares = maximum(count(bloq).squared_rotations, 1)
    too_large = isinstance(squares, int) and squares > sys.float_info.max
    return error / (math.isqrt(squares) + 1 if too_large else sqrt(squares))


def direction(problem: Problem) -> int:
    """The sign that puts the wanted eigenvalues on top."""
    return -1 if problem.which == "smallest" else 1


def stored_error(problem: Problem, eps: Real) -> Real:
    """The sine that the stored matrix's eigenvectors must reach for the user's to reach `eps`."""
    return eps / 2**0.5 if problem.which == "singular" else eps


def rounding_cap(problem: Problem) -> Real:
    """The most that the encoded matrix errs, over γ. It must leave a guess its overlap."""
    if problem.overlap is None:
        return ROUNDING_CAP
    return minimum(problem.overlap / 100, ROUNDING_CAP)


def least_overlap(problem: Problem) -> Real:
    """The guess's overlap once rounding has turned the eigenvector, and the guess as well."""
    return named("a", problem.overlap - 2 * rounding_cap(problem))


def matrix_error(problem: Problem, share: Real) -> Real:
    """η, the error of the encoded matrix. It turns an eigenspace by at most η/(γ − η)."""
    return named("eta", problem.gap * minimum(share, rounding_cap(problem)))


def eigenvalue_error(problem: Problem, rounding: Real) -> Real:
    """At norm 1: γε/2 for estimating w†Aw, the matrix's rounding, and 2ε² for the error of w."""
    eps = stored_error(problem, problem.eps)
    return problem.gap * eps / 2 + rounding + 2 * eps**2


def unused_bits(stored: EntryFormat, max_entry: Real) -> Int:
    """The leading bits of magnitude that no entry sets, in a format that the user fixed."""
    spare = at_least_zero(floor(log2(stored.unit / (max_entry + 2 * stored.error))))
    return minimum(spare, stored.magnitude_bits - 1)


def entry_format(
    wanted: EntryFormat, error: Real, problem: Problem, memory: Memory, stated: EntryFormat | None
) -> EntryFormat:
    """The plan's own format, or that of the user's oracle if it stores entries within `error`."""
    if memory.oracle is None:
        return wanted
    if stated is None:
        if problem.is_complex:
            raise InputError(
                "a complex oracle needs oracle_format, to say which bits are the phase"
            )
        stated = EntryFormat(memory.oracle.signature[-1].total_bits() - 1)
    if problem.is_complex and stated.is_real:
        raise InputError("the matrix is complex, but the oracle's format has only a sign bit")
    if not is_symbolic(stated.unit, problem.max_entry) and stated.unit < problem.max_entry * (
        1 - 1e-12
    ):
        raise InputError(f"the oracle's unit {stated.unit:g} is below the largest entry; raise it")
    if not is_symbolic(stated.error, error) and stated.error > error:
        needed = EntryFormat.with_error(error, stated.unit, is_complex=not stated.is_real)
        raise InputError(
            f"the oracle returns {stated.word_bits} bits, but this accuracy needs "
            f"{needed.magnitude_bits} of magnitude and {needed.phase_bits} of sign or phase; "
            "widen it or raise eps"
        )
    return stated
