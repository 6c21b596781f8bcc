"""Running an algorithm on a matrix."""

from __future__ import annotations

import secrets
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, cast

import attrs
import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq

from qeig_bloqs.algorithms.display import eigenvalue_texts, result_html
from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.execution import execute_on_machine, prepared
from qeig_bloqs.algorithms.plan import direction
from qeig_bloqs.algorithms.registry import method_named
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.estimation.eigenvalues import Bisection
from qeig_bloqs.bloqs.estimation.top_search import SIGN_REACH
from qeig_bloqs.bloqs.memory.entries import OracleRead
from qeig_bloqs.choices import FORMAT
from qeig_bloqs.costs.logical import Counts, count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.symbolic import ceil_log2, is_symbolic
from qeig_bloqs.simulation.backend import Backend
from qeig_bloqs.version import __version__

#: A user's oracle is compared with the matrix on all entries, or on this many of them.
_CHECKED_ENTRIES = 1024

#: Up to this dimension the emulator also follows what rounding lets out of a guess's sector.
_WHOLE_SPACE = 1024


@attrs.frozen(eq=False, repr=False)
class Result:
    """What a run found and what it spent.

    The task `state` gives no eigenvalues, and its vector is read off the simulator. The task
    `eigenvalue` gives no vectors, and only the q-th eigenvalue.

    Attributes:
        vectors: d×q orthonormal columns. Each is an eigenvector as far as its eigenvalue is
            separated from the others.
        eigenvalues: theirs, in the user's units; under `singular`, the singular values. Only
            the digits above `eigenvalue_error` mean anything.
        error: against a classical solver, computed after the run. For `gaussian` it is the
            distance to the nearer of ±v₁, for `tomography` it is ‖WW† − Π‖.
            For the task `state` it is the distance of the prepared state from the right one, up
            to a phase, and for `eigenvalue` that of the eigenvalue, in the user's units.
        spent: the cost of the circuits that ran.
        ledger: how often each of them ran.
        history: the matrix queries spent and the error, after each round and at the end. Of many
            rounds it has 512 or fewer, evenly spaced. The errors too are computed after the run.
            Under the `paper` schedule, a round of tomography is one finished vector.
    """

    vectors: NDArray[Any]
    eigenvalues: NDArray[np.float64]
    error: float
    spent: Counts
    ledger: Counter[Shot]
    estimate: Estimate
    backend: str
    seed: int
    history: tuple[tuple[int, float], ...] = attrs.field(default=(), kw_only=True)

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The names of the vectors' entries, if the input had any."""
        return self.estimate.problem.labels

    @property
    def quantity(self) -> str:
        """What each of `eigenvalues` is: an eigenvalue, its magnitude or a singular value."""
        if finds_magnitude(self.estimate):
            return "magnitude of the eigenvalue"
        return "singular value" if self.estimate.problem.which == "singular" else "eigenvalue"

    @property
    def eigenvalue_error(self) -> float:
        """How far each eigenvalue can be from the true one, in the user's units.

        The bound holds with the run's probability 1 − δ.
        """
        bound = self.estimate.parameters.get("eigenvalue_error", 0)
        return float(bound * self.estimate.problem.scale)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `qeig run`."""
        return {
            "format": FORMAT,
            "version": __version__,
            "problem": self.estimate.problem.to_dict(),
            "method": self.estimate.method,
            "schedule": self.estimate.schedule,
            "backend": self.backend,
            "seed": self.seed,
            "eigenvalues": self.eigenvalues.tolist(),
            "eigenvalue_error": self.eigenvalue_error,
            "eigenvalues_rounded": eigenvalue_texts(self),
            "error": self.error,
            "spent": self.spent.to_dict(),
            "estimate": self.estimate.to_dict(),
        }

    def _repr_html_(self) -> str:
        return result_html(self)

    def __repr__(self) -> str:
        values = ", ".join(eigenvalue_texts(self))
        return f"Result(eigenvalues=[{values}], error={self.error:.2g}, seed={self.seed})"


def finds_magnitude(estimate: Estimate) -> bool:
    """Whether the answer is |λ_q| without its sign, as in Corollary 4.9."""
    return isinstance(estimate.bloq, Bisection) and estimate.problem.which == "magnitude"


def _require_matching(oracle: Bloq, stored: EntryFormat | None, problem: Problem) -> None:
    """The backends read the matrix in the oracle's place, so the two have to agree."""
    read, matrix, bits = OracleRead(oracle), problem.dense(), ceil_log2(problem.dimension)
    stored = stored or EntryFormat(read.word_bits - 1)
    matrix = np.pad(matrix, (0, 2**bits - len(matrix))).ravel()
    addresses = np.random.default_rng(0).choice(
        len(matrix), min(len(matrix), _CHECKED_ENTRIES), False
    )
    for address in map(int, addresses):
        if (
            abs((value := stored.value(read.word(address))) - matrix[address])
            > stored.error * 1.001
        ):
            raise InputError(
                f"at {divmod(address, 2**bits)} the oracle gives {value:.6g}, but the matrix at "
                f"norm 1 has {matrix[address]:.6g}; make the two agree"
            )


