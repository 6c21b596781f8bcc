"""Fitting a plan under a cap on its logical qubits."""

from __future__ import annotations

import functools
from collections.abc import Callable

import attrs

from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.loading import preparations
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic

#: Under a qubit cap, the lookups' workspace shrinks by this factor until the circuit fits.
_WORKSPACE_STEP = 0.8


class TooWideError(InputError):
    """The plan is sound, but does not fit under `max_qubits`."""

    #: The fewest qubits that the plan can do with.
    needed: int


def within_qubits(
    make: Callable[[Memory], Plan], memory: Memory, limit: int, synthesis: str
) -> Plan:
    """The plan with the largest lookup blocks whose circuits fit."""
    if not hasattr(limit, "__index__") or limit < 1:
        raise InputError(f"max_qubits is {limit!r}; give a whole number of at least 1")
    plan, workspace = make(memory), int(limit)
    if is_symbolic(logical_qubits(plan.bloq)):
        raise InputError("a symbolic estimate cannot be fitted to max_qubits; leave it out")
    while (needed := logical_qubits(plan.bloq, synthesis)) > limit:
        if workspace == 0 or not memory.shrinks:
            refusal = TooWideError(
                f"this needs at least {needed} logical qubits; raise --max-qubits from {limit}"
            )
            refusal.needed = needed
            raise refusal
        plan = make(attrs.evolve(memory, workspace=workspace))
        workspace = min(int(workspace * _WORKSPACE_STEP), workspace - 1)
    return plan


def with_best_preparation(
    make: Callable[..., Plan], memory: Memory, limit: int, synthesis: str
) -> Plan:
    """`within_qubits`, for the cheapest preparation that fits, if the plan has a choice."""
    if "preparation" not in make(memory).parameters:
        return within_qubits(make, memory, limit, synthesis)
    found, refusals = [], []
    for kind in preparations("auto"):
        forced = functools.partial(make, preparation=kind.name)
        try:
            found.append(within_qubits(forced, memory, limit, synthesis))
        except TooWideError as refusal:
            refusals.append(refusal)
    if not found:
        raise min(refusals, key=lambda refusal: refusal.needed)
    return min(found, key=lambda plan: count(plan.bloq).toffoli)
