"""One problem at every size, and what the best classical baseline pays for it."""

from __future__ import annotations

import math
import numbers

import attrs

from qeig_bloqs.costs.classical import ClassicalCost, best_classical, matrix_entries, pauli_lanczos
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.options import PROBLEM

NO_BASELINE = "a block-encoding gives a classical machine no product, so there is no comparison"


@attrs.frozen
class Growth:
    """Size-only problems that keep another's gap, ε, δ, q, ordering and promises.

    A dense problem stays dense, and so does a matrix whose longest row was measured to be more than
    half full. Any other sparsity is held. The bound on the entries is held too, or with
    `entry_decay` = p it is multiplied by (d/d₀)^−p, as far as a matrix of norm 1 allows.
    """

    problem: Problem
    entry_decay: float = 0.0

    def __attrs_post_init__(self) -> None:
        problem, decay = self.problem, self.entry_decay
        if not isinstance(problem, Problem):
            raise InputError("expected a Problem; for a matrix, use Problem.from_matrix(A)")
        if operator_of(problem) is not None:
            raise InputError(
                "a Hamiltonian or an encoding has one size, so nothing says how it grows with d; "
                "use qeig cost"
            )
        problem.require_gap()
        if is_symbolic(*(getattr(problem, name) for name in PROBLEM)):
            raise InputError("a problem with symbols cannot be grown; give numbers")
        if not (isinstance(decay, numbers.Real) and 0 <= float(decay) <= 1):
            raise InputError(f"the entry decay is {decay!r}; give an exponent from 0 to 1")

    @property
    def is_dense(self) -> bool:
        """Whether the rows grow with the dimension."""
        problem = self.problem
        if "sparsity" in problem.measured:
            return bool(2 * problem.sparsity > problem.d)
        return bool(problem.sparsity >= problem.d)

    @property
    def least_size(self) -> int:
        """From this d on, some matrix keeps the promises."""
        problem = self.problem
        if not self.is_dense:
            return max(problem.q + 1, problem.sparsity)
        return max(problem.q + 1, min(math.ceil(1 / problem.max_entry), problem.dimension))

    def at(self, d: int) -> Problem:
        """The problem of size d."""
        problem = self.problem
        d = Problem(d=d, gap=1).d  # Checked, and a Python integer.
        sparsity = None if self.is_dense else problem.sparsity
        bound = problem.max_entry * (d / problem.d) ** -self.entry_decay
        # A guess has one length, so only its overlap is kept.
        held = {name: getattr(problem, name) for name in PROBLEM if name != "guess"}
        max_entry = min(max(bound, 1 / (sparsity or d)), 1.0)
        held.update(d=d, sparsity=sparsity, max_entry=max_entry)
        return Problem(**held)

    def __str__(self) -> str:
        problem = self.problem
        rows = (
            "The matrix stays dense"
            if self.is_dense
            else f"Rows keep at most {problem.sparsity} nonzeros"
        )
        decay = f"·(d/{problem.d})^−{self.entry_decay:g}" if self.entry_decay else ""
        norm = "at norm 1" if problem.exact_norm else "at a norm of at most 1"
        guess = (
            "" if problem.overlap is None else f" A guess keeps the overlap {problem.overlap:.4g}."
        )
        return (
            f"As d grows, gap {problem.gap:.4g}, ε = {problem.eps:g}, δ = {problem.delta:g} and "
            f"q = {problem.q} are held. {rows}, and no entry exceeds {problem.max_entry:.4g}"
            f"{decay} {norm}.{guess}"
        )


def has_baseline(problem: Problem) -> bool:
    """Whether a classical machine can multiply by the matrix: by all but a block-encoding.

    The baselines' counts also need a gap.
    """
    operator = operator_of(problem)
    return problem.gap is not None and (operator is None or operator.terms is not None)


def classical_cost(problem: Problem) -> ClassicalCost:
    """The best baseline. Any ordering but `magnitude` runs on (I ± A)/2, which has half the gap."""
    gap = problem.require_gap() if problem.which == "magnitude" else problem.require_gap() / 2
    if (operator := operator_of(problem)) is not None:
        if operator.terms is None:
            raise InputError(NO_BASELINE)
        promise = problem.d, gap, problem.eps, problem.delta, problem.q
        return pauli_lanczos(len(operator.terms.words), *promise, problem.is_complex)
    return best_classical(
        problem.dimension,
        gap,
        problem.eps,
        problem.delta,
        problem.q,
        problem.sparsity,
        problem.is_complex,
    )


def classical_queries(problem: Problem) -> int:
    """The reads of entries and of positions, which `Estimate.matrix_queries` also adds up.

    Where that is cheaper, the classical machine reads every entry and asks for no position.
    """
    cost = classical_cost(problem)
    if operator_of(problem) is not None:
        return int(cost.queries)
    if problem.which == "singular":
        whole = problem.d * (problem.dimension - problem.d)
    else:
        whole = matrix_entries(problem.d)
    return int(min(cost.queries + cost.position_queries, whole))
