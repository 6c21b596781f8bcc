"""Layers of non-Clifford gates, from the same folded circuits as every other count."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
from qualtran import Adjoint, Bloq, CompositeBloq
from qualtran.bloqs.arithmetic import Add
from qualtran.resource_counting import CostKey, get_bloq_callee_counts

from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.bloqs.core.layers import Hadamards
from qeig_bloqs.bloqs.core.steps import Call, Step
from qeig_bloqs.costs.hardware import DEFAULT_SYNTHESIS
from qeig_bloqs.costs.logical import LogicalCost, collector_paused, remembering
from qeig_bloqs.costs.synthesis import require_synthesis
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, positive, to_python, total

__all__ = ["ToffoliDepth", "toffoli_depth"]

#: A foreign bloq is decomposed, to see what runs side by side, up to this many calls or qubits.
MAX_OPENED = 5000

Depth = Callable[[Bloq], Int]


@attrs.frozen
class ToffoliDepth(CostKey[Int]):
    """A Qualtran cost key for the layers of non-Clifford gates. It works on any bloq.

    It bounds the longest path of the flattened circuit from above. On that path a Toffoli, an And,
    a controlled swap, a T gate and a rotation count 1. Cliffords and measurements count 0, but
    order the gates around them. Circuit runs follow one another.

    Args:
        synthesis: if given, a rotation counts as the T gates of this kind of synthesis.
    """

    synthesis: str | None = attrs.field(
        default=None, converter=attrs.converters.optional(require_synthesis)
    )

    def zero(self) -> Int:
        return 0

    def compute(self, bloq: Bloq, get_callee_cost: Depth) -> Int:
        if isinstance(bloq, Variant) and isinstance(bloq.base, Hadamards) and bloq.controls == 1:
            return 2 * positive(bloq.base.bitsize)  # Their T gates leave the control alone.
        if isinstance(bloq, CircuitBloq):
            return _of_steps(bloq.folded_steps(), get_callee_cost)
        if isinstance(bloq, CompositeBloq):
            return _longest_path(bloq, get_callee_cost)
        if (gates := LogicalCost(self.synthesis or DEFAULT_SYNTHESIS).leaf(bloq)) is not None:
            rotations = gates.rotation_t_gates if self.synthesis else gates.rotations
            return gates.toffoli + gates.t_gates + rotations
        return _of_foreign(bloq, get_callee_cost)

    def __str__(self) -> str:
        return "Toffoli depth"


def _of_steps(steps: list[Step], depth: Depth) -> Int:
    """Steps follow one another, and so do a loop's rounds unless it states its layers."""
    layers = 0
    for step in steps:
        if isinstance(step, Call):
            layers += depth(step.bloq)
        elif step.index is not None:
            layers += total(_of_steps(step.steps, depth), step.index, step.count)
        elif (body := _of_steps(step.steps, depth)) != 0:
            layers += body * (step.count if step.layers is None else step.layers)
    return layers


def _longest_path(composite: CompositeBloq, depth: Depth) -> Int:
    """Each call starts when all its inputs are there. Symbolic depths are added up instead."""
    depths = {instance: depth(instance.bloq) for instance in composite.bloq_instances}
    if is_symbolic(*depths.values()):
        return sum(depths.values())
    ends: dict[Any, int] = {}
    for instance, inputs, _ in composite.iter_bloqnections():
        start = max((ends.get(wire.left.binst, 0) for wire in inputs), default=0)
        ends[instance] = start + depths[instance]
    return max(ends.values(), default=0)


def _of_foreign(bloq: Bloq, depth: Depth) -> Int:
    """Through its decomposition if that is small, and otherwise its callees one after another."""
    callees = [
        (callee, times if is_symbolic(times) else int(times))
        for callee, times in get_bloq_callee_counts(bloq, ignore_decomp_failure=False)
    ]
    in_turn = sum(depth(callee) * times for callee, times in callees)
    sizes = sum(times for _, times in callees), bloq.signature.n_qubits()
    is_ripple = isinstance(bloq.subbloq if isinstance(bloq, Adjoint) else bloq, Add)
    if is_ripple or is_symbolic(in_turn, *sizes) or in_turn <= 1 or max(sizes) > MAX_OPENED:
        return in_turn
    try:
        composite = bloq.decompose_bloq()
    except Exception:  # It has no decomposition, or one that fails in any way.
        return in_turn
    return _longest_path(composite, depth)


@collector_paused()
def toffoli_depth(bloq: Bloq, synthesis: str | None = None) -> Int:
    """The layers of non-Clifford gates in any bloq, as `ToffoliDepth` counts them."""
    return to_python(remembering(ToffoliDepth(synthesis))(bloq))
