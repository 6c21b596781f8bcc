"""Refusing a problem whose promises cannot hold."""

from __future__ import annotations

import decimal
from typing import TYPE_CHECKING, Any

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import parameters
from qeig_bloqs.matrices.data import MatrixData
from qeig_bloqs.matrices.levels import LEAST_OVERLAP, Level
from qeig_bloqs.matrices.limits import MAX_SIZE_BITS, MIN_TOLERANCE
from qeig_bloqs.matrices.operators import Operator
from qeig_bloqs.matrices.parameters import as_real, brief, certainly, is_symbolic

if TYPE_CHECKING:
    from qeig_bloqs.matrices.problem import Problem

#: A promise may miss the measured value by this much, which is rounding at norm 1.
ROUNDING = 1e-12


def check_request(gap: Any, eps: Any, delta: Any, q: Any, which: str) -> None:
    parameters.check_which(which)
    if gap is not None:
        parameters.check_gap(gap, which)
    parameters.check_tolerance("eps", eps)
    parameters.check_tolerance("delta", delta)
    parameters.check_count(q)


def check_sizes(problem: Problem, data: MatrixData | None) -> None:
    d = problem.d
    if certainly(d < 2) or certainly(d > 2**MAX_SIZE_BITS):
        raise InputError(f"d is {brief(d)}; give a size from 2 to 2^{MAX_SIZE_BITS}")
    longest_row = d if data is None else max(d, data.dimension - d)
    if certainly(problem.sparsity < 1) or certainly(problem.sparsity > longest_row):
        raise InputError(
            f"sparsity is {brief(problem.sparsity)}; give the most nonzeros in a row, "
            f"from 1 to {brief(longest_row)}"
        )
    if certainly(problem.max_entry <= 0) or certainly(problem.max_entry > 1):
        raise InputError(
            f"max_entry is {brief(problem.max_entry)}; give a value above 0 and at most 1, "
            "for the matrix scaled to norm 1"
        )


def check_possible(problem: Problem) -> None:
    """Refuse promises that no matrix of norm 1 keeps."""
    if certainly(problem.q >= problem.d):
        raise InputError(
            f"q is {brief(problem.q)}, but it must be below d = {brief(problem.d)}; "
            f"use at most --top {brief(problem.d - 1)}"
        )
    # The norm is at most the largest absolute row sum.
    row_sum = problem.max_entry * problem.sparsity
    if not problem.exact_norm:
        widest = row_sum * parameters.widest_gap(problem.which)
        if problem.gap is not None and certainly(widest < problem.gap * (1 - ROUNDING)):
            raise InputError(
                f"no matrix with {brief(problem.sparsity)} entries per row of at most "
                f"{brief(problem.max_entry)} has the gap {brief(problem.gap)}; raise --max-entry "
                "or --sparsity, or lower --gap"
            )
    elif certainly(row_sum < 1 - ROUNDING):
        raise InputError(
            f"no matrix with {brief(problem.sparsity)} entries per row of at most "
            f"{brief(problem.max_entry)} has norm 1; raise --max-entry or --sparsity until "
            "their product is at least 1"
        )


def check_fit(problem: Problem, data: MatrixData) -> None:
    """Refuse a changed copy that asks for what was not measured."""
    if (
        (problem.d, problem.which) != (data.d, data.spectrum.which)
        or (data.matrix.dtype.kind == "c" and not problem.is_complex)
        or is_symbolic(problem.q)
    ):
        raise InputError(
            "d, q, which or is_complex does not fit the stored matrix; "
            "build a new problem with Problem.from_matrix"
        )
    if problem.q >= len(data.spectrum.values):
        data.spectrum.require_gap(problem.q, problem.d)


