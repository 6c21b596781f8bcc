"""The call graph and the width of a folded circuit."""

from __future__ import annotations

import contextlib
import functools
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import sympy
from qualtran import Adjoint, Bloq, Side, Signature
from qualtran.bloqs.arithmetic import Add
from qualtran.bloqs.bookkeeping import Allocate, AutoPartition, Free
from qualtran.resource_counting import (
    CostKey,
    QubitCount,
    SympySymbolAllocator,
    get_bloq_callee_counts,
    get_cost_value,
)

from qeig_bloqs.bloqs.core.composite import is_regrouping
from qeig_bloqs.bloqs.core.steps import (
    CACHED_BLOQS,
    Call,
    Loop,
    Step,
    layout,
    require_gradient_passed,
)
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, maximum, substitute, total

Cost = TypeVar("Cost")

_BOOKKEEPING = frozenset({Allocate, Free})


@attrs.frozen(cache_hash=True)
class Summed(Bloq):
    """A loop of symbolic length whose rounds differ. It occurs only in symbolic call graphs.

    Its cost is the sum over `index` of the cost of `callees`, under any additive cost key.
    """

    callees: tuple[tuple[Bloq, Int], ...]
    index: sympy.Symbol
    count: Int

    @property
    def signature(self) -> Signature:
        return Signature([])

    def build_call_graph(self, ssa: SympySymbolAllocator | None) -> dict[Bloq, Int]:
        return {bloq: self._total(n) for bloq, n in self.callees}

    def my_static_costs(self, cost_key: CostKey) -> object:
        return self.cost(cost_key.zero(), lambda bloq: get_cost_value(bloq, cost_key))

    def cost(self, zero: Cost, of_callee: Callable[[Bloq], Cost]) -> Cost:
        """The sum of a cost that is a record of counts."""
        if not attrs.has(type(zero)):
            return NotImplemented
        costs = (of_callee(bloq) * n for bloq, n in self.callees)
        return self._total(functools.reduce(operator.add, costs, zero))

    def _total(self, cost: Any) -> Any:
        if isinstance(cost, dict):
            return {name: self._total(value) for name, value in cost.items()}
        if attrs.has(type(cost)):
            return type(cost)(**self._total(attrs.asdict(cost, recurse=False)))
        return total(cost, self.index, self.count)

    def adjoint(self) -> Summed:
        return attrs.evolve(self, callees=tuple((b.adjoint(), n) for b, n in self.callees))

    def __str__(self) -> str:
        return f"Σ over j < {self.count}"


def _add_calls(steps: list[Step], times: Int, counts: dict[Bloq, Int]) -> None:
    for step in steps:
        if isinstance(step, Call):
            bloq = step.bloq
        elif step.index is not None:
            bloq = Summed(tuple(callees(step.steps).items()), step.index, step.count)
        else:
            _add_calls(step.steps, times * step.count, counts)
            continue
        if type(bloq) not in _BOOKKEEPING:
            counts[bloq] = counts.get(bloq, 0) + times


def callees(steps: list[Step]) -> dict[Bloq, Int]:
    counts: dict[Bloq, Int] = {}
    _add_calls(steps, 1, counts)
    return counts


@functools.lru_cache(maxsize=CACHED_BLOQS)
def width(bloq: Bloq) -> Int:
    """Peak qubits of any bloq, workspace included."""
    inner = bloq.subbloq if isinstance(bloq, Adjoint) else bloq
    require_gradient_passed(inner)
    if isinstance(inner, Add):  # Qualtran's symbolic count leaves out the carries.
        return _size(inner) + inner.b_dtype.bitsize - 1
    stated = inner.my_static_costs(QubitCount())
    if stated is not NotImplemented:
        return stated
    if not is_symbolic(_size(inner)):
        with contextlib.suppress(RuntimeError):  # Some of Qualtran's decompositions are broken.
            return get_cost_value(inner, QubitCount())
    if isinstance(inner, AutoPartition):
        return _size(inner) + width(inner.bloq) - _size(inner.bloq)
    # These are Qualtran's rules, without sympy's Max, which can take minutes.
    try:
        parts = [instance.bloq for instance, _, _ in inner.decompose_bloq().iter_bloqnections()]
    except Exception:  # It has no decomposition, or one that fails in any way.
        callees = (callee for callee, _ in get_bloq_callee_counts(inner))
        return largest(_size(inner), *map(width, callees))
    peak, _ = growth([Call(part, {}) for part in parts if not is_regrouping(part)])
    return sum(register.total_bits() for register in inner.signature.lefts()) + peak


def _size(bloq: Bloq) -> Int:
    sides = bloq.signature.lefts(), bloq.signature.rights()
    return largest(*(sum(register.total_qubits() for register in side) for side in sides))


def largest(*sizes: Int) -> Int:
    """The maximum of sums of sizes, without those that another visibly exceeds."""
    if not is_symbolic(*sizes):
        return max(sizes)

    def covers(a: Int, b: Int) -> bool:
        return all(c >= 0 for c in sympy.sympify(a - b).as_coefficients_dict().values())

    kept: list[Int] = []
    for size in sizes:
        if not any(covers(other, size) for other in kept):
            kept = [other for other in kept if not covers(size, other)] + [size]
    return maximum(*kept)


def growth(steps: list[Step]) -> tuple[Int, Int]:
    """How many more qubits are live than at the start: at the peak, and at the end."""
    peaks, live = [0], 0
    for step in steps:
        peak, net = _call_growth(step.bloq) if isinstance(step, Call) else _loop_growth(step)
        peaks.append(live + peak)
        live += net
    return largest(*peaks), live


@functools.lru_cache(maxsize=CACHED_BLOQS)
def _call_growth(bloq: Bloq) -> tuple[Int, Int]:
    before = after = 0
    for _, side, size in layout(bloq):
        if side is not Side.RIGHT:
            before += size
        if side is not Side.LEFT:
            after += size
    return width(bloq) - before, after - before


def _loop_growth(loop: Loop) -> tuple[Int, Int]:
    peak, net = growth(loop.steps)
    if loop.width_factor != 1:
        return _times(peak, loop.width_factor), _times(net, loop.width_factor)
    if loop.index is not None:
        return substitute(peak, {loop.index: loop.count - 1}), 0
    return peak + _times(max(net, 0), loop.count - 1), _times(net, loop.count)


def _times(size: Int, factor: Int) -> Int:
    """To multiply by 0, sympy would first try to prove the other factor finite."""
    return 0 if size == 0 else size * factor
