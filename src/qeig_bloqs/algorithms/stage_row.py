"""A row of the table from which a reader can redo a plan's count by hand."""

from __future__ import annotations

from typing import Any

from qualtran import Bloq

from qeig_bloqs.bloqs.core.procedure import stages
from qeig_bloqs.costs.logical import count

Row = dict[str, Any]


def stage(name: str, bloq: Bloq, rounds: int, calls: int, degree: int = 1, **details: Any) -> Row:
    """One row, for `rounds` repetitions of a bloq whose circuits all cost about the same.

    Each of a round's `runs` circuits makes `calls` calls of `degree` uses of the encoding. The
    totals come from the call graph, and not from those factors.
    """
    runs = sum(times * parallel for times, parallel, _ in stages(bloq))
    totals = count(bloq) * rounds
    factors = {"rounds": rounds, "runs": runs, "calls": calls, "degree": degree}
    costs = {"matrix_queries": totals.matrix_queries, "toffoli": totals.toffoli}
    return {"stage": name, **factors, **costs, **details}
