"""Logical costs, summed over a bloq's call graph."""

from __future__ import annotations

import contextlib
import functools
import gc
import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
from qualtran import Bloq, Controlled, DecomposeNotImplementedError, DecomposeTypeError
from qualtran.bloqs.basic_gates import CHadamard, Rx, Ry, Rz, XPowGate, YPowGate, ZPowGate
from qualtran.resource_counting import (
    CostKey,
    GateCounts,
    QECGatesCost,
    get_bloq_callee_counts,
)
from qualtran.resource_counting.classify_bloqs import bloq_is_rotation

from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS, Rotation
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.steps import CACHED_BLOQS, require_gradient_passed
from qeig_bloqs.bloqs.core.tally import Summed, width
from qeig_bloqs.bloqs.memory.read import MemoryRead
from qeig_bloqs.costs.hardware import DEFAULT_SYNTHESIS
from qeig_bloqs.costs.synthesis import ancillas, require_synthesis, rotation_t_gates
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, positive, to_python

__all__ = ["Counts", "LogicalCost", "count", "logical_qubits", "rotation_t_gates"]

#: T gates per Toffoli, And or controlled swap (Jones, 2013; Gidney, 2018).
T_PER_TOFFOLI = 4

#: The breakdown's heading for Toffolis that no subroutine claims, such as those of controls.
OTHER = "other"


@attrs.frozen
class Counts:
    """Additive costs: Python integers, or sympy expressions.

    Attributes:
        breakdown: Toffolis, Ands and controlled swaps, by the innermost named subroutine.
        t_gates: T gates that are neither in a Toffoli nor in a rotation.
        rotations: single-qubit rotations.
        rotation_t_gates: the T gates that synthesise them, each at its own precision.
        matrix_queries, vector_queries: reads of A and of a vector's tables, erasing included.
        circuit_runs: runs of the quantum computer.
        squared_rotations: the sum over those runs of the square of their rotations, which is
            what synthesis errors add up by.
        encoding_uses: calls of a block-encoding of A or of one of its rows, or of the adjoint.
    """

    breakdown: dict[str, Int] = attrs.field(factory=dict)
    t_gates: Int = 0
    rotations: Int = 0
    rotation_t_gates: Int = 0
    matrix_queries: Int = 0
    vector_queries: Int = 0
    circuit_runs: Int = 0
    squared_rotations: Int = 0
    encoding_uses: Int = 0

    @property
    def toffoli(self) -> Int:
        """Toffolis, Ands and controlled swaps: the sum of `breakdown`."""
        return sum(self.breakdown.values())

    @property
    def t_count(self) -> Int:
        """All T gates: the plain ones, 4 for each Toffoli, and those of the rotations."""
        return self.t_gates + T_PER_TOFFOLI * self.toffoli + self.rotation_t_gates

    def map(self, function: Callable[[Int], Int]) -> Counts:
        """These counts with the function applied to each."""
        parts = {name: function(value) for name, value in self.breakdown.items()}
        return Counts({k: v for k, v in parts.items() if v != 0}, *map(function, _SCALARS(self)))

    @staticmethod
    def total(terms: Iterable[tuple[Counts, Int]]) -> Counts:
        """The sum of each term times its multiplicity."""
        parts: dict[str, Int] = {}
        scalars: list[Int] = list(_SCALARS(_NOTHING))
        for counts, times in terms:
            if counts is _NOTHING:
                continue
            for name, value in counts.breakdown.items():
                parts[name] = parts.get(name, 0) + value * times
            for i, value in enumerate(_SCALARS(counts)):
                if value != 0:
                    scalars[i] += value * times
        return Counts({name: value for name, value in parts.items() if value != 0}, *scalars)

    def __add__(self, other: Counts) -> Counts:
        return Counts.total([(self, 1), (other, 1)])

    def __mul__(self, times: Int) -> Counts:
        return Counts.total([(self, times)])

    def to_dict(self) -> dict[str, Int]:
        """The main counts, by name."""
        names = (
            "toffoli",
            "rotations",
            "t_count",
            "matrix_queries",
            "vector_queries",
            "circuit_runs",
            "encoding_uses",
        )
        return {name: getattr(self, name) for name in names}


_SCALARS = operator.attrgetter(*(field.name for field in attrs.fields(Counts)[1:]))

#: The cost of every Clifford gate. They are most of the terms of any sum, which skips them.
_NOTHING = Counts()
_MATRIX_QUERY, _VECTOR_QUERY = Counts(matrix_queries=1), Counts(vector_queries=1)


def is_one_use(bloq: Bloq) -> bool:
    """Whether it counts as one use of an encoding, whatever encodings it is built from."""
    return getattr(bloq.base if isinstance(bloq, Variant) else bloq, "encodes_matrix", False)


def _rotation(eps: Real, synthesis: str) -> Counts:
    return Counts(rotations=1, rotation_t_gates=rotation_t_gates(eps, synthesis))


def _qualtran_rotation(
    gate: Rx | Ry | Rz | XPowGate | YPowGate | ZPowGate, synthesis: str
) -> Counts:
    """Free or one T at an exact multiple of π/4. Qualtran allows 10⁻¹² around those."""
    exponent = gate.angle / math.pi if isinstance(gate, Rx | Ry | Rz) else gate.exponent
    if is_symbolic(exponent) or 4 * exponent != round(4 * exponent):
        return _rotation(gate.eps, synthesis)
    return Counts(t_gates=int(round(4 * exponent)) % 2)


