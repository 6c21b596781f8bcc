"""The `Estimate`: the resources that one algorithm takes on one problem."""

from __future__ import annotations

import functools
from typing import Any

import attrs

from qeig_bloqs.algorithms.composition import Planned
from qeig_bloqs.algorithms.display import estimate_html
from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.algorithms.symbolic_bound import bound_on
from qeig_bloqs.algorithms.symbolic_count import abridged
from qeig_bloqs.algorithms.tomography.thresholds import working_threshold
from qeig_bloqs.bloqs.core.data import Data, with_inputs
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs import machines
from qeig_bloqs.costs.depth import toffoli_depth
from qeig_bloqs.costs.hardware import Hardware
from qeig_bloqs.costs.logical import Counts, logical_qubits
from qeig_bloqs.costs.surface_code import PhysicalCost
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerals import number
from qeig_bloqs.numerics.symbolic import Definitions, Int, Real, is_symbolic


def _counted(name: str) -> functools.cached_property[Int]:
    return functools.cached_property(lambda self: self._shown(name, getattr(self.counts, name)))


def _plain(value: Any) -> Any:
    """JSON types, with a symbolic value as its text."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if is_symbolic(value) else value


@attrs.frozen(slots=False, eq=False, repr=False)
class Estimate:
    """What one algorithm costs on one problem. Each count is an integer or a sympy expression.

    A symbolic count is exact and very long, so it displays as its name and a short upper bound.
    Substitute numbers to evaluate it, or call `doit()` to see it all.

    Attributes:
        problem: the one that was planned for. It has no guess if a start without one is cheaper.
        toffoli: Toffolis, Ands and controlled swaps, over all circuit runs.
        rotations: single-qubit rotations.
        t_count: T gates, with 4 per Toffoli and each rotation at its own precision.
        matrix_queries, vector_queries: reads of A and of a vector's tables, erasing included.
        encoding_uses: uses of the block-encoding of A; for `gaussian`, of that of one row.
        circuit_runs: runs of the quantum computer.
        counts: the same as they come from the call graph. Symbolic ones use named quantities.
        definitions: those named quantities, in order.
        threshold: the one that the user supplied, in the user's units.
        memory, model: the memory model's name, and the `Memory` itself.
    """

    problem: Problem
    method: str
    schedule: str
    memory: str
    task: str
    hardware: Hardware
    threshold: float | None
    counts: Counts
    definitions: Definitions
    _plan: Plan
    model: Memory = attrs.field(default=Memory(), kw_only=True)

    toffoli = _counted("toffoli")
    rotations = _counted("rotations")
    t_count = _counted("t_count")
    matrix_queries = _counted("matrix_queries")
    vector_queries = _counted("vector_queries")
    encoding_uses = _counted("encoding_uses")
    circuit_runs = _counted("circuit_runs")

    @property
    def bloq(self) -> Procedure:
        """The whole algorithm, built from sizes alone."""
        return self._plan.bloq

    @property
    def encoding(self) -> str:
        """The name of the block-encoding that the plan chose; `inner-product` for `gaussian`."""
        return self._plan.encoding

    @property
    def alpha(self) -> Real:
        """The normalisation α of that encoding."""
        return self._shown("alpha", self._plan.alpha)

    @functools.cached_property
    def logical_qubits(self) -> Int:
        """The peak, workspace included."""
        return self._shown("logical_qubits", logical_qubits(self.bloq, self.synthesis))

    @property
    def synthesis(self) -> str:
        """How the rotations become T gates."""
        return self.hardware.synthesis

    @functools.cached_property
    def toffoli_depth(self) -> Int:
        """Layers of non-Clifford gates, added over all runs. A rotation is one layer."""
        return self._shown("toffoli_depth", toffoli_depth(self.bloq))

    @functools.cached_property
    def _planned(self) -> Planned:
        return Planned(self._plan, self.problem, self.model, self.schedule, self.synthesis)

    def _shown(self, name: str, count: Any) -> Any:
        """In the problem's symbols, displayed as its name and any closed form that it has."""
        if isinstance(count, list):
            return [self._shown(name, item) for item in count]
        if not self.definitions:
            return count
        bound = functools.partial(bound_on, self._planned, name, self._shown)
        return abridged(name, count, self.definitions, bound)

    def _all_shown(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: self._shown(name, value) for name, value in values.items()}

    @property
    def parameters(self) -> dict[str, Any]:
        """The numbers that the plan fixed, by name."""
        return self._all_shown(self._plan.parameters)

    @property
    def breakdown(self) -> dict[str, Int]:
        """Toffolis by subroutine. They add up to `toffoli`."""
        parts = {x: self._shown(f"toffoli_{x}", n) for x, n in self.counts.breakdown.items()}
        return (
            parts
            if is_symbolic(*parts.values())
            else dict(sorted(parts.items(), key=lambda p: -p[1]))
        )

    @property
    def error_budget(self) -> dict[str, dict[str, Real]]:
        """The shares of `eps` and of `delta`."""
        return {
            "eps": self._all_shown(self._plan.accuracy),
            "delta": self._all_shown(self._plan.failure),
        }

    @property
    def failure_probability(self) -> Real:
        """A bound on the chance of missing ε, faults of the surface code included."""
        total = sum(self.error_budget["delta"].values())
        return total if is_symbolic(total) else float(f"{total:.12g}")

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these numbers has to know."""
        model = self.model
        is_read = operator_of(self.problem) is None  # An operator leaves only vectors to be read.
        is_read = is_read or (not model.compiles_matrix and self.counts.vector_queries != 0)
        memory = (model.note,) if is_read and model.note else ()
        return (*memory, *self._plan.notes, *machines.notes(self.hardware, model))

    @functools.cached_property
    def _job(self) -> machines.Job | None:
        if is_symbolic(self.counts.t_count, self.problem.delta, logical_qubits(self.bloq)):
            return None
        return machines.Job(self.bloq, self._plan.failure["physical"], self.hardware, self.model)

    @functools.cached_property
    def physical(self) -> PhysicalCost | None:
        """The surface-code machine, or None for a symbolic estimate."""
        return None if self._job is None else self._job.machine

    def frontier(self) -> tuple[PhysicalCost, ...]:
        """Ever faster machines, from one factory to the reaction limit."""
        if self._job is None:
            raise InputError("a symbolic estimate has no machines; give numbers for its parameters")
        return self._job.frontier

    def seconds_on(self, machines: int) -> float | None:
        """The run time on several machines that share the independent runs of each round."""
        return None if self._job is None else self._job.seconds_on(machines)

    def bloq_with_data(self) -> Procedure:
        """The whole algorithm holding the problem's matrix, ready for `algorithms.execute`."""
        problem = self.problem
        states = None if problem.sector is None else problem.sector.states
        if states is None:
            matrix = problem.dense()  # It refuses a problem that cannot be run.
        if (operator := operator_of(problem)) is None:
            bloq = with_inputs(self.bloq, matrix=Data.of(matrix))
        elif with_inputs(operator.source, threshold=None, zero=None) == operator.source:
            bloq = self.bloq
        else:
            raise InputError(
                "a run sets the threshold of every filter, and this encoding holds one of its "
                "own; cost it, or run its block as a matrix"
            )
        if problem.overlap is not None:
            if problem.guess is None:
                raise InputError("a run needs the guess itself, not only its overlap; give --guess")
            bloq = with_inputs(bloq, start_vector=Data.of(problem.guess.vector(problem.d)))
        if states is not None:
            bloq = with_inputs(bloq, sector=Data.of(states))
        if self.threshold is None:
            return bloq
        return with_inputs(bloq, given=working_threshold(self.problem, self.threshold))

    def to_dict(self) -> dict[str, Any]:
        """One entry of `estimates` in the JSON output.

        A symbolic value is text in named quantities, which the key `definitions` then explains.
        """
        if self.definitions:
            definitions = {str(name): str(value) for name, value in self.definitions.items()}
            return attrs.evolve(self, definitions=Definitions()).to_dict() | {
                "definitions": definitions
            }
        names = (
            "method schedule memory task encoding alpha toffoli rotations t_count logical_qubits "
            "matrix_queries vector_queries encoding_uses circuit_runs failure_probability "
            "parameters breakdown error_budget synthesis notes"
        )
        physical = self.physical and self.physical.to_dict()
        return _plain(
            {name: getattr(self, name) for name in names.split()} | {"physical": physical}
        )

    def _repr_html_(self) -> str:
        return estimate_html(self)

    def __repr__(self) -> str:
        symbolic = is_symbolic(self.counts.toffoli)
        sizes = "symbolic" if symbolic else f"toffoli={number(self.toffoli)}"
        return f"Estimate({self.method}, {self.schedule}, {self.memory}, {sizes})"