def missing_gap(problem: Problem, operator: Operator | None, data: MatrixData | None) -> InputError:
    """Why the problem has no gap, with remedies that do not lead back here."""
    by_value = problem.which in ("largest", "smallest")
    alone = "--task eigenvalue" if by_value else "--which smallest --task eigenvalue"
    if data is None and operator is None:
        return InputError("a size has no gap to measure; add --gap, as in --gap 0.1")
    if data is None and operator is not None:
        return InputError(
            f"the gap cannot be measured ({operator.unmeasured}); state --gap, in the operator's "
            f"own units, or ask for an energy alone, with {alone} and a --precision"
        )
    assert data is not None
    if data.spectrum.gap(problem.q) is not None:
        return InputError("the gap is None; state one, or have Problem.from_matrix measure it")
    if problem.overlap is not None:
        return InputError(
            f"the guess's level has no gap, as it is degenerate or the last of its sector; use "
            f"{alone} for its energy, or leave out the guess and raise --top for vectors"
        )
    alone = f"{alone} for the value alone"
    return data.spectrum.no_gap(problem.q, problem.d, alone if by_value or operator else None)


def check_against(problem: Problem, data: MatrixData) -> None:
    """Refuse promises that the stored matrix does not keep."""
    if problem.gap is not None and data.spectrum.gap(problem.q) is None:
        raise missing_gap(problem, None, data)
    gap = data.spectrum.gap_bounds(problem.q)[1]
    if problem.gap is not None and certainly(problem.gap > gap + ROUNDING):
        raise InputError(
            f"the stated gap is {problem.gap}, but at norm 1 the matrix has only "
            f"{_rounded(gap, decimal.ROUND_FLOOR)}; lower --gap, or omit it to have it measured"
        )
    if certainly(problem.sparsity < data.sparsity):
        raise InputError(
            f"the stated sparsity is {problem.sparsity}, but a row has {data.sparsity} nonzeros; "
            "raise --sparsity, or omit it to have it measured"
        )
    if certainly(problem.max_entry < data.max_entry * (1 - ROUNDING)):
        raise InputError(
            f"the stated max_entry is {problem.max_entry}, but at norm 1 an entry reaches "
            f"{_rounded(data.max_entry, decimal.ROUND_CEILING)}; raise --max-entry, "
            "or omit it to have it measured"
        )


def check_operator(problem: Problem, operator: Operator) -> None:
    """Refuse a changed copy that no longer describes its Hamiltonian or encoding."""
    if (
        problem.d != 2**operator.qubits
        or (problem.sparsity, problem.max_entry) != (problem.d, 1)
        or problem.which == "singular"
        or (problem.which == "magnitude" and operator.offset != 0)
        or (problem.exact_norm and not problem.has_data)
    ):
        raise InputError(
            "a Hamiltonian or an encoding fixes d, the ordering and the norm, and has no use for "
            "sparsity or max_entry; build a new problem"
        )


def check_guided(problem: Problem) -> None:
    if problem.q != 1 or problem.which == "singular":
        raise InputError("a guess is for one eigenvector; use --top 1, and not --which singular")


def checked_overlap(problem: Problem, level: Level | None) -> Any:
    """The stated overlap of the guess, or else the measured one."""
    overlap = problem.overlap
    if overlap is not None:
        overlap = as_real("overlap", overlap)
        if certainly(overlap < MIN_TOLERANCE) or certainly(overlap > 1):
            raise InputError(
                f"overlap is {brief(overlap)}; give a lower bound on |⟨guess, v₁⟩|, from "
                f"{MIN_TOLERANCE:g} to 1"
            )
    if level is None:
        if overlap is None:
            raise InputError("the guess's overlap cannot be measured here; state --overlap")
        return overlap
    found = level.overlap
    if found < LEAST_OVERLAP:
        raise InputError(
            "the guess is orthogonal to the eigenvector; check the order of its entries or "
            "qubits, and --which"
        )
    if overlap is not None and certainly(overlap > found + ROUNDING):
        raise InputError(
            f"the stated overlap is {overlap}, but the guess has only "
            f"{_rounded(found, decimal.ROUND_FLOOR)}; lower --overlap, "
            "or omit it to have it measured"
        )
    return found if overlap is None else overlap


def _rounded(value: float, rounding: str) -> float:
    """Six digits, rounded to the side on which the user can state the value as a promise."""
    return float(decimal.Context(prec=6, rounding=rounding).create_decimal(f"{value:.13g}"))
