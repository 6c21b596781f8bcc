"""Whether to start from the user's guess."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from qeig_bloqs.algorithms.alternatives import is_cheaper, price
from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.numerics.symbolic import is_symbolic

_SYMBOLIC_NOTE = (
    "These counts start from the guess. With numbers, a guess that does not pay is left out."
)


def _unguided(problem: Problem) -> Problem:
    """The same question with no guess, which no longer makes a real matrix complex."""
    is_complex, matrix = problem.is_complex, problem.matrix
    if matrix is not None and problem.guess is not None and problem.guess.is_complex:
        is_complex = matrix.dtype.kind == "c"
    return attrs.evolve(
        problem, guess=None, overlap=None, guess_toffolis=None, is_complex=is_complex
    )


def cheaper_start(
    problem: Problem, plan_for: Callable[[Problem], Plan], memory: Memory
) -> tuple[Problem, Plan]:
    """The problem that is planned for, with its guess or without, and that plan.

    A guess that picks another level than the outermost of all is part of the question, and stays.
    """
    if problem.overlap is None or (problem.sector and not problem.sector.is_outermost):
        return problem, plan_for(problem)
    guided = None
    reason = f"at an overlap of {brief(problem.overlap)}, a start without it is cheaper"
    try:
        guided = plan_for(problem)
    except InputError as error:  # A small overlap can ask too much of a user's encoding.
        reason = f"with it, {error}"
    if guided is not None and is_symbolic(price(guided.bloq, memory, problem.guess_toffolis)):
        return problem, guided.with_notes(_SYMBOLIC_NOTE)
    try:
        plain = plan_for(unguided := _unguided(problem))
    except (InputError, OverflowError):
        return problem, guided or plan_for(problem)
    if guided is not None and is_cheaper(plain.bloq, guided.bloq, problem, memory) != 1:
        return problem, guided
    return unguided, attrs.evolve(plain, notes=(f"The guess is not used: {reason}.", *plain.notes))