def _error(method: str, vectors: NDArray[Any], exact: NDArray[Any]) -> float:
    sine = min(float(np.linalg.norm(vectors - exact @ (exact.conj().T @ vectors), 2)), 1.0)
    return method_named(method).error(sine)


def _history(cost: Estimate, machine: Backend, exact: NDArray[Any]) -> Iterator[tuple[int, float]]:
    """Each iterate stands for its q leading directions. With fewer, it misses one wholly."""
    problem = cost.problem
    queries = {shot: count(shot).matrix_queries for shot in machine.ledger}
    for ledger, columns in machine.iterates:
        basis = np.linalg.svd(columns, full_matrices=False)[0][:, : problem.q]
        is_whole = basis.shape[1] == problem.q
        error = _error(cost.method, problem.restrict(basis), exact) if is_whole else 1.0
        yield sum(queries[shot] * runs for shot, runs in ledger.items()), error


def _ordered(
    problem: Problem, vectors: NDArray[Any], values: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """In the user's order, dimension and units."""
    keys = {"magnitude": -np.abs(values), "smallest": values}
    order = np.argsort(keys.get(problem.which, -values), kind="stable")
    return problem.restrict(vectors[:, order]), values[order] * problem.scale + problem.offset


def _eigenvalue(cost: Estimate, value: float) -> tuple[NDArray[Any], float]:
    """A driver's estimate in the user's units, and its error."""
    problem, exact = cost.problem, cost.problem.exact()[0][-1]
    if finds_magnitude(cost):
        exact = abs(exact)
    elif isinstance(cost.bloq, Bisection):  # It searched I ± A.
        value = direction(problem) * (value - 1)
    value = value * problem.scale + problem.offset
    error = abs(value - exact)
    if problem.which == "magnitude" and value * exact < 0:  # A near tie may go to either sign.
        spectrum = np.linalg.eigvalsh(problem.dense()) * problem.scale
        rival = spectrum[-1 if value > 0 else 0]
        if abs(rival + exact) <= SIGN_REACH * cost.parameters["eigenvalue_error"] * problem.scale:
            error = abs(value + exact)
    return np.array([value]), float(error)


def _state(problem: Problem, amplitudes: NDArray[Any]) -> tuple[NDArray[Any], float]:
    """The vector in a prepared |v⟩ or |v⟩|v*⟩, and the state's distance from the right one."""
    exact, size = problem.exact()[1], 2 ** ceil_log2(problem.d)
    state = amplitudes.reshape(size, -1)[: problem.d, : problem.d]
    wanted = exact if problem.overlap is not None else exact @ exact.conj().T
    vector = np.linalg.svd(state, full_matrices=False)[0][:, :1]
    if not problem.is_complex:
        vector = problem.restrict(vector).real
    distance = np.sqrt(max(2 - 2 * abs(np.vdot(wanted, state)), 0))
    return problem.restrict(vector), float(distance)


def run(
    problem: Problem,
    method: str = "tomography",
    backend: str = "emulator",
    seed: int | None = None,
    *,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> Result:
    """Run the circuits that `estimate(problem, method, **options)` counts.

    Args:
        backend: `emulator` or `cirq`.
        seed: the same seed gives the same result. By default one is drawn, and reported.
        progress: called with the share of the run that is done.

    Raises:
        AbortError: the algorithm noticed its own failure, which has probability below δ.
    """
    cost = estimate(problem, method, **options)
    problem = cost.problem
    if is_symbolic(cost.counts.t_count):
        raise InputError("a run needs numbers for eps, delta, the gap and every price, not symbols")
    bloq = cost.bloq_with_data()
    if cost.model.oracle is not None:
        _require_matching(cost.model.oracle, options.get("oracle_format"), problem)
    seed = secrets.randbits(32) if seed is None else seed
    states = problem.sector.states if problem.sector and problem.d > _WHOLE_SPACE else None
    outcome, machine = execute_on_machine(bloq, backend, seed, progress, states)
    rounds: list[tuple[int, float]] = []
    if cost.task == "eigenvalue":
        vectors, (values, error) = np.zeros((problem.d, 0)), _eigenvalue(cost, outcome.value)
    elif cost.task == "state":
        amplitudes = prepared(cast(TopEigenstate, bloq), outcome.value, machine)
        values, (vectors, error) = np.zeros(0), _state(problem, amplitudes)
    else:
        vectors, values = _ordered(problem, *outcome.value)
        error = _error(method, vectors, exact := problem.exact()[1])
        rounds += _history(cost, machine, exact)
    spent = Counts.total((count(shot, cost.synthesis), n) for shot, n in machine.ledger.items())
    history = (*rounds, (spent.matrix_queries, error))
    return Result(
        vectors, values, error, spent, machine.ledger, cost, backend, int(seed), history=history
    )
