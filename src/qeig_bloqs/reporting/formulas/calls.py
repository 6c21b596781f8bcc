"""One level of a call graph, as the logical cost sees it."""

from __future__ import annotations

from qualtran import Bloq
from qualtran.resource_counting import get_bloq_callee_counts

from qeig_bloqs.bloqs.core.base import Variant
from qeig_bloqs.bloqs.core.tally import Summed
from qeig_bloqs.costs.logical import Counts, LogicalCost
from qeig_bloqs.numerics.symbolic import Int, is_symbolic


def split(bloq: Bloq) -> tuple[Counts, list[tuple[Bloq, Int]]]:
    """What a bloq costs by itself, such as a gate or a query, and what it calls how often.

    The callees of a `Summed` are those of one round, and may depend on its index.
    """
    if isinstance(bloq, Summed):
        return Counts(), list(bloq.callees)
    key, opened = LogicalCost(), []
    if (stated := bloq.my_static_costs(key)) is not NotImplemented:
        return stated, []

    def free(callee: Bloq) -> Counts:
        opened.append(callee)
        return Counts()

    own = key.compute(bloq, free)
    callees = get_bloq_callee_counts(bloq) if opened else []
    return own, [(callee, n if is_symbolic(n) else int(n)) for callee, n in callees]


def class_name(bloq: Bloq) -> str:
    """The name of the class, seen through controls and inverses."""
    return type(bloq.base if isinstance(bloq, Variant) else bloq).__name__


def describe(bloq: Bloq) -> str:
    """The class, with its controls and its inversion in words."""
    if not isinstance(bloq, Variant):
        return class_name(bloq)
    name = f"inverse {class_name(bloq)}" if bloq.inverted else class_name(bloq)
    return f"controlled {name}" if bloq.controls else name
