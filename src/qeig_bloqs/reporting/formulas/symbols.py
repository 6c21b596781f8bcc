"""Between a problem and the catalog's symbols."""

from __future__ import annotations

import attrs

from qeig_bloqs.algorithms.registry import method_named
from qeig_bloqs.algorithms.tomography.encodings import KINDS
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.catalog.entry import SYMBOLS, Sizes
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics.symbolic import ceil_log2


def problem_at(sizes: Sizes, like: Problem | None, encoding: str) -> Problem:
    """A problem of these sizes, with s only where the algorithm depends on them."""
    options, kind = {}, KINDS.get(encoding)
    is_sparse = kind is not None and kind.is_stated_in_s
    if like is not None:
        if kind is not None and kind.chooses_access:
            is_sparse = ceil_log2(like.sparsity) < ceil_log2(like.dimension)
        else:
            is_sparse = is_sparse or like.sparsity != like.d
        options = {"max_entry": like.max_entry, "which": like.which, "is_complex": like.is_complex}
    return Problem(
        sizes.d,
        sizes.gap,
        sizes.eps,
        sizes.delta,
        sizes.q,
        sizes.sparsity if is_sparse else None,
        **options,
    )


def symbolic_problem(method: str, encoding: str) -> Problem:
    q = SYMBOLS.q if method_named(method).finds_several else 1
    return problem_at(attrs.evolve(SYMBOLS, q=q), None, encoding)


def is_plain(problem: Problem) -> bool:
    """Whether the catalog's symbols describe it."""
    return operator_of(problem) is None and problem.exact_norm and problem.overlap is None


def sizes_of(problem: Problem, rest: Sizes, memory: Memory) -> Sizes:
    """The problem's sizes, and those of `rest` where a problem has none, such as bit widths."""
    if not is_plain(problem):
        raise InputError(
            "the formulas are for a matrix of norm 1 that is given by its entries, with no guess; "
            "use qeig cost, or in Python a Problem with symbols"
        )
    # A symbolic dilation has the size 2d, whatever the shape of the matrix.
    d = (problem.dimension + 1) // 2 if problem.which == "singular" else problem.d
    price = memory.entry_toffolis
    return attrs.evolve(
        rest,
        d=d,
        sparsity=problem.sparsity,
        q=problem.q,
        gap=problem.require_gap(),
        eps=problem.eps,
        delta=problem.delta,
        model=memory,
        entry_toffolis=rest.entry_toffolis if price is None else price,
    )