def _from_gates(gates: GateCounts, eps: Real, synthesis: str) -> Counts:
    toffoli = gates.toffoli + gates.and_bloq + gates.cswap
    rotations = Counts() if gates.rotation == 0 else _rotation(eps, synthesis) * gates.rotation
    return (Counts({OTHER: toffoli}, gates.t) + rotations).map(to_python)


@attrs.frozen
class LogicalCost(CostKey[Counts]):
    """A Qualtran cost key for `Counts`. It works on any bloq.

    Args:
        synthesis: how rotations become T gates, `ancilla-free` or `mixed-fallback`.
    """

    synthesis: str = attrs.field(default=DEFAULT_SYNTHESIS, converter=require_synthesis)

    def zero(self) -> Counts:
        return Counts()

    def compute(self, bloq: Bloq, get_callee_cost: Callable[[Bloq], Counts]) -> Counts:
        if not isinstance(bloq, CircuitBloq):
            require_gradient_passed(bloq)
            if (leaf := self.leaf(bloq)) is not None:
                return _NOTHING if leaf == _NOTHING else leaf
            callees = get_bloq_callee_counts(bloq, ignore_decomp_failure=False)
            return Counts.total((get_callee_cost(callee), _whole(n)) for callee, n in callees)
        terms = [(get_callee_cost(b), n) for b, n in bloq.build_call_graph(None).items()]
        if (query := bloq.query) is not None:
            terms.append((_MATRIX_QUERY if query == "matrix" else _VECTOR_QUERY, 1))
        counts = Counts.total(terms)
        parts = counts.breakdown  # It is new, so nothing else sees it change.
        if OTHER in parts and (subroutine := bloq.subroutine) is not None:
            parts[subroutine] = parts.get(subroutine, 0) + parts.pop(OTHER)
        if is_one_use(bloq):
            counts = attrs.evolve(counts, encoding_uses=1)
        if isinstance(bloq, Shot):
            counts += Counts(circuit_runs=1, squared_rotations=counts.rotations**2)
        return counts

    def leaf(self, bloq: Bloq) -> Counts | None:
        """The cost of a gate, or None for a bloq that costs what its callees do."""
        if isinstance(bloq, Rotation):
            return _rotation(bloq.rotation_eps, self.synthesis)
        if isinstance(bloq, Rx | Ry | Rz | XPowGate | YPowGate | ZPowGate):
            return _qualtran_rotation(bloq, self.synthesis)
        if isinstance(bloq, CHadamard):
            return Counts(t_gates=2)
        if isinstance(bloq, MemoryRead):
            return None
        inner = bloq.subbloq if isinstance(bloq, Controlled) else bloq
        eps = getattr(inner, "eps", DEFAULT_ROTATION_EPS)
        if isinstance(bloq, Controlled) and bloq_is_rotation(bloq):
            return _rotation(eps / 2, self.synthesis) * 2
        if isinstance(stated := bloq.my_static_costs(QECGatesCost()), GateCounts):
            return _from_gates(stated, eps, self.synthesis)
        opened: list[Bloq] = []

        def note(callee: Bloq) -> GateCounts:
            opened.append(callee)
            return GateCounts()

        try:  # Qualtran's own key knows its atoms: it asks for callees only past them.
            gates = QECGatesCost().compute(bloq, note)
        except (DecomposeNotImplementedError, DecomposeTypeError) as error:
            raise InputError(
                f"{bloq} has neither a decomposition nor a call graph to cost"
            ) from error
        return None if opened else _from_gates(gates, eps, self.synthesis)

    def __str__(self) -> str:
        return "logical cost"


def _whole(times: Int) -> Int:
    """Other people's call graphs may hold numpy integers, which overflow."""
    return times if is_symbolic(times) else int(times)


@functools.cache
def remembering(key: CostKey[Any]) -> Callable[[Bloq], Any]:
    """Qualtran's `get_cost_value` for one key, with a cache that outlives the call."""

    @functools.lru_cache(maxsize=CACHED_BLOQS)
    def cost(bloq: Bloq) -> Any:
        stated = bloq.cost(key.zero(), cost) if type(bloq) is Summed else bloq.my_static_costs(key)
        return key.compute(bloq, cost) if stated is NotImplemented else stated

    return cost


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """A call graph is many small objects that all survive. Collecting would double the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@collector_paused()
def count(bloq: Bloq, synthesis: str = DEFAULT_SYNTHESIS) -> Counts:
    """The logical cost of any bloq, with its rotations made by this kind of synthesis."""
    counts: Counts = remembering(LogicalCost(synthesis))(bloq)
    return counts.map(to_python)


@collector_paused()
def logical_qubits(bloq: Bloq, synthesis: str = DEFAULT_SYNTHESIS) -> Int:
    """The peak number of qubits of any bloq, with its workspace and that of this synthesis."""
    spare = ancillas(require_synthesis(synthesis))
    return to_python(width(bloq) + (spare and spare * positive(count(bloq, synthesis).rotations)))
