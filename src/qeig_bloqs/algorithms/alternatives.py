"""Choosing the cheaper of two ways, also where symbols leave open which that is."""

from __future__ import annotations

from typing import Any

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.logical import count
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, named, positive


def price(bloq: Bloq, memory: Memory, guess_toffolis: Int | None = None) -> Int:
    """What a plan minimises: the queries where a read takes no gates, and otherwise Toffolis.

    A guess with a price of its own is weighed in Toffolis under any memory.
    """
    by_reads = memory.reads_are_free and guess_toffolis in (None, 0)
    return count(bloq).matrix_queries if by_reads else count(bloq).toffoli


def is_cheaper(second: Bloq, first: Bloq, problem: Problem, memory: Memory) -> Int:
    """1 if the second has the lower price, or else 0. It stays folded while a price has symbols."""
    guess = problem.guess_toffolis
    saving = price(first, memory, guess) - price(second, memory, guess)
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


def foremost(bloq: Procedure) -> Procedure:
    """The procedure itself, or the first that it may stand for. A short formula describes this."""
    return foremost(bloq.first) if isinstance(bloq, Either) else bloq
