"""Choosing the cheaper of two ways, and with that whether to start from the user's guess."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
from qualtran import Bloq

from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, named, positive

_SYMBOLIC_NOTE = (
    "These counts start from the guess. With numbers, a guess that does not pay is left out."
)


def price(bloq: Bloq, problem: Problem, memory: Memory) -> Int:
    """What a plan minimises: the queries where a read takes no gates, and otherwise Toffolis.

    A guess with a price of its own is weighed in Toffolis under any memory.
    """
    by_reads = memory.reads_are_free and problem.guess_toffolis in (None, 0)
    return count(bloq).matrix_queries if by_reads else count(bloq).toffoli


def is_cheaper(second: Bloq, first: Bloq, problem: Problem, memory: Memory) -> Int:
    """1 if the second has the lower price, or else 0. It stays folded while a price has symbols."""
    saving = price(first, problem, memory) - price(second, problem, memory)
    return named("choice", positive(saving))


@attrs.frozen(cache_hash=True)
class Either(Procedure):
    """One of two procedures, where symbols leave open which. It can be counted, but not run."""

    first: Procedure
    second: Procedure
    takes_second: Int

    def build(self, c: Circuit) -> None:
        for way, taken in ((self.first, 1 - self.takes_second), (self.second, self.takes_second)):
            for _ in c.when(taken):
                c.add(way)


def either(first: Any, second: Any, takes_second: Int) -> Any:
    """One of two procedures, or of two numbers."""
    if not is_symbolic(takes_second):
        return second if takes_second else first
    if isinstance(first, Procedure):
        return Either(first, second, takes_second)
    return first if first == second else (1 - takes_second) * first + takes_second * second


def foremost(bloq: Any) -> Any:
    """The procedure itself, or the first that it may stand for. A short formula describes this."""
    return foremost(bloq.first) if isinstance(bloq, Either) else bloq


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
    guided, reason = (
        None,
        f"at an overlap of {brief(problem.overlap)}, a start without it is cheaper",
    )
    try:
        guided = plan_for(problem)
    except InputError as error:  # A small overlap can ask too much of a user's encoding.
        reason = f"with it, {error}"
    if guided is not None and is_symbolic(price(guided.bloq, problem, memory)):
        return problem, attrs.evolve(guided, notes=(*guided.notes, _SYMBOLIC_NOTE))
    try:
        plain = plan_for(unguided := _unguided(problem))
    except (InputError, OverflowError):
        return problem, guided or plan_for(problem)
    if guided is not None and is_cheaper(plain.bloq, guided.bloq, problem, memory) != 1:
        return problem, guided
    return unguided, attrs.evolve(plain, notes=(f"The guess is not used: {reason}.", *plain.notes))
